add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-O0>)

if(TARGET pcgrr::trilinos_muelu AND TARGET pcgrr_stratimikos)
  pcgrr_add_executable(other_adapters SOURCES other_adapters.cpp LIBRARIES pcgrr_test_support pcgrr_test_objects pcgrr::belos pcgrr::stratimikos pcgrr::trilinos_muelu)
  pcgrr_add_test(other_adapters RANKS 1 2 3)
  pcgrr_add_test(other_adapters NAME other_adapters_device RANKS 2 ARGS --tuning=device)
else()
  pcgrr_add_skipped_test(other_adapters "this Trilinos lacks MueLu or Stratimikos")
endif()
