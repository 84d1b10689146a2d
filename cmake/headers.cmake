# The installed headers: those that doc/plugins.md, doc/report.md and the example plugin need. Any other is private.
# docs.cmake includes this file in a script, for the list `installed_headers` alone.
set(header_folder ${CMAKE_INSTALL_INCLUDEDIR}/shoal)

function(install_headers folder)
  list(TRANSFORM ARGN REPLACE ".+" "include/shoal/${folder}/\\0.h")
  set(installed_headers ${installed_headers} ${ARGN} PARENT_SCOPE)
  if(NOT CMAKE_SCRIPT_MODE_FILE)
    install(FILES ${ARGN} DESTINATION ${header_folder}/${folder})
  endif()
endfunction()

install_headers(base arrays errors exchange files key_map log mpi registry text types)
install_headers(input field parameter_file parameters)
install_headers(mesh coarse_mesh grid mesh metric)
install_headers(physics boundary_condition boundary_flux boundary_points exact_solution external_forces forcing
  friction problem problem_scales ramp resistance tides time_means water)
install_headers(physics/weather atmosphere track vortex)
install_headers(discretization saved_state scheme stores)
install_headers(explicit cell_geometry cell_solver cell_viscosity exact_stress nodal_solver)
install_headers(output observer observer_kind plot report result_file settings summary)
install_headers(app command_line)
