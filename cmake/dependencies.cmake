# What the library needs besides deal.II. None of it shows in the public headers.

# The include directories and the libraries that deal.II was built with. Up to 9.4 a variable lists
# the former, and from 9.5 on they are spread over the targets that its own target links.
set(deal_ii_includes ${DEAL_II_INCLUDE_DIRS})
set(deal_ii_libraries "")
set(pending ${DEAL_II_TARGET_${MULTIRATE_DEAL_II_BUILD}})
while(pending)
  list(POP_FRONT pending item)
  if(TARGET "${item}" AND NOT item IN_LIST deal_ii_libraries)
    get_property(includes TARGET ${item} PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
    get_property(linked TARGET ${item} PROPERTY INTERFACE_LINK_LIBRARIES)
    list(APPEND deal_ii_includes ${includes})
    list(APPEND pending ${linked})
  endif()
  list(APPEND deal_ii_libraries "${item}")
endwhile()

# Makes the target multirate::NAME if it can. A process must not load two copies of a library, so
# the one that deal.II links comes first, and the header is the one that was installed with it.
function(multirate_find name header library)
  set(linked ${deal_ii_libraries})
  list(FILTER linked INCLUDE REGEX "/lib${library}\\.")
  list(TRANSFORM linked REPLACE "/[^/]*$" "")
  find_library(MULTIRATE_${name}_LIBRARY ${library} HINTS ${linked})
  get_filename_component(folder "${MULTIRATE_${name}_LIBRARY}" DIRECTORY)
  set(hints ${folder}/../include ${folder}/../../include ${deal_ii_includes})
  list(FILTER hints EXCLUDE REGEX "/bundled(/|$)")
  find_path(MULTIRATE_${name}_INCLUDE ${header} HINTS ${hints} 
            PATH_SUFFIXES suitesparse MUMPS cminpack-1)
  if(MULTIRATE_${name}_INCLUDE AND MULTIRATE_${name}_LIBRARY)
    add_library(multirate::${name} INTERFACE IMPORTED)
    target_include_directories(multirate::${name} INTERFACE ${MULTIRATE_${name}_INCLUDE})
    target_link_libraries(multirate::${name} INTERFACE ${MULTIRATE_${name}_LIBRARY})
  endif()
endfunction()

function(multirate_require name header library package)
  multirate_find(${name} ${header} ${library})
  if(NOT TARGET multirate::${name})
    message(FATAL_ERROR "Multirate needs ${header} and the library ${library}. Install ${package}, "
                        "or add their prefix to CMAKE_PREFIX_PATH.")
  endif()
endfunction()

multirate_require(cholmod cholmod.h cholmod libsuitesparse-dev)
multirate_require(umfpack umfpack.h umfpack libsuitesparse-dev)
multirate_require(deflate libdeflate.h deflate libdeflate-dev)
multirate_require(minpack cminpack.h cminpack libcminpack-dev)

# deal.II may bundle an UMFPACK of 2006, whose header no order of directories is sure to hide.
target_compile_definitions(multirate::umfpack INTERFACE
                           MULTIRATE_UMFPACK_HEADER="${MULTIRATE_umfpack_INCLUDE}/umfpack.h")
if(DEAL_II_WITH_UMFPACK AND NOT deal_ii_libraries MATCHES "/libumfpack\\.")
  message(WARNING "This deal.II holds its own old UMFPACK, whose routines can take the place of "
                  "SuiteSparse's and are slower in 3D. Configure deal.II with UMFPACK_DIR set to "
                  "SuiteSparse's prefix, or with DEAL_II_WITH_UMFPACK=OFF.")
endif()

multirate_find(mumps dmumps_c.h dmumps)
if(TARGET multirate::mumps)
  target_compile_definitions(multirate::mumps INTERFACE MULTIRATE_WITH_MUMPS)
else()
  message(WARNING "Without MUMPS, runs on several ranks have only the solver amg. Install "
                  "libmumps-dev, or add its prefix to CMAKE_PREFIX_PATH.")
endif()

# MueLu must come from the Trilinos that deal.II uses, all of whose libraries deal.II's target links.
foreach(header MueLu_config.hpp TpetraCore_config.h Ifpack2_config.h)
  string(REGEX REPLACE "(Core)?_.*" "" name ${header})
  find_path(MULTIRATE_${name}_INCLUDE ${header} PATHS ${deal_ii_includes} NO_DEFAULT_PATH)
  if(NOT MULTIRATE_${name}_INCLUDE)
    message(FATAL_ERROR "The Trilinos of the deal.II in ${DEAL_II_PATH} lacks ${name}. Multirate "
                        "needs Tpetra, MueLu and Ifpack2: on Debian, trilinos-all-dev.")
  endif()
endforeach()

find_package(Threads REQUIRED)
find_package(Boost CONFIG REQUIRED COMPONENTS serialization)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
