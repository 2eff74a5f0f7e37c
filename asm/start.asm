; The Multiboot 1 and 2 headers, and the way from the loader's 32-bit mode into long mode.

global start, page_directory_pointers
extern load_interrupt_table, shim_start

MULTIBOOT1_MAGIC  equ 0x1badb002
MULTIBOOT1_FLAGS  equ 1 << 1              ; Ask for the memory map.
MULTIBOOT2_MAGIC  equ 0xe85250d6
PRESENT_WRITABLE  equ 0x03
LARGE_PAGE        equ 0x80
EFER              equ 0xc0000080

section .multiboot progbits alloc noexec nowrite align=8
    dd MULTIBOOT1_MAGIC, MULTIBOOT1_FLAGS, -(MULTIBOOT1_MAGIC + MULTIBOOT1_FLAGS)
align 8, db 0
multiboot2:
    dd MULTIBOOT2_MAGIC, 0, .end - multiboot2, 0x100000000 - (MULTIBOOT2_MAGIC + .end - multiboot2)
    dw 5, 1                               ; An optional framebuffer, of any size, 32 bits deep.
    dd 20, 0, 0, 32
align 8, db 0
    dd 0, 8
.end:

section .text
bits 32
start:
    cli
    cld
    mov esp, boot_stack_top
    mov edi, eax                          ; shim_start's arguments: the magic number and the boot information.
    mov esi, ebx

    mov eax, 0x80000000
    cpuid
    cmp eax, 0x80000001
    jb no_long_mode
    mov eax, 0x80000001
    cpuid
    bt edx, 29
    jnc no_long_mode

    ; Map the lowest 4 GiB onto themselves, in pages of 2 MiB.
    mov dword [page_map], page_directory_pointers + PRESENT_WRITABLE
%assign i 0
%rep 4
    mov dword [page_directory_pointers + 8 * i], page_directories + 4096 * i + PRESENT_WRITABLE
%assign i i + 1
%endrep
    mov ebx, page_directories
    mov eax, PRESENT_WRITABLE | LARGE_PAGE
.next_page:
    mov [ebx], eax
    add ebx, 8
    add eax, 0x200000
    jnc .next_page

    mov eax, page_map
    mov cr3, eax
    mov eax, 1 << 5 | 1 << 9 | 1 << 10    ; PAE, and SSE for wasm's floating point.
    mov cr4, eax
    mov ecx, EFER
    rdmsr
    or eax, 1 << 8                        ; Long mode.
    wrmsr
    mov eax, 1 << 31 | 1 << 5 | 1 << 1 | 1 ; Paging and protection on, caches on, a real FPU.
    mov cr0, eax
    lgdt [descriptor_table.pointer]
    jmp 0x08:long_mode

; No C and no wasm can run on this CPU, so the last words are spoken here.
no_long_mode:
    mov esi, no_long_mode_text
.next_byte:
    mov dx, 0x3fd
    mov ecx, 1_000_000
.wait:
    in al, dx
    test al, 0x20
    loopz .wait
    lodsb
    mov dx, 0x3f8
    out dx, al
    cmp byte [esi], 0
    jne .next_byte
    mov eax, 1
    cpuid
    bt ecx, 31                            ; Under a hypervisor?
    jnc .halt
    mov eax, 3
    out 0xf4, eax
.halt:
    hlt
    jmp .halt

bits 64
long_mode:
    mov eax, 0x10
    mov ds, eax
    mov es, eax
    mov ss, eax
    mov esp, boot_stack_top
    call load_interrupt_table
    call shim_start

section .rodata
align 8, db 0
descriptor_table:
    dq 0
    dq 0x00af9b000000ffff                 ; 0x08: 64-bit code.
    dq 0x00cf93000000ffff                 ; 0x10: data.
.pointer:
    dw .pointer - descriptor_table - 1
    dq descriptor_table

no_long_mode_text:
    db 10, "tspci: begin", 10
    db "tspci: panic: this CPU has no 64-bit mode", 10
    db "tspci: end status=3", 10, 0

section .bss align=4096
page_map:                resb 4096
page_directory_pointers: resb 4096
page_directories:        resb 4 * 4096
                         resb 8192
boot_stack_top:
