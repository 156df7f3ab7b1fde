/* An operator times a power of two, which changes no rounding. It keeps squares within the range of
   doubles where the operator is very large or very small. */
#ifndef PCGRR_SCALED_H
#define PCGRR_SCALED_H

#include "operators/operator.h"

typedef struct pcgrr_scaled_op {
  pcgrr_op op;
  pcgrr_op *inner;
  int exponent;
} pcgrr_scaled_op;

/* 0 for an ordinary size, and else the exponent that takes it near 1. */
int pcgrr_exponent_for(double size);

/* 2^exponent `inner`, in `room`; or `inner` itself if the exponent is 0. Its x is scaled and scaled
   back, so it must not be one of the caller's vectors. A diagonal is scaled in its space. */
pcgrr_op *pcgrr_scaled(pcgrr_scaled_op *room, pcgrr_op *inner, int exponent);

#endif
