/* The studies of stability, as far as <lbeig/stability.h> does not have them. */
#ifndef STABILITY_STABILITY_H
#define STABILITY_STABILITY_H

#include "study/mode_list.h"
#include "study/neutral.h"

#include <lbeig/problem.h>
#include <lbeig/stability.h>

/* The verdict on a problem: class by class, and at the wave vectors that a search singles out. */

/* lbeig_assess_with(), which for a physical question or for any direction looks only near the
 * leading mode of `hint`, unless that is NULL. A team can share only a question
 * about all the modes of a bounded domain. */
lbeig_status assess_near(const lbeig_problem *problem, const lbeig_solver *solver,
                         const lbeig_question *question, const lbeig_stability *hint,
                         lbeig_stability *stability, lbeig_modes **modes, lbeig_error *error);

/* The leading physical mode of a flow, however many others grow faster. If none grows, an
 * unresolved mode can lead.
 *
 * Such modes lie near z = 1, within a few times U / L of it in frequency. That arc of the circle is
 * tiled with shifts. Each finds the eigenvalues in a disc, which must reach as far inside the
 * circle as the best mode so far, and overlap the last disc at that depth. */

/* Appends that mode to the list, at the question's wave vector or at the one where it grows
 * fastest. With a `hint`, it looks only near that mode, found in a problem like this one. It
 * appends nothing if it meets none. */
lbeig_status physical_find(lbeig_modes *list, const lbeig_question *question,
                           const lbeig_mode *hint, lbeig_error *error);

/* Makes an unstable verdict unknown if it rests on an unresolved mode. */
void physical_qualify(lbeig_stability *stability);

/* The last steady state in a family of problems, from which the next may start. */
struct trail {
    lbeig_state last; /* it owns its populations */
    bool has_phases;
    bool is_lost;        /* the last member without a verdict had no steady state */
    double stable_ratio; /* the density ratio of the last member that was stable */
};

void trail_release(struct trail *trail);

/* As assess_near(), for the next member of a family. */
lbeig_status assess_on_trail(lbeig_problem problem, const lbeig_solver *solver,
                             const lbeig_question *question, const lbeig_stability *hint,
                             struct trail *trail, lbeig_stability *stability, lbeig_error *error);

/* lbeig_bisect_with(). If the caller has judged both ends, `stable` is the verdict at one and
 * threshold->onset that at the other, which may be unknown. If `stable` is NULL they are judged
 * here. */
lbeig_status threshold_find(lbeig_family_function family, void *context, const lbeig_solver *solver,
                            const lbeig_question *question, double precision,
                            const lbeig_stability *stable, struct trail *trail,
                            lbeig_threshold *threshold, lbeig_error *error);

/* A test for instability that takes a few milliseconds, for studies of accuracy to warn with. */

/* Judges each flat side in its half-space. For corners, curved walls and sides that are close, it
 * then marches a random state: in a small box with the same walls if the domain is a large box, and
 * otherwise in the domain itself. That counts if the state grew a millionfold at a steady rate, and
 * goes on growing in a wider box. *growth_per_step is 1 if no growth was seen, which does not prove
 * that there is none. */
lbeig_status growth_probe(const lbeig_problem *problem, double *growth_per_step,
                          lbeig_error *error);

/* Lists the modes that decide the verdict at one wave vector, which is NULL in a bounded domain. If
 * it is stopped, it still leaves its bound. */
lbeig_status survey_classes(lbeig_modes *list, const lbeig_question *question, const double wave[3],
                            lbeig_stability *stability, lbeig_error *error);

/* Enters the last mode of the list in the verdict. The leading mode is kept first. */
void survey_note_last(lbeig_modes *list, struct band band, lbeig_stability *stability);

#endif
