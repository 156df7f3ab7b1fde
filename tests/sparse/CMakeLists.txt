pcgrr_add_core_test(core_kernels_${PCGRR_CORE_COPY_SUFFIX} pcgrr_core_copy SOURCES kernels.c)
pcgrr_add_allocation_test(core_sparse_${PCGRR_CORE_COPY_SUFFIX} sparse.c)
