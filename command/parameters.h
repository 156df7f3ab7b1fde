#ifndef PCGRR_COMMAND_PARAMETERS_H
#define PCGRR_COMMAND_PARAMETERS_H

#include "pcgrr/pcgrr.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Applies a Teuchos XML parameter list. `message` has room for INPUT_MESSAGE_SIZE characters. */
bool read_parameter_file(const char *path, pcgrr_options *options, char *message);
/* The text of a list, once it has been parsed, for the caller to free; or NULL. */
char *read_list_text(const char *path, char *message);

#ifdef __cplusplus
}
#endif
#endif
