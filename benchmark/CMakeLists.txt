option(PCGRR_BENCHMARK_PETSC "Race PETSc too; it must use Trilinos' MPI" ON)

pcgrr_add_executable(race SOURCES belos_contenders.cpp latency.c loads.cpp multigrid.cpp objects.cpp probes.cpp race.cpp systems.cpp
  LIBRARIES pcgrr_problem pcgrr::belos)
pcgrr_strict(pcgrr_race)
set_source_files_properties(multigrid.cpp PROPERTIES COMPILE_OPTIONS -O1)
# The libraries' calls to MPI must reach the latency layer.
set_target_properties(pcgrr_race PROPERTIES ENABLE_EXPORTS ON)

if(TARGET pcgrr::trilinos_muelu)
  target_compile_definitions(pcgrr_race PRIVATE PCGRR_HAS_MUELU)
  target_link_libraries(pcgrr_race PRIVATE pcgrr::trilinos_muelu)
endif()

if(PCGRR_BENCHMARK_PETSC)
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET PETSc)
  target_sources(pcgrr_race PRIVATE petsc_contenders.cpp)
  target_compile_definitions(pcgrr_race PRIVATE PCGRR_HAS_PETSC)
  target_link_libraries(pcgrr_race PRIVATE PkgConfig::PETSC)
endif()
include(drift.cmake)
