find_library(FLASHVP_FDT_LIBRARY fdt REQUIRED)

flashvp_add_platform_library(soc
    board/board.cpp board/board_settings.cpp board/check_memory_map.cpp board/data_directory.cpp
    board/load_board.cpp board/read_flashes.cpp board/read_scenario.cpp
    console/console.cpp console/console_script.cpp console/host_pacer.cpp console/standard_input.cpp
    console/stop_signals.cpp
    devices/clint.cpp devices/plic.cpp devices/power_control.cpp devices/ram.cpp devices/register_device.cpp
    devices/uart.cpp
    boot_image.cpp bus.cpp bus_phases.cpp device_tree.cpp flash_images.cpp kernel_runner.cpp
    milestones.cpp simulation.cpp soc.cpp tlm_subsystems.cpp verdict.cpp)
target_link_libraries(flashvp_soc PUBLIC flashvp::tlm flashvp_cpu flashvp_image flashvp_log
                                  PRIVATE "${FLASHVP_FDT_LIBRARY}")

# The program looks for boards that it cannot find elsewhere in its data directory.
file(MAKE_DIRECTORY "${FLASHVP_DATA_DIR}")
file(CREATE_LINK "${PROJECT_SOURCE_DIR}/vp_configs" "${FLASHVP_DATA_DIR}/boards" SYMBOLIC)
