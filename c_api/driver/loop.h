/* The loop that all methods share. */
#ifndef PCGRR_LOOP_H
#define PCGRR_LOOP_H

#include "driver/column.h"
#include "driver/lanczos.h"
#include "methods/krylov.h"

/* Goes on from pcgrr_start() until every column has ended, or the team has halted. The columns'
   results are one array. `lanczos` has a record for each, or is NULL. */
void pcgrr_loop(pcgrr_krylov *krylov, pcgrr_column *columns, const pcgrr_options *options,
                pcgrr_lanczos *lanczos);

#endif
