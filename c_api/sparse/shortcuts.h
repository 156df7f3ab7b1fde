/* Products and triangular solves on arrays that the caller keeps and may change between solves.
   Both start in place, and move to a faster copy once that repays. Where memory for a copy is
   lacking they stay in place, so they never fail for that. The shim links these privately. */
#ifndef PCGRR_SHORTCUTS_H
#define PCGRR_SHORTCUTS_H

#include "sparse/triangles.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Vectors of one operation. */
typedef struct pcgrr_operands {
  const pcgrr_backend *backend;
  int64_t steps_ahead; /* that the solve foresees */
  int count;
  const double *const *x;
  double *const *y;
} pcgrr_operands;

typedef enum pcgrr_form { PCGRR_FORM_IN_PLACE, PCGRR_FORM_PACKED, PCGRR_FORM_BLOCKS } pcgrr_form;

typedef struct pcgrr_multiplier pcgrr_multiplier;

/* NULL if memory ran out. */
pcgrr_multiplier *pcgrr_multiplier_create(void);
void pcgrr_multiplier_destroy(pcgrr_multiplier *multiplier);
/* Begins a solve. A row's ghosts come last. It finds out itself whether a copy's values are
 * current, but not its pattern. */
void pcgrr_multiplier_begin(pcgrr_multiplier *multiplier, const pcgrr_rows *rows, bool new_pattern);
/* y = A x in two parts, of which the first can run while the ghosts travel. */
pcgrr_error pcgrr_multiplier_start(pcgrr_multiplier *multiplier, const pcgrr_operands *operands);
pcgrr_error pcgrr_multiplier_finish(const pcgrr_multiplier *multiplier,
                                    const pcgrr_operands *operands, const double *ghosts);
pcgrr_form pcgrr_multiplier_form(const pcgrr_multiplier *multiplier);

typedef struct pcgrr_inverter pcgrr_inverter;

pcgrr_inverter *pcgrr_inverter_create(void);
void pcgrr_inverter_destroy(pcgrr_inverter *inverter);
/* Begins a solve. False if the factors do not have the form of pcgrr_triangles. */
bool pcgrr_inverter_begin(pcgrr_inverter *inverter, const pcgrr_triangles *factors, bool changed);
/* Solves L D U y = x. */
void pcgrr_inverter_apply(pcgrr_inverter *inverter, const pcgrr_operands *operands);
pcgrr_form pcgrr_inverter_form(const pcgrr_inverter *inverter);

#ifdef __cplusplus
}
#endif
#endif
