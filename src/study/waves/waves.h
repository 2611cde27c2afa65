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
 *   3. In a 3D bulk it also starts from the maximum of a plane of symmetry, on a finer grid.
 *   4. In the bulk at low viscosity, growth starts where two branches meet, in bands thinner than
 *      any grid. Such resonances are predicted from group velocities (resonance.c), and refined.
 *   5. Growth can also start at a neutral mode and end before the next point of the grid. So finer
 *      grids are sampled round the neutral points whose components are all 0 or pi.
 *
 * This is a search and not a proof: a band that none of the stages touches is missed. */
#ifndef WAVES_WAVES_H
#define WAVES_WAVES_H

#include "study/class_search.h"
#include "study/waves/small_eigen.h"

#include <lbeig/stability.h>
#include <math.h>

/* Three of the wave vector, and two of the direction of the flow. */
#define WAVE_COORDINATES 5

struct wave_sample {
    union {
        double at[WAVE_COORDINATES];
        struct {
            double wave[3];
            double heading[2]; /* the angles of the flow from x towards y, and up towards z */
        };
    };
    /* The growth rate if that is positive, and 0 if a mode is neutral. A rate of decay is divided
     * by 2 sum (1 - cos k), about |k|^2, or else the longest waves would always come first. */
    double score;
    size_t index; /* the cell of its grid, which orders equal scores */
};

#define MOST_MAXIMA 32

/* The highest local maxima that are not neutral, the best first. */
struct wave_maxima {
    size_t count;
    struct wave_sample samples[MOST_MAXIMA];
};

/* The wave vectors that decide a verdict: the one of fastest growth, or if nothing grows the
 * neutral ones of stage 5, or else k = 0. */
struct decisive_waves {
    int count;
    double wave[8][3];
    struct wave_maxima maxima;
};

/* Enters in `stability` how many wave vectors were tried, and any that could not be decided. */
lbeig_status wave_search(const struct model *model, const lbeig_solver *solver, bool is_numerical,
                         struct decisive_waves *found, lbeig_stability *stability,
                         lbeig_error *error);

/* The problem itself; or for LBEIG_BULK `node`, set to that problem on one periodic node. */
const lbeig_problem *unbounded_problem(const lbeig_problem *problem, lbeig_problem *node);

/* The spectral radius of the step without walls at each of `count` wave vectors. */
lbeig_status bulk_radii(const lbeig_problem *problem, size_t count, const double *waves,
                        double *radii, lbeig_error *error);

/* Scales a direction to length 1. Refuses 0, and an axis that the lattice of this name lacks. */
lbeig_status direction_normalise(const char *lattice, int dimension, double direction[3],
                                 lbeig_error *error);

/* The model without walls of a problem's scheme and velocity, and the unit vector along `given`. */
lbeig_status ray_create(const lbeig_problem *problem, const double given[3], struct model **model,
                        double direction[3], lbeig_error *error);

/* The rest is for the files of this folder, and for following the maxima that they find. */

/* The step as a function of the wave vector. In the bulk, several threads may share it. */
struct wave_step {
    const struct model *model;
    const lbeig_solver *solver;
    lbeig_stability *stability;
    bool is_bulk;
    bool axes[3]; /* along which the wave vector varies */
    /* Unless this is 0, the flow of the bulk has this speed and the heading of each sample. */
    double speed;
    double largest_radius; /* so far, or 1; between walls only, like the classes */
    bool is_numerical;     /* as in the question */
    int class_count;
    struct class_search *classes;
};

/* It has all the unbounded axes, and no classes yet. */
struct wave_step wave_step_of(const struct model *model, const lbeig_solver *solver,
                              lbeig_stability *stability);

/* Between walls, one sample at a time: scores it, or moves it to a maximum. */
typedef lbeig_status sample_function(void *context, struct wave_step *step,
                                     struct wave_sample *sample, lbeig_error *error);

/* Applies that to all samples, while the progress goes from one share to the other. The step needs
 * no classes. Small ones about a flow are shared among threads, with the same results. */
lbeig_status walled_for_each(struct wave_step *step, sample_function *function, void *context,
                             struct wave_sample *samples, size_t count, const double progress[2],
                             lbeig_error *error);

/* The least that an over-relaxed moment loses in a step. */
double wave_damping(const struct model *model);

/* The flow at a sample of a step that has a speed. */
void wave_velocity(const struct wave_step *step, const struct wave_sample *sample,
                   double velocity[3]);

/* Gives a sample the heading of a flow. */
void wave_set_heading(const double velocity[3], struct wave_sample *sample);

/* Solves the bulk at batch->count samples. */
lbeig_status bulk_solve(const struct wave_step *step, const struct wave_sample *samples,
                        const struct small_batch *batch, lbeig_error *error);

lbeig_status wave_score(struct wave_step *step, struct wave_sample *samples, size_t count,
                        lbeig_error *error);

/* Puts the highest score first. */
void wave_sort(struct wave_sample *samples, size_t count);

/* Keeps a sample if it is among the best, and none that is better lies within `distance`. */
void wave_maxima_add(struct wave_maxima *maxima, const struct wave_sample *sample, double distance);

/* Moves each scored sample to a local maximum, with a first simplex of the given width. */
lbeig_status simplex_maximise(struct wave_step *step, double width, struct wave_sample *samples,
                              size_t count, lbeig_error *error);

/* The same for samples that were maxima of a problem like this one. */
lbeig_status simplex_follow(struct wave_step *step, struct wave_sample *samples, size_t count,
                            lbeig_error *error);

/* The samples that resonance_find() takes at once, at most. */
#define RESONANCE_BATCH 64

/* Looks within reach[i] of each sample for a resonance that takes away much of a branch's damping,
 * and moves the sample onto the one that promises most growth. Its score becomes 0 if there is one,
 * and otherwise -infinity. */
lbeig_status resonance_find(const struct wave_step *step, const double *reach,
                            struct wave_sample *samples, size_t count, lbeig_error *error);

/* The direction in which a uniform flow of given speed makes the bulk grow fastest.
 *
 * Growth varies sharply with the wave vector, but each of its maxima moves smoothly as the flow
 * turns. So all wave vectors are searched at a few directions, and the highest maxima of them all,
 * whether they grow or not, are then followed in the wave vector and the direction together. */

/* Takes the speed from the velocity of a problem in the bulk. Sets `found`,
 * and in `stability` the count of wave vectors and the velocity, with ux >= uy >= uz >= 0. If
 * nothing grows, that is along x.
 *
 * Unless `near` is NULL, only the neighbourhood of its wave vector and its direction is searched,
 * which takes a tenth of the time or so. Growth that is found so is real, but other growth is
 * missed. */
lbeig_status direction_search(const lbeig_problem *problem, const lbeig_solver *solver,
                              const lbeig_stability *near, struct decisive_waves *found,
                              lbeig_stability *stability, lbeig_error *error);

#endif
