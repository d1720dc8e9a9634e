/* Finds the drives. A scan may come again at any time, while the other drive is at work. */
#include "ide.h"

/* AddDiskDevice takes the two sizes above this to mean "unknown". */
#define LARGEST_DISK 0xFFFFFFFD

static LONG TwoWords(const WORD *words)
{
    return words[0] | (LONG)words[1] << 16;
}

static LONG CountSectors(const WORD *id)
{
    if (!(id[ID_COMMAND_SETS] & COMMAND_SET_LBA48))
        return TwoWords(id + ID_LBA28_SECTORS);
    LONG sectors = TwoWords(id + ID_LBA48_SECTORS);
    return TwoWords(id + ID_LBA48_SECTORS + 2) || sectors > LARGEST_DISK ? LARGEST_DISK : sectors;
}

/* A drive without LBA or multiple mode is left with no sectors. */
static void ReadIdentity(Identity *identity, const WORD *id)
{
    LONG mostMultiple = id[ID_MOST_MULTIPLE] & 0xFF;
    if (!(id[ID_CAPABILITIES] & CAPABLE_OF_LBA) || !mostMultiple)
        return;
    identity->sectors = CountSectors(id);
    identity->geometry =
        (LONG)id[ID_CYLINDERS] << 16 | id[ID_HEADS] << 8 | id[ID_SECTORS_PER_TRACK];
    while (mostMultiple >>= 1)
        identity->blockShift++;
    /* Text has its first character in each word's upper byte. */
    for (int i = 0; i < SERIAL_NUMBER_BYTES; i++)
        identity->serialNumber[i] = ((const char *)(id + ID_SERIAL_NUMBER))[i ^ 1];
}

/* A probe is two commands. These three steps run with interrupts off, last one first. */

static void MediaStatusKnown(Unit *unit, WORD code)
{
    Channel *channel = unit->channel;
    channel->probed.readOnly = code == COMPLETION_MEDIA_WRITE_PROTECTED;
    channel->probing = 0;
}

static void Identified(Unit *unit, WORD code)
{
    Channel *channel = unit->channel;
    if (code == COMPLETION_NO_ERROR)
        ReadIdentity(&channel->probed, channel->scratch.identify);
    if (channel->probed.sectors)
        Issue(unit, COMMAND_GET_MEDIA_STATUS, 0, 0, 0, MediaStatusKnown);
    else
        channel->probing = 0;
}

void BeginProbe(Unit *unit)
{
    Channel *channel = unit->channel;
    CSetB(0, &channel->probed, sizeof channel->probed);
    Issue(unit, COMMAND_IDENTIFY, 0, 1, channel->scratch.identify, Identified);
}

/* Takes its turn among the requests, and sleeps until the answer is in `probed`. */
static void Probe(Unit *unit)
{
    Channel *channel = unit->channel;
    LONG flags = DisableInterrupts();
    channel->probing = 1;
    channel->probeWanted = unit;
    RunChannel(channel);
    RestoreInterrupts(flags);
    while (channel->probing)
        DelayMyself(1, timerTag);
}

static int IsSame(const Identity *a, const Identity *b)
{
    for (LONG i = 0; i < sizeof *a; i++)
        if (((const BYTE *)a)[i] != ((const BYTE *)b)[i])
            return 0;
    return 1;
}

/* For example "IDE386 1F0 master". */
static void NameUnit(Unit *unit)
{
    char *text = unit->name + 1;
    char *end = text + CStrLen(CStrCpy(text, "IDE386 "));
    for (int shift = 8; shift >= 0; shift -= 4)
        *end++ = "0123456789ABCDEF"[unit->channel->config.IOPort0 >> shift & 0xF];
    CStrCpy(end, unit->position ? " slave" : " master");
    unit->name[0] = CStrLen(text);
}

static void AddUnit(Unit *unit)
{
    Channel *channel = unit->channel;
    const Identity *identity = &unit->identity;
    CMovB(&channel->probed, &unit->identity, sizeof unit->identity);
    unit->verifyMode = VERIFY_MODE_ASK;
    unit->multipleIsSet = 0;

    /* The block size tells the server never to ask for more sectors at once. */
    LONG sizes = identity->blockShift << 16 | DEVICE_TYPE_DISK << 8 |
                 (identity->readOnly ? ACCESS_FLAG_READ_ONLY : 0);
    DiskStruct *disk =
        AddDiskDevice(unit->name, IOPoll, identity->sectors, sizes, identity->geometry,
                      channel->number << 16 | unit->position, channel->card, sizeof *disk);
    if (!disk) {
        Alert(unit, SEVERITY_WARNING, "was not added: the server has too little memory");
        return;
    }
    disk->unit = unit;
    unit->disk = disk;
}

void RemoveUnit(Unit *unit)
{
    DiskStruct *disk = unit->disk;
    if (!disk)
        return;
    /* The server still writes its cache and sends Deactivate Device, so the unit must work. */
    RemoveDiskDevice(disk, REMOVAL_STATUS);
    unit->disk = 0;
    unit->active = 0;
    DeleteDiskDevice(disk);
}

void ScanForDevices(CardStruct *card)
{
    Channel *channel = card->channel;
    for (Unit *unit = channel->units; unit < channel->units + UNITS; unit++) {
        NameUnit(unit);
        Probe(unit);
        if (unit->disk && IsSame(&unit->identity, &channel->probed))
            continue;

        /* What the server has cached for the old drive must not reach a new one. */
        LONG flags = DisableInterrupts();
        FailUnit(unit, channel->probed.sectors ? "has been exchanged" : "does not answer");
        RestoreInterrupts(flags);
        if (channel->probed.sectors) {
            RemoveUnit(unit);
            AddUnit(unit);
        }
    }
}
