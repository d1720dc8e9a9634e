/* What gcc and clang call by themselves, even in freestanding code. "provo link" adds to a module
 * the functions that it uses and does not define. "npm run sdk" compiles this into runtime.elf.
 *
 * Each function has a section of its own, and calls only static ones, so any of them can be
 * replaced. None may use the C operator that it stands for. */
typedef unsigned char u8;
typedef unsigned int u32;
typedef unsigned long long u64;
typedef long long s64;

#define HIGH(value) ((u32)((u64)(value) >> 32))
#define LOW(value) ((u32)(value))
#define JOIN(high, low) ((u64)(u32)(high) << 32 | (u32)(low))

/* ---- Memory ---- */

static void CopyUpwards(void *to, const void *from, u32 count)
{
    u32 longs = count / 4, bytes = count % 4;
    __asm__ volatile("rep movsl" : "+D"(to), "+S"(from), "+c"(longs) : : "memory");
    __asm__ volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(bytes) : : "memory");
}

void *memcpy(void *to, const void *from, u32 count)
{
    CopyUpwards(to, from, count);
    return to;
}

void *memmove(void *to, const void *from, u32 count)
{
    if ((u32)to - (u32)from >= count)
        CopyUpwards(to, from, count);
    else
        while (count--)
            ((u8 *)to)[count] = ((const u8 *)from)[count];
    return to;
}

void *memset(void *to, int value, u32 count)
{
    void *next = to;
    __asm__ volatile("rep stosb" : "+D"(next), "+c"(count) : "a"(value) : "memory");
    return to;
}

static int Compare(const u8 *a, const u8 *b, u32 count)
{
    for (; count; a++, b++, count--)
        if (*a != *b)
            return *a - *b;
    return 0;
}

int memcmp(const void *a, const void *b, u32 count) { return Compare(a, b, count); }
int bcmp(const void *a, const void *b, u32 count) { return Compare(a, b, count); }

u32 strlen(const char *text)
{
    u32 length = 0;
    while (text[length])
        length++;
    return length;
}

/* ---- 64-bit division. A divisor of 0 faults, as it does in 32 bits. ---- */

static u64 Divide(u64 dividend, u64 divisor, u64 *remainder)
{
    u32 high = 0, low = 0;
    u64 rest;
    if (!HIGH(divisor)) {
        u32 carry = HIGH(dividend) % LOW(divisor);
        high = HIGH(dividend) / LOW(divisor);
        __asm__("divl %3" : "=a"(low), "+d"(carry) : "0"(LOW(dividend)), "rm"(LOW(divisor)));
        rest = carry;
    } else {
        /* The quotient fits in 32 bits. Long division, a bit at a time. */
        rest = HIGH(dividend);
        for (u32 bit = 0x80000000; bit; bit >>= 1) {
            rest = rest << 1 | ((LOW(dividend) & bit) != 0);
            if (rest >= divisor) {
                rest -= divisor;
                low |= bit;
            }
        }
    }
    if (remainder)
        *remainder = rest;
    return JOIN(high, low);
}

static u64 NegateIf(int condition, u64 value) { return condition ? -value : value; }

static s64 DivideSigned(s64 dividend, s64 divisor, s64 *remainder)
{
    u64 rest;
    u64 quotient = Divide(NegateIf(dividend < 0, dividend), NegateIf(divisor < 0, divisor), &rest);
    if (remainder)
        *remainder = NegateIf(dividend < 0, rest);
    return NegateIf((dividend < 0) != (divisor < 0), quotient);
}

u64 __udivmoddi4(u64 a, u64 b, u64 *remainder) { return Divide(a, b, remainder); }
s64 __divmoddi4(s64 a, s64 b, s64 *remainder) { return DivideSigned(a, b, remainder); }
u64 __udivdi3(u64 a, u64 b) { return Divide(a, b, 0); }
s64 __divdi3(s64 a, s64 b) { return DivideSigned(a, b, 0); }

u64 __umoddi3(u64 a, u64 b)
{
    u64 remainder;
    Divide(a, b, &remainder);
    return remainder;
}

s64 __moddi3(s64 a, s64 b)
{
    s64 remainder;
    DivideSigned(a, b, &remainder);
    return remainder;
}

/* ---- 64-bit shifts, which clang calls at -Oz ---- */

u64 __ashldi3(u64 value, int count)
{
    if (count >= 32)
        return JOIN(LOW(value) << (count - 32), 0);
    return JOIN(HIGH(value) << count | LOW(value) >> 1 >> (31 - count), LOW(value) << count);
}

static u64 ShiftRight(u64 value, int count)
{
    if (count >= 32)
        return HIGH(value) >> (count - 32);
    return JOIN(HIGH(value) >> count, LOW(value) >> count | HIGH(value) << 1 << (31 - count));
}

u64 __lshrdi3(u64 value, int count) { return ShiftRight(value, count); }

s64 __ashrdi3(s64 value, int count)
{
    return value < 0 ? ~ShiftRight(~value, count) : ShiftRight(value, count);
}

/* ---- Counting bits ---- */

static int CountOnes(u64 value)
{
    int count = 0;
    for (; value; value &= value - 1)
        count++;
    return count;
}

int __popcountsi2(u32 value) { return CountOnes(value); }
int __popcountdi2(u64 value) { return CountOnes(value); }
int __ctzdi2(u64 value) { return CountOnes(~value & (value - 1)); }
int __ffsdi2(u64 value) { return value ? CountOnes(value ^ (value - 1)) : 0; }
