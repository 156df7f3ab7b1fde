# Every C file below this folder is part of the core, but for the policy, which shim/system compiles.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/policy/[^/]*$")

pcgrr_add_library(pcgrr pcgrr ${sources})
target_link_libraries(pcgrr PUBLIC m)
pcgrr_strict(pcgrr)
target_include_directories(pcgrr PRIVATE . ${PCGRR_SOURCE_DIR}/include)
set_target_properties(pcgrr PROPERTIES C_VISIBILITY_PRESET hidden)

# The tests build the core a second time, with sanitizers.
set(PCGRR_CORE_SOURCES ${sources} PARENT_SCOPE)
