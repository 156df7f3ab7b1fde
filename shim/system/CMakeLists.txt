pcgrr_add_shim_library(tpetra
    assembly.cpp entry_points.cpp system.cpp
    preconditioners/ifpack2.cpp preconditioners/muelu.cpp preconditioners/recipe.cpp)
set_source_files_properties(preconditioners/muelu.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
pcgrr_link_imported(pcgrr_tpetra PUBLIC pcgrr::mpi)
pcgrr_link_imported(pcgrr_tpetra PRIVATE pcgrr::trilinos)
if(TARGET pcgrr::trilinos_muelu)
  target_compile_definitions(pcgrr_tpetra PRIVATE PCGRR_HAS_MUELU)
endif()
