# Trilinos' headers take most of the compile time, so each library is compiled as one unit.
function(pcgrr_shim_settings target)
  pcgrr_strict(${target})
  target_include_directories(${target} PRIVATE ${PCGRR_SOURCE_DIR}/shim ${PCGRR_SOURCE_DIR}/include ${PCGRR_SOURCE_DIR}/c_api)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 VISIBILITY_INLINES_HIDDEN ON)
endfunction()

# Inside Trilinos the imported targets are ours alone, and TriBITS exports the dependencies itself.
function(pcgrr_link_imported target scope)
  if(PCGRR_INSIDE_TRILINOS)
    list(TRANSFORM ARGN REPLACE "(.+)" "$<BUILD_INTERFACE:\\1>")
  endif()
  target_link_libraries(${target} ${scope} ${ARGN})
endfunction()

option(PCGRR_WITH_ACCELERATION "Run Tpetra's, Ifpack2's and MueLu's operators on pcgrr's kernels" ON)

add_library(pcgrr_engine OBJECT
    failure.cpp matrix/inspection.cpp tpetra/backend.cpp tpetra/engine.cpp tpetra/report.cpp tpetra/vector.cpp)
add_library(pcgrr_parameters OBJECT belos/parameters.cpp)
if(PCGRR_WITH_ACCELERATION)
  add_subdirectory(accelerate)
else()
  add_library(pcgrr_acceleration OBJECT tpetra/no_acceleration.cpp)
endif()
foreach(target pcgrr_engine pcgrr_parameters pcgrr_acceleration)
  pcgrr_shim_settings(${target})
  target_link_libraries(${target} PRIVATE pcgrr::trilinos)
endforeach()

# The engine is compiled once. It is no public interface, so each library links its own hidden copy,
# and a program needs no further library.
function(pcgrr_add_shim_library name)
  pcgrr_add_library(pcgrr_${name} ${name} ${ARGN})
  pcgrr_shim_settings(pcgrr_${name})
  pcgrr_hide_private_names(pcgrr_${name} ${PCGRR_SOURCE_DIR}/shim/exports.map)
  target_sources(pcgrr_${name} PRIVATE $<TARGET_OBJECTS:pcgrr_engine> $<TARGET_OBJECTS:pcgrr_acceleration>)
  if(TARGET pcgrr::trilinos_muelu)
    pcgrr_link_imported(pcgrr_${name} PRIVATE pcgrr::trilinos_muelu)
  endif()
  # The caller's matrices call into the library when they free its copies, so it must stay loaded.
  if(BUILD_SHARED_LIBS AND CMAKE_SYSTEM_NAME STREQUAL "Linux")
    target_link_options(pcgrr_${name} PRIVATE LINKER:-z,nodelete)
  endif()
  target_link_libraries(pcgrr_${name} PUBLIC pcgrr)
  # An adapter has no loop that is worth the time of more.
  target_compile_options(pcgrr_${name} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()

add_subdirectory(system)

pcgrr_add_shim_library(belos belos/on_tpetra.cpp belos/on_xpetra.cpp)
target_sources(pcgrr_belos PRIVATE $<TARGET_OBJECTS:pcgrr_parameters>)
pcgrr_link_imported(pcgrr_belos PUBLIC pcgrr::trilinos)
if(TARGET pcgrr::trilinos_xpetra)
  target_compile_definitions(pcgrr_belos PRIVATE PCGRR_HAS_XPETRA)
  pcgrr_link_imported(pcgrr_belos PRIVATE pcgrr::trilinos_xpetra)
endif()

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
  pcgrr_add_shim_library(stratimikos stratimikos/deck.cpp stratimikos/factory.cpp)
  target_sources(pcgrr_stratimikos PRIVATE $<TARGET_OBJECTS:pcgrr_parameters>)
  target_link_libraries(pcgrr_stratimikos PUBLIC pcgrr_belos)
  pcgrr_link_imported(pcgrr_stratimikos PUBLIC pcgrr::trilinos_stratimikos)
endif()
