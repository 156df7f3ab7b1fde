file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/../include/pcgrr/pcgrr.h" PCGRR_VERSION REGEX "define PCGRR_VERSION ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" PCGRR_VERSION "${PCGRR_VERSION}")
# Releases only add to the interface, so this does not follow the version.
set(PCGRR_SOVERSION 0)
