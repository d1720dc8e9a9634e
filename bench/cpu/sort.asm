; Quicksort of random doublewords, finished by insertion.
%include "start.asm"

COUNT  equ 100000
ROUNDS equ 80
SHORT_RUN equ 12 * 4

work:   mov ebp, ROUNDS
        mov eax, 1994
.round: mov edi, BUFFER
        mov ecx, COUNT
        call fill_random
        push eax
        mov esi, BUFFER
        mov edi, BUFFER + (COUNT - 1) * 4
        call sort
        pop eax
        mov esi, BUFFER
.sum:   rol eax, 1
        xor eax, [esi]
        add esi, 4
        cmp esi, BUFFER + COUNT * 4
        jb .sum
        dec ebp
        jnz .round
        ret

; Sorts from ESI to EDI inclusive.
sort:   mov eax, edi
        sub eax, esi
        cmp eax, SHORT_RUN
        jle insertion_sort
        shr eax, 3
        mov edx, [esi + eax * 4]
        lea ebx, [esi - 4]
        lea ecx, [edi + 4]
.up:    add ebx, 4
        cmp [ebx], edx
        jl .up
.down:  sub ecx, 4
        cmp [ecx], edx
        jg .down
        cmp ebx, ecx
        jae .split
        mov eax, [ebx]
        xchg eax, [ecx]
        mov [ebx], eax
        jmp .up
.split: push edi
        push ecx
        mov edi, ecx
        call sort
        pop esi
        pop edi
        add esi, 4
        jmp sort

insertion_sort:
        mov ebx, esi
.next:  add ebx, 4
        cmp ebx, edi
        ja .done
        mov edx, [ebx]
        mov ecx, ebx
.shift: mov eax, [ecx - 4]
        cmp eax, edx
        jle .place
        mov [ecx], eax
        sub ecx, 4
        cmp ecx, esi
        ja .shift
.place: mov [ecx], edx
        jmp .next
.done:  ret
