/* The server's requests. Each stays in the server's queue, where the elevator can sort it, until
 * the channel is free. Each one that is taken is given back exactly once. */
#include "ide.h"

static int Succeeded(WORD code)
{
    return (code & 0xFF) <= COMPLETION_CORRECTED_MEDIA_ERROR;
}

/* The server fails what is still queued, and lets a mirror take over. */
void FailUnit(Unit *unit, const char *what)
{
    if (!unit->active)
        return;
    unit->active = 0;
    Alert(unit, SEVERITY_CRITICAL, what);
    AlertDevice(unit->disk, DEVICE_CONDITION_FAILED);
}

static BYTE VerifyModeOf(const Unit *unit)
{
    if (unit->verifyMode != VERIFY_MODE_ASK)
        return unit->verifyMode;
    return GetReadAfterWriteVerifyStatus() ? VERIFY_MODE_SOFTWARE : VERIFY_MODE_OFF;
}

/* ---- Reads and writes: Parameter1 sectors, from sector Parameter2, at address Parameter3 ---- */

/* PutRequest lets interrupts in, and one of them may begin the next command. So it comes last. */
static void FinishRequest(Unit *unit, WORD code)
{
    IORequestStruct *request = unit->channel->request;
    if (code == COMPLETION_DEVICE_NOT_ACTIVE)
        FailUnit(unit, "does not answer");
    request->CompletionCode = code;
    PutRequest(unit->disk, request);
}

static void Transfer(Unit *unit, BYTE command, void *buffer, Continuation *then)
{
    const IORequestStruct *request = unit->channel->request;
    Issue(unit, command, request->Parameter2, request->Parameter1, buffer, then);
}

static int SameSectors(const LONG *a, const LONG *b, LONG sectors)
{
    for (const LONG *end = a + sectors * SECTOR_BYTES / sizeof *a; a < end; a++, b++)
        if (*a != *b)
            return 0;
    return 1;
}

static void ReadBack(Unit *unit, WORD code)
{
    Channel *channel = unit->channel;
    const IORequestStruct *request = channel->request;
    const LONG *written = (const LONG *)request->Parameter3;
    if (Succeeded(code) && !SameSectors(channel->scratch.readBack, written, request->Parameter1)) {
        Alert(unit, SEVERITY_WARNING, "failed read-after-write verification");
        code = COMPLETION_MEDIA_ERROR; /* Hot Fix will move the block. */
    }
    FinishRequest(unit, code);
}

static void Written(Unit *unit, WORD code)
{
    if (Succeeded(code) && VerifyModeOf(unit) != VERIFY_MODE_OFF)
        Transfer(unit, COMMAND_READ_MULTIPLE, unit->channel->scratch.readBack, ReadBack);
    else
        FinishRequest(unit, code);
}

static int IsWithin(const Identity *drive, LONG first, LONG count)
{
    return count > 0 && count <= 1UL << drive->blockShift && first < drive->sectors &&
           count <= drive->sectors - first;
}

/* Returns 0 if the unit has none waiting. */
static int BeginRequest(Unit *unit)
{
    IORequestStruct *request = unit->disk ? GetRequest(unit->disk, 0) : 0;
    if (!request)
        return 0;
    unit->channel->request = request;
    if (!unit->active)
        FinishRequest(unit, COMPLETION_DEVICE_NOT_ACTIVE);
    else if (request->Function > IO_FUNCTION_RANDOM_WRITE)
        FinishRequest(unit, COMPLETION_NOT_SUPPORTED_BY_DEVICE);
    else if (!IsWithin(&unit->identity, request->Parameter2, request->Parameter1))
        FinishRequest(unit, COMPLETION_DEVICE_PARAMETER_ERROR);
    else if (request->Function == IO_FUNCTION_RANDOM_READ)
        Transfer(unit, COMMAND_READ_MULTIPLE, (void *)request->Parameter3, FinishRequest);
    else
        Transfer(unit, COMMAND_WRITE_MULTIPLE, (void *)request->Parameter3, Written);
    return 1;
}

/* ---- IOCTLs: IOCTLParameter is the disk's handle ---- */

static void FinishIoctl(Channel *channel, WORD code)
{
    channel->ioctl->CompletionCode = code;
    PutIOCTL(channel->card, channel->ioctl);
}

static void Activated(Unit *unit, WORD code)
{
    unit->active = Succeeded(code);
    FinishIoctl(unit->channel, code);
}

static WORD SetVerifyMode(Unit *unit, BYTE *mode)
{
    if (*mode > VERIFY_MODE_ASK)
        return COMPLETION_DEVICE_PARAMETER_ERROR;
    if (*mode == VERIFY_MODE_ASK)
        *mode = VerifyModeOf(unit);
    else
        unit->verifyMode = *mode;
    return COMPLETION_NO_ERROR;
}

/* For those that need no command. A driver may leave out whichever it likes. */
static WORD AnswerIoctl(Unit *unit, WORD number, void *buffer)
{
    switch (number) {
    case IOCTL_DEACTIVATE_DEVICE:
        unit->active = 0;
        return COMPLETION_NO_ERROR;
    case IOCTL_DEVICE_VERIFY_MODE:
        return SetVerifyMode(unit, buffer);
    case IOCTL_LOGICAL_DEVICE_MOUNT:
    case IOCTL_LOGICAL_DEVICE_DISMOUNT:
        return unit->active ? COMPLETION_NO_ERROR : COMPLETION_DEVICE_NOT_ACTIVE;
    default:
        return COMPLETION_NOT_SUPPORTED_BY_DRIVER;
    }
}

static Unit *FindUnit(Channel *channel, LONG handle)
{
    for (Unit *unit = channel->units; unit < channel->units + UNITS; unit++)
        if (unit->disk && (LONG)unit->disk == handle)
            return unit;
    return 0;
}

static void BeginIoctl(Channel *channel)
{
    IOCTLRequestStruct *ioctl = GetIOCTL(channel->card, 0);
    channel->ioctlsWaiting--;
    if (!ioctl)
        return;
    channel->ioctl = ioctl;
    Unit *unit = FindUnit(channel, ioctl->IOCTLParameter);
    WORD number = ioctl->Function << 8 | ioctl->SubFunction;
    if (!unit) {
        FinishIoctl(channel, COMPLETION_SYSTEM_PARAMETER_ERROR);
    } else if (number == IOCTL_ACTIVATE_DEVICE) {
        unit->multipleIsSet = 0; /* It may have been without power. */
        Issue(unit, COMMAND_RECALIBRATE, 0, 0, 0, Activated);
    } else {
        FinishIoctl(channel, AnswerIoctl(unit, number, ioctl->IOCTLBuffer));
    }
}

/* ---- Choosing what comes next ---- */

/* Returns 0 if nothing is waiting. */
static int BeginNext(Channel *channel)
{
    Unit *toProbe = channel->probeWanted;
    if (toProbe) {
        channel->probeWanted = 0;
        BeginProbe(toProbe);
        return 1;
    }
    if (channel->ioctlsWaiting) {
        BeginIoctl(channel);
        return 1;
    }
    /* The two drives take turns, so that neither starves. */
    for (int turn = 0; turn < UNITS; turn++) {
        channel->lastServed = (channel->lastServed + 1) % UNITS;
        if (BeginRequest(&channel->units[channel->lastServed]))
            return 1;
    }
    return 0;
}

/* Takes work until a command is under way or none is left. */
void RunChannel(Channel *channel)
{
    while (!channel->busy && BeginNext(channel))
        continue;
}

/* The server calls these two once for each request that it queues. They may not block. */

void IOPoll(DiskStruct *disk, IORequestStruct *request)
{
    (void)request;
    RunChannel(disk->unit->channel);
}

void IOCTLPoll(CardStruct *card, IOCTLRequestStruct *request)
{
    (void)request;
    card->channel->ioctlsWaiting++;
    RunChannel(card->channel);
}
