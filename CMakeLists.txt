cmake_minimum_required(VERSION 3.21)
project(multirate VERSION 1.2.0 LANGUAGES C CXX
        DESCRIPTION "Monolithic space-time multirate finite elements for coupled problems")

option(MULTIRATE_BUILD_TESTS "Build the tests and the examples, which needs GoogleTest" OFF)
option(MULTIRATE_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(MULTIRATE_BUILD_PYTHON "Build the Python module, if pybind11 is there" ON)
option(MULTIRATE_WERROR "Treat warnings as errors" OFF)
option(MULTIRATE_ASSERTIONS "Check our assertions and the standard library's in any build type" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, or Debug for deal.II's debug library" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  find_program(CMAKE_CXX_COMPILER_LAUNCHER ccache)
  if(NOT CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER "")
  endif()
endif()

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)

include(GNUInstallDirs)
set(MULTIRATE_PYTHON_FOLDER lib/python3/dist-packages CACHE STRING "For the package, below the prefix")
include(cmake/deal_ii.cmake)
include(cmake/dependencies.cmake)

# The default linker needs half a minute for all that calls deal.II, and gold two seconds.
include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=gold MULTIRATE_HAS_GOLD)
if(MULTIRATE_HAS_GOLD)
  add_link_options(-fuse-ld=gold)
endif()

add_compile_options(-Wall -Wextra $<$<BOOL:${MULTIRATE_WERROR}>:-Werror>)
if(MULTIRATE_ASSERTIONS)
  # With these, GCC 12 sees overlapping copies in plain sums of strings.
  add_compile_options(-UNDEBUG -D_GLIBCXX_ASSERTIONS $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
endif()
add_subdirectory(source)
add_subdirectory(python)

if(MULTIRATE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(examples)
  add_subdirectory(tests)
endif()
if(MULTIRATE_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()

include(cmake/install.cmake)
