; Fibonacci numbers by recursion, with C's calling convention and a call through a pointer.
%include "start.asm"

work:   push 36
        call fibonacci
        add esp, 4
        ret

fibonacci:
        push ebp
        mov ebp, esp
        push ebx
        mov eax, [ebp + 8]
        cmp eax, 2
        jb .done
        dec eax
        push eax
        call fibonacci
        mov ebx, eax
        mov eax, [ebp + 8]
        sub eax, 2
        push eax
        call fibonacci
        push eax
        push ebx
        call [combine]
        add esp, 16
.done:  pop ebx
        pop ebp
        ret

sum:    mov eax, [esp + 4]
        add eax, [esp + 8]
        ret

align 16
combine: dd sum
