// Programs 8 KiB of the parallel flash and prints the rate, after application note AN98479. The boot argument
// payload=N gives the bytes to put in the write buffer at a time; payload=word uses word programming.

#include "drivers/cfi_nor.h"
#include "runtime/runtime.h"
#include "studies/bootargs.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Each payload goes to a line of its own, so that no ECC page is programmed twice.
enum { line_bytes = 512, total_bytes = 8192 };

int main(void) {
    const char* payload = boot_argument("payload=");
    const bool by_word = strcmp(payload, "word") == 0;
    const unsigned bytes = by_word ? 2 : atoi(payload);
    struct CfiNor flash;
    if (bytes == 0 || bytes % 2 != 0 || bytes > line_bytes || !cfi_nor_probe(&flash, CFI_FLASH_BASE)) {
        puts("needs a parallel flash, and payload=word or an even payload=2 to payload=512");
        return 1;
    }

    static const uint16_t zeros[line_bytes / 2];
    const unsigned lines = (total_bytes + bytes - 1) / bytes;
    const uint32_t start = microseconds();
    for (uint32_t offset = 0; offset < lines * line_bytes; offset += line_bytes) {
        if (!(by_word ? cfi_nor_program_word(&flash, offset, 0)
                      : cfi_nor_program(&flash, offset, zeros, bytes / 2))) {
            return 1;
        }
    }
    const unsigned elapsed = microseconds() - start;
    const unsigned tenths = (lines * bytes * 10000 + elapsed / 2) / elapsed;
    printf("kB/s: %u.%u\n", tenths / 10, tenths % 10);
    return 0;
}
