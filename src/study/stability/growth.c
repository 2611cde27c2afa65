/* The growth of a random state in the whole domain, with no use of symmetry or of a solver. */
#include "eigen/march.h"
#include "study/waves/waves.h"

#include <math.h>

/* The march ends at this logarithm of growth, beside which the start is forgotten, or after a few
 * seconds of updates of one unknown, within bounds on its steps. */
#define AMPLE_GROWTH 2000
#define MOST_WORK 4e9
#define FIRST_STEPS 125
#define FEWEST_STEPS 1000
#define MOST_STEPS 200000

/* An update of a complex step costs this many of a real one. */
#define COMPLEX_COST 10

/* Each stretch doubles the march, and the rate is that of the last. */
static struct march_plan plan_for(const struct linop *step) {
    const double cost = (step->is_complex ? COMPLEX_COST : 1) * (double)step->order;
    return (struct march_plan){.first_steps = FIRST_STEPS,
                               .stretch = 1,
                               .most_steps = fmin(fmax(MOST_WORK / cost, FEWEST_STEPS), MOST_STEPS),
                               .faded = -AMPLE_GROWTH,
                               .grown = AMPLE_GROWTH};
}

static lbeig_status measure(const struct model *model, const lbeig_solver *solver,
                            const double wave[3], double *growth, lbeig_error *error) {
    double along[3] = {0};
    for (int axis = 0; axis < 3; axis++) {
        along[axis] = wave && axis_is_unbounded(model, axis) ? wave[axis] : 0;
        if (!isfinite(along[axis])) {
            return REFUSE(error, NULL, "the wave number along %c must be finite", 'x' + axis);
        }
    }
    struct class_search whole;
    TRY(class_search_init(&whole, model, &whole_class, model_is_unbounded(model) ? along : NULL,
                          solver, error));
    const struct march_plan plan = plan_for(&whole.step);
    struct march march;
    const lbeig_status status = march_run(&whole.step, solver, &plan, &march, error);
    class_search_release(&whole);
    TRY(status);
    *growth = exp(march.rate);
    return LBEIG_OK;
}

lbeig_status lbeig_measure_growth(const lbeig_problem *problem, const lbeig_solver *solver,
                                  const double wave[3], double *growth, lbeig_error *error) {
    REQUIRE(error, growth);
    *growth = NAN;
    lbeig_solver settings;
    TRY(solver_resolve(solver, &settings, error));
    lbeig_problem cell;
    struct model *model = NULL;
    TRY(model_create(unbounded_problem(problem, &cell), &model, error));
    const lbeig_status status = measure(model, &settings, wave, growth, error);
    model_destroy(model);
    return status;
}
