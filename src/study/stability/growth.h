/* A test for instability that takes a few milliseconds, for studies of accuracy to warn with. */
#ifndef STABILITY_GROWTH_H
#define STABILITY_GROWTH_H

#include <lbeig/problem.h>

/* Marches a random state: in a small box with the same walls if the domain is a large box, in a
 * strip that holds waves along the walls if it is a channel or a duct, and otherwise in the domain
 * itself. *growth_per_step exceeds 1 only if the state grew a millionfold at a steady rate, and
 * goes on growing in a wider box. It is 1 if no growth was seen, which does not prove that there is
 * none. */
lbeig_status growth_probe(const lbeig_problem *problem, double *growth_per_step,
                          lbeig_error *error);

#endif
