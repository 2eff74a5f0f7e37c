; The front of tspci.bzimage: Linux's setup header, and its entries for real, protected and long mode.
; The first page is laid out as boot_params, and becomes just that when a loader starts in real mode.

%include "payload.inc"

E820_COUNT        equ 0x1e8
SCRATCH           equ 0x1e4
E820_TABLE        equ 0x2d0
E820_ENTRY_SIZE   equ 20
E820_MOST         equ 128
HIGH_MEMORY       equ 0x100000

%macro at_offset 1
    times %1 - ($ - $$) db 0
%endmacro

at_offset 0x1f1
    db (protected_mode - $$) / 512 - 1    ; setup_sects
    dw 0                                  ; root_flags
    dd 0                                  ; syssize, which scripts/build/images.ts fills in
    dw 0, 0xffff, 0                       ; ram_size, vid_mode: text, root_dev
    dw 0xaa55                             ; boot_flag
bits 16
    jmp short header_end
    db "HdrS"
    dw 0x020c                             ; version 2.12, the first with a 64-bit entry
    dd 0                                  ; realmode_swtch
    dw 0x1000, name - $$ - 0x200          ; start_sys_seg, kernel_version
    db 0, 1                               ; type_of_loader, loadflags: loaded high
    dw 0                                  ; setup_move_size
code32_start:
    dd HIGH_MEMORY
    dd 0, 0, 0, 0, 0                      ; The loader's: the initrd, the heap and the command line.
    dd 0x7fffffff                         ; initrd_addr_max
    dd 0x200000                           ; kernel_alignment
    db 1, 12                              ; relocatable_kernel, min_alignment: a page
    dw 1 << 0 | 1 << 1 | 1 << 5           ; xloadflags: a 64-bit entry, also above 4 GiB, also with five levels
    dd 2047                               ; cmdline_size
at_offset 0x258
    dq 0x1000000                          ; pref_address
    dd 0                                  ; init_size, filled in too
    dd 0                                  ; handover_offset
header_end:
    jmp real_mode

at_offset 0xd00
real_mode:
    push ds
    pop es
    xor ebx, ebx
    mov di, E820_TABLE
.next_region:
    mov eax, 0xe820
    mov ecx, E820_ENTRY_SIZE
    mov edx, "PAMS"
    int 0x15
    jc .listed
    cmp eax, "PAMS"
    jne .listed
    inc byte [E820_COUNT]
    add di, E820_ENTRY_SIZE
    cmp byte [E820_COUNT], E820_MOST
    je .listed
    test ebx, ebx
    jnz .next_region
.listed:
    mov ax, 0x2401                        ; Open the A20 gate: by the BIOS, and at the chipset.
    int 0x15
    in al, 0x92
    or al, 0x02
    and al, ~0x01                         ; This bit would reset the machine.
    out 0x92, al

    cli
    mov si, ds
    movzx esi, si
    shl esi, 4
    add [descriptors.base], esi
    lgdt [descriptors]
    push dword 0x10
    push dword [code32_start]
    mov eax, cr0
    or al, 1
    mov cr0, eax
    mov ax, 0x18
    mov ds, ax
    mov es, ax
    o32 retf

align 8, db 0
descriptors:                              ; The table's first entry is unused, so its pointer lies there.
    dw 4 * 8 - 1
.base:
    dd descriptors
at_offset descriptors - $$ + 0x10
    dq 0x00cf9b000000ffff                 ; 0x10: code.
    dq 0x00cf93000000ffff                 ; 0x18: data.
name:
    db "tspci", 0

; The kernel runs where the loader has put it, or at 1 MiB if that is too high. Keeps si, the address of boot_params.
%macro start_kernel 2
    mov %{1}dx, %{1}si
    mov ebx, [%{1}bp + payload.kernel]
    add %{1}bx, %{1}bp
    mov eax, HIGHEST_ADDRESS
    sub eax, [%{1}bp + payload.memory_size]
    cmp %{1}bx, %{1}ax
    jbe %%low_enough
    mov ebx, HIGH_MEMORY
%%low_enough:
    install_kernel %1
    mov %{1}si, %{1}dx
    add ebx, %2
    jmp %{1}bx
%endmacro

at_offset 0x1000
bits 32
protected_mode:
    mov eax, ds
    mov ss, eax
    lea esp, [esi + SCRATCH + 4]          ; Room for the one call that tells where this code is.
    call .here
.here:
    pop ebp
    add ebp, end - .here
    start_kernel e, ENTRY_LINUX_32

at_offset protected_mode - $$ + 0x200
bits 64
    lea rbp, [rel end]
    start_kernel r, ENTRY_LINUX_64

align 4, db 0
end:
