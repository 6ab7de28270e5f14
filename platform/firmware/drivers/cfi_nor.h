// An x16 MirrorBit GL flash with uniform sectors. Each call returns with the flash reading its array, so its
// caller may run from that flash. Offsets are in bytes and even; data must be in RAM. False means failure.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum CfiPolling { cfi_data_polling, cfi_status_register };

struct CfiNor {
    volatile uint16_t* words;
    uint32_t size;
    uint32_t sector_bytes;
    uint32_t buffer_bytes;
    bool has_status_register;
    enum CfiPolling polling;  // Data polling after a probe; the caller may change it.
};

bool cfi_nor_probe(struct CfiNor* flash, uintptr_t base);

bool cfi_nor_erase_sector(const struct CfiNor* flash, uint32_t offset);
bool cfi_nor_program_word(const struct CfiNor* flash, uint32_t offset, uint16_t word);
// One write-buffer command, whose words must not cross a multiple of buffer_bytes.
bool cfi_nor_program_buffer(const struct CfiNor* flash, uint32_t offset, const uint16_t* words, size_t count);
// Any number of words, through the write buffer.
bool cfi_nor_program(const struct CfiNor* flash, uint32_t offset, const uint16_t* words, size_t count);
