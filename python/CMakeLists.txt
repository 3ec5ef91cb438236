# The package goes to build/python. Its plots need no compiled module, so they are always there.
file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} multirate/*.py
     multirate/py.typed)
foreach(file ${files})
  configure_file(${file} ${file} COPYONLY)
endforeach()
install(DIRECTORY multirate DESTINATION ${MULTIRATE_PYTHON_FOLDER} PATTERN __pycache__ EXCLUDE)

if(MULTIRATE_BUILD_PYTHON)
  if(NOT DEFINED Python_EXECUTABLE AND EXISTS /usr/bin/python3) # which has Debian's packages
    set(Python_EXECUTABLE /usr/bin/python3 CACHE FILEPATH "The Python that the module is built for")
  endif()
  find_package(Python 3.9 COMPONENTS Interpreter Development.Module)
  if(Python_FOUND)
    find_package(pybind11 CONFIG QUIET)
  endif()
endif()
if(NOT MULTIRATE_BUILD_PYTHON OR NOT pybind11_FOUND)
  message(STATUS "The Python module is not built. It needs python3-dev and pybind11-dev.")
  return()
endif()

set(MULTIRATE_MODULE_PYTHON ${Python_EXECUTABLE} PARENT_SCOPE) # for the tests
pybind11_add_module(multirate_python NO_EXTRAS core.cc)
target_link_libraries(multirate_python PRIVATE multirate::multirate)
target_compile_options(multirate_python PRIVATE -O1)
file(RELATIVE_PATH library_from_module ${CMAKE_INSTALL_PREFIX}/${MULTIRATE_PYTHON_FOLDER}/multirate
     ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(multirate_python PROPERTIES OUTPUT_NAME _core
                      LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/multirate
                      INSTALL_RPATH "$ORIGIN/${library_from_module}" INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS multirate_python LIBRARY DESTINATION ${MULTIRATE_PYTHON_FOLDER}/multirate)
