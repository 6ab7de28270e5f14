/* The 64-byte bFLT header, whose fields are big-endian, and the entry point. */
    .section .header, "ax"
    .ascii "bFLT"
    .byte 0, 0, 0, 4             /* version */
    .byte 0, 0, 0, 64            /* entry */
    .word image_size_big_endian  /* start of data: there is none */
    .word image_size_big_endian  /* end of data */
    .word image_size_big_endian  /* end of bss */
    .byte 0, 1, 0, 0             /* stack size */
    .word image_size_big_endian  /* start of relocations */
    .word 0                      /* their number */
    .byte 0, 0, 0, 1             /* flags: load into RAM */
    .zero 24

    .globl _start
_start:
    andi sp, sp, -16
    j run_init
