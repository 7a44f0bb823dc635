ENTRY(htk_reset)

SECTIONS
{
    .text : { *(.text .text.* .rodata .rodata.*) } > FLASH

    .data :
    {
        htk_data_start = .;
        *(.data .data.*)
        htk_data_end = .;
    } > RAM AT > FLASH

    .bss (NOLOAD) :
    {
        *(.bss .bss.* COMMON)
        htk_bss_end = .;
    } > RAM

    /* htk_port.c uses these vectors. The 2xx family has 16 in all, and the 5xx family 64. */
    .vector_46 0xFFDC : { KEEP(*(.vector_46)) } > VECTORS
    .vector_53 0xFFEA : { KEEP(*(.vector_53)) } > VECTORS
    .vector_6 0xFFEC : { KEEP(*(.vector_6)) } > VECTORS
    .vector_7 0xFFEE : { KEEP(*(.vector_7)) } > VECTORS
    .vector_9 0xFFF2 : { KEEP(*(.vector_9)) } > VECTORS
    .vector_reset 0xFFFE : { KEEP(*(.vector_reset)) } > VECTORS
}

htk_data_image = LOADADDR(.data);
htk_stack_top = ORIGIN(RAM) + LENGTH(RAM);
