foreach(name mandel footing heat_wave)
  add_executable(${name} ${name}/${name}.cc)
  target_link_libraries(${name} PRIVATE multirate::multirate)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${name})
endforeach()

# These are projects of their own, to be copied.
add_subdirectory(thermo_poroelasticity)
add_subdirectory(fitzhugh_nagumo)
add_subdirectory(membrane)
add_subdirectory(stokes_biot)
add_subdirectory(tracer)
add_subdirectory(plasticity)
add_subdirectory(cardiac)
