// Prints how many cycles the CPU waits for a 32-bit read of each flash: after a jump, and of the next word.

#include "runtime/runtime.h"

#include <stdio.h>

static unsigned long wait_cycles(uintptr_t address) {
    enum { own_cycles = 2 };  // the first csrr and the load
    unsigned long before = 0;
    unsigned long after = 0;
    __asm__ volatile("csrr %0, mcycle; lw %1, 0(%2); csrr %1, mcycle"
                     : "=&r"(before), "=&r"(after)
                     : "r"(address)
                     : "memory");
    return after - before - own_cycles;
}

static void measure(const char* name, uintptr_t base) {
    wait_cycles(base);
    const unsigned long jump = wait_cycles(base + 0x1000);
    const unsigned long next = wait_cycles(base + 0x1004);
    printf("%s: jump %lu, next %lu\n", name, jump, next);
}

int main(void) {
    measure("spi_flash", SPI_WINDOW_BASE);
    measure("cfi_flash", CFI_FLASH_BASE);
    return 0;
}
