#ifndef PCGRR_ARGUMENTS_H
#define PCGRR_ARGUMENTS_H

#include "command/job.h"
#include "pcgrr/pcgrr.h"

typedef struct arguments {
  const char *matrix, *rhs, *guess, *output, *history, *parameters, *coordinates,
      *preconditioner_list, *null_vectors, *map;
  uint64_t flags; /* a bit for each option that was given */
  int64_t poisson;
  bool json, help, version, no_symmetry_check;
  pcgrr_options options;
} arguments;

extern const char USAGE[];
extern const char *const METHOD_NAMES[], *const CRITERION_NAMES[], *const PRECONDITIONER_NAMES[];

/* Reads all words even after a bad one, so that `json` says how to report it. */
bool parse_arguments(job *run, int count, char **words, arguments *parsed);
void warn_of_idle_options(const job *run, const arguments *parsed, bool is_known_symmetric);

#endif
