/* The registers and commands of ATA (X3.221-1994), with 48-bit addresses from ATA/ATAPI-6. */
#ifndef ATA_H
#define ATA_H

/* Offsets from the first port. Where two share one, the first is read and the second written. */
enum {
    ATA_DATA = 0,
    ATA_ERROR = 1,
    ATA_COUNT = 2,
    ATA_LBA_LOW = 3,
    ATA_LBA_MIDDLE = 4,
    ATA_LBA_HIGH = 5,
    ATA_DRIVE = 6,
    ATA_STATUS = 7, /* Reading it clears the drive's interrupt. */
    ATA_COMMAND = 7,
    ATA_ALTERNATE_STATUS = 0x206, /* The same bits, without clearing it. */
    ATA_CONTROL = 0x206,
};

enum {
    STATUS_ERROR = 0x01,
    STATUS_CORRECTED = 0x04,
    STATUS_DATA_REQUEST = 0x08,
    STATUS_FAULT = 0x20,
    STATUS_BUSY = 0x80,
};

enum {
    /* Bad block, uncorrectable data, ID not found, address mark not found. */
    ERROR_MEDIA = 0x80 | 0x40 | 0x10 | 0x01,
    /* After a write or Get Media Status. */
    ERROR_WRITE_PROTECTED = 0x40,
};

enum { DRIVE_LBA = 0xE0, DRIVE_SLAVE = 0x10 };
enum { CONTROL_NO_INTERRUPT = 0x02, CONTROL_RESET = 0x04 };

enum {
    COMMAND_RECALIBRATE = 0x10,
    COMMAND_READ_MULTIPLE_EXT = 0x29,
    COMMAND_WRITE_MULTIPLE_EXT = 0x39,
    COMMAND_DIAGNOSE = 0x90,
    COMMAND_READ_MULTIPLE = 0xC4,
    COMMAND_WRITE_MULTIPLE = 0xC5,
    COMMAND_SET_MULTIPLE = 0xC6,
    COMMAND_GET_MEDIA_STATUS = 0xDA,
    COMMAND_IDENTIFY = 0xEC,
};

/* Word numbers in the answer to Identify Drive, and bits of two of them. */
enum {
    ID_CYLINDERS = 1,
    ID_HEADS = 3,
    ID_SECTORS_PER_TRACK = 6,
    ID_SERIAL_NUMBER = 10,
    ID_MOST_MULTIPLE = 47,
    ID_CAPABILITIES = 49,
    ID_LBA28_SECTORS = 60,
    ID_COMMAND_SETS = 83,
    ID_LBA48_SECTORS = 100,

    CAPABLE_OF_LBA = 0x0200,
    COMMAND_SET_LBA48 = 0x0400,
};

#define SERIAL_NUMBER_BYTES 20
#define MOST_LBA28_SECTORS 0x0FFFFFFF

#endif
