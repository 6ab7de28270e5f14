find_package(CLI11 REQUIRED)

add_executable(flashvp command.cpp command_line.cpp commands.cpp flash_arguments.cpp main.cpp)
target_link_libraries(flashvp PRIVATE flashvp_log CLI11::CLI11 SystemC::systemc)
# Parsing happens once, and CLI11 is slow to optimise.
set_source_files_properties(command_line.cpp PROPERTIES
    COMPILE_DEFINITIONS "FLASHVP_VERSION=\"${PROJECT_VERSION}\"" COMPILE_OPTIONS -O0)

# flashvp_add_command(<source>... [LIBRARIES <library>...])
function(flashvp_add_command)
    cmake_parse_arguments(PARSE_ARGV 0 arg "" "" "LIBRARIES")
    target_sources(flashvp PRIVATE ${arg_UNPARSED_ARGUMENTS})
    target_link_libraries(flashvp PRIVATE ${arg_LIBRARIES})
endfunction()

flashvp_add_command(parts.cpp)
flashvp_add_command(campaign_arguments.cpp LIBRARIES flashvp_campaign)
