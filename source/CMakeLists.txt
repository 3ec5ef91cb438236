file(GLOB sources CONFIGURE_DEPENDS */*.cc */*/*.cc)
list(FILTER sources EXCLUDE REGEX "/algebra/muelu\\.cc$")
add_library(multirate_library SHARED ${sources})
add_library(multirate::multirate ALIAS multirate_library)
set_target_properties(multirate_library PROPERTIES OUTPUT_NAME multirate EXPORT_NAME multirate VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR})
target_compile_features(multirate_library PUBLIC cxx_std_17)
target_compile_options(multirate_library PRIVATE -fno-semantic-interposition)
if(DEAL_II_PACKAGE_VERSION VERSION_LESS 9.5) # that header says why
  target_compile_options(multirate_library INTERFACE
    "$<$<COMPILE_LANGUAGE:CXX>:-includemultirate/problem/dual_declaration.h>")
endif()
# Inside a project that sets no build type, it would otherwise be many times slower.
target_compile_options(multirate_library PRIVATE "$<$<CONFIG:>:-O3;-DNDEBUG>")
target_compile_definitions(multirate_library PRIVATE OMPI_SKIP_MPICXX)
target_include_directories(multirate_library
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} )
target_link_libraries(multirate_library
  PUBLIC multirate::deal.II
  PRIVATE multirate::cholmod multirate::umfpack Threads::Threads Boost::serialization
          CLI11::CLI11 nlohmann_json::nlohmann_json multirate::deflate multirate::minpack ${CMAKE_DL_LIBS}
          $<TARGET_NAME_IF_EXISTS:multirate::mumps>)

# The library opens this module from its own folder, when a run first needs algebraic multigrid.
add_library(multirate_muelu MODULE algebra/muelu.cc)
set_target_properties(multirate_muelu PROPERTIES OUTPUT_NAME multirate-muelu-${PROJECT_VERSION})
target_compile_options(multirate_muelu PRIVATE "$<$<CONFIG:>:-O3;-DNDEBUG>")
target_compile_definitions(multirate_muelu PRIVATE OMPI_SKIP_MPICXX)
target_include_directories(multirate_muelu PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(multirate_muelu PRIVATE multirate::deal.II)
add_dependencies(multirate_library multirate_muelu)
set_source_files_properties(algebra/multigrid.cc PROPERTIES COMPILE_DEFINITIONS
                            MULTIRATE_MUELU_MODULE="$<TARGET_FILE_NAME:multirate_muelu>")

# A file spends most of its time on deal.II's headers, so those that include them share a compiler
# run. The files of a group must not use one name for two things.
function(compile_together group)
  list(TRANSFORM ARGN APPEND .cc)
  set_source_files_properties(${ARGN} PROPERTIES UNITY_GROUP ${group})
endfunction()
set_target_properties(multirate_library PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
compile_together(cells mesh/cell_shape mesh/geometry mesh/patch mesh/patch_geometry mesh/curved_cells
                 mesh/refinement/local_refinement mesh/mesh mesh/region_geometry mesh/seams mesh/triangulate)
compile_together(spaces space/assembly space/patch_values space/point_records space/field_space)
compile_together(ties mesh/staged_mesh space/ancestors space/mortar space/periodic_faces)
compile_together(terms discrete/discretization discrete/terms discrete/residuals discrete/point_operator discrete/loads
                 discrete/checks/form_checks discrete/load_integral discrete/equalities discrete/enrichment)
compile_together(conditions discrete/conditions discrete/sliding discrete/results/goals discrete/results/goal_form
                 discrete/results/field_integrals discrete/checks/requirements discrete/results/snapshots discrete/checks/thin_layers)
compile_together(points discrete/results/cell_forces discrete/conduits discrete/checks/doubts discrete/history_rules)
compile_together(variations discrete/cell_terms discrete/variations)
compile_together(physics physics/biot physics/biot_physics physics/law_keys physics/darcy_law physics/elastic_keys
                 physics/heat_wave physics/thermo_biot)
compile_together(laws material/cam_clay material/mohr_coulomb material/umat)
compile_together(ground physics/biot_stresses physics/ground physics/well_screen physics/wells)
compile_together(fsi physics/fsi physics/fsi_physics)
compile_together(setup app/bundled_physics app/preview app/setup app/sections/condition_sections
                 app/sections/mesh_sections app/sections/option_sections app/sections/stage_sections app/sections/time_sections)
compile_together(simulations app/simulation app/stepper)
compile_together(commands app/commands/check_command app/driver app/resume app/commands/run_command app/sensitivity app/trials app/commands/study_command)
compile_together(slabs slab/balanced_clocks slab/goal_integral slab/history slab/joined_clocks slab/nonlinear_terms slab/reaction slab/slab slab/slab_loads
                 slab/slab_operator slab/slab_sequence slab/slab_shape slab/stage)
compile_together(marches march/change_watch march/check_problem march/unstable_clocks march/missed_data march/rest
                 march/run march/time_loop)
compile_together(phases march/handover march/limit march/phases)
compile_together(cycles adapt/adaptation adapt/adjoint adapt/cycle adapt/space_estimate adapt/space_refinement
                 adapt/weighted_residual
                 adapt/time_estimate adapt/time_refinement adapt/trajectory)
compile_together(gradients adapt/gradients adapt/influence adapt/lagrangian)
compile_together(solvers solver/backward_error solver/first_guess solver/linear_solver solver/newton solver/preconditioner
                 solver/nonlinear/linear_part solver/nonlinear/renewal solver/nonlinear/runaway solver/reduced_basis
                 solver/slab_solver solver/slab_solver_nonlinear solver/solver_choice solver/stage_solver solver/sweep)
compile_together(records discrete/results/conduit_flow output/line_table output/misfit output/probe_table
                 output/recorder output/series output/snapshot_series)
compile_together(modes solver/condensation solver/condensed_system solver/responder solver/response_basis)

set_source_files_properties(app/program.cc PROPERTIES
                            COMPILE_DEFINITIONS MULTIRATE_VERSION="${PROJECT_VERSION}")

# The command plot finds the Python package from the library's own place.
file(RELATIVE_PATH package_from_library ${CMAKE_INSTALL_FULL_LIBDIR}
     ${CMAKE_INSTALL_PREFIX}/${MULTIRATE_PYTHON_FOLDER})
set_source_files_properties(app/commands/plot_command.cc PROPERTIES COMPILE_DEFINITIONS
                            MULTIRATE_INSTALLED_PACKAGE="${package_from_library}")

add_executable(multirate_program main.cc)
add_executable(multirate::program ALIAS multirate_program)
target_link_libraries(multirate_program PRIVATE multirate_library)
set_target_properties(multirate_program PROPERTIES OUTPUT_NAME multirate EXPORT_NAME program
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
