/* The verdict on a problem: class by class, and at the wave vectors that a search singles out. */
#ifndef STABILITY_ASSESS_H
#define STABILITY_ASSESS_H

#include <lbeig/stability.h>

/* lbeig_assess_with(), which for a physical question or for any direction looks only near the
 * leading mode of `hint`, unless that is NULL. A team can share only a question
 * about all the modes of a bounded domain. */
lbeig_status assess_near(const lbeig_problem *problem, const lbeig_solver *solver,
                         const lbeig_question *question, const lbeig_stability *hint,
                         lbeig_stability *stability, lbeig_modes **modes, lbeig_error *error);

#endif
