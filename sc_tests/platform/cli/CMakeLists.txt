flashvp_add_test(cli SOURCES command_line_test.cpp kill_test.cpp)
add_dependencies(cli_test flashvp)
