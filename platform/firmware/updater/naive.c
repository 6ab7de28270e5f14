// An updater with a flaw, on purpose: it overwrites the only copy of the application. It passes every test
// in which the power stays on.

#include "updater/application.h"

#include <stdio.h>

enum { slot_address = 0 };

int main(void) {
    static struct Application application;
    struct SpiNor flash;
    if (!spi_nor_probe(&flash)) {
        return 1;
    }
    while (load_application(slot_address, &application)) {
        printf("running version %u\n", (unsigned)application.version);
        if (application.version == latest_version) {
            return 0;
        }
        fetch_application(application.version + 1, &application);
        install_application(&flash, slot_address, &application);
    }
    puts("no valid application");
    return 1;
}
