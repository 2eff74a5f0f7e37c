; The instructions that wasm lacks, under the names that wasm2c gives to the imports of kernel/hw.
; The first argument, in rdi, is wasm2c's instance pointer; the import's own follow in rsi, rdx and rcx.

section .text
bits 64

%macro function 1
global %1
%1:
%endmacro

%macro port_functions 2
function w2c_ports_in%1
    mov edx, esi
    xor eax, eax
    in %2, dx
    ret
function w2c_ports_out%1
    mov eax, edx
    mov edx, esi
    out dx, %2
    ret
%endmacro

port_functions b, al
port_functions w, ax
port_functions l, eax

; (port, source, count)
function write_port_bytes
    mov rcx, rdx
    mov edx, edi
    rep outsb
    ret

function w2c_cpu_cpuid
    push rbx
    mov eax, esi
    mov edi, edx
    and edi, 3
    xor ecx, ecx
    cpuid
    push rdx
    push rcx
    push rbx
    push rax
    mov eax, [rsp + 8 * rdi]
    add rsp, 32
    pop rbx
    ret

function w2c_cpu_readMsr
    mov ecx, esi
    rdmsr
    jmp join_halves

function w2c_cpu_timestamp
    rdtsc
join_halves:
    shl rdx, 32
    or rax, rdx
    ret

function w2c_cpu_writeMsr
    mov ecx, esi
    mov eax, edx
    shr rdx, 32
    wrmsr
    ret

function w2c_cpu_halt
    cli
    hlt
    jmp w2c_cpu_halt

; (top of the new stack, function that never returns)
function run_on_stack
    mov rsp, rdi
    call rsi
