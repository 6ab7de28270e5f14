// Erases, programs and verifies PAGES pages of an IS25WP256D, a byte at a time through the QSPI FIFOs.
// With TIMEOUT_US, it reads the status in one long frame, with a pause between polls, and can give up.
#include "bench/finish.h"
#include "drivers/qspi.h"

#include <stdio.h>

#ifndef PAGES
#define PAGES 16384
#endif

enum { page_bytes = 256, sector_bytes = 65536, total_bytes = PAGES * page_bytes };
enum { write_enable = 0x06, read_status = 0x05, read = 0x13, program = 0x12, erase = 0xdc };
enum { status_busy = 1, single_lane_bytes = 8 << 16 };
#define QSPI_FULL 0x80000000U

static uint8_t transfer(uint8_t byte) {
    while (QSPI_TXDATA & QSPI_FULL) {
    }
    QSPI_TXDATA = byte;
    uint32_t received = 0;
    do {
        received = QSPI_RXDATA;
    } while (received & QSPI_EMPTY);
    return (uint8_t)received;
}

static void begin(uint8_t opcode) {
    QSPI_CSMODE = qspi_cs_hold;
    transfer(opcode);
}

static void end(void) {
    QSPI_CSMODE = qspi_cs_auto;
}

static void begin_at(uint8_t opcode, uint32_t address) {
    begin(opcode);
    for (int shift = 24; shift >= 0; shift -= 8) {
        transfer((uint8_t)(address >> shift));
    }
}

static void begin_write(uint8_t opcode, uint32_t address) {
    begin(write_enable);
    end();
    begin_at(opcode, address);
}

#ifdef TIMEOUT_US
static void wait_until_ready(void) {
    const uint32_t start = microseconds();
    begin(read_status);
    while (transfer(0) & status_busy) {
        const uint32_t now = microseconds();
        if (now - start > TIMEOUT_US) {
            printf("timed out after %lu us\n", (unsigned long)(now - start));
            finish(1);
        }
        while (microseconds() - now < 2) {
        }
    }
    end();
}
#else
static void wait_until_ready(void) {
    uint8_t status = 0;
    do {
        begin(read_status);
        status = transfer(0);
        end();
    } while (status & status_busy);
}
#endif

static void end_write(void) {
    end();
    wait_until_ready();
}

static uint8_t pattern(uint32_t address) {
    return (uint8_t)(address * 2654435761U >> 24);
}

int main(void) {
    QSPI_FCTRL = 0;
    QSPI_FMT = single_lane_bytes;

    for (uint32_t address = 0; address < total_bytes; address += sector_bytes) {
        begin_write(erase, address);
        end_write();
    }
    for (uint32_t page = 0; page < total_bytes; page += page_bytes) {
        begin_write(program, page);
        for (uint32_t address = page; address < page + page_bytes; ++address) {
            transfer(pattern(address));
        }
        end_write();
    }
    unsigned wrong = 0;
    begin_at(read, 0);
    for (uint32_t address = 0; address < total_bytes; ++address) {
        wrong += transfer(0) != pattern(address);
    }
    end();

    printf("%d bytes, %u wrong\n", total_bytes, wrong);
    finish(wrong != 0);
}
