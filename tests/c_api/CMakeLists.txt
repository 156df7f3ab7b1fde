# The core as users get it, and a second time with ASan and UBSan. The tests that look inside the
# core, or wrap its allocations, need that static copy.
include(CheckCSourceCompiles)
set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
set(CMAKE_REQUIRED_LINK_OPTIONS ${sanitizers})
check_c_source_compiles("int main(void) { return 0; }" PCGRR_HAS_SANITIZERS)
if(PCGRR_HAS_SANITIZERS AND NOT CMAKE_CROSSCOMPILING)
  set(suffix sanitized)
else()
  set(sanitizers "")
  set(suffix static)
  pcgrr_add_skipped_test(core_sanitized "ASan and UBSan do not run here")
endif()

add_library(pcgrr_core_copy STATIC ${PCGRR_CORE_SOURCES})
target_include_directories(pcgrr_core_copy PUBLIC ${PCGRR_SOURCE_DIR}/c_api ${PCGRR_SOURCE_DIR}/include)
target_compile_options(pcgrr_core_copy PUBLIC -O1 -g1 ${sanitizers})
target_link_options(pcgrr_core_copy PUBLIC ${sanitizers})

pcgrr_add_executable(under_simd SOURCES under_simd.c LIBRARIES pcgrr::pcgrr)

# With EACH_SET it runs under each instruction set of the architecture.
function(pcgrr_add_core_test name core)
  cmake_parse_arguments(arg "EACH_SET" "" "SOURCES;LIBRARIES" ${ARGN})
  pcgrr_add_executable(${name} SOURCES ${arg_SOURCES} ${PCGRR_SOURCE_DIR}/tests/c_api/bench.c LIBRARIES ${arg_LIBRARIES} pcgrr_test_support ${core})
  if(NOT arg_EACH_SET OR NOT CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    pcgrr_add_script_test(${name} LABEL core COMMAND pcgrr_${name})
    return()
  endif()
  foreach(set baseline avx2 avx512)
    pcgrr_add_script_test(${name}_${set} LABEL core COMMAND pcgrr_under_simd ${set} $<TARGET_FILE:pcgrr_${name}>)
  endforeach()
endfunction()

function(pcgrr_add_public_tests suffix core)
  pcgrr_add_core_test(core_hard_systems${suffix} ${core} ${ARGN} SOURCES serial_interface.c LIBRARIES pcgrr_hard_systems)
  pcgrr_add_core_test(core_conformance${suffix} ${core} ${ARGN} SOURCES serial_conformance.c LIBRARIES pcgrr_conformance)
  pcgrr_add_core_test(core_properties${suffix} ${core} ${ARGN} SOURCES properties.c)
  pcgrr_add_core_test(core_outliers${suffix} ${core} ${ARGN} SOURCES outliers.c)
  pcgrr_add_core_test(core_pitfalls${suffix} ${core} SOURCES pitfalls.c)
  pcgrr_add_core_test(core_wrappers${suffix} ${core} SOURCES wrappers.c families.c)
  pcgrr_add_core_test(core_null_spaces${suffix} ${core} SOURCES null_spaces.c families.c)
  pcgrr_add_core_test(core_verdicts${suffix} ${core} SOURCES verdicts.c families.c)
endfunction()

pcgrr_add_public_tests("" pcgrr::pcgrr EACH_SET)
pcgrr_add_core_test(core_floors pcgrr::pcgrr EACH_SET SOURCES floors.c)
pcgrr_add_public_tests(_${suffix} pcgrr_core_copy)
pcgrr_add_core_test(core_stopping_${suffix} pcgrr_core_copy SOURCES stopping.c)

# A test that can make the core's allocations fail.
function(pcgrr_add_allocation_test name source)
  pcgrr_add_core_test(${name} pcgrr_core_copy EACH_SET SOURCES ${source} ${PCGRR_SOURCE_DIR}/tests/support/allocations.c)
  target_link_options(pcgrr_${name} PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc)
endfunction()

pcgrr_add_allocation_test(core_solver_${suffix} solver.c)
pcgrr_add_allocation_test(core_faults_${suffix} faults.c)
set(PCGRR_CORE_COPY_SUFFIX ${suffix} PARENT_SCOPE)
