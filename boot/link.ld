/* One segment at 1 MiB: every loader reads it in a single piece. */
ENTRY(start)
PHDRS { image PT_LOAD FLAGS(7); }
SECTIONS {
  . = 1M;
  .text : { KEEP(*(.multiboot)) *(.text .text.*) } :image
  .rodata : { *(.rodata .rodata.*) }
  /* QEMU checks every write to a page that also holds code, so writable data starts on its own. */
  .data ALIGN(4K) : { *(.data .data.*) }
  .bss : { *(.bss .bss.* COMMON) }
  image_end = .;
  /DISCARD/ : { *(.note .note.* .comment .eh_frame) }
}
