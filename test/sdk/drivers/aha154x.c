/* An AHA-154x with one mailbox. With -DNO_BOUNCE it forgets that it reaches only 16 MB. */
#include "scsi.h"

static LONG ports[] = {2, 0x330, 0x334}, irqs[] = {3, 11, 10, 12}, channels[] = {2, 5, 6};
AdapterOptionStruct options = {.IOPort0 = ports, .Interrupt0 = irqs, .DMA0 = channels};
IOConfigStruct config = {.IOLength0 = 4, .Interrupt1 = UNUSED_OPTION, .DMA1 = UNUSED_OPTION};
const LONG needs = NeedsIOPort0Bit | NeedsInterrupt0Bit | NeedsDMA0Bit;

static volatile BYTE mailboxes[8], ccb[18 + 10 + 14];
static void *bounce, *copyTo;
static LONG copyBytes;

static void Put24(volatile BYTE *to, LONG value)
{
    to[0] = value >> 16, to[1] = value >> 8, to[2] = value;
}

static int Command(BYTE value)
{
    AWAIT(!(InByte(config.IOPort0) & 0x08));
    OutByte(config.IOPort0 + 1, value);
    return 1;
}

int ResetBoard(void)
{
    LONG address = MapDataOffsetToAbsoluteAddress((LONG)mailboxes);
    OutByte(config.IOPort0, 0x80);
    AWAIT(InByte(config.IOPort0) == 0x30);
    mailboxes[0] = mailboxes[4] = 0;
    if (!Command(1) || !Command(1) || !Command(address >> 16) || !Command(address >> 8) ||
        !Command(address))
        return 0;
    AWAIT(InByte(config.IOPort0 + 2) & 0x04);
    OutByte(config.IOPort0, 0x20);
    return 1;
}

int OpenBoard(LONG module)
{
    LONG size, tag = AllocateResourceTag(module, "Bounce", CacheBelow16MegMemorySignature);
    if (!tag || !(bounce = AllocBufferBelow16Meg(32 * SECTOR_BYTES, &size, tag)))
        return 0;
    OutByte(0xD6, 0xC0 | config.DMA0 % 4);
    OutByte(0xD4, config.DMA0 % 4);
    return ResetBoard();
}

void CloseBoard(void)
{
    if (bounce)
        FreeBufferBelow16Meg(bounce);
}

void SendCommand(const BYTE cdb[10], void *buffer, LONG bytes, int writing)
{
    copyTo = 0;
#ifndef NO_BOUNCE
    if (MapDataOffsetToAbsoluteAddress((LONG)buffer) + bytes > 1 << 24) {
        if (writing)
            __builtin_memcpy(bounce, buffer, bytes);
        else
            copyTo = buffer, copyBytes = bytes;
        buffer = bounce;
    }
#endif
    CSetB(0, (void *)ccb, sizeof ccb);
    ccb[1] = writing ? 0x10 : 0x08;
    ccb[2] = 10;
    Put24(ccb + 4, bytes);
    Put24(ccb + 7, MapDataOffsetToAbsoluteAddress((LONG)buffer));
    CMovB(cdb, (void *)(ccb + 18), 10);
    Put24(mailboxes + 1, MapDataOffsetToAbsoluteAddress((LONG)ccb));
    mailboxes[0] = 1;
    Command(2);
}

int Collect(void)
{
    OutByte(config.IOPort0, 0x20);
    if (!mailboxes[4])
        return -1;
    mailboxes[4] = 0;
    if (ccb[14] || ccb[15])
        return ccb[14] ? COMPLETION_NON_MEDIA_ERROR : COMPLETION_MEDIA_ERROR;
    if (copyTo)
        __builtin_memcpy(copyTo, bounce, copyBytes);
    return COMPLETION_NO_ERROR;
}
