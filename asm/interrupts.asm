; The interrupt table. An exception panics. Any other vector only ends the halt in waitForInterrupt, which
; returns it to wasm: handlers are ordinary calls there, and wasm is never re-entered.

global interrupt_table, fill_interrupt_table, w2c_cpu_takeInterrupt, w2c_cpu_waitForInterrupt, w2c_cpu_ignoreNmi
extern shim_exception

VECTORS           equ 256
EXCEPTIONS        equ 32
NMI               equ 2
SPURIOUS          equ 0xff
STUB_SIZE         equ 16
INTERRUPT_GATE    equ 0x8e00
INTERRUPT_FLAG    equ 9
; The CPU pushes an error code for these exceptions.
HAS_ERROR_CODE    equ 1 << 8 | 0x1f << 10 | 1 << 17 | 1 << 21 | 1 << 29 | 1 << 30

section .text
bits 64

; Leaves rdi and rsi alone.
fill_interrupt_table:
    mov edx, stubs
    mov ecx, interrupt_table
.next_gate:
    mov [rcx], dx
    mov word [rcx + 2], 0x08
    mov [rcx + 4], edx
    mov word [rcx + 4], INTERRUPT_GATE
    add edx, STUB_SIZE
    add ecx, 16
    cmp ecx, interrupt_table + VECTORS * 16
    jne .next_gate
    ret

w2c_cpu_ignoreNmi:
    mov byte [ignores_nmi], 1
    ret

w2c_cpu_takeInterrupt:
    xor eax, eax
    sti
    nop
    cli
    ret

w2c_cpu_waitForInterrupt:
    mov eax, SPURIOUS                     ; The result if an NMI ends the halt.
    sti                                   ; Takes effect after the next instruction, so no wake-up is lost.
    hlt
    cli
    ret

align STUB_SIZE
stubs:
%assign vector 0
%rep VECTORS
  %if vector >= EXCEPTIONS
    mov eax, vector                       ; waitForInterrupt's result.
    btr qword [rsp + 16], INTERRUPT_FLAG  ; One interrupt for each wait.
    iretq
  %elif vector == NMI
    jmp near nmi
  %else
    %if (HAS_ERROR_CODE) >> vector & 1
    pop rax
    %endif
    mov edi, vector
    jmp near exception
  %endif
    times stubs + (vector + 1) * STUB_SIZE - $ int3
%assign vector vector + 1
%endrep

nmi:
    cmp byte [ignores_nmi], 0
    je .fatal
    iretq
.fatal:
    mov edi, NMI
exception:
    mov rsi, [rsp]
    mov rdx, cr2
    and rsp, -16
    cld
    call shim_exception

section .bss align=16
interrupt_table: resb VECTORS * 16
ignores_nmi:     resb 1
