; The tables that the CPU runs on. The kernel has its own, and goes back to the firmware's for each call to UEFI.

global page_map, page_directory_pointers, page_directories, kernel_descriptors, use_fault_stack
global save_firmware_context, enter_kernel_context, w2c_boot_callFirmware
extern interrupt_table

PRESENT_WRITABLE  equ 0x03
LARGE_PAGE        equ 0x80
PAGE_FAULT        equ 14
TASK_STATE_SIZE   equ 104
FIVE_LEVELS       equ 12                  ; The bit in CR4.

struc context
    .page_map:    resq 1
    .code:        resq 1                  ; Selectors.
    .data:        resq 1
    .descriptors: resb 10
    .interrupts:  resb 10
endstruc

section .text
bits 64

; These three change only rax and r11.
save_firmware_context:
    mov rax, cr3
    mov [firmware + context.page_map], rax
    mov [firmware + context.code], cs
    mov [firmware + context.data], ss
    sgdt [firmware + context.descriptors]
    sidt [firmware + context.interrupts]
    ret

enter_kernel_context:
    mov rax, cr4
    bt eax, FIVE_LEVELS                   ; A 64-bit loader's choice, which cannot change while paging is on.
    mov eax, kernel
    jnc enter_context
    mov dword [rax + context.page_map], fifth_level
enter_context:
    lgdt [rax + context.descriptors]
    lidt [rax + context.interrupts]
    mov r11, [rax + context.page_map]
    mov cr3, r11
    mov ds, [rax + context.data]
    mov es, [rax + context.data]
    mov ss, [rax + context.data]
    pop r11
    push qword [rax + context.code]
    push r11
    retfq

; A page fault may mean that the stack is full, so it gets the one that ends at eax. Changes only rax.
use_fault_stack:
    mov [task_state + 36], eax            ; The first entry of the interrupt stack table.
    mov eax, task_state
    mov [task_descriptor + 2], ax
    shr eax, 16
    mov [task_descriptor + 4], al
    mov [task_descriptor + 7], ah
    mov ax, task_descriptor - descriptor_table
    ltr ax
    mov byte [interrupt_table + 16 * PAGE_FAULT + 4], 1
    ret

; (function, five arguments), which UEFI takes in rcx, rdx, r8, r9 and above 32 spare bytes of stack.
w2c_boot_callFirmware:
    xchg rcx, rdx
    push qword [rsp + 8]
    sub rsp, 32
    mov eax, firmware
    call enter_context
    sti
    call rsi
    cli
    mov rdx, rax
    call enter_kernel_context
    mov rax, rdx
    add rsp, 40
    ret

section .data align=4096
; The lowest 4 GiB are mapped onto themselves, in pages of 2 MiB.
page_directories:
%assign page 0
%rep 4 * 512
    dq page << 21 | PRESENT_WRITABLE | LARGE_PAGE
%assign page page + 1
%endrep
page_directory_pointers:
%assign gigabyte 0
%rep 4
    dq page_directories + 4096 * gigabyte + PRESENT_WRITABLE
%assign gigabyte gigabyte + 1
%endrep
align 4096, db 0
page_map:
    dq page_directory_pointers + PRESENT_WRITABLE
align 4096, db 0
fifth_level:
    dq page_map + PRESENT_WRITABLE
align 4096, db 0

descriptor_table:
    dq 0
    dq 0x00af9b000000ffff                 ; 0x08: 64-bit code.
    dq 0x00cf93000000ffff                 ; 0x10: data.
task_descriptor:
    dq 0x89 << 40 | TASK_STATE_SIZE - 1, 0
kernel:
    dq page_map, 0x08, 0x10
kernel_descriptors:
    dw kernel - descriptor_table - 1
    dq descriptor_table
    dw 256 * 16 - 1
    dq interrupt_table

section .bss
firmware:   resb context_size
task_state: resb TASK_STATE_SIZE
