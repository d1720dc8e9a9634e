/* A NetWare disk driver for IDE drives with LBA and multiple mode.
 *
 *   module.c    LOAD and UNLOAD: what is taken from the server, and given back
 *   scan.c      finding the drives and registering them
 *   requests.c  the server's reads, writes and IOCTLs
 *   channel.c   one command at a time on the cable: ports, interrupts and timeouts
 *
 * Nothing waits for a drive. Work is begun with Issue, and goes on in a function that is called
 * when the command has ended. NetWare never takes the processor from a running process, so turning
 * interrupts off is the only lock. They are off in all of requests.c and channel.c.
 */
#ifndef IDE_H
#define IDE_H

#include "ata.h"
#include "netware.h"
#include "x86.h"

#define UNITS 2
/* The largest request that NetWare makes. */
#define MOST_SECTORS 128

typedef struct Channel Channel;

/* What a drive says of itself. */
typedef struct Identity {
    LONG sectors;
    LONG geometry;   /* As AddDiskDevice wants it. */
    LONG blockShift; /* One interrupt moves 2 to this power of sectors. */
    LONG readOnly;
    char serialNumber[SERIAL_NUMBER_BYTES];
} Identity;

/* The master's or the slave's place on a cable. */
typedef struct Unit {
    Channel *channel;
    DiskStruct *disk; /* 0 while no drive is registered. */
    Identity identity;
    char name[32]; /* A length byte, the text and a zero. */
    BYTE position;
    BYTE active;
    BYTE multipleIsSet; /* A reset turns multiple mode off. */
    BYTE verifyMode;    /* VERIFY_MODE_ASK stands for "as the server is set". */
} Unit;

/* Gets a completion code. */
typedef void Continuation(Unit *unit, WORD code);

/* No command moves more than one block, so each ends with its first interrupt. */
typedef struct Order {
    BYTE command;
    LONG sector;
    LONG count;
    void *buffer; /* 0 for a command without data. */
    Continuation *then;
} Order;

/* One adapter. Each LOAD makes another. */
struct Channel {
    AESEventStruct watch; /* First, so that its callback finds the channel at the same address. */
    IOConfigStruct config;
    CardStruct *card;
    LONG number;
    Unit units[UNITS];
    BYTE optionsRegistered;
    BYTE interruptHooked;
    BYTE watching;

    /* The command under way. */
    Unit *busy; /* 0 while there is none. */
    Order order;
    BYTE settingMultiple; /* Set Multiple has gone ahead of the order. */
    BYTE attempts;
    BYTE error; /* The error register, as the last command left it. */
    LONG sentAt;

    /* Whom the command serves, and who is waiting. */
    IORequestStruct *request;
    IOCTLRequestStruct *ioctl;
    LONG ioctlsWaiting;
    LONG lastServed;
    Unit *probeWanted;
    volatile BYTE probing;
    Identity probed; /* No sectors: no usable drive. */

    union {
        WORD identify[SECTOR_BYTES / sizeof(WORD)];
        LONG readBack[MOST_SECTORS * SECTOR_BYTES / sizeof(LONG)];
    } scratch;
};

/* The server allocates these two, and their addresses are the handles. */
struct CardStruct {
    Channel *channel;
};

struct DiskStruct {
    Unit *unit;
};

/* module.c */
extern LONG timerTag;
void Alert(const Unit *unit, LONG severity, const char *what);

/* scan.c */
void ScanForDevices(CardStruct *card);
void BeginProbe(Unit *unit);
void RemoveUnit(Unit *unit);

/* requests.c */
void IOPoll(DiskStruct *disk, IORequestStruct *request);
void IOCTLPoll(CardStruct *card, IOCTLRequestStruct *request);
void RunChannel(Channel *channel);
void FailUnit(Unit *unit, const char *what);

/* channel.c */
const char *OpenChannel(Channel *channel);
void SilenceChannel(Channel *channel);
void Issue(Unit *unit, BYTE command, LONG sector, LONG count, void *buffer, Continuation *then);
LONG ServeInterrupt(Channel *channel);
void WatchChannel(AESEventStruct *event);

#endif
