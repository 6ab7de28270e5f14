// The few Linux system calls that init needs, without a C library. They return -errno on failure.
#pragma once

enum {
    sys_ioctl = 29,
    sys_unlinkat = 35,
    sys_umount = 39,
    sys_mount = 40,
    sys_openat = 56,
    sys_close = 57,
    sys_read = 63,
    sys_write = 64,
    sys_fsync = 82,
    sys_renameat2 = 276,
};

enum { working_directory = -100, no_such_file = -2 };
enum { open_to_read = 0, open_to_create = 0301 };

static inline long system_call(long number, long first, long second, long third, long fourth, long fifth) {
    register long a0 __asm__("a0") = first;
    register long a1 __asm__("a1") = second;
    register long a2 __asm__("a2") = third;
    register long a3 __asm__("a3") = fourth;
    register long a4 __asm__("a4") = fifth;
    register long a7 __asm__("a7") = number;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a3), "r"(a4), "r"(a7) : "memory");
    return a0;
}

static inline long open_file(const char* path, long flags) {
    return system_call(sys_openat, working_directory, (long)path, flags, 0644, 0);
}

static inline long close_file(long file) {
    return system_call(sys_close, file, 0, 0, 0, 0);
}

static inline long read_file(long file, void* bytes, long count) {
    return system_call(sys_read, file, (long)bytes, count, 0, 0);
}

static inline long write_file(long file, const void* bytes, long count) {
    return system_call(sys_write, file, (long)bytes, count, 0, 0);
}

static inline long sync_file(long file) {
    return system_call(sys_fsync, file, 0, 0, 0, 0);
}

static inline long control_file(long file, unsigned long request, void* argument) {
    return system_call(sys_ioctl, file, (long)request, (long)argument, 0, 0);
}

static inline long rename_file(const char* from, const char* to) {
    return system_call(sys_renameat2, working_directory, (long)from, working_directory, (long)to, 0);
}

static inline long remove_file(const char* path) {
    return system_call(sys_unlinkat, working_directory, (long)path, 0, 0, 0);
}

static inline long mount(const char* source, const char* target, const char* type) {
    return system_call(sys_mount, (long)source, (long)target, (long)type, 0, 0);
}

static inline long unmount(const char* target) {
    return system_call(sys_umount, (long)target, 0, 0, 0, 0);
}
