#pragma once

#include <stdint.h>

// Ends the run by semihosting, because QEMU's sifive_u has no power-off register.
static inline void finish(int status) {
    enum { exit_extended = 0x20, application_exit = 0x20026 };
    const uintptr_t block[2] = {application_exit, (uintptr_t)status};
    register uintptr_t call __asm__("a0") = exit_extended;
    register const uintptr_t* argument __asm__("a1") = block;
    __asm__ volatile(
        ".balign 16; .option push; .option norvc\n"
        "slli x0, x0, 0x1f; ebreak; srai x0, x0, 7\n"
        ".option pop"
        : "+r"(call)
        : "r"(argument)
        : "memory");
}
