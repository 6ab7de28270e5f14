flashvp_add_model_library(tlm
    report_observer.cpp
    spi_link.cpp)
target_link_libraries(flashvp_tlm PUBLIC flashvp::core SystemC::systemc)
