; What follows a loader's code in its image. scripts/build/images.ts writes it.

struc payload
    .kernel:      resd 1                  ; How far from here the kernel's bytes are. They start a page.
    .file_size:   resd 1                  ; Both are whole pages.
    .memory_size: resd 1
    .linked_at:   resd 1
    .count:       resd 1
    .relocations:                         ; The offset of each address in the kernel.
endstruc

; The entries at the kernel's start.
ENTRY_LINUX_32    equ 8
ENTRY_LINUX_64    equ 16
ENTRY_UEFI        equ 24
; The kernel's code holds addresses as signed 32-bit numbers.
HIGHEST_ADDRESS   equ 0x7fffffff

; Makes the kernel of the payload at bp ready to run at ebx. The argument is the registers' prefix, e or r.
; Changes ax, cx, si and di.
%macro install_kernel 1
    cld
    mov esi, [%{1}bp + payload.kernel]
    add %{1}si, %{1}bp
    mov edi, ebx
    mov ecx, [%{1}bp + payload.file_size]
    cmp %{1}si, %{1}di
    je %%in_place
    shr ecx, 2
    rep movsd
%%in_place:
    add edi, ecx
    mov ecx, [%{1}bp + payload.memory_size]
    sub ecx, [%{1}bp + payload.file_size]
    shr ecx, 2
    xor eax, eax
    rep stosd
    mov eax, ebx
    sub eax, [%{1}bp + payload.linked_at]
    mov ecx, [%{1}bp + payload.count]
%%relocate:
    mov edi, [%{1}bp + payload.relocations + 4 * (%{1}cx - 1)]
    add [%{1}bx + %{1}di], eax
    loop %%relocate
%endmacro
