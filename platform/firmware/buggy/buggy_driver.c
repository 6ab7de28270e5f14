// A driver with a classic bug, on purpose: it sends a record in one program command even where the record
// crosses a page boundary. An emulator with no page buffer runs it happily; the silicon wraps.

#include "drivers/qspi.h"
#include "drivers/spi_nor.h"
#include "runtime/runtime.h"

#include <stdio.h>
#include <string.h>

enum { record_bytes = 48, record_count = 6 };

// Inlined, so that the report names the function with the bug. Returns the last byte received.
static inline __attribute__((always_inline)) uint8_t send_frame(const uint8_t* bytes, size_t count) {
    uint32_t received = 0;
    QSPI_CSMODE = qspi_cs_hold;
    for (size_t i = 0; i < count; ++i) {
        QSPI_TXDATA = bytes[i];
        do {
            received = QSPI_RXDATA;
        } while (received & QSPI_EMPTY);
    }
    QSPI_CSMODE = qspi_cs_auto;
    return (uint8_t)received;
}

__attribute__((noinline)) void append_record(uint32_t address, const uint8_t* record) {
    const uint8_t write_enable[] = {0x06};
    const uint8_t read_status[] = {0x05, 0xff};
    uint8_t program[4 + record_bytes] = {0x02, address >> 16, address >> 8, address};
    memcpy(program + 4, record, record_bytes);

    send_frame(write_enable, sizeof write_enable);
    send_frame(program, sizeof program);
    while (send_frame(read_status, sizeof read_status) & 1) {
    }
}

int main(void) {
    struct SpiNor flash;
    if (!spi_nor_probe(&flash)) {
        return 1;
    }
    spi_nor_erase_sector(&flash, 0);

    int damaged = 0;
    for (int index = 0; index < record_count; ++index) {
        uint8_t record[record_bytes];
        memset(record, 'A' + index, sizeof record);
        qspi_close_window();
        append_record(index * record_bytes, record);
        qspi_open_window();
        const bool intact =
            memcmp((const void*)(SPI_WINDOW_BASE + index * record_bytes), record, sizeof record) == 0;
        printf("record %d: %s\n", index, intact ? "ok" : "damaged");
        damaged += !intact;
    }
    return damaged;
}
