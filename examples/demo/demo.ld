ENTRY(_start)

PHDRS {
  code PT_LOAD;
  data PT_LOAD;
}

SECTIONS {
  . = 0x80000000;
  .text : { *(.vectors) *(.text*) *(.rodata*) } :code
  .bss : ALIGN(4096) { *(.bss*) } :data
}
