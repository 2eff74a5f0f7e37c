; The kernel's entries, and the way from each into long mode. All arrive at shim_start with a magic number that names
; the protocol in edi, and the address of its boot information in rsi.

global start
extern shim_start, fill_interrupt_table, save_firmware_context, enter_kernel_context, kernel_descriptors, page_map
extern use_fault_stack

MULTIBOOT1_MAGIC  equ 0x1badb002
MULTIBOOT1_FLAGS  equ 1 << 1              ; Ask for the memory map.
MULTIBOOT2_MAGIC  equ 0xe85250d6
PVH_MAGIC         equ 0x336ec578
LINUX_MAGIC       equ "HdrS"
UEFI_MAGIC        equ "IBI "
EFER              equ 0xc0000080
SSE               equ 1 << 9 | 1 << 10    ; In CR4, for wasm's floating point.
NO_FPU_NO_CACHE   equ 1 << 2 | 1 << 3 | 1 << 29 | 1 << 30

section .entries progbits alloc exec nowrite align=8
; Eight bytes each, in the order that asm/loaders/payload.inc and scripts/build/images.ts know.
%macro entry 2
bits %1
    jmp near %2
align 8, int3
%endmacro
    entry 32, from_pvh
    entry 32, from_linux_32
    entry 64, from_linux_64
    entry 64, from_uefi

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
from_linux_32:
    mov eax, LINUX_MAGIC
    mov ebx, esi
    jmp start
from_pvh:
    mov eax, PVH_MAGIC
start:
    cli
    cld
    mov edi, eax
    mov esi, ebx

    mov eax, 0x80000000
    cpuid
    cmp eax, 0x80000001
    jb no_long_mode
    mov eax, 0x80000001
    cpuid
    bt edx, 29
    jnc no_long_mode

    mov eax, page_map
    mov cr3, eax
    mov eax, 1 << 5                       ; PAE.
    mov cr4, eax
    mov ecx, EFER
    rdmsr
    or eax, 1 << 8                        ; Long mode.
    wrmsr
    mov eax, 1 << 31 | 1 << 5 | 1 << 1 | 1 ; Paging and protection on, caches on, a real FPU.
    mov cr0, eax
    lgdt [kernel_descriptors]
    jmp 0x08:from_protected_mode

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
from_uefi:
    mov [uefi_arguments], rcx
    mov [uefi_arguments + 8], rdx
    call save_firmware_context
    mov edi, UEFI_MAGIC
    mov esi, uefi_arguments
    jmp long_mode
from_linux_64:
    mov edi, LINUX_MAGIC
    jmp long_mode
from_protected_mode:
    mov esi, esi                          ; Its upper half is undefined.
long_mode:
    cli
    cld
    mov esp, boot_stack_top
    mov rax, cr0
    and eax, ~NO_FPU_NO_CACHE
    mov cr0, rax
    mov rax, cr4
    or eax, SSE
    mov cr4, rax
    call fill_interrupt_table
    call enter_kernel_context
    mov eax, boot_stack_top
    call use_fault_stack
    call shim_start

section .rodata
no_long_mode_text:
    db 10, "tspci: begin", 10
    db "tspci: panic: this CPU has no 64-bit mode", 10
    db "tspci: end status=3", 10, 0

section .bss align=16
uefi_arguments: resq 2                    ; The image's handle, and the system table.
                resb 128 * 1024
boot_stack_top:
