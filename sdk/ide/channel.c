/* The hardware. A command ends in one of three ways: its interrupt comes; the watch finds it done
 * and its interrupt lost; or the watch finds it overdue, resets the cable and sends it again. */
#include "ide.h"

#define TICKS_PER_SECOND 18
#define WATCH_TICKS (TICKS_PER_SECOND / 2)
#define TIMEOUT_TICKS (5 * TICKS_PER_SECOND)
#define MOST_ATTEMPTS 3
/* Each look at a port takes about a microsecond. */
#define MOST_LOOKS 1000
/* The status of a drive that is absent or dead. */
#define NO_DRIVE 0

static void Send(Channel *channel);

static BYTE Read(const Channel *channel, WORD offset)
{
    return InByte(channel->config.IOPort0 + offset);
}

static void Write(const Channel *channel, WORD offset, BYTE value)
{
    OutByte(channel->config.IOPort0 + offset, value);
}

/* Only for waits of microseconds: interrupts are off. Returns the status. */
static BYTE Settle(const Channel *channel)
{
    BYTE status = Read(channel, ATA_ALTERNATE_STATUS);
    for (int look = 0; status & STATUS_BUSY && look < MOST_LOOKS; look++)
        status = Read(channel, ATA_ALTERNATE_STATUS);
    return status;
}

static void Reset(Channel *channel)
{
    Write(channel, ATA_CONTROL, CONTROL_RESET);
    Write(channel, ATA_CONTROL, 0);
    Settle(channel);
    for (int position = 0; position < UNITS; position++)
        channel->units[position].multipleIsSet = 0;
}

static int Keeps(const Channel *channel, BYTE pattern)
{
    Write(channel, ATA_LBA_LOW, pattern);
    return Read(channel, ATA_LBA_LOW) == pattern;
}

/* Returns 0, or what to tell the operator. */
const char *OpenChannel(Channel *channel)
{
    Reset(channel);
    if (!Keeps(channel, 0x55) || !Keeps(channel, 0xAA))
        return "There is no IDE adapter at that port.";

    /* Make the master interrupt, if there is one, and see whether that line rises. */
    Write(channel, ATA_COMMAND, COMMAND_DIAGNOSE);
    BYTE status = Settle(channel);
    LONG requested = CCheckHardwareInterrupt(channel->config.Interrupt0);
    Read(channel, ATA_STATUS);
    if (status != NO_DRIVE && !(status & STATUS_BUSY) && !requested)
        return "The adapter does not use that interrupt. Give another with INT=.";
    return 0;
}

void SilenceChannel(Channel *channel)
{
    Write(channel, ATA_CONTROL, CONTROL_NO_INTERRUPT);
}

/* An event that is pending must not be scheduled again. The watch stops when the channel idles. */
static void KeepWatching(Channel *channel)
{
    if (channel->watching)
        return;
    channel->watching = 1;
    channel->watch.WakeUpDelay = WATCH_TICKS;
    ScheduleNoSleepAESProcessEvent(&channel->watch);
}

static WORD CompletionOf(const Channel *channel, BYTE status)
{
    BYTE command = channel->order.command;
    if (status == NO_DRIVE)
        return COMPLETION_DEVICE_NOT_ACTIVE;
    if (status & STATUS_FAULT)
        return COMPLETION_DEVICE_FAULT;
    if (!(status & STATUS_ERROR))
        return status & STATUS_CORRECTED ? COMPLETION_CORRECTED_MEDIA_ERROR : COMPLETION_NO_ERROR;
    if (channel->error & ERROR_WRITE_PROTECTED &&
        (command == COMMAND_WRITE_MULTIPLE || command == COMMAND_GET_MEDIA_STATUS))
        return COMPLETION_MEDIA_WRITE_PROTECTED;
    /* A drive that refuses what it used to do is not the drive that we knew. */
    return channel->error & ERROR_MEDIA ? COMPLETION_MEDIA_ERROR : COMPLETION_DEVICE_NOT_ACTIVE;
}

/* Frees the channel, and goes on with whatever gave the order. */
static void Conclude(Channel *channel, BYTE status)
{
    Unit *unit = channel->busy;
    channel->busy = 0;
    channel->order.then(unit, CompletionOf(channel, status));
}

static void Retry(Channel *channel, BYTE status)
{
    if (++channel->attempts < MOST_ATTEMPTS)
        Send(channel);
    else
        Conclude(channel, status);
}

static void WriteExtent(const Channel *channel, LONG sector, LONG count)
{
    Write(channel, ATA_COUNT, count);
    Write(channel, ATA_LBA_LOW, sector);
    Write(channel, ATA_LBA_MIDDLE, sector >> 8 & 0xFF);
    Write(channel, ATA_LBA_HIGH, sector >> 16 & 0xFF);
}

static void WriteOrder(const Channel *channel, BYTE drive)
{
    const Order *order = &channel->order;
    int writing = order->command == COMMAND_WRITE_MULTIPLE;
    BYTE command = order->command;
    if (order->sector + order->count > MOST_LBA28_SECTORS) {
        /* Each register takes two bytes, the upper one first. */
        Write(channel, ATA_DRIVE, drive);
        WriteExtent(channel, order->sector >> 24, 0);
        command = writing ? COMMAND_WRITE_MULTIPLE_EXT : COMMAND_READ_MULTIPLE_EXT;
    } else {
        Write(channel, ATA_DRIVE, drive | order->sector >> 24);
    }
    WriteExtent(channel, order->sector, order->count);
    Write(channel, ATA_COMMAND, command);
    /* A write asks for its data without an interrupt. */
    if (writing && Settle(channel) & STATUS_DATA_REQUEST)
        OutLongs(channel->config.IOPort0 + ATA_DATA, order->buffer,
                 order->count * SECTOR_BYTES / sizeof(LONG));
}

static void Send(Channel *channel)
{
    const Unit *unit = channel->busy;
    BYTE command = channel->order.command;
    BYTE drive = DRIVE_LBA | (unit->position ? DRIVE_SLAVE : 0);
    channel->settingMultiple = !unit->multipleIsSet && (command == COMMAND_READ_MULTIPLE ||
                                                        command == COMMAND_WRITE_MULTIPLE);
    if (channel->settingMultiple) {
        Write(channel, ATA_DRIVE, drive);
        Write(channel, ATA_COUNT, 1 << unit->identity.blockShift);
        Write(channel, ATA_COMMAND, COMMAND_SET_MULTIPLE);
    } else {
        WriteOrder(channel, drive);
    }

    if (Read(channel, ATA_ALTERNATE_STATUS) == NO_DRIVE) {
        Retry(channel, NO_DRIVE);
        return;
    }
    channel->sentAt = GetCurrentTime();
    KeepWatching(channel);
}

/* For an idle channel. `then` runs exactly once: later, or at once if no drive is there. */
void Issue(Unit *unit, BYTE command, LONG sector, LONG count, void *buffer, Continuation *then)
{
    Channel *channel = unit->channel;
    channel->busy = unit;
    channel->order = (Order){command, sector, count, buffer, then};
    channel->attempts = 0;
    Send(channel);
}

/* The drive has ended the command with this status. */
static void Collect(Channel *channel, BYTE status)
{
    const Order *order = &channel->order;
    channel->error = status & STATUS_ERROR ? Read(channel, ATA_ERROR) : 0;
    if (status & STATUS_DATA_REQUEST && order->buffer && order->command != COMMAND_WRITE_MULTIPLE)
        InLongs(channel->config.IOPort0 + ATA_DATA, order->buffer,
                order->count * SECTOR_BYTES / sizeof(LONG));

    if (status == NO_DRIVE || status & STATUS_FAULT) {
        Retry(channel, status);
    } else if (channel->settingMultiple && !(status & STATUS_ERROR)) {
        channel->busy->multipleIsSet = 1;
        Send(channel);
    } else {
        Conclude(channel, status);
    }
}

/* At interrupt level: nothing here or below may block. */
LONG ServeInterrupt(Channel *channel)
{
    BYTE status = Read(channel, ATA_STATUS);
    /* Before PutRequest, or the interrupts that it lets in would be held up behind this one. */
    CDoEndOfInterrupt(channel->config.Interrupt0);
    if (channel->busy && !(status & STATUS_BUSY)) {
        Collect(channel, status);
        RunChannel(channel);
    }
    return 0;
}

/* The callback of a no-sleep AES event, which runs with interrupts off. */
void WatchChannel(AESEventStruct *event)
{
    void *start = event;
    Channel *channel = start;
    channel->watching = 0;
    if (!channel->busy)
        return;
    KeepWatching(channel);
    LONG age = GetCurrentTime() - channel->sentAt;
    if (age < WATCH_TICKS)
        return;

    BYTE status = Read(channel, ATA_ALTERNATE_STATUS);
    if (!(status & STATUS_BUSY) && !CCheckHardwareInterrupt(channel->config.Interrupt0)) {
        if (status != NO_DRIVE)
            Alert(channel->busy, SEVERITY_WARNING, "ended a command, but its interrupt was lost");
        Collect(channel, Read(channel, ATA_STATUS));
    } else if (age >= TIMEOUT_TICKS) {
        Alert(channel->busy, SEVERITY_WARNING, "timed out, so its controller was reset");
        Reset(channel);
        Retry(channel, NO_DRIVE);
    }
    RunChannel(channel);
}
