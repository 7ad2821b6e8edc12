SECTIONS {
  .text 0 : { *(.text) }
  .data 0x40000000 : AT(SIZEOF(.text)) { *(.data) }
  data_in_flash = LOADADDR(.data);
}
