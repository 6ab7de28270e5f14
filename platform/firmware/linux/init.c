// Mounts JFFS2 from the partition named "jffs2" and UBIFS from the one that `ubi.mtd=` attached. On each it
// verifies the files of the last boot and replaces them, then it powers off. A file is replaced by a rename,
// so after a power cut it must still be whole.

#include <stdint.h>

#include "syscalls.h"

enum { file_count = 3, file_words = 1500, path_bytes = 32, standard_output = 1 };

static void print(const char* text) {
    long length = 0;
    while (text[length] != '\0') {
        ++length;
    }
    write_file(standard_output, text, length);
}

static void print_number(unsigned long number) {
    if (number >= 10) {
        print_number(number / 10);
    }
    const char digit = (char)('0' + number % 10);
    write_file(standard_output, &digit, 1);
}

// With no MMU a program can reach the register itself, and that carries a verdict, unlike reboot(2).
static _Noreturn void power_off(int passed) {
    enum { drain_terminal = 0x5409 };
    control_file(standard_output, drain_terminal, (void*)1);
    for (;;) {
        *(volatile uint32_t*)0x00100000 = passed ? 0x5555 : 0x13333;
    }
}

static long require(long result, const char* action, const char* path) {
    if (result < 0) {
        print("init: FAILED to ");
        print(action);
        print(path);
        print(", error ");
        print_number(-result);
        print("\n");
        power_off(0);
    }
    return result;
}

static void make_path(char* path, const char* directory, char name) {
    while (*directory != '\0') {
        *path++ = *directory++;
    }
    *path++ = '/';
    *path++ = name;
    *path = '\0';
}

// A file begins with the number of the boot that wrote it, and the rest follows from that.
static uint32_t file_word(uint32_t boot, int file, int index) {
    return index == 0 ? boot : (boot * file_count + file + 1) * 0x9e3779b1U * (uint32_t)index + index;
}

// Returns the boot that wrote the file, or 0 if there is no file.
static uint32_t verify_file(const char* path, int file) {
    enum { bad_message = -74 };
    uint32_t words[file_words + 1];
    const long descriptor = open_file(path, open_to_read);
    if (descriptor == no_such_file) {
        return 0;
    }
    require(descriptor, "open ", path);
    const long bytes = require(read_file(descriptor, words, sizeof words), "read ", path);
    close_file(descriptor);
    int intact = bytes == file_words * sizeof(uint32_t);
    for (int index = 0; intact && index < file_words; ++index) {
        intact = words[index] == file_word(words[0], file, index);
    }
    require(intact ? 0 : bad_message, "verify ", path);
    return words[0];
}

static void replace_file(const char* directory, const char* path, int file, uint32_t boot) {
    uint32_t words[file_words];
    for (int index = 0; index < file_words; ++index) {
        words[index] = file_word(boot, file, index);
    }
    char draft[path_bytes];
    make_path(draft, directory, '~');
    // JFFS2 renames in two steps. After a cut between them, the draft is a second name of a good file.
    remove_file(draft);
    const long descriptor = require(open_file(draft, open_to_create), "create ", draft);
    require(write_file(descriptor, words, sizeof words), "write ", draft);
    require(sync_file(descriptor), "sync ", draft);
    close_file(descriptor);
    require(rename_file(draft, path), "rename ", draft);
}

static void exercise(const char* directory) {
    int verified = 0;
    uint32_t boot = 0;
    for (int file = 0; file < file_count; ++file) {
        char path[path_bytes];
        make_path(path, directory, (char)('a' + file));
        boot = verify_file(path, file) + 1;
        verified += boot > 1;
        replace_file(directory, path, file, boot);
    }
    require(unmount(directory), "unmount ", directory);
    print(directory + 1);
    print(": verified ");
    print_number(verified);
    print(" files, wrote those of boot ");
    print_number(boot);
    print("\n");
}

static long read_number(const char* path) {
    char text[24];
    const long descriptor = require(open_file(path, open_to_read), "open ", path);
    const long length = require(read_file(descriptor, text, sizeof text), "read ", path);
    close_file(descriptor);
    long number = 0;
    for (long i = 0; i < length && text[i] != '\n'; ++i) {
        number = number * 10 + (text[i] - '0');
    }
    return number;
}

static void create_ubi_volume(void) {
    // struct ubi_mkvol_req, and UBI_IOCMKVOL.
    struct __attribute__((packed)) {
        int32_t id, alignment;
        int64_t bytes;
        int8_t type;
        uint8_t flags;
        int16_t name_length;
        char padding[4];
        char name[128];
    } request;
    enum { make_volume = 0x40986f00, dynamic_volume = 3 };
    for (unsigned i = 0; i < sizeof request; ++i) {
        ((volatile char*)&request)[i] = 0;
    }
    request.alignment = 1;
    request.type = dynamic_volume;
    request.name[0] = 'v';
    request.name_length = 1;

    const long device = require(open_file("/dev/ubi0", open_to_read), "open ", "/dev/ubi0");
    request.bytes = read_number("/sys/class/ubi/ubi0/avail_eraseblocks") *
                    read_number("/sys/class/ubi/ubi0/eraseblock_size");
    require(control_file(device, make_volume, &request), "create a volume on ", "/dev/ubi0");
    close_file(device);
}

_Noreturn void run_init(void) {
    require(mount("devtmpfs", "/dev", "devtmpfs"), "mount ", "/dev");
    require(mount("sysfs", "/sys", "sysfs"), "mount ", "/sys");

    require(mount("mtd:jffs2", "/jffs2", "jffs2"), "mount ", "/jffs2");
    exercise("/jffs2");

    if (read_number("/sys/class/ubi/ubi0/volumes_count") == 0) {
        create_ubi_volume();
    }
    require(mount("ubi0_0", "/ubifs", "ubifs"), "mount ", "/ubifs");
    exercise("/ubifs");

    print("init: passed\n");
    power_off(1);
}
