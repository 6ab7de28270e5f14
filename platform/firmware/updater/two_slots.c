// An A/B updater. It runs the newest valid application of two slots, and only ever writes the other slot.

#include "updater/application.h"

#include <stdio.h>

// Far enough apart for the largest sectors.
static const uint32_t slot_addresses[2] = {0, 256 << 10};

static struct Application applications[2];

// Returns -1 if neither slot is valid.
static int newest_slot(void) {
    int newest = -1;
    for (int slot = 0; slot < 2; ++slot) {
        if (load_application(slot_addresses[slot], &applications[slot]) &&
            (newest < 0 || applications[slot].version > applications[newest].version)) {
            newest = slot;
        }
    }
    return newest;
}

int main(void) {
    struct SpiNor flash;
    if (!spi_nor_probe(&flash)) {
        return 1;
    }
    for (int running = newest_slot(); running >= 0; running = newest_slot()) {
        const uint32_t version = applications[running].version;
        printf("running version %u\n", (unsigned)version);
        if (version == latest_version) {
            return 0;
        }
        const int spare = 1 - running;
        fetch_application(version + 1, &applications[spare]);
        install_application(&flash, slot_addresses[spare], &applications[spare]);
    }
    puts("no valid application");
    return 1;
}
