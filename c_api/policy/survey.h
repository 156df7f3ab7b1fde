/* What the set-up of a preconditioner needs to know of a matrix. All of this is local. */
#ifndef PCGRR_POLICY_SURVEY_H
#define PCGRR_POLICY_SURVEY_H

#include "pcgrr/pcgrr.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A rank's rows, each sorted by its local columns. */
typedef struct pcgrr_local_rows {
  int64_t count;
  const int64_t *offsets;
  const int32_t *columns;
  const double *values;
  const int32_t *diagonal_columns; /* the column of each row's diagonal entry */
} pcgrr_local_rows;

/* The largest of each over the ranks is that of the whole matrix. */
typedef enum pcgrr_finding {
  PCGRR_FOUND_NOT_FINITE,
  PCGRR_FOUND_INVERSE_DIAGONAL,
  PCGRR_FOUND_ROW_BOUND,         /* Gershgorin's, of D^-1 A */
  PCGRR_FOUND_SYMMETRIC_BOUND,   /* the same of D^-1/2 A D^-1/2, which has the same eigenvalues */
  PCGRR_FOUND_UNPAIRED_DIAGONAL, /* the real form of a complex matrix has its entries in pairs */
  PCGRR_FOUND_GROWTH,            /* of a diagonal entry, since the earlier survey */
  PCGRR_FOUND_SHRINKAGE,
  PCGRR_FOUND_LONG_ROW, /* which may be dense */
  PCGRR_FINDINGS
} pcgrr_finding;

/* Sets each row's weight to |a_ii|^-1/2. */
void pcgrr_weigh_rows(const pcgrr_local_rows *rows, double *weights);
/* `column_weights` are those weights on the columns, and `earlier_weights` may be NULL. */
void pcgrr_survey(const pcgrr_local_rows *rows, const double *column_weights,
                  const double *earlier_weights, double findings[PCGRR_FINDINGS]);

/* No eigenvalue of D^-1 A is above this. */
double pcgrr_gershgorin_bound(const double findings[PCGRR_FINDINGS]);
/* An estimate of the largest eigenvalue times a factor, as far as Gershgorin's bound allows. */
double pcgrr_raise_estimate(double estimate, double factor, const double findings[PCGRR_FINDINGS]);
/* The factor by which all diagonal entries have changed at least: 1 if some rose and some fell. */
double pcgrr_common_growth(const double findings[PCGRR_FINDINGS]);
/* A power of 4 that brings the diagonal into the range for which Trilinos' thresholds are made. */
double pcgrr_ordinary_scale(const double findings[PCGRR_FINDINGS]);
/* Sets each row's mark to 1 if it is dense, and else to 0. */
void pcgrr_mark_dense_rows(const pcgrr_local_rows *rows, double mean_length, double *marks);
/* Writes the pattern without the links between dense rows and others, and moves `values`, which are
   in the order of the rows' own, together. A definite matrix stays definite. */
void pcgrr_detach_dense_rows(const pcgrr_local_rows *rows, const double *column_marks,
                             int64_t *offsets, int32_t *columns, double *values);
/* The entries of scale (A + shift diag(A)). */
void pcgrr_scale_and_shift(const pcgrr_local_rows *rows, double scale, double shift,
                           double *values);

#ifdef __cplusplus
}
#endif
#endif
