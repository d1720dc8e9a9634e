; CRC-32 by table, a byte at a time.
%include "start.asm"

TABLE  equ BUFFER
DATA   equ BUFFER + 1024
LENGTH equ 65536
ROUNDS equ 4000

work:   xor ebx, ebx
.entry: mov eax, ebx
        mov ecx, 8
.bit:   shr eax, 1
        jnc .clear
        xor eax, 0xEDB88320
.clear: loop .bit
        mov [TABLE + ebx * 4], eax
        inc bl
        jnz .entry

        mov edi, DATA
        mov ecx, LENGTH / 4
        call fill_random

        mov ebp, ROUNDS
        or eax, -1
.round: mov esi, DATA
        mov ecx, LENGTH
.byte:  movzx edx, byte [esi]
        xor dl, al
        shr eax, 8
        xor eax, [TABLE + edx * 4]
        inc esi
        dec ecx
        jnz .byte
        dec ebp
        jnz .round
        not eax
        ret
