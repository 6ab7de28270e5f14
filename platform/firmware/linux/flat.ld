/* A bFLT program with no relocations: everything is PC-relative and in one piece. */
SECTIONS {
    . = 0;
    .image : {
        KEEP(*(.header))
        *(.text .text.*)
        *(.rodata .rodata.* .srodata .srodata.*)
        . = ALIGN(64);
    }
    .forbidden : { *(.data .data.* .sdata .sdata.* .bss .bss.* .sbss .sbss.* .got .got.*) }
    /DISCARD/ : { *(.eh_frame .comment .note.*) }
}
ASSERT(SIZEOF(.forbidden) <= 24, "init must keep its variables on the stack")

image_size = SIZEOF(.image);
image_size_big_endian = ((image_size & 0xff) << 24) | ((image_size & 0xff00) << 8) | ((image_size >> 8) & 0xff00);
