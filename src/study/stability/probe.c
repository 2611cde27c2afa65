#include "study/stability/probe.h"

#include "eigen/march.h"
#include "study/class_search.h"

#include <math.h>

/* Updates of one unknown that a stable scheme is given, and the bounds on its steps. */
#define WORK 2.5e6
#define FEWEST_STEPS 64
#define MOST_STEPS 2048

/* While the state keeps growing, it is followed for up to this many updates. */
#define MOST_WORK 3e8

/* The logarithm of a growth that no transient reaches: a millionfold. */
#define CONCLUSIVE 13.8

/* The logarithm of the growth over half a march that bears out a conclusive first look. Growth like
 * the square of time stays below it. */
#define CONFIRMING 1.5

/* Domains of more unknowns are marched in one symmetry class: at the first look, and at the second.
 */
#define FIRST_LARGEST_WHOLE 4000
#define SECOND_LARGEST_WHOLE 20000

/* Nodes between walls at the first look and at the second, and along them; by dimension. */
static const int first_widths[] = {0, 64, 12, 8};
static const int second_widths[] = {0, 512, 40, 16};
static const int periods[] = {0, 64, 16, 8};

struct look {
    const int *widths;
    double suspected_rate; /* from the first look, or 0 if this is it */
    double rate;           /* log growth per step, or 0 if none is seen */
    bool is_narrowed;      /* the walls were brought closer together */
};

/* A box shrinks, keeping the parity of its sides; other shapes would not keep their walls. */
static lbeig_status shrink(lbeig_problem *problem, struct look *look, lbeig_error *error) {
    struct lattice lattice;
    TRY(problem_lattice(problem, &lattice, error));
    const int dimension = lattice.dimension;
    struct domain plan;
    TRY(domain_plan(&plan, &problem->domain, dimension, error));
    for (int axis = 0; axis < dimension && !plan.curved && !plan.mask; axis++) {
        const int size = plan.size[axis];
        const int width = look->widths[dimension] + size % 2;
        problem->domain.size[axis] = size < width ? size : width;
        look->is_narrowed = look->is_narrowed || size > width;
        if (plan.periodic[axis] && size == 1) {
            problem->domain.size[axis] = periods[dimension];
        }
    }
    return LBEIG_OK;
}

static lbeig_status follow(const struct linop *step, struct look *look, lbeig_error *error) {
    const double order = (double)step->order;
    double steps = fmin(WORK / order, MOST_STEPS);
    if (look->suspected_rate > 0) {
        steps = fmin(fmax(8 / look->suspected_rate, 8 * FEWEST_STEPS), MOST_WORK / 2 / order);
    }
    const struct march_plan plan = {.rival = look->suspected_rate / 8,
                                    .first_steps = (int)fmax(steps, FEWEST_STEPS) / 2,
                                    .stretch = 1,
                                    .most_steps = MOST_WORK / order,
                                    .faded = -INFINITY,
                                    .grown = CONCLUSIVE,
                                    .sought = SEEK_GROWTH,
                                    .patient_above = INFINITY};
    struct march march;
    TRY(march_run(step, NULL, &plan, &march, error));
    /* Growth like a power of time halves its rate as the time doubles. */
    const bool is_steady = march.rate > fmax(0.75 * march.earlier_rate, 0);
    const bool confirms = look->suspected_rate > 0 && march.rate * march.steps > 2 * CONFIRMING;
    if (is_steady && (march.amplification >= CONCLUSIVE || confirms)) {
        look->rate = march.rate;
    }
    return LBEIG_OK;
}

static lbeig_status march_model(const struct model *model, struct look *look, lbeig_error *error) {
    const size_t largest = look->suspected_rate > 0 ? SECOND_LARGEST_WHOLE : FIRST_LARGEST_WHOLE;
    const bool is_large = model->domain.nodes * (size_t)model->lattice.q > largest;
    struct symmetry_class symmetry = whole_class;
    for (int axis = 0; axis < 3; axis++) {
        symmetry.parity[axis] = is_large && model->mirror[axis];
    }
    struct class_search class;
    TRY(class_search_init(&class, model, &symmetry, NULL, NULL, error));
    const lbeig_status status = follow(&class.step, look, error);
    class_search_release(&class);
    return status;
}

static lbeig_status take_look(const lbeig_problem *problem, struct look *look, lbeig_error *error) {
    lbeig_problem small = *problem;
    TRY(shrink(&small, look, error));
    struct model *model = NULL;
    TRY(model_create(&small, &model, error));
    const lbeig_status status = march_model(model, look, error);
    model_destroy(model);
    return status;
}

/* Growth that comes from walls being close fades as they part, so it is checked in a wider box. */
lbeig_status growth_probe(const lbeig_problem *problem, double *growth_per_step,
                          lbeig_error *error) {
    *growth_per_step = 1;
    TRY(lbeig_problem_check(problem, error));
    struct look first = {.widths = first_widths};
    TRY(take_look(problem, &first, error));
    if (first.rate == 0 || !first.is_narrowed) {
        *growth_per_step = exp(first.rate);
        return LBEIG_OK;
    }
    struct look second = {.widths = second_widths, .suspected_rate = first.rate};
    TRY(take_look(problem, &second, error));
    if (!second.is_narrowed || second.rate > first.rate / 3) {
        *growth_per_step = exp(second.rate);
    }
    return LBEIG_OK;
}
