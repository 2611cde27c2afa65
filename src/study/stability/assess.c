/* The verdict on a problem: class by class, and at the wave vectors that a search singles out. */
#include "study/mode_list.h"
#include "study/stability/leading.h"
#include "study/waves/waves.h"

#include <math.h>

/* Lists the modes that decide the verdict of a class. The leading one of all is kept first. */
static lbeig_status assess_class(lbeig_modes *list, struct class_search *class,
                                 lbeig_stability *stability, lbeig_error *error) {
    const struct spectrum *spectrum = &class->routed.search.spectrum;
    const struct pool pool = class_search_aim(class, verdict_aim, false);
    TRY(find_decisive(&pool, NEUTRAL_BAND, true, stability, error));
    mode_list_account(list, class);
    for (size_t i = 0; i < spectrum->count; i++) {
        if (spectrum->pairs[i].label != DECISIVE) {
            continue;
        }
        TRY(mode_list_add(list, class, 0, &spectrum->pairs[i], LBEIG_KIND_NONE, error));
        if (verdict_note(stability, mode_list_last(list), NEUTRAL_BAND)) {
            const struct mode_entry last = list->entries[list->count - 1];
            list->entries[list->count - 1] = list->entries[0];
            list->entries[0] = last;
        }
    }
    return LBEIG_OK;
}

/* `wave` is NULL in a bounded domain. */
static lbeig_status assess_classes(lbeig_modes *list, const double wave[3],
                                   lbeig_stability *stability, lbeig_error *error) {
    struct symmetry_class classes[MAX_CLASSES];
    const int count = symmetry_classes(list->model, classes);
    for (int i = 0; i < count; i++) {
        TRY(solver_report(&list->solver, wave ? 1 : (double)i / count, error));
        struct class_search class;
        TRY(class_search_init(&class, list->model, &classes[i], wave, &list->solver, error));
        const lbeig_status status = assess_class(list, &class, stability, error);
        class_search_release(&class);
        TRY(status);
    }
    return LBEIG_OK;
}

/* The request points to the address of the verdict. */
static lbeig_status study(lbeig_modes *list, const void *request, lbeig_error *error) {
    lbeig_stability *stability = *(lbeig_stability *const *)request;
    const bool is_unbounded = model_is_unbounded(list->model);
    struct decisive_waves found = {.count = 1};
    if (is_unbounded) {
        TRY(wave_search(list->model, &list->solver, &found, stability, error));
    }
    for (int i = 0; i < found.count; i++) {
        TRY(assess_classes(list, is_unbounded ? found.wave[i] : NULL, stability, error));
    }
    for (int axis = 0; axis < 3 && list->count > 0; axis++) {
        stability->wave[axis] =
            axis_is_unbounded(list->model, axis) ? list->entries->wave[axis] : NAN;
    }
    verdict_finish(stability);
    return LBEIG_OK;
}

lbeig_status lbeig_assess(const lbeig_problem *problem, const lbeig_solver *solver,
                          lbeig_stability *stability, lbeig_modes **modes, lbeig_error *error) {
    if (modes) {
        *modes = NULL;
    }
    REQUIRE(error, stability);
    *stability = verdict_start();
    lbeig_problem cell;
    lbeig_modes *list = NULL;
    const lbeig_status status =
        mode_list_run(unbounded_problem(problem, &cell), solver, study, &stability, &list, error);
    if (status != LBEIG_OK) {
        *stability = verdict_start();
        verdict_doubt(stability, "the analysis failed");
    }
    if (modes) {
        *modes = list;
    } else {
        lbeig_modes_destroy(list);
    }
    return status;
}
