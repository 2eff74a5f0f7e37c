; The front of tspci.efi: a PE32+ header with one section, and the code that finds the kernel a place below 2 GiB.
; That code runs anywhere and writes nothing into the image, which thus needs no relocations and may be read-only.

%include "payload.inc"

PAGE              equ 4096
BOOT_SERVICES     equ 96
ALLOCATE_PAGES    equ 40
AT_MOST_ADDRESS   equ 1
LOADER_CODE       equ 1

    db "MZ"
    times 0x3c - ($ - $$) db 0
    dd signature
signature:
    db "PE", 0, 0
    dw 0x8664, 1                          ; Machine, NumberOfSections
    dd 0, 0, 0                            ; No time stamp and no symbols.
    dw sections - optional, 0x0022        ; Characteristics: executable, at any address
optional:
    dw 0x020b, 0                          ; PE32+
    dd 0, 0, 0                            ; SizeOfCode, which scripts/build/images.ts fills in; no data
    dd entry, entry                       ; AddressOfEntryPoint, BaseOfCode
    dq 0                                  ; ImageBase
    dd PAGE, PAGE                         ; SectionAlignment, FileAlignment
    dd 0, 0, 0, 0                         ; Versions.
    dd 0, entry, 0                        ; SizeOfImage, filled in too; SizeOfHeaders, CheckSum
    dw 10, 0                              ; Subsystem: an EFI application
    dq 0, 0, 0, 0                         ; Stack and heap.
    dd 0, 6                               ; Empty directories, up to the one for relocations. One is for signatures.
    times 6 dq 0
sections:
    db ".text", 0, 0, 0
    dd 0, entry, 0, entry                 ; Size and place in memory and in the file. The sizes are filled in.
    dd 0, 0, 0
    dd 0x60000020                         ; Code, to read and to run.

align PAGE, db 0
bits 64
; (image, system table) in rcx and rdx. Returns only if there is no memory, with the firmware's status.
entry:
    push rcx
    push rdx
    push HIGHEST_ADDRESS
    mov r9, rsp
    sub rsp, 32
    mov rax, [rdx + BOOT_SERVICES]
    mov ecx, AT_MOST_ADDRESS
    mov edx, LOADER_CODE
    mov r8d, [rel end + payload.memory_size]
    shr r8d, 12
    call [rax + ALLOCATE_PAGES]
    add rsp, 32
    pop r8
    pop rdx
    pop r9
    test rax, rax
    jz .allocated
    ret
.allocated:
    mov ebx, r8d
    lea rbp, [rel end]
    install_kernel r
    mov rcx, r9
    add ebx, ENTRY_UEFI
    jmp rbx

align 4, db 0
end:
