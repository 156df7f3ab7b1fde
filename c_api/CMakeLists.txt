# Every C file below this folder is part of the core.
file(GLOB_RECURSE sparse CONFIGURE_DEPENDS kernels/*.c sparse/*.c)
list(APPEND sparse ${CMAKE_CURRENT_SOURCE_DIR}/support.c)
list(FILTER sparse EXCLUDE REGEX "/sparse/product.c$")
file(GLOB_RECURSE solver CONFIGURE_DEPENDS *.c)
list(REMOVE_ITEM solver ${sparse})

# What the shim also links, as none of it is exported.
add_library(pcgrr_sparse OBJECT ${sparse})
pcgrr_add_library(pcgrr pcgrr ${solver})
target_sources(pcgrr PRIVATE $<TARGET_OBJECTS:pcgrr_sparse>)
target_link_libraries(pcgrr PUBLIC m)
foreach(target pcgrr pcgrr_sparse)
  pcgrr_strict(${target})
  target_include_directories(${target} PRIVATE . ${PCGRR_SOURCE_DIR}/include)
  set_target_properties(${target} PROPERTIES C_VISIBILITY_PRESET hidden)
endforeach()

# The tests build the core a second time, with sanitizers.
set(PCGRR_CORE_SOURCES ${sparse} ${solver} PARENT_SCOPE)
