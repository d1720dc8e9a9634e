/* The instructions that C has no words for: port I/O and the interrupt flag. */
#ifndef X86_H
#define X86_H

#include "netware.h"

static inline BYTE InByte(WORD port)
{
    BYTE value;
    __asm__ volatile("inb %1, %0" : "=a"(value) : "Nd"(port));
    return value;
}

static inline WORD InWord(WORD port)
{
    WORD value;
    __asm__ volatile("inw %1, %0" : "=a"(value) : "Nd"(port));
    return value;
}

static inline LONG InLong(WORD port)
{
    LONG value;
    __asm__ volatile("inl %1, %0" : "=a"(value) : "Nd"(port));
    return value;
}

/* A write may start a bus master, so earlier stores to memory must not be put off past it. */
static inline void OutByte(WORD port, BYTE value)
{
    __asm__ volatile("outb %0, %1" : : "a"(value), "Nd"(port) : "memory");
}

static inline void OutWord(WORD port, WORD value)
{
    __asm__ volatile("outw %0, %1" : : "a"(value), "Nd"(port) : "memory");
}

static inline void OutLong(WORD port, LONG value)
{
    __asm__ volatile("outl %0, %1" : : "a"(value), "Nd"(port) : "memory");
}

/* REP INSD */
static inline void InLongs(WORD port, void *buffer, LONG count)
{
    __asm__ volatile("rep insl" : "+D"(buffer), "+c"(count) : "d"(port) : "memory");
}

/* REP OUTSD */
static inline void OutLongs(WORD port, const void *buffer, LONG count)
{
    __asm__ volatile("rep outsl" : "+S"(buffer), "+c"(count) : "d"(port) : "memory");
}

/* Returns the flags as they were, for RestoreInterrupts. Pairs of the two may nest. */
static inline LONG DisableInterrupts(void)
{
    LONG flags;
    __asm__ volatile("pushfl; popl %0; cli" : "=r"(flags) : : "memory");
    return flags;
}

static inline void RestoreInterrupts(LONG flags)
{
    __asm__ volatile("pushl %0; popfl" : : "r"(flags) : "memory", "cc");
}

#endif
