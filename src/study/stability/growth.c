/* Growth as the march of a random state shows it, with no eigensolver: measured in the whole
 * domain, or probed quickly in a small one. */
#include "study/stability/stability.h"

#include "eigen/march.h"
#include "study/side/box_sides.h"
#include "study/steady/steady.h"
#include "study/waves/waves.h"

#include <math.h>
#include <stdint.h>

/* A measurement ends at this logarithm of growth, beside which the start is forgotten, or after a
 * few seconds of updates of one unknown, within bounds on its steps. */
#define AMPLE_GROWTH 2000
#define MEASURING_WORK 4e9
#define FEWEST_MEASURING_STEPS 1000
#define MOST_MEASURING_STEPS 200000

/* An update of a complex step costs this many of a real one. */
#define COMPLEX_COST 4

/* A probe is first judged after so many updates of one unknown, within these bounds on its steps.
 * While the state keeps growing, it is followed for up to MOST_WORK updates. */
#define WORK 2.5e6
#define FEWEST_STEPS 64
#define MOST_STEPS 2048
#define MOST_WORK 3e8

/* The logarithm of a growth that no transient reaches: a millionfold. */
#define CONCLUSIVE 13.8

/* Growth like a power of time halves its rate as the time doubles. Steady growth keeps this. */
#define STEADY_SHARE 0.75

/* In the wider box the growth may be this many times slower, so that march is as much longer. It
 * confirms the growth if the logarithm of that over half the march exceeds CONFIRMING, which growth
 * like the square of time does not. */
#define SLOWING 8
#define CONFIRMING 1.5

/* Growth that comes from walls being close fades as they part. If the second box is still narrower
 * than the domain, growth must keep this share of its rate there. */
#define LASTING_SHARE (1. / 3)

/* The most nodes between the walls of the first box and of the second, by dimension. */
#define FIRST_WIDTHS                                                                               \
    { 0, 64, 12, 8 }
#define SECOND_WIDTHS                                                                              \
    { 0, 512, 40, 16 }

/* A mode of a side is that of a box too, if that is so many depths and so many nodes wide. */
#define WIDE_DEPTHS 4
#define WIDE_NODES 17

/* Nodes along an unbounded axis, by dimension: enough to hold the short waves that grow. */
static const int periods[] = {0, 64, 16, 8};

struct marched_step {
    struct model *model;
    struct class_search class;
};

static void marched_step_release(struct marched_step *self) {
    class_search_release(&self->class);
    model_destroy(self->model);
    self->model = NULL;
}

/* The step is complex if there is a `wave` and an unbounded axis for it. A domain of more than
 * `largest_whole` unknowns is marched in its even symmetry class. */
static lbeig_status marched_step_init(struct marched_step *self, const lbeig_problem *problem,
                                      const double wave[3], size_t largest_whole,
                                      lbeig_error *error) {
    *self = (struct marched_step){0};
    TRY(model_create_steady(problem, NULL, &self->model, error));
    const struct model *model = self->model;
    const bool is_large = model->domain.nodes * (size_t)model->lattice.q > largest_whole;
    struct symmetry_class symmetry = whole_class;
    double along[3];
    const double *k = wave ? wave_along_unbounded(model, wave, along) : NULL;
    for (int axis = 0; axis < 3; axis++) {
        symmetry.parity[axis] = is_large && model->mirror[axis];
        if (k && !isfinite(k[axis])) {
            marched_step_release(self);
            return REFUSE(error, NULL, "the wave number along %c must be finite", 'x' + axis);
        }
    }
    TRY_OR_UNDO(class_search_init(&self->class, model, &symmetry, k, NULL, error),
                marched_step_release(self));
    return LBEIG_OK;
}

lbeig_status lbeig_measure_growth(const lbeig_problem *problem, const lbeig_solver *solver,
                                  const double wave[3], double *growth, lbeig_error *error) {
    REQUIRE(error, growth);
    *growth = NAN;
    lbeig_solver settings;
    TRY(solver_resolve(solver, &settings, error));
    lbeig_problem node;
    SCOPED(marched_step_release) struct marched_step marched = {0};
    TRY(marched_step_init(&marched, unbounded_problem(problem, &node), wave ? wave : (double[3]){0},
                          SIZE_MAX, error));
    const struct linop *step = &marched.class.step;
    const double cost = (step->is_complex ? COMPLEX_COST : 1) * (double)step->order;
    const double steps = fmax(MEASURING_WORK / cost, FEWEST_MEASURING_STEPS);
    /* Each stretch doubles the march, three times at least, and the rate is that of the last. */
    const struct march_plan plan = {.first_steps = FEWEST_MEASURING_STEPS / 8,
                                    .stretch = 1,
                                    .most_steps = fmin(steps, MOST_MEASURING_STEPS),
                                    .faded = -AMPLE_GROWTH,
                                    .grown = AMPLE_GROWTH};
    struct march march;
    const lbeig_status status = march_run(step, &settings, &plan, &march, error);
    *growth = status == LBEIG_OK ? exp(march.rate) / model_neutral_radius(marched.model) : NAN;
    return status;
}

/* A march in a box that is small enough to take milliseconds. */
struct trial {
    int widths[4];         /* the most nodes between walls, by dimension */
    size_t largest_whole;  /* a box of more unknowns is marched in one symmetry class */
    double suspected_rate; /* from the first trial, or 0 if this is it */
    double rate;           /* log growth per step, or 0 if none is seen */
    bool is_narrowed;      /* the walls were brought closer together */
};

/* A box shrinks, keeping the parity of its sides; other shapes would not keep their walls. */
static lbeig_status shrink(lbeig_problem *problem, struct trial *trial, lbeig_error *error) {
    struct lattice lattice;
    TRY(problem_lattice(problem, &lattice, error));
    const int dimension = lattice.dimension;
    struct domain plan;
    TRY(domain_plan(&plan, &problem->domain, dimension, error));
    for (int axis = 0; axis < dimension && !plan.curved && !plan.mask; axis++) {
        const int size = plan.size[axis];
        const int width = trial->widths[dimension] + size % 2;
        problem->domain.size[axis] = size < width ? size : width;
        trial->is_narrowed = trial->is_narrowed || size > width;
        if (plan.periodic[axis] && size == 1) {
            problem->domain.size[axis] = periods[dimension];
        }
    }
    return LBEIG_OK;
}

static lbeig_status follow(const struct linop *step, struct trial *trial, lbeig_error *error) {
    const double order = (double)step->order;
    double steps = fmin(WORK / order, MOST_STEPS);
    if (trial->suspected_rate > 0) {
        steps =
            fmin(SLOWING * fmax(1 / trial->suspected_rate, FEWEST_STEPS), MOST_WORK / 2 / order);
    }
    const struct march_plan plan = {.rival = trial->suspected_rate / SLOWING,
                                    .first_steps = (int)fmax(steps, FEWEST_STEPS) / 2,
                                    .stretch = 1,
                                    .most_steps = MOST_WORK / order,
                                    .faded = -INFINITY,
                                    .grown = CONCLUSIVE,
                                    .sought = SEEK_GROWTH,
                                    .patient_above = INFINITY};
    struct march march;
    TRY(march_run(step, NULL, &plan, &march, error));
    const bool is_steady = march.rate > fmax(STEADY_SHARE * march.earlier_rate, 0);
    const bool confirms = trial->suspected_rate > 0 && march.rate * march.steps > 2 * CONFIRMING;
    if (is_steady && (march.amplification >= CONCLUSIVE || confirms)) {
        trial->rate = march.rate;
    }
    return LBEIG_OK;
}

static lbeig_status run_trial(const lbeig_problem *problem, struct trial *trial,
                              lbeig_error *error) {
    lbeig_problem small = *problem;
    TRY(shrink(&small, trial, error));
    SCOPED(marched_step_release) struct marched_step marched = {0};
    TRY(marched_step_init(&marched, &small, NULL, trial->largest_whole, error));
    return follow(&marched.class.step, trial, error);
}

static lbeig_status probe_by_march(const lbeig_problem *problem, double *growth_per_step,
                                   lbeig_error *error) {
    struct trial first = {.widths = FIRST_WIDTHS, .largest_whole = 4000};
    TRY(run_trial(problem, &first, error));
    struct trial last = first;
    if (first.rate > 0 && first.is_narrowed) {
        last = (struct trial){
            .widths = SECOND_WIDTHS, .largest_whole = 20000, .suspected_rate = first.rate};
        TRY(run_trial(problem, &last, error));
    }
    *growth_per_step =
        !last.is_narrowed || last.rate > LASTING_SHARE * first.rate ? exp(last.rate) : 1;
    return LBEIG_OK;
}

/* Where the other sides are near, a verdict at the side's wave tells whether the mode survives
 * them. */
static lbeig_status confirm_side(const lbeig_problem *problem, const struct side_finding *side,
                                 double *growth_per_step, lbeig_error *error) {
    if (side->room >= fmax(WIDE_DEPTHS * side->stability.leading.depth, WIDE_NODES)) {
        *growth_per_step = side->stability.radius;
        return LBEIG_OK;
    }
    lbeig_problem small = *problem;
    TRY(shrink(&small, &(struct trial){.widths = SECOND_WIDTHS}, error));
    lbeig_question question = {0};
    for (int axis = 0; axis < 3; axis++) {
        question.has_wave |= side->is_unbounded[axis];
        question.wave[axis] = side->is_unbounded[axis] ? side->stability.wave[axis] : 0;
        small.domain.size[axis] = side->is_unbounded[axis] ? 1 : small.domain.size[axis];
    }
    lbeig_stability stability;
    TRY(lbeig_assess_with(&small, NULL, &question, &stability, NULL, error));
    *growth_per_step = stability.verdict == LBEIG_UNSTABLE ? stability.radius : 1;
    return LBEIG_OK;
}

lbeig_status growth_probe(const lbeig_problem *problem, double *growth_per_step,
                          lbeig_error *error) {
    *growth_per_step = 1;
    struct side_finding side;
    TRY(box_sides_try(problem, &side, error));
    TRY(side.grows ? confirm_side(problem, &side, growth_per_step, error) : LBEIG_OK);
    double marched = 1;
    TRY(probe_by_march(problem, &marched, error));
    *growth_per_step = fmax(*growth_per_step, marched);
    return LBEIG_OK;
}
