flashvp_add_model_library(core die/reporter.cpp)
target_link_libraries(flashvp_core PRIVATE tomlplusplus::tomlplusplus)
