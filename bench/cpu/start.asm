; A multiboot image that calls `work`, writes the checksum in EAX to a port, and halts.
bits 32
org 0x100000

MAGIC       equ 0x1BADB002
FLAT_IMAGE  equ 0x10000
RESULT_PORT equ 0xE8
STACK_TOP   equ 0x200000
BUFFER      equ 0x300000

header: dd MAGIC, FLAT_IMAGE, -(MAGIC + FLAT_IMAGE), header, header, 0, 0, start

start:  mov esp, STACK_TOP
        cld
        call work
        out RESULT_PORT, eax
        hlt

; Fills ECX doublewords at EDI from the seed in EAX, and leaves the next seed there.
fill_random:
        imul eax, eax, 1664525
        add eax, 1013904223
        mov edx, eax
        shr edx, 15
        xor edx, eax
        mov [edi], edx
        add edi, 4
        dec ecx
        jnz fill_random
        ret
