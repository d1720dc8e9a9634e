/* Prints a line for each thing that a linker can get wrong. */
#include "netware.h"

MODULE_DESCRIPTION("Linker test");
MODULE_VERSION("2.1b");

struct Large { LONG words[3000]; };

int shared[4];
extern int table[];
extern const char *const names[];
static int counter = 100;
static char zeros[5000];
static int *inside = &table[2];
static LONG (*measure)(const char *) = CStrLen;
static struct Large first, second;
volatile int chosen = 5;

int Count(void);
void FillShared(void);
const char *Greeting(void);
int Absent(void) __attribute__((weak));
__attribute__((weak)) const char *Replaced(void) { return "weak"; }

__attribute__((noinline)) static int Choose(int value)
{
    switch (value) {
    case 0: return Count();
    case 1: return counter;
    case 2: return table[0] * 3;
    case 3: return shared[1];
    case 4: return *inside + 1;
    case 5: return measure("seven..") * 11;
    case 6: return zeros[9];
    }
    return -1;
}

LONG DriverStart(LONG module, LONG screen)
{
    int sum = 0;
    (void)module;
    FillShared();
    for (unsigned i = 0; i < sizeof zeros; i++)
        sum += ((volatile char *)zeros)[i];
    first.words[2999] = chosen;
    __asm__ volatile("" : : "r"(&first), "r"(&second) : "memory");
    second = first;
    __asm__ volatile("" : : : "memory");
    first = (struct Large){0};
    __asm__ volatile("" : : : "memory");

    OutputToScreen(screen, "common %d %d\r\n", shared[0], shared[3]);
    OutputToScreen(screen, "statics %d %d\r\n", ++counter, Count());
    OutputToScreen(screen, "zeros %d\r\n", sum);
    OutputToScreen(screen, "pointers %d %s\r\n", *inside, names[chosen - 4]);
    OutputToScreen(screen, "strings %s, %s, %s\r\n", "hello world", Greeting(), &"hello world"[6]);
    OutputToScreen(screen, "switch %d\r\n", Choose(chosen));
    OutputToScreen(screen, "weak %s %d\r\n", Replaced(), Absent ? Absent() : 0);
    OutputToScreen(screen, "copies %d %d\r\n", second.words[2999], first.words[2999]);
    return 0;
}

void DriverUnload(void) {}
