#include <gmock/gmock.h>

// Debian's SystemC library refers to sc_main even when the program has a main of its own.
extern "C" int sc_main(int argc, char** argv) {
    testing::InitGoogleMock(&argc, argv);
    return RUN_ALL_TESTS();
}

int main(int argc, char** argv) {
    return sc_main(argc, argv);
}
