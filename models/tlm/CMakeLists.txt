flashvp_add_model_library(tlm
    alarm.cpp
    bus/direct_reads.cpp
    bus/phase_adapter.cpp
    cache/cache_lines.cpp
    cache/cached_reads.cpp
    cache/xip_cache.cpp
    flash_module.cpp
    parallel_flash.cpp
    qspi/fifo_port.cpp
    qspi/pacer.cpp
    qspi/qspi_controller.cpp
    qspi/register_port.cpp
    qspi/registers.cpp
    qspi/shifter.cpp
    qspi/window.cpp
    qspi/wires.cpp
    report_observer.cpp
    spi_flash.cpp
    spi_link.cpp)
target_compile_definitions(flashvp_tlm PRIVATE SC_INCLUDE_DYNAMIC_PROCESSES)
target_link_libraries(flashvp_tlm PUBLIC flashvp::core SystemC::systemc)

# One translation unit parses SystemC once, and lets the access paths be inlined across files.
set_target_properties(flashvp_tlm PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
