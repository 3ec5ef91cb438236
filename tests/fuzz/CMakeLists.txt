# The project of scripts/fuzz: only the readers, since the sanitizers make compiling slow.
cmake_minimum_required(VERSION 3.21)
project(multirate_fuzz CXX)
set(root ${PROJECT_SOURCE_DIR}/../..)
include(${root}/cmake/deal_ii.cmake)

file(GLOB sources CONFIGURE_DEPENDS ${root}/source/formula/*.cc ${root}/source/input/*.cc
     ${root}/source/mesh/readers/*.cc)
list(FILTER sources EXCLUDE REGEX mesh_input.cc) # it opens files
foreach(name base/memory base/text base/text_file time/temporal_element
             mesh/box_tree mesh/bulges mesh/edges mesh/mesh_data)
  list(APPEND sources ${root}/source/${name}.cc)
endforeach()
add_executable(readers readers.cc ../support/mesh_writer.cc ${sources})
target_include_directories(readers PRIVATE ${root}/include ${root}/source ${root}/tests)
target_compile_definitions(readers PRIVATE OMPI_SKIP_MPICXX)
target_compile_options(readers PRIVATE -std=c++17 -O1 -g -fsanitize=fuzzer,address,undefined
                       -fno-sanitize-recover=all)
target_link_options(readers PRIVATE -fsanitize=fuzzer,address,undefined)
target_link_libraries(readers PRIVATE multirate::deal.II deflate)
