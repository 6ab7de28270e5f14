// Reads, erases, programs and verifies both flashes, and prints the rates in simulated time. It can run in
// place from either of them, and works in the upper half of each.

#include "drivers/cfi_nor.h"
#include "drivers/spi_nor.h"
#include "runtime/runtime.h"

#include <stdio.h>

enum { test_bytes = 4096, word_test_bytes = 512, pattern_words = test_bytes / 4 };

static union {
    uint32_t words[pattern_words];
    uint16_t halves[2 * pattern_words];
} pattern;

static uint32_t started;

static void start_clock(void) {
    started = microseconds();
}

// Firmware that runs in place slows down with its flash, so the loops that are timed are in RAM.
static RAM_FUNCTION void make_pattern(void) {
    for (uint32_t i = 0; i < pattern_words; ++i) {
        pattern.words[i] = (i + 1) * 0x9e3779b1U;
    }
}

static RAM_FUNCTION bool holds_pattern(uintptr_t address, size_t bytes) {
    const volatile uint32_t* words = (const volatile uint32_t*)address;
    uint32_t difference = 0;
    for (size_t i = 0; i < bytes / 4; ++i) {
        difference |= words[i] ^ pattern.words[i];
    }
    return difference == 0;
}

static RAM_FUNCTION bool program_by_word(const struct CfiNor* flash, uint32_t offset) {
    bool passed = true;
    for (uint32_t i = 0; passed && i < word_test_bytes / 2; ++i) {
        passed = cfi_nor_program_word(flash, offset + 2 * i, pattern.halves[i]);
    }
    return passed;
}

static void require(bool passed, const char* step) {
    if (!passed) {
        printf("FAILED: %s\n", step);
        power_off(1);
    }
}

static void report(const char* step, uint32_t bytes, bool passed) {
    const unsigned long elapsed = microseconds() - started;
    require(passed, step);
    printf("  %-32s %6lu B %7lu us %6lu kB/s\n", step, (unsigned long)bytes, elapsed,
           bytes * 1000UL / (elapsed > 0 ? elapsed : 1));
}

static void show_spi_flash(void) {
    struct SpiNor flash;
    require(spi_nor_probe(&flash), "no known SPI flash");
    printf("SPI flash %02x %02x %02x\n", flash.id[0], flash.id[1], flash.id[2]);
    const uint32_t offset = flash.size / 2;

    start_clock();
    spi_nor_erase_sector(&flash, offset);
    report("erase", flash.sector_bytes, REGISTER(SPI_WINDOW_BASE + offset) == 0xffffffff);
    start_clock();
    spi_nor_program(offset, &pattern, test_bytes);
    report("program, by page", test_bytes, true);

    start_clock();
    report("verify, boot read", test_bytes, holds_pattern(SPI_WINDOW_BASE + offset, test_bytes));
    if (spi_nor_use_quad_reads(&flash)) {
        start_clock();
        report("verify, quad read", test_bytes, holds_pattern(SPI_WINDOW_BASE + offset, test_bytes));
    }
}

static void show_parallel_flash(void) {
    struct CfiNor flash;
    require(cfi_nor_probe(&flash, CFI_FLASH_BASE), "no x16 parallel flash");
    printf("Parallel flash, %lu MiB\n", (unsigned long)flash.size >> 20);
    const uint32_t by_word = flash.size / 2;
    const uint32_t by_buffer = by_word + test_bytes;
    const uint32_t by_status = by_buffer + test_bytes;

    start_clock();
    report("erase", flash.sector_bytes, cfi_nor_erase_sector(&flash, by_word));
    start_clock();
    report("program, by word", word_test_bytes, program_by_word(&flash, by_word));
    require(holds_pattern(CFI_FLASH_BASE + by_word, word_test_bytes), "verify the words");
    start_clock();
    report("program, buffer, data polling", test_bytes,
           cfi_nor_program(&flash, by_buffer, pattern.halves, test_bytes / 2));
    if (flash.has_status_register) {
        flash.polling = cfi_status_register;
        start_clock();
        report("program, buffer, status register", test_bytes,
               cfi_nor_program(&flash, by_status, pattern.halves, test_bytes / 2));
        require(holds_pattern(CFI_FLASH_BASE + by_status, test_bytes), "verify the buffers");
    }
    start_clock();
    report("verify, page read", test_bytes, holds_pattern(CFI_FLASH_BASE + by_buffer, test_bytes));
}

int main(void) {
    printf("flashvp demo: RV%u, running at 0x%lx\n", 8 * (unsigned)sizeof(long),
           (uintptr_t)main & ~0xfffffffUL);
    make_pattern();
    show_spi_flash();
    show_parallel_flash();
    printf("PASS\n");
    return 0;
}
