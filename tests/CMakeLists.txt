find_package(GTest REQUIRED)
find_program(MULTIRATE_MPIRUN NAMES mpirun mpiexec REQUIRED)

# The default linker needs half a minute for each program that calls deal.II, and gold two seconds.
include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=gold MULTIRATE_HAS_GOLD)
if(MULTIRATE_HAS_GOLD)
  add_link_options(-fuse-ld=gold)
endif()

add_library(test_support STATIC support/program.cc support/mesh_writer.cc)
target_include_directories(test_support PUBLIC . ${PROJECT_SOURCE_DIR}/source)
target_link_libraries(test_support PUBLIC multirate::multirate GTest::gtest_main
                      PRIVATE nlohmann_json::nlohmann_json)
target_compile_definitions(test_support PUBLIC OMPI_SKIP_MPICXX)
target_compile_options(test_support PUBLIC -O1) # the tests' own code takes longer to compile than to run
set_source_files_properties(support/program.cc PROPERTIES COMPILE_DEFINITIONS
  "SOURCE=\"${PROJECT_SOURCE_DIR}\";BUILD=\"${PROJECT_BINARY_DIR}\";MPIRUN=\"${MULTIRATE_MPIRUN}\"")

# One process and one compiler run per folder, since deal.II takes longer to load than most tests run.
foreach(folder cmake base formula input algebra time mesh space problem discrete slab solver march adapt output physics app examples compatibility)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*_test.cc)
  add_executable(${folder}_tests ${sources})
  target_link_libraries(${folder}_tests PRIVATE test_support)
  set_target_properties(${folder}_tests PROPERTIES UNITY_BUILD ON)
  add_test(NAME ${folder} COMMAND ${folder}_tests)
endforeach()

target_compile_definitions(cmake_tests PRIVATE CMAKE="${CMAKE_COMMAND}")

# What users wrote against each release: compatibility/1.0/program.cc becomes program_1_0.
file(GLOB sources CONFIGURE_DEPENDS compatibility/*/*.cc)
foreach(source ${sources})
  string(REGEX REPLACE ".*/([0-9]+)\\.([0-9]+)/(.*)\\.cc$" "\\3_\\1_\\2" name ${source})
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE multirate::multirate)
endforeach()

# The first C++ listing of each of these pages is a whole program.
foreach(page README doc/library)
  file(READ ${PROJECT_SOURCE_DIR}/${page}.md text)
  string(REGEX MATCH "```cpp\n([^`]*)```" text "${text}")
  get_filename_component(name ${page} NAME)
  file(CONFIGURE OUTPUT listing_${name}.cc CONTENT "@CMAKE_MATCH_1@" @ONLY)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${page}.md)
  add_executable(listing_${name} ${CMAKE_CURRENT_BINARY_DIR}/listing_${name}.cc)
  target_link_libraries(listing_${name} PRIVATE multirate::multirate)
endforeach()

# Only compiled here, for the warnings and the linter. scripts/fuzz links and runs it.
add_library(fuzz_target OBJECT fuzz/readers.cc)
target_link_libraries(fuzz_target PRIVATE test_support)
