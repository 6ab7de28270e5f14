flashvp_add_test(package SOURCES package_test.cpp TIMEOUT 900)
add_subdirectory("${PROJECT_SOURCE_DIR}/docs/examples" examples)
