/* What scsi.c needs of a board. One command is under way at a time, for the disk at id 0. */
#include "netware.h"
#include "x86.h"

extern IOConfigStruct config;
extern AdapterOptionStruct options;
extern const LONG needs;

/* With the options registered and interrupts off. Each returns 0 if the board does not answer. */
int ResetBoard(void);
int OpenBoard(LONG module);
void CloseBoard(void);
void SendCommand(const BYTE cdb[10], void *buffer, LONG bytes, int writing);
/* Clears the interrupt. Returns a completion code, or -1 if no command has ended. */
int Collect(void);

#define AWAIT(condition)                           \
    for (LONG look = 0; !(condition); look++)      \
        if (look == 40000)                         \
            return 0
