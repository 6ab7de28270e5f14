flashvp_add_test(pins SOURCES cfi_pin_model_test.cpp hdl_test.cpp modules_test.cpp spi_pin_model_test.cpp
                 LIBRARIES flashvp::pins)
add_dependencies(pins_test flashvp_hdl)
