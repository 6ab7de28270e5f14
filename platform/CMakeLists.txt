find_package(spdlog REQUIRED)

# Declares flashvp_<name>, one folder of the program. Headers are included by their path below platform/.
function(flashvp_add_platform_library name)
    add_library(flashvp_${name} STATIC ${ARGN})
    target_include_directories(flashvp_${name} PUBLIC "${PROJECT_SOURCE_DIR}/platform")
    target_link_libraries(flashvp_${name} PUBLIC flashvp_internals)
endfunction()

add_subdirectory(log)
add_subdirectory(net)
add_subdirectory(cpu)
add_subdirectory(image)
add_subdirectory(script)
add_subdirectory(output)
add_subdirectory(soc)
add_subdirectory(waveform)
add_subdirectory(campaign)
add_subdirectory(report)
add_subdirectory(powercut)
add_subdirectory(traffic)
add_subdirectory(record)
add_subdirectory(sweep)

add_subdirectory(firmware)

add_subdirectory(cli)
add_dependencies(flashvp flashvp_firmware)
