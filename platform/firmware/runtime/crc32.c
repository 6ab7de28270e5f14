#include "runtime/crc32.h"

#include "runtime/runtime.h"

static uint32_t crc_table[256];

// In RAM, because a loop in the QSPI window pays for a new read command on every pass.
RAM_FUNCTION uint32_t crc32(const void* bytes, size_t count) {
    if (crc_table[1] == 0) {
        for (uint32_t index = 0; index < 256; ++index) {
            uint32_t entry = index;
            for (int bit = 0; bit < 8; ++bit) {
                entry = entry >> 1 ^ (entry & 1 ? 0xedb88320U : 0);
            }
            crc_table[index] = entry;
        }
    }
    uint32_t crc = ~0U;
    for (const uint8_t* byte = bytes; count > 0; --count, ++byte) {
        crc = crc >> 8 ^ crc_table[(crc ^ *byte) & 0xff];
    }
    return ~crc;
}
