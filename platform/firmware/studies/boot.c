// A boot that runs in place. It copies and checks an image, which streams from the flash, and then does the
// start-up work of an application, which jumps about in it.

#include "runtime/crc32.h"
#include "runtime/runtime.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { image_words = 8192, table_entries = 64, name_bytes = 16 };

static const uint32_t image[image_words] = {[0 ... image_words - 1] = 0x5a5a5a5a};
static const uint32_t image_crc = 0xbfbad03b;

static uint32_t loaded[image_words];

__attribute__((noipa)) bool load_image(void) {
    const volatile uint32_t* source = image;
    for (size_t i = 0; i < image_words; ++i) {
        loaded[i] = source[i];
    }
    return crc32(loaded, sizeof loaded) == image_crc;
}

static int compare_names(const void* a, const void* b) {
    return atoi(a) - atoi(b);
}

__attribute__((noipa)) bool start_application(void) {
    static char names[table_entries][name_bytes];
    for (int i = 0; i < table_entries; ++i) {
        snprintf(names[i], name_bytes, "%d: device", i * 37 % table_entries);
    }
    qsort(names, table_entries, name_bytes, compare_names);
    for (int i = 0; i < table_entries; ++i) {
        if (atoi(names[i]) != i) {
            return false;
        }
    }
    return true;
}

int main(void) {
    if (!load_image() || !start_application()) {
        return 1;
    }
    puts("ready");
    return 0;
}
