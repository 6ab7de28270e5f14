/* Code runs in place from the parallel flash. The first 16 MiB of RAM stay free for what a loader copies. */
MEMORY {
    CODE : ORIGIN = 0x40000000, LENGTH = 16M
    RAM : ORIGIN = 0x81000000, LENGTH = 48M
}
INCLUDE sections.ld
