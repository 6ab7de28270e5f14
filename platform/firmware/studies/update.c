// Erases, programs and verifies an image, from RAM. The boot argument flash=parallel picks the parallel flash
// in place of the serial one.

#include "drivers/cfi_nor.h"
#include "drivers/spi_nor.h"
#include "runtime/runtime.h"
#include "studies/bootargs.h"

#include <stdio.h>
#include <string.h>

enum { image_bytes = 256 * 1024, image_words = image_bytes / 2 };

// Clear of the small parameter sectors that some parts start with.
static const uint32_t image_offset = 1024 * 1024;

static uint16_t image[image_words];

static bool write_serial_flash(void) {
    struct SpiNor flash;
    if (!spi_nor_probe(&flash)) {
        return false;
    }
    for (uint32_t done = 0; done < image_bytes; done += flash.sector_bytes) {
        spi_nor_erase_sector(&flash, image_offset + done);
    }
    puts("erased");
    spi_nor_program(image_offset, image, image_bytes);
    return true;
}

static bool write_parallel_flash(void) {
    struct CfiNor flash;
    if (!cfi_nor_probe(&flash, CFI_FLASH_BASE)) {
        return false;
    }
    for (uint32_t done = 0; done < image_bytes; done += flash.sector_bytes) {
        if (!cfi_nor_erase_sector(&flash, image_offset + done)) {
            return false;
        }
    }
    puts("erased");
    return cfi_nor_program(&flash, image_offset, image, image_words);
}

int main(void) {
    for (size_t i = 0; i < image_words; ++i) {
        image[i] = i;
    }
    const bool parallel = strcmp(boot_argument("flash="), "parallel") == 0;
    if (!(parallel ? write_parallel_flash() : write_serial_flash())) {
        return 1;
    }
    puts("programmed");
    const uintptr_t window = parallel ? CFI_FLASH_BASE : SPI_WINDOW_BASE;
    return memcmp((const void*)(window + image_offset), image, image_bytes) != 0;
}
