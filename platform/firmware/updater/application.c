#include "updater/application.h"

#include "runtime/crc32.h"
#include "runtime/runtime.h"

#include <stddef.h>
#include <stdio.h>
#include <string.h>

enum { header_bytes = offsetof(struct Application, body) };

static uint32_t crc_of(const struct Application* application) {
    return crc32(&application->version, header_bytes - sizeof application->crc + application->body_bytes);
}

bool load_application(uint32_t slot_address, struct Application* application) {
    const uint8_t* slot = (const uint8_t*)(SPI_WINDOW_BASE + slot_address);
    memcpy(application, slot, header_bytes);
    if (application->body_bytes > max_body_bytes) {
        return false;
    }
    memcpy(application->body, slot + header_bytes, application->body_bytes);
    return application->crc == crc_of(application);
}

void fetch_application(uint32_t version, struct Application* application) {
    application->version = version;
    application->body_bytes = max_body_bytes;
    for (uint32_t i = 0; i < max_body_bytes; ++i) {
        application->body[i] = (uint8_t)(i * 7 + version * 31);
    }
    application->crc = crc_of(application);
}

void install_application(const struct SpiNor* flash, uint32_t slot_address,
                         const struct Application* application) {
    printf("installing version %u at %#x\n", (unsigned)application->version, (unsigned)slot_address);
    spi_nor_erase_sector(flash, slot_address);
    spi_nor_program(slot_address + header_bytes, application->body, application->body_bytes);
    spi_nor_program(slot_address, application, header_bytes);
}
