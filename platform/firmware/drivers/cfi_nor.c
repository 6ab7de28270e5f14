#include "drivers/cfi_nor.h"

#include "runtime/runtime.h"

enum { query_address = 0x55, command_address = 0x555, second_unlock_address = 0x2aa };
enum {
    write_to_buffer = 0x25,
    program_buffer = 0x29,
    erase_this_sector = 0x30,
    status_read = 0x70,
    status_clear = 0x71,
    erase_setup = 0x80,
    cfi_query = 0x98,
    word_program = 0xa0,
    reset = 0xf0,
};
enum { dq1_aborted = 0x02, dq5_failed = 0x20, dq7_data = 0x80 };
enum { status_ready = 0x80, status_errors = 0x3a };

static RAM_FUNCTION void unlock(const struct CfiNor* flash) {
    flash->words[command_address] = 0xaa;
    flash->words[second_unlock_address] = 0x55;
}

static RAM_FUNCTION bool poll_status_register(const struct CfiNor* flash) {
    uint16_t status = 0;
    while ((status & status_ready) == 0) {
        flash->words[command_address] = status_read;
        status = flash->words[0];
    }
    if (status & status_errors) {
        flash->words[command_address] = status_clear;
    }
    return (status & status_errors) == 0;
}

// DQ7 may change together with an error bit, so an error needs one more read.
static RAM_FUNCTION bool poll_data(const struct CfiNor* flash, uint32_t index, uint16_t expected,
                                   uint16_t error_bits) {
    uint16_t seen = 0;
    do {
        seen = flash->words[index];
    } while ((seen ^ expected) & dq7_data && (seen & error_bits) == 0);
    if (flash->words[index] == expected) {
        return true;
    }
    unlock(flash);  // This form of reset ends a buffer abort too.
    flash->words[command_address] = reset;
    return false;
}

static RAM_FUNCTION bool finish(const struct CfiNor* flash, uint32_t index, uint16_t expected,
                                uint16_t error_bits) {
    return flash->polling == cfi_status_register ? poll_status_register(flash)
                                                 : poll_data(flash, index, expected, error_bits);
}

RAM_FUNCTION bool cfi_nor_probe(struct CfiNor* flash, uintptr_t base) {
    volatile uint16_t* table = (volatile uint16_t*)base;
    table[query_address] = cfi_query;
    const bool found = table[0x10] == 'Q' && table[0x11] == 'R' && table[0x12] == 'Y';
    if (found) {
        flash->words = table;
        flash->size = 1U << table[0x27];
        flash->buffer_bytes = 1U << table[0x2a];
        flash->sector_bytes = (table[0x2f] | table[0x30] << 8) * 256;
        flash->has_status_register = table[0x44] >= '5' && (table[0x53] & 1);
        flash->polling = cfi_data_polling;
    }
    table[0] = reset;
    return found;
}

RAM_FUNCTION bool cfi_nor_erase_sector(const struct CfiNor* flash, uint32_t offset) {
    unlock(flash);
    flash->words[command_address] = erase_setup;
    unlock(flash);
    flash->words[offset / 2] = erase_this_sector;
    return finish(flash, offset / 2, 0xffff, dq5_failed);
}

RAM_FUNCTION bool cfi_nor_program_word(const struct CfiNor* flash, uint32_t offset, uint16_t word) {
    unlock(flash);
    flash->words[command_address] = word_program;
    flash->words[offset / 2] = word;
    return finish(flash, offset / 2, word, dq5_failed);
}

RAM_FUNCTION bool cfi_nor_program_buffer(const struct CfiNor* flash, uint32_t offset, const uint16_t* words,
                                         size_t count) {
    volatile uint16_t* target = flash->words + offset / 2;
    unlock(flash);
    *target = write_to_buffer;
    *target = count - 1;
    for (size_t i = 0; i < count; ++i) {
        target[i] = words[i];
    }
    *target = program_buffer;
    // DQ7 is valid only at the address that was loaded last.
    return finish(flash, offset / 2 + count - 1, words[count - 1], dq5_failed | dq1_aborted);
}

bool cfi_nor_program(const struct CfiNor* flash, uint32_t offset, const uint16_t* words, size_t count) {
    for (size_t done = 0; done < count;) {
        const uint32_t at = offset + 2 * done;
        const size_t room = (flash->buffer_bytes - at % flash->buffer_bytes) / 2;
        const size_t length = count - done < room ? count - done : room;
        if (!cfi_nor_program_buffer(flash, at, words + done, length)) {
            return false;
        }
        done += length;
    }
    return true;
}
