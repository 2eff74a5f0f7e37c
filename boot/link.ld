/* One segment, at the address that scripts/build/toolchain.ts gives: every loader reads it in a single piece. */
ENTRY(start)
PHDRS { image PT_LOAD FLAGS(7); }
SECTIONS {
  . = link_address;
  image_start = .;
  .text : { KEEP(*(.entries)) *(.text .text.*) } :image
  .rodata : { *(.rodata .rodata.*) }
  /* QEMU checks every write to a page that also holds code, so writable data starts on its own. */
  .data ALIGN(4K) : { *(.data .data.*) }
  .bss : { *(.bss .bss.* COMMON) }
  image_end = .;
  /DISCARD/ : { *(.note .note.* .comment .eh_frame) }
}
