flashvp_add_model_library(core die/reporter.cpp)
target_link_libraries(flashvp_core PRIVATE tomlplusplus::tomlplusplus)
target_sources(flashvp_core PRIVATE text/readmemh.cpp)
