find_package(GTest REQUIRED)
find_program(MULTIRATE_MPIRUN NAMES mpirun mpiexec REQUIRED)

add_library(test_support STATIC support/program.cc support/mesh_writer.cc)
target_include_directories(test_support PUBLIC . ${PROJECT_SOURCE_DIR}/source)
target_link_libraries(test_support PUBLIC multirate::multirate GTest::gtest_main
                      PRIVATE nlohmann_json::nlohmann_json)
target_compile_definitions(test_support PUBLIC OMPI_SKIP_MPICXX)
target_compile_options(test_support PUBLIC -O1) # the tests' own code takes longer to compile than to run
set_source_files_properties(support/program.cc PROPERTIES COMPILE_DEFINITIONS
  "SOURCE=\"${PROJECT_SOURCE_DIR}\";BUILD=\"${PROJECT_BINARY_DIR}\";MPIRUN=\"${MULTIRATE_MPIRUN}\"")

# ctest lists each suite as FOLDER.SUITE. A process for each single test would spend more time on
# loading deal.II than on testing.
function(add_suites folder source)
  file(READ ${source} text)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
  string(REGEX MATCHALL "\nTEST(_[FP])?\\([A-Za-z0-9_]+" suites "${text}")
  list(TRANSFORM suites REPLACE ".*\\(" "")
  foreach(suite ${suites})
    if(NOT TEST ${folder}.${suite})
      add_test(NAME ${folder}.${suite} COMMAND ${folder}_tests --gtest_filter=${suite}.*:*/${suite}.*)
    endif()
    if(text MATCHES "[rR]anks") # which wait for each other, and so need a core each
      set_tests_properties(${folder}.${suite} PROPERTIES PROCESSORS 2)
    endif()
  endforeach()
endfunction()

# One program and one compiler run per folder.
foreach(folder cmake base formula input algebra time mesh space problem discrete slab solver march adapt output physics app examples compatibility)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*_test.cc)
  add_executable(${folder}_tests ${sources})
  target_link_libraries(${folder}_tests PRIVATE test_support)
  set_target_properties(${folder}_tests PROPERTIES UNITY_BUILD ON)
  foreach(source ${sources})
    add_suites(${folder} ${source})
  endforeach()
endforeach()

target_compile_definitions(cmake_tests PRIVATE CMAKE="${CMAKE_COMMAND}")

# A user's law, for --load.
add_library(test_umat MODULE cases/umat.c)
target_compile_options(test_umat PRIVATE -Wno-unused-parameter)
target_link_libraries(test_umat PRIVATE m)
add_dependencies(physics_tests test_umat)

if(TARGET multirate_python)
  add_test(NAME python COMMAND ${MULTIRATE_MODULE_PYTHON} -B -m pytest -q -p no:cacheprovider
                               ${CMAKE_CURRENT_SOURCE_DIR}/python)
  set_tests_properties(python PROPERTIES PROCESSORS 2 ENVIRONMENT
    "PYTHONPATH=${PROJECT_BINARY_DIR}/python;MULTIRATE_MPIRUN=${MULTIRATE_MPIRUN}")
endif()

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

# scripts/lint builds this target, which compiles each header with nothing before it.
file(GLOB_RECURSE headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/include/*.h ${PROJECT_SOURCE_DIR}/source/*.h)
list(FILTER headers EXCLUDE REGEX "/python\\.h$") # which is all that python/core.cc includes
add_library(headers_alone OBJECT EXCLUDE_FROM_ALL ${headers})
set_source_files_properties(${headers} PROPERTIES LANGUAGE CXX)
target_compile_options(headers_alone PRIVATE -w -O0)
target_include_directories(headers_alone PRIVATE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/source)
target_compile_definitions(headers_alone PRIVATE OMPI_SKIP_MPICXX)
target_link_libraries(headers_alone PRIVATE multirate::deal.II multirate::cholmod CLI11::CLI11
                      nlohmann_json::nlohmann_json)
set_target_properties(headers_alone PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
