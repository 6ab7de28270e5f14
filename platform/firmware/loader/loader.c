// The first-stage loader. It runs in place from the QSPI window, copies the U-Boot legacy image (mkimage) at
// 64 KiB into RAM, checks its CRCs, and starts it with the arguments that it got itself.

#include "runtime/crc32.h"
#include "runtime/runtime.h"

#include <stdio.h>

// The numbers are big-endian.
struct ImageHeader {
    uint32_t magic, header_crc, time, size, load_address, entry, data_crc;
    uint8_t system, architecture, type, compression;
    char name[32];
};

enum { image_magic = 0x27051956 };

extern const uint32_t payload_start[];
extern char data_start[], stack_top[];

static RAM_FUNCTION void copy_words(void* to, const volatile uint32_t* from, uint32_t bytes) {
    for (uint32_t i = 0; i < (bytes + 3) / 4; ++i) {
        ((uint32_t*)to)[i] = from[i];
    }
}

static uint32_t big_endian(uint32_t value) {
    return __builtin_bswap32(value);
}

static int refuse(const char* cause) {
    printf("loader: %s\n", cause);
    return 1;
}

int main(void) {
    struct ImageHeader header;
    copy_words(&header, payload_start, sizeof header);
    if (big_endian(header.magic) != image_magic) {
        return refuse("there is no image at 64 KiB");
    }
    const uint32_t header_crc = big_endian(header.header_crc);
    header.header_crc = 0;
    if (crc32(&header, sizeof header) != header_crc) {
        return refuse("the header's CRC is wrong");
    }
    const uintptr_t target = big_endian(header.load_address);
    const uint32_t size = big_endian(header.size);
    if (header.compression != 0 || target % 4 != 0) {
        return refuse("the image is compressed or misaligned");
    }
    if (target < (uintptr_t)stack_top && target + size > (uintptr_t)data_start) {
        return refuse("the image would overwrite the loader's RAM");
    }

    copy_words((void*)target, payload_start + sizeof header / 4, size);
    if (crc32((const void*)target, size) != big_endian(header.data_crc)) {
        return refuse("the image's CRC is wrong");
    }
    printf("loader: copied %.32s, %lu bytes, CRC good\n", header.name, (unsigned long)size);
    __asm__ volatile("fence.i" ::: "memory");
    ((void (*)(uintptr_t, uintptr_t))(uintptr_t)big_endian(header.entry))(0, device_tree());
    return refuse("the image returned");
}
