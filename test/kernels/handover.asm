; Stands in for a hypervisor that loads a kernel itself: sets the registers, and jumps to ENTRY.
; INFO is the address of the boot information. LEVELS is 0 for protected mode, or the 4 or 5 of long mode's paging.

org 0x2000000
bits 32
header:
    dd 0x1badb002, 1 << 16, -(0x1badb002 + (1 << 16)), header, header, 0, 0, start
start:
    mov eax, MAGIC
    mov ebx, INFO
    mov esi, INFO
    xor esp, esp                          ; No protocol promises a stack.
%if LEVELS == 0
    jmp ENTRY
%else
    mov eax, 1 << 5 | (LEVELS - 4) << 12
    mov cr4, eax
    mov eax, level4 + 4096 * (LEVELS - 4)
    mov cr3, eax
    mov ecx, 0xc0000080
    mov eax, 1 << 8
    xor edx, edx
    wrmsr
    mov eax, 1 << 31 | 1
    mov cr0, eax
    lgdt [descriptors]
    jmp 0x10:long_mode
bits 64
long_mode:
    mov rax, ENTRY
    jmp rax

descriptors:
    dw 23
    dd descriptors, 0, 0
    dw 0
    dq 0x00af9b000000ffff
align 4096
level3:                                   ; 8 GiB, in pages of one.
%assign gigabyte 0
%rep 8
    dq gigabyte << 30 | 0x83
%assign gigabyte gigabyte + 1
%endrep
align 4096, db 0
level4:
    dq level3 + 3
align 4096, db 0
    dq level4 + 3
%endif
