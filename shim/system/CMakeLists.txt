# The choices and the arithmetic behind the built-in preconditioners, which only this library uses.
file(GLOB policy CONFIGURE_DEPENDS ${PCGRR_SOURCE_DIR}/c_api/policy/*.c)
add_library(pcgrr_policy OBJECT ${policy})
pcgrr_strict(pcgrr_policy)
target_include_directories(pcgrr_policy PRIVATE ${PCGRR_SOURCE_DIR}/c_api ${PCGRR_SOURCE_DIR}/include)
set_target_properties(pcgrr_policy PROPERTIES C_VISIBILITY_PRESET hidden)

pcgrr_add_shim_library(tpetra
    assembly.cpp entry_points.cpp system.cpp
    preconditioners/built_in.cpp preconditioners/ifpack2.cpp preconditioners/muelu.cpp
    preconditioners/random_state.cpp preconditioners/recipe.cpp preconditioners/surveyed.cpp)
target_sources(pcgrr_tpetra PRIVATE $<TARGET_OBJECTS:pcgrr_policy>)
set_source_files_properties(preconditioners/muelu.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
pcgrr_link_imported(pcgrr_tpetra PUBLIC pcgrr::mpi)
pcgrr_link_imported(pcgrr_tpetra PRIVATE pcgrr::trilinos)
if(TARGET pcgrr::trilinos_muelu)
  target_compile_definitions(pcgrr_tpetra PRIVATE PCGRR_HAS_MUELU)
endif()
