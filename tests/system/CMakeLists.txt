pcgrr_add_executable(c_api SOURCES c_api.c ../shim/traffic.c LIBRARIES pcgrr_test_support pcgrr_test_ranks pcgrr::tpetra)
set_target_properties(pcgrr_c_api PROPERTIES ENABLE_EXPORTS ON)
target_compile_definitions(pcgrr_c_api PRIVATE HAS_MUELU=$<TARGET_EXISTS:pcgrr::trilinos_muelu>)
pcgrr_add_test(c_api RANKS 1 2 3 4)
pcgrr_add_test(c_api NAME c_api_device RANKS 2 ARGS device)

foreach(name built_in kept)
  pcgrr_add_executable(${name} SOURCES ${name}.c bodies.c ../shim/traffic.c
    LIBRARIES pcgrr_test_support pcgrr_test_ranks pcgrr::tpetra)
  set_target_properties(pcgrr_${name} PROPERTIES ENABLE_EXPORTS ON)
  target_compile_definitions(pcgrr_${name} PRIVATE HAS_MUELU=$<TARGET_EXISTS:pcgrr::trilinos_muelu>)
  pcgrr_add_test(${name} RANKS 1 2)
endforeach()
pcgrr_add_test(built_in NAME built_in_seeds RANKS 3 ARGS 100 8)
