/* The files of --params and --precond-params. One rank reads them. */
#ifndef PCGRR_COMMAND_PARAMETERS_H
#define PCGRR_COMMAND_PARAMETERS_H

#include "command/job.h"
#include "pcgrr/pcgrr.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Applies a Belos or Stratimikos list, and warns of all that it leaves unused. */
bool read_parameter_file(job *run, const char *path, pcgrr_options *options);
/* The text of a list, for the caller to free; or NULL. */
char *read_list_as_xml(job *run, const char *path);

#ifdef __cplusplus
}
#endif
#endif
