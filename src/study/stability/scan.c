/* Between walls most wave vectors are plainly damped, or plainly grow more slowly than one already
 * met, which a short march shows for far less than an eigensolver costs. Only the others are
 * solved. */
#include "study/stability/scan.h"

#include "eigen/dense.h"
#include "eigen/march.h"
#include "study/mode_list.h"
#include "study/stability/bulk_scan.h"
#include "study/stability/leading.h"

#include <math.h>

/* A random state that has shrunk by exp(-FADED) held no mode that does not decay, but for a chance
 * of about order exp(-2 FADED). */
#define FADED 12

/* Up to this order LAPACK finds the eigenvalues alone more quickly than ARPACK finds a few. */
#define LARGEST_SMALL 80

/* Of a march: the steps in which transients pass, and about what solving a larger class costs. */
#define FIRST_STEPS 32
#define LONGEST_MARCH 30000

struct walled_scan {
    lbeig_stability *stability;
    double known; /* the largest radius so far, or 1 */
    int class_count;
    struct class_search classes[MAX_CLASSES];
};

/* Leaves *radius NaN unless it is plainly below `known`, which is 1 or more. The march is given
 * what solving would cost. */
static lbeig_status estimate_by_marching(const struct linop *step, double known, double *radius,
                                         lbeig_error *error) {
    const double order = (double)step->order;
    const struct march_plan plan = {.rival = log(known),
                                    .first_steps = FIRST_STEPS,
                                    .stretch = 0.5,
                                    .most_steps =
                                        order <= LARGEST_SMALL ? order * order / 2 : LONGEST_MARCH,
                                    .faded = -FADED,
                                    .grown = INFINITY,
                                    .sought = SEEK_FADING,
                                    .patient_above = INFINITY};
    struct march march;
    TRY(march_run(step, NULL, &plan, &march, error));
    if (march.end == MARCH_FADED && march.rate < plan.rival) {
        *radius = exp(march.rate);
    }
    return LBEIG_OK;
}

/* Errors are bounded later, at the wave vector that the scan singles out. */
static lbeig_status solve_large(const struct class_search *class, lbeig_stability *stability,
                                double *radius, lbeig_error *error) {
    struct routed_search routed = {
        .search = {.op = &class->step, .solver = class->routed.search.solver}, .aim = verdict_aim};
    const struct pool pool = {&routed, .copies = 1};
    const lbeig_status status = find_decisive(&pool, NEUTRAL_BAND, false, stability, error);
    *radius = 0;
    for (size_t i = 0; i < routed.search.spectrum.count; i++) {
        const struct eigenpair *pair = &routed.search.spectrum.pairs[i];
        if (pair->label != DECISIVE) {
            continue;
        }
        if (standing_of(pair->z, pair->error_bound, NEUTRAL_BAND) == UNDECIDED) {
            const lbeig_mode mode = mode_from_pair(pair, 0);
            verdict_doubt_mode(stability, &mode);
        } else {
            *radius = fmax(*radius, cabs(pair->z));
        }
    }
    search_release(&routed.search);
    return status;
}

static lbeig_status measure_class(const struct walled_scan *scan, const struct class_search *class,
                                  double *radius, lbeig_error *error) {
    *radius = NAN;
    if (class->routed.search.solver->route != LBEIG_DENSE) {
        TRY(estimate_by_marching(&class->step, scan->known, radius, error));
    }
    if (!isnan(*radius)) {
        return LBEIG_OK;
    }
    if (class->step.order <= LARGEST_SMALL) {
        return dense_radius(&class->step, radius, error);
    }
    return solve_large(class, scan->stability, radius, error);
}

static lbeig_status measure_walled(void *context, size_t count, const double *waves, double *radii,
                                   lbeig_error *error) {
    struct walled_scan *scan = context;
    for (size_t i = 0; i < count; i++) {
        radii[i] = 0;
        for (int c = 0; c < scan->class_count; c++) {
            double radius = 0;
            class_search_set_wave(&scan->classes[c], waves + 3 * i);
            TRY(measure_class(scan, &scan->classes[c], &radius, error));
            radii[i] = fmax(radii[i], radius);
            scan->known = fmax(scan->known, radius);
        }
    }
    return LBEIG_OK;
}

static lbeig_status scan_walled(struct walled_scan *scan, const struct model *model,
                                const lbeig_solver *solver, struct summit *summit,
                                lbeig_error *error) {
    struct symmetry_class classes[MAX_CLASSES];
    const int count = symmetry_classes(model, classes);
    for (int i = 0; i < count; i++) {
        TRY(class_search_init(&scan->classes[scan->class_count++], model, &classes[i],
                              (double[3]){0}, solver, error));
    }
    const struct landscape landscape = {model, solver, measure_walled, .context = scan};
    return landscape_search(&landscape, summit, error);
}

lbeig_status scan_waves(const struct model *model, const lbeig_solver *solver,
                        struct summit *summit, lbeig_stability *stability, lbeig_error *error) {
    if (model->domain.cells == 1 && model->wall_links == 0) {
        return bulk_search(model, solver, summit, error);
    }
    struct walled_scan scan = {.stability = stability, .known = 1};
    const lbeig_status status = scan_walled(&scan, model, solver, summit, error);
    for (int i = 0; i < scan.class_count; i++) {
        class_search_release(&scan.classes[i]);
    }
    return status;
}
