/* Sets up C and calls main. */
    .section .text.start, "ax"
    .globl _start
    .type _start, @function
_start:
    csrr t0, mhartid
    bnez t0, .Lpark            /* QEMU's sifive_u starts two harts. */
    csrw mscratch, a1          /* For device_tree(). */
    la sp, stack_top
    la tp, bss_start
    la t0, on_trap
    csrw mtvec, t0

    la t0, data_load
    la t1, data_start
    la t2, data_end
    beq t0, t1, .Lclear
.Lcopy:
    bgeu t1, t2, .Lcopied
    lw t3, 0(t0)
    sw t3, 0(t1)
    addi t0, t0, 4
    addi t1, t1, 4
    j .Lcopy
.Lcopied:
    fence.i

.Lclear:
    la t1, bss_start
    la t2, bss_end
.Lclear_next:
    bgeu t1, t2, .Lrun
    sw zero, 0(t1)
    addi t1, t1, 4
    j .Lclear_next

.Lrun:
    call main
    tail power_off
.Lpark:
    wfi
    j .Lpark
    .size _start, . - _start
