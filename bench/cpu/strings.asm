; Fills, measures, copies, compares and converts strings of 4 to 515 bytes, and copies a sector.
%include "start.asm"

FIRST  equ BUFFER
SECOND equ BUFFER + 0x1000
SECTOR equ BUFFER + 0x2000
ROUNDS equ 400000

work:   mov ebp, ROUNDS
        xor ebx, ebx
.round: imul edx, ebp, 40503
        and edx, 511
        add edx, 4

        mov edi, FIRST                  ; memset
        mov ecx, edx
        mov eax, ebp
        or al, 0x41
        rep stosb
        mov byte [edi], 0

        mov edi, FIRST                  ; strlen
        or ecx, -1
        xor eax, eax
        repne scasb
        not ecx
        add ebx, ecx

        mov esi, FIRST                  ; memcpy
        mov edi, SECOND
        mov eax, ecx
        shr ecx, 2
        rep movsd
        mov ecx, eax
        and ecx, 3
        rep movsb

        inc byte [SECOND + edx - 2]     ; memcmp
        mov esi, FIRST
        mov edi, SECOND
        mov ecx, edx
        repe cmpsb
        adc ebx, esi

        mov esi, SECOND                 ; a name to upper case
        mov edi, FIRST
        mov ecx, 12
.upper: lodsb
        cmp al, 'a'
        jb .keep
        sub al, 'a' - 'A'
.keep:  stosb
        loop .upper

        mov esi, FIRST
        mov edi, SECTOR
        mov ecx, 512 / 4
        rep movsd
        rol ebx, 3
        xor ebx, [SECTOR + 8]

        dec ebp
        jnz .round
        mov eax, ebx
        ret
