set(common textbook.c ../c_api/families.c)
pcgrr_add_core_test(core_differential pcgrr::pcgrr SOURCES plain.c ${common})
pcgrr_add_core_test(core_combinations pcgrr::pcgrr SOURCES combinations.c on_arrays.c ${common})
if(PCGRR_HAS_TRILINOS)
  pcgrr_add_executable(combinations SOURCES combinations.c on_tpetra.c ${common}
                       LIBRARIES pcgrr_test_support pcgrr_test_ranks pcgrr::tpetra)
  pcgrr_add_test(combinations RANKS 2 ARGS 1000 64)
  pcgrr_add_test(combinations NAME combinations_device RANKS 2 ARGS 2000 32 device)
endif()
