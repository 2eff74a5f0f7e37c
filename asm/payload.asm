; Data that travels inside the kernel image.

global built_in_options, name_table, name_table_end

section .data
; `tspci image` finds this marker and writes the options behind it.
    db "tspci built-in options:"
built_in_options:
    times 1024 db 0

section .rodata
align 8, db 0
name_table:
    incbin "names.bin"
name_table_end:
