#ifndef PCGRR_COMMAND_PARAMETERS_H
#define PCGRR_COMMAND_PARAMETERS_H

#include "pcgrr/pcgrr.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Applies a Teuchos XML parameter list. `message` has room for MM_MESSAGE_SIZE characters. */
bool read_parameter_file(const char *path, pcgrr_options *options, char *message);

#ifdef __cplusplus
}
#endif
#endif
