flashvp_add_test(firmware SOURCES firmware_test.cpp)
add_dependencies(firmware_test flashvp)
