/* The verdict on all symmetry classes at one wave vector, and its outlook while it runs. */
#include "study/stability/stability.h"

#include "study/interface.h"
#include "study/stability/verdict.h"

#include <math.h>
#include <omp.h>

void survey_note_last(lbeig_modes *list, struct band band, lbeig_stability *stability) {
    if (verdict_note(stability, mode_list_last(list), band)) {
        const struct mode_entry last = list->entries[list->count - 1];
        list->entries[list->count - 1] = list->entries[0];
        list->entries[0] = last;
        for (int axis = 0; axis < 3; axis++) {
            stability->wave[axis] = axis_is_unbounded(list->model, axis) ? last.wave[axis] : NAN;
        }
    }
}

/* The symmetry classes of one wave vector. All are marched in turn before any is searched, so that
 * growth in one spares the search of the others, and so that the whole has a bound early. Its parts
 * point at each other, so it must not be moved. */
struct survey {
    lbeig_modes *list;
    lbeig_stability *stability;
    lbeig_solver solver; /* the list's, which reports the outlook too */
    bool is_whole;       /* no other wave vector is judged */
    bool is_numerical;
    double unfound; /* the ceiling of the modes that no search could find, or 0 */
    const struct surveyed *leader;
    const char *phase;
    double start; /* on the clock */
    int count;
    struct surveyed {
        struct class_search class;
        struct subspace subspace;
        struct outermost outermost;
        double spent; /* once it is done, and released */
    } parts[MAX_CLASSES];
};

static void survey_destroy(struct survey **self) {
    for (int i = 0; *self && i < (*self)->count; i++) {
        outermost_release(&(*self)->parts[i].outermost);
        class_search_release(&(*self)->parts[i].class);
    }
    free(*self);
}

static bool is_pending(const struct surveyed *part) {
    return part->class.routed.search.op != NULL;
}

/* On all modes, or on all but the leading one. */
static double growth_bound_of(const struct survey *self, bool of_others) {
    const struct model *model = self->list->model;
    double ceiling = self->is_whole ? 0 : INFINITY;
    for (const struct surveyed *part = self->parts; part < self->parts + self->count; part++) {
        const bool is_second = of_others && part == self->leader;
        ceiling = fmax(ceiling, fmin(part->outermost.ceiling,
                                     is_second ? part->outermost.second_ceiling : INFINITY));
    }
    const double growth = log(ceiling / (1 + neutral_band(model).offset));
    return isinf(ceiling) ? NAN : fmax(growth, 0) / fmax(model_period(model), 1);
}

/* The modelled costs are scaled to the time that has passed. */
static int report_outlook(void *context, double fraction) {
    const struct survey *self = context;
    const lbeig_solver *solver = &self->list->solver;
    if (solver->outlook && self->is_whole && self->phase) {
        struct effort all = {0, 0};
        for (const struct surveyed *part = self->parts; part < self->parts + self->count; part++) {
            const struct effort own = is_pending(part) ? outermost_effort(&part->outermost)
                                                       : (struct effort){part->spent, 0};
            all = (struct effort){all.spent + own.spent, all.left + own.left};
        }
        const double left =
            all.spent > 0 ? (omp_get_wtime() - self->start) * all.left / all.spent : NAN;
        solver->outlook(solver->progress_context,
                        &(lbeig_outlook){self->phase, growth_bound_of(self, false), left});
    }
    return solver->progress ? solver->progress(solver->progress_context, fraction) : 0;
}

static lbeig_status open_classes(struct survey *self, const double wave[3], lbeig_error *error) {
    struct symmetry_class classes[MAX_CLASSES];
    const int count = symmetry_classes(self->list->model, classes);
    for (int i = 0; i < count; i++) {
        struct surveyed *part = &self->parts[i];
        TRY(class_search_init(&part->class, self->list->model, &classes[i], wave, &self->solver,
                              error));
        self->count++;
        part->subspace = class_search_prepare(&part->class, verdict_strategy, true);
        TRY(outermost_init(&part->outermost, &part->class.routed, error));
    }
    return LBEIG_OK;
}

static bool any_class(const struct survey *self, bool (*test)(const struct outermost *)) {
    bool any = false;
    for (int i = 0; i < self->count; i++) {
        any |= test(&self->parts[i].outermost);
    }
    return any;
}

/* Classes that hint at growth go ahead of the others. It ends early if one shows growth, and *first
 * is then the one that seems to grow fastest. */
static lbeig_status scout_classes(struct survey *self, int *first, lbeig_error *error) {
    bool shows_growth = false;
    while (!shows_growth && any_class(self, outermost_is_scouting)) {
        bool (*is_due)(const struct outermost *) = any_class(self, outermost_hints_at_growth)
                                                       ? outermost_hints_at_growth
                                                       : outermost_is_scouting;
        for (int i = 0; i < self->count; i++) {
            struct outermost *outermost = &self->parts[i].outermost;
            TRY(is_due(outermost) ? outermost_scout(outermost, error) : LBEIG_OK);
        }
        shows_growth = any_class(self, outermost_shows_growth);
    }
    for (int i = 0; shows_growth && i < self->count; i++) {
        const bool is_faster = outermost_seeming_growth(&self->parts[i].outermost) >
                               outermost_seeming_growth(&self->parts[*first].outermost);
        *first = is_faster ? i : *first;
    }
    return LBEIG_OK;
}

/* Lists the modes that decide the verdict of a class. The leading one of all is kept first. */
static lbeig_status assess_class(struct survey *self, struct surveyed *part, lbeig_error *error) {
    lbeig_modes *list = self->list;
    const struct spectrum *spectrum = &part->class.routed.search.spectrum;
    const double radius = self->stability->radius;
    struct decision decision = {neutral_band(list->model), verdict_least_radius(self->stability),
                                .with_bounds = true, self->is_numerical,
                                .outermost = &part->outermost};
    decision.may_clear =
        !list->model->own || (list->model->own->is_local && !list->model->own->is_single);
    decision.may_slide = may_have_interface(list->model) && !class_search_wave(&part->class);
    TRY(find_decisive(&part->subspace, &decision, self->stability, error));
    mode_list_account(list, &part->class);
    for (size_t i = 0; i < spectrum->count; i++) {
        if (spectrum->pairs[i].label == DECISIVE) {
            TRY(mode_list_add(list, &part->class, 0, &spectrum->pairs[i], LBEIG_KIND_NONE, error));
            survey_note_last(list, decision.band, self->stability);
        }
    }
    self->leader = self->stability->radius != radius ? part : self->leader;
    self->unfound = fmax(self->unfound, decision.is_unfound ? part->outermost.ceiling : 0);
    part->spent = outermost_effort(&part->outermost).spent;
    class_search_release(&part->class);
    return LBEIG_OK;
}

static lbeig_status assess_in_turn(struct survey *self, bool is_wave, lbeig_error *error) {
    int first = 0;
    self->phase = "marching a random disturbance";
    TRY(scout_classes(self, &first, error));
    for (int i = 0; i < self->count; i++) {
        struct surveyed *part = &self->parts[(first + i) % self->count];
        self->phase = self->stability->verdict == LBEIG_UNSTABLE ? "ruling out faster growth"
                      : outermost_shows_growth(&part->outermost) ? "finding a mode that grows"
                                                                 : "finding the slowest modes";
        TRY(solver_report(&self->solver, is_wave ? 1 : (double)i / self->count, error));
        TRY(assess_class(self, part, error));
    }
    return LBEIG_OK;
}

lbeig_status survey_classes(lbeig_modes *list, const lbeig_question *question, const double wave[3],
                            lbeig_stability *stability, lbeig_error *error) {
    SCOPED(survey_destroy) struct survey *self = allocate(1, sizeof *self);
    TRY_ALLOCATED(self, error);
    *self = (struct survey){list,
                            stability,
                            list->solver,
                            !wave || question->has_wave,
                            question->is_numerical,
                            .start = omp_get_wtime()};
    self->solver.progress = report_outlook;
    self->solver.progress_context = self;
    TRY(open_classes(self, wave, error));
    const lbeig_status status = assess_in_turn(self, wave != NULL, error);
    stability->growth_bound = growth_bound_of(self, false);
    stability->others_bound = self->is_numerical ? NAN : growth_bound_of(self, true);
    if (self->unfound > 0 && self->is_whole) {
        verdict_note_unfound(stability, self->unfound);
        mode_list_filter(list, NULL, isnan(stability->radius) ? 0 : list->count);
    }
    return status;
}
