# What the standalone and the TriBITS build share.
get_filename_component(PCGRR_SOURCE_DIR "${CMAKE_CURRENT_LIST_DIR}/.." ABSOLUTE)

option(PCGRR_WERROR "Treat warnings in the source as errors" OFF)
set(PCGRR_TEST_SECONDS 600 CACHE STRING "The time limit of each test")
get_filename_component(checkout "${PCGRR_SOURCE_DIR}" REALPATH)
# Beside the checkout, or else where tools/fetch-matrices puts them.
set(matrices "$ENV{HOME}/.cache/pcgrr/matrices")
if(EXISTS "${checkout}/../shared/matrices")
  set(matrices "${checkout}/../shared/matrices")
elseif(DEFINED ENV{PCGRR_CACHE})
  set(matrices "$ENV{PCGRR_CACHE}/matrices")
endif()
set(PCGRR_MATRIX_DIR "${matrices}" CACHE PATH "The paper's matrices; their tests are skipped without it")

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# Rounding is the subject: no reassociation and no contraction, whatever flags the user gives.
set(PCGRR_EXACT_ARITHMETIC "$<$<COMPILE_LANGUAGE:C,CXX>:-fno-fast-math;-ffp-contract=off>")

# For the product's own source, as opposed to tests.
function(pcgrr_strict target)
  set(understands "$<OR:$<COMPILE_LANGUAGE:C,CXX>,$<COMPILE_LANG_AND_ID:Fortran,GNU>>")
  target_compile_options(${target} PRIVATE "${PCGRR_EXACT_ARITHMETIC}"
                         "$<${understands}:-Wall;-Wextra;-Wconversion;$<$<BOOL:${PCGRR_WERROR}>:-Werror>>")
endfunction()

function(pcgrr_hide_private_names target symbols)
  if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    target_link_options(${target} PRIVATE "LINKER:--version-script=${symbols}" LINKER:--as-needed)
    set_property(TARGET ${target} APPEND PROPERTY LINK_DEPENDS "${symbols}")
  endif()
endfunction()

function(pcgrr_add_executable name)
  cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(pcgrr_${name} ${arg_SOURCES})
  target_link_libraries(pcgrr_${name} PRIVATE ${arg_LIBRARIES})
  set_target_properties(pcgrr_${name} PROPERTIES OUTPUT_NAME ${name})
endfunction()

# Open MPI must be told to run as root, and on more ranks than cores. Other MPIs ignore these.
set(PCGRR_TEST_ENVIRONMENT OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    PRTE_MCA_hwloc_default_binding_policy=none OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_pml=ob1
    OMPI_MCA_odls_base_sigkill_timeout=0 OMP_PROC_BIND=false OMP_WAIT_POLICY=passive)

function(pcgrr_set_test_properties test ranks)
  set_tests_properties(${test} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT ${PCGRR_TEST_SECONDS} PROCESSORS ${ranks})
  set_property(TEST ${test} APPEND PROPERTY ENVIRONMENT ${PCGRR_TEST_ENVIRONMENT})
  if(ranks GREATER 1)
    set_property(TEST ${test} APPEND PROPERTY ENVIRONMENT "LD_PRELOAD=$<TARGET_FILE:pcgrr_yield>")
  endif()
endfunction()

# A test that starts its own processes. Exit status 77 means skipped.
function(pcgrr_add_script_test name)
  cmake_parse_arguments(arg "" "PROCESSORS;LABEL" "COMMAND" ${ARGN})
  if(NOT arg_PROCESSORS)
    set(arg_PROCESSORS 1)
  endif()
  add_test(NAME pcgrr_${name} COMMAND ${arg_COMMAND})
  pcgrr_set_test_properties(pcgrr_${name} ${arg_PROCESSORS})
  set_property(TEST pcgrr_${name} PROPERTY LABELS pcgrr ${arg_LABEL})
endfunction()

function(pcgrr_add_skipped_test name reason)
  pcgrr_add_script_test(${name} COMMAND sh -c "echo \"skipped: ${reason}\" && exit 77")
endfunction()
