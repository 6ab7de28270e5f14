# Runs Verilator as its users do, from one command line. Sets FLASHVP_CAN_VERILATE.
include_guard(GLOBAL)

find_program(FLASHVP_VERILATOR verilator)
find_program(FLASHVP_VERILATOR_MAKE NAMES make gmake)
set(verilator_version "")
if(FLASHVP_VERILATOR AND FLASHVP_VERILATOR_MAKE)
    execute_process(COMMAND "${FLASHVP_VERILATOR}" --version OUTPUT_VARIABLE verilator_version ERROR_QUIET)
endif()

set(FLASHVP_CAN_VERILATE FALSE CACHE INTERNAL "")
if(NOT verilator_version MATCHES "^Verilator [5-9]")
    message(STATUS "Verilator 5 or make was not found, so the RTL controllers are left out")
elseif("${PROJECT_SOURCE_DIR}${PROJECT_BINARY_DIR}" MATCHES "[ #$:;()&']")
    message(STATUS "Verilator cannot build in a path with spaces or shell characters, so the RTL controllers "
                   "are left out")
else()
    set(FLASHVP_CAN_VERILATE TRUE CACHE INTERNAL "")
endif()

# flashvp_verilate(<target> <output> ARGUMENTS ... DEPENDS ...)
# With ccache, all of these share one compilation of Verilator's run time.
function(flashvp_verilate target output)
    cmake_parse_arguments(PARSE_ARGV 2 arg "" "" "ARGUMENTS;DEPENDS")
    cmake_path(GET output PARENT_PATH output_dir)
    file(MAKE_DIRECTORY "${output_dir}")
    add_custom_command(OUTPUT "${output}"
        COMMAND "${CMAKE_COMMAND}" -E rm -f "${output}"
        COMMAND "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS "OBJCACHE=$<$<BOOL:${FLASHVP_CCACHE}>:${FLASHVP_CCACHE}>"
                "${FLASHVP_VERILATOR}" ${arg_ARGUMENTS} --Mdir ${target}.dir -o "${output}" > ${target}.log
        DEPENDS ${arg_DEPENDS}
        COMMENT "Verilating ${target}" VERBATIM)
    add_custom_target(${target} ALL DEPENDS "${output}")
endfunction()
