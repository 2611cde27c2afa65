/* What is added up over a steady state: the force on a body, and the flow through a sample. */
#ifndef STEADY_TOTALS_H
#define STEADY_TOTALS_H

#include "study/steady/equations.h"

#include <lbeig/steady.h>

/* The state must have been measured, and be the model's base. It is collective. */
lbeig_status totals_measure(const struct equations *equations, lbeig_steady *steady,
                            lbeig_error *error);

#endif
