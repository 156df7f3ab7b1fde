# Trilinos' headers take most of the compile time, so each library is compiled as one unit.
function(pcgrr_shim_settings target)
  pcgrr_strict(${target})
  target_include_directories(${target} PRIVATE . ${PCGRR_ROOT}/include)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endfunction()

# Inside Trilinos the imported targets are ours alone, and TriBITS exports the dependencies itself.
function(pcgrr_link_imported target scope)
  if(PCGRR_INSIDE_TRILINOS)
    list(TRANSFORM ARGN REPLACE "(.+)" "$<BUILD_INTERFACE:\\1>")
  endif()
  target_link_libraries(${target} ${scope} ${ARGN})
endfunction()

add_library(pcgrr_engine OBJECT
    failure.cpp tpetra/backend.cpp tpetra/bound_operator.cpp tpetra/engine.cpp
    tpetra/factors.cpp tpetra/halo_product.cpp tpetra/inspection.cpp tpetra/vector.cpp)
pcgrr_shim_settings(pcgrr_engine)
target_link_libraries(pcgrr_engine PRIVATE pcgrr::trilinos)

function(pcgrr_add_shim_library name)
  pcgrr_add_library(pcgrr_${name} ${name} ${ARGN})
  pcgrr_shim_settings(pcgrr_${name})
  pcgrr_export_only(pcgrr_${name} ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
  target_link_libraries(pcgrr_${name} PUBLIC pcgrr)
endfunction()

pcgrr_add_shim_library(tpetra c_face/assembly.cpp c_face/entry_points.cpp c_face/preconditioners.cpp c_face/system.cpp)
target_sources(pcgrr_tpetra PRIVATE $<TARGET_OBJECTS:pcgrr_engine>)
pcgrr_link_imported(pcgrr_tpetra PUBLIC pcgrr::mpi)
pcgrr_link_imported(pcgrr_tpetra PRIVATE pcgrr::trilinos)

pcgrr_add_shim_library(belos belos/factory.cpp belos/manager.cpp belos/observer.cpp belos/parameters.cpp)
target_sources(pcgrr_belos PRIVATE $<TARGET_OBJECTS:pcgrr_engine>)
pcgrr_link_imported(pcgrr_belos PUBLIC pcgrr::trilinos)

# A program that asks for the solver by name refers to nothing in this library, so the linker must
# be told to keep it.
if(NOT BUILD_SHARED_LIBS)
  target_link_options(pcgrr_belos INTERFACE LINKER:-u,pcgrr_belos_registered)
elseif(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  set(installed_name pcgrr::belos)
  if(PCGRR_INSIDE_TRILINOS)
    set(installed_name pcgrr_belos)
  endif()
  target_link_options(pcgrr_belos INTERFACE
      "$<BUILD_INTERFACE:LINKER:--push-state,--no-as-needed,$<TARGET_FILE:pcgrr_belos>,--pop-state>"
      "$<INSTALL_INTERFACE:LINKER:--push-state,--no-as-needed,$<TARGET_FILE:${installed_name}>,--pop-state>")
endif()

if(TARGET pcgrr::trilinos_stratimikos)
  pcgrr_add_shim_library(stratimikos stratimikos/thyra_factory.cpp stratimikos/thyra_solver.cpp)
  target_link_libraries(pcgrr_stratimikos PUBLIC pcgrr_belos)
  pcgrr_link_imported(pcgrr_stratimikos PUBLIC pcgrr::trilinos_stratimikos)
endif()
