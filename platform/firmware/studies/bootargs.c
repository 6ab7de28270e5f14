#include "studies/bootargs.h"

#include "runtime/runtime.h"

#include <string.h>

// No other string in the tree holds an equals sign, so there is no need to parse it.
const char* boot_argument(const char* key) {
    const uint32_t* header = (const uint32_t*)device_tree();
    const char* bytes = (const char*)header;
    const size_t size = __builtin_bswap32(header[1]);
    const size_t key_length = strlen(key);
    for (size_t at = 0; at + key_length < size; ++at) {
        if (bytes[at] == key[0] && memcmp(bytes + at, key, key_length) == 0) {
            return bytes + at + key_length;
        }
    }
    return "";
}
