// The application that both updaters install. It is only data: a slot holds a header, and then the body.
#pragma once

#include "drivers/spi_nor.h"

#include <stdbool.h>
#include <stdint.h>

enum { latest_version = 4, max_body_bytes = 1024 };

struct Application {
    uint32_t crc;  // Of everything after it, to the end of the body.
    uint32_t version;
    uint32_t body_bytes;
    uint8_t body[max_body_bytes];
};

// Copies a slot to RAM and checks the copy, as half-programmed bits may not read the same twice.
bool load_application(uint32_t slot_address, struct Application* application);
// Stands for a download.
void fetch_application(uint32_t version, struct Application* application);
// The slot holds no valid application from the start of this call until its end.
void install_application(const struct SpiNor* flash, uint32_t slot_address,
                         const struct Application* application);
