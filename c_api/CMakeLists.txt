set(sources
    support.c
    driver/breakdown.c driver/fallback.c driver/iterate.c driver/iterates.c driver/lanczos.c
    driver/options.c driver/results.c driver/solver.c driver/start.c driver/stopping.c driver/workspace.c
    gap/calibrated.c gap/published.c gap/recurrences.c
    kernels/avx2.c kernels/avx512.c kernels/baseline.c kernels/dispatch.c
    linear/collective.c linear/csr.c linear/factors.c linear/packing.c linear/pass.c linear/product.c
    methods/chronopoulos_gear.c methods/classical.c methods/pipelined.c methods/pipelined_calibrated.c
    serial/backend.c serial/matrix.c serial/solve.c serial/symmetry.c)

pcgrr_add_library(pcgrr pcgrr ${sources})
pcgrr_strict(pcgrr)
target_include_directories(pcgrr PRIVATE .)
target_link_libraries(pcgrr PUBLIC m)
set_target_properties(pcgrr PROPERTIES C_VISIBILITY_PRESET hidden)

# The tests build the core a second time, with sanitizers.
list(TRANSFORM sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
set(PCGRR_CORE_SOURCES ${sources} PARENT_SCOPE)
