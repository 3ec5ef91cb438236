# Finds deal.II and wraps it as the target multirate::deal.II. Up to 9.4, deal.II's own targets
# carry no include directories or definitions, and its flags make compiling slow. The installed
# package includes this file too, with MULTIRATE_DEAL_II_BUILD set to what the library was built with.

# A deal.II that the user names is the only one to be tried, whatever an earlier run has found.
if(NOT DEAL_II_DIR)
  set(DEAL_II_DIR "$ENV{DEAL_II_DIR}")
endif()
if(DEAL_II_DIR)
  set(DEAL_II_DIR "${DEAL_II_DIR}" CACHE PATH "The prefix of the deal.II to build with")
  unset(deal.II_DIR CACHE)
  find_package(deal.II 9.4 QUIET PATHS ${DEAL_II_DIR} NO_DEFAULT_PATH)
  if(NOT deal.II_FOUND)
    message(FATAL_ERROR "DEAL_II_DIR is ${DEAL_II_DIR}, which holds no deal.II 9.4 or later. Set it "
                        "to the prefix under which one is installed.")
  endif()
else()
  find_package(deal.II 9.4 QUIET HINTS ${MULTIRATE_DEAL_II_HINT})
  if(NOT deal.II_FOUND)
    message(FATAL_ERROR "Multirate needs deal.II 9.4 or later. Install libdeal.ii-dev, or pass "
                        "-DDEAL_II_DIR=/path/to/deal.II.")
  endif()
endif()

foreach(feature WITH_MPI WITH_P4EST WITH_METIS WITH_TRILINOS)
  if(NOT DEAL_II_${feature})
    message(FATAL_ERROR "The deal.II in ${DEAL_II_PATH} lacks a feature that Multirate needs. "
                        "Configure it so that DEAL_II_${feature} is ON, or pass another one with "
                        "-DDEAL_II_DIR=/path/to/deal.II.")
  endif()
endforeach()
if(DEAL_II_WITH_64BIT_INDICES)
  message(FATAL_ERROR "Multirate needs a deal.II with DEAL_II_WITH_64BIT_INDICES=OFF.")
endif()

if(NOT MULTIRATE_DEAL_II_BUILD)
  if(DEAL_II_BUILD_TYPE STREQUAL "Debug"
     OR (CMAKE_BUILD_TYPE STREQUAL "Debug" AND DEAL_II_BUILD_TYPE MATCHES "Debug"))
    set(MULTIRATE_DEAL_II_BUILD DEBUG)
  else()
    set(MULTIRATE_DEAL_II_BUILD RELEASE)
  endif()
endif()

if(NOT TARGET multirate::deal.II)
  if(NOT TARGET ${DEAL_II_TARGET_${MULTIRATE_DEAL_II_BUILD}})
    include(${DEAL_II_TARGET_CONFIG})
  endif()
  add_library(multirate::deal.II INTERFACE IMPORTED GLOBAL)
  target_include_directories(multirate::deal.II INTERFACE ${DEAL_II_INCLUDE_DIRS})
  set(definitions ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${MULTIRATE_DEAL_II_BUILD}})
  list(REMOVE_ITEM definitions NDEBUG) # a user's assertions follow the user's build type
  target_compile_definitions(multirate::deal.II INTERFACE ${definitions})
  # deal.II's headers must see the instruction set that it was built for.
  string(REGEX MATCHALL "-m(arch|avx|sse|fma)[^ ]*" instruction_set "${DEAL_II_CXX_FLAGS}")
  target_compile_options(multirate::deal.II INTERFACE ${instruction_set})
  target_link_libraries(multirate::deal.II INTERFACE ${DEAL_II_TARGET_${MULTIRATE_DEAL_II_BUILD}})
endif()
