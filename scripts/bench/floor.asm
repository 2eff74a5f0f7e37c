; The floor: a Multiboot kernel that does nothing but exit. It is a flat file, so its header gives its addresses.
bits 32
org 0x100000
MAGIC equ 0x1badb002
FLAGS equ 1 << 16

header:
    dd MAGIC, FLAGS, -(MAGIC + FLAGS), header, header, 0, 0, start
start:
    xor eax, eax
    out 0xf4, eax
    hlt
