find_package(benchmark REQUIRED)
add_executable(multirate_benchmarks baseline.cc speed.cc transport.cc)
target_include_directories(multirate_benchmarks PRIVATE ${PROJECT_SOURCE_DIR}/source)
target_compile_definitions(multirate_benchmarks PRIVATE OMPI_SKIP_MPICXX
                           PARAMETERS="${PROJECT_SOURCE_DIR}/parameters")
target_link_libraries(multirate_benchmarks PRIVATE multirate::multirate benchmark::benchmark_main
                      nlohmann_json::nlohmann_json)
