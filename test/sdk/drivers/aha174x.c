/* An AHA-174x in enhanced mode, with its ECB and status block among the module's data. */
#include "scsi.h"

#define PORT(offset) (config.Slot << 12 | 0xC80 | (offset))

static LONG slots[] = {4, 1, 2, 3, 4}, irqs[] = {3, 11, 10, 12};
AdapterOptionStruct options = {.Slot = slots, .Interrupt0 = irqs};
IOConfigStruct config = {.Interrupt1 = UNUSED_OPTION, .DMA0 = UNUSED_OPTION, .DMA1 = UNUSED_OPTION};
const LONG needs = NeedsIOSlotBit | NeedsInterrupt0Bit;

static struct Ecb {
    WORD command, flags1, flags2, reserved;
    LONG data, bytes, status, chain, unused, sense;
    BYTE senseBytes, cdbBytes, checksum[2], cdb[12];
} ecb;
static BYTE status[32], sense[14];

static LONG Physical(const void *address) { return MapDataOffsetToAbsoluteAddress((LONG)address); }

int ResetBoard(void)
{
    OutByte(PORT(0x55), 0x80);
    OutByte(PORT(0x55), 0);
    AWAIT((InByte(PORT(0x57)) & 0x05) == 0x04);
    OutByte(PORT(0x42), InByte(PORT(0x42)) | 0x10);
    OutByte(PORT(0x55), 0x20);
    return 1;
}

int OpenBoard(LONG module)
{
    (void)module;
    return InWord(PORT(0)) == 0x9004 && ResetBoard();
}

void CloseBoard(void) {}

void SendCommand(const BYTE cdb[10], void *buffer, LONG bytes, int writing)
{
    (void)writing;
    ecb = (struct Ecb){1, 0x8000, .data = Physical(buffer), bytes, Physical(status),
                       .sense = Physical(sense), sizeof sense, 10};
    CMovB(cdb, ecb.cdb, 10);
    OutLong(PORT(0x50), Physical(&ecb));
    OutByte(PORT(0x54), 0x40);
}

int Collect(void)
{
    if (!(InByte(PORT(0x57)) & 0x02))
        return -1;
    BYTE how = InByte(PORT(0x56)) >> 4;
    OutByte(PORT(0x55), 0x60);
    return how == 1 ? COMPLETION_NO_ERROR : COMPLETION_MEDIA_ERROR;
}
