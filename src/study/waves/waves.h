/* The search for the wave vector at which a step grows fastest.
 *
 * Along an unbounded axis the modes are waves f(x) exp(i k.x), and the step acts on each k alone.
 * Its growth rate at k is the logarithm of its spectral radius there. That costs microseconds in
 * the bulk, where the step is a q x q matrix, and an eigenproblem between walls (radius.c). The
 * growth rate has many local maxima, and no derivative where two eigenvalues meet, so its largest
 * value is sought in stages (search.c):
 *
 *   1. It is sampled on a grid over [0, 2 pi), at one of each set of points that symmetry equates.
 *   2. The Nelder-Mead method refines the largest local maxima of the grid (simplex.c).
 *   3. In a 3D bulk it also starts from the maximum of the D2Q9 plane, which has a finer grid.
 *   4. In the bulk at low viscosity, growth starts where two branches meet, in bands thinner than
 *      any grid. Such resonances are predicted from group velocities (resonance.c), and refined.
 *   5. Growth can also start at a neutral mode and end before the next point of the grid. So finer
 *      grids are sampled round the neutral points whose components are all 0 or pi.
 *
 * This is a search and not a proof: a band that none of the stages touches is missed. */
#ifndef STUDY_WAVES_H
#define STUDY_WAVES_H

#include "study/class_search.h"

#include <lbeig/stability.h>

/* The wave vectors that decide a verdict: the one of fastest growth, or if nothing grows the
 * neutral ones of stage 5, or else k = 0. */
struct decisive_waves {
    int count;
    double wave[8][3];
};

/* Enters in `stability` how many wave vectors were tried, and any that could not be decided. */
lbeig_status wave_search(const struct model *model, const lbeig_solver *solver,
                         struct decisive_waves *found, lbeig_stability *stability,
                         lbeig_error *error);

/* The problem itself; or for LBEIG_BULK `node`, set to that problem on one periodic node. */
const lbeig_problem *unbounded_problem(const lbeig_problem *problem, lbeig_problem *node);

/* The spectral radius of the step without walls at each of `count` wave vectors, or NaN. */
lbeig_status bulk_radii(const lbeig_problem *problem, size_t count, const double *waves,
                        double *radii, lbeig_error *error);

/* The rest is for the files of this folder. */

/* The step as a function of the wave vector. In the bulk, several threads may share it. */
struct wave_step {
    const struct model *model;
    const lbeig_solver *solver;
    lbeig_stability *stability;
    bool is_bulk;
    double largest_radius; /* so far, or 1; between walls only, like the classes */
    int class_count;
    struct class_search classes[MAX_CLASSES];
};

struct wave_sample {
    double wave[3];
    /* The growth rate if that is positive, and 0 if a mode is neutral. A rate of decay is divided
     * by 2 sum (1 - cos k), about |k|^2, or else the longest waves would always come first. */
    double score;
    size_t index; /* the cell of its grid, which orders equal scores */
};

/* Matrices are solved this many at a time, for little more than the cost of one. */
#define LANES 4

/* Sets the scores of up to LANES samples. */
lbeig_status wave_score(struct wave_step *step, struct wave_sample *samples, size_t count,
                        lbeig_error *error);

/* Puts the highest score first. */
void wave_sort(struct wave_sample *samples, size_t count);

/* Moves a scored sample to a local maximum, with a first simplex of the given width. */
lbeig_status simplex_maximise(struct wave_step *step, double width, struct wave_sample *sample,
                              lbeig_error *error);

/* Looks within `reach` of `wave` for a resonance that takes away much of a branch's damping, and
 * moves `wave` onto the one that promises most growth. */
lbeig_status resonance_find(const struct model *model, double reach, double wave[3], bool *found,
                            lbeig_error *error);

/* The spectral radii of up to LANES matrices whose entries are far from overflow. The error is that
 * of a few roundings of their norm. Radii are NaN if the QR iteration does not converge. */
void small_radii(int order, size_t count, double complex (*matrices)[MAX_Q * MAX_Q], double *radii);

#endif
