/* Programs copy pcgrr's own operators at the size that their release had, and may then change any
   field. So such an operator has only the first release's fields, and forwards to a whole one. */
#ifndef PCGRR_OPERATORS_FORWARDING_H
#define PCGRR_OPERATORS_FORWARDING_H

#include "pcgrr/backend.h"

/* `whole` must outlive the result. */
pcgrr_operator pcgrr_forward_to(pcgrr_operator *whole);
/* Gives the solver's copy of an operator the later fields, if it still forwards. */
void pcgrr_follow_forwarding(pcgrr_operator *op);

#endif
