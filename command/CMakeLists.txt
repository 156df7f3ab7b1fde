find_package(ZLIB REQUIRED)
add_library(pcgrr_input STATIC
    input/entries.c input/headings.c input/hypre.c input/marks.c input/matrix_market.c input/other_formats.c input/parser.c
    input/petsc_binary.c input/petsc_text.c input/reader.c input/table.c input/tar.c input/text.c input/tpetra_map.c
    input/triplets.c input/vector_table.c)
pcgrr_strict(pcgrr_input)
target_include_directories(pcgrr_input PUBLIC ..)
target_compile_definitions(pcgrr_input PUBLIC $<$<COMPILE_LANGUAGE:C>:_XOPEN_SOURCE=700>)
target_link_libraries(pcgrr_input PUBLIC ZLIB::ZLIB m)

# The benchmark and the tests load their systems as the command does.
add_library(pcgrr_problem STATIC job.c matrix.c vectors.c)
pcgrr_strict(pcgrr_problem)
target_link_libraries(pcgrr_problem PUBLIC pcgrr_input pcgrr pcgrr::mpi)

pcgrr_add_executable(command
    SOURCES arguments.c atomic_file.c main.c monitor.c
            list_file.cpp parameters.cpp report.c solution.c
    LIBRARIES pcgrr_problem pcgrr::tpetra pcgrr::belos)
target_compile_definitions(pcgrr_command PRIVATE HAS_MUELU=$<TARGET_EXISTS:pcgrr::trilinos_muelu>)
pcgrr_strict(pcgrr_command)
set_target_properties(pcgrr_command PROPERTIES OUTPUT_NAME pcgrr RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/../bin)
install(TARGETS pcgrr_command)
