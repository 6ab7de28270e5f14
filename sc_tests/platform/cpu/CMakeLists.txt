flashvp_add_test(cpu
    SOURCES assembler.cpp hart_test.cpp qemu_test.cpp random_program.cpp rig.cpp timing_test.cpp
    LIBRARIES flashvp_cpu TIMEOUT 60)
