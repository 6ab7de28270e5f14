// The SiFive QSPI controller. Between qspi_close_window() and qspi_open_window() nothing can be read or run
// from the flash window; every function here is in RAM.
#pragma once

#include "runtime/runtime.h"

#include <stddef.h>
#include <stdint.h>

#define QSPI_CSMODE REGISTER(QSPI_BASE + 0x18)
#define QSPI_FMT REGISTER(QSPI_BASE + 0x40)
#define QSPI_TXDATA REGISTER(QSPI_BASE + 0x48)
#define QSPI_RXDATA REGISTER(QSPI_BASE + 0x4c)
#define QSPI_FCTRL REGISTER(QSPI_BASE + 0x60)
#define QSPI_FFMT REGISTER(QSPI_BASE + 0x64)
#define QSPI_EMPTY 0x80000000U

enum { qspi_cs_auto = 0, qspi_cs_hold = 2 };
enum { qspi_single = 0, qspi_dual = 1, qspi_quad = 2 };

// A value for qspi_set_window_format(): a read command with a 3-byte address.
#define QSPI_READ_FORMAT(opcode, address_lanes, latency_clocks, data_lanes) \
    (0x7U | (latency_clocks) << 4 | (address_lanes) << 10 | (data_lanes) << 12 | (opcode) << 16)

void qspi_set_window_format(uint32_t format);
void qspi_close_window(void);
void qspi_open_window(void);

// One frame on a single lane is a select, any number of transfers, and a deselect.
void qspi_select(void);
uint8_t qspi_transfer(uint8_t byte);
void qspi_send(const uint8_t* bytes, size_t count);
void qspi_deselect(void);
