#include "study/stability/stability.h"

#include "study/stability/verdict.h"
#include "study/waves/waves.h"

#include <math.h>
#include <omp.h>
#include <string.h>

struct request {
    lbeig_question question;
    const lbeig_mode *hint;
    lbeig_stability *stability;
    const struct decisive_waves *found; /* if they are known already */
};

/* Enters the last mode of the list in the verdict. The leading mode is kept first. */
static void note_last(lbeig_modes *list, lbeig_stability *stability) {
    if (verdict_note(stability, mode_list_last(list), neutral_band(list->model))) {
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

static double growth_bound_of(const struct survey *self) {
    const struct model *model = self->list->model;
    double ceiling = self->is_whole ? 0 : INFINITY;
    for (int i = 0; i < self->count; i++) {
        ceiling = fmax(ceiling, self->parts[i].outermost.ceiling);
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
                        &(lbeig_outlook){self->phase, growth_bound_of(self), left});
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

/* Ends early if a class shows growth, which is then *first. */
static lbeig_status scout_classes(struct survey *self, int *first, lbeig_error *error) {
    for (bool goes_on = true; goes_on;) {
        double fastest = 0;
        goes_on = false;
        for (int i = 0; i < self->count; i++) {
            struct outermost *outermost = &self->parts[i].outermost;
            TRY(outermost_is_scouting(outermost) ? outermost_scout(outermost, error) : LBEIG_OK);
            goes_on |= outermost_is_scouting(outermost);
            if (outermost_shows_growth(outermost) && cabs(outermost->candidate.z) > fastest) {
                fastest = cabs(outermost->candidate.z);
                *first = i;
            }
        }
        goes_on &= fastest == 0;
    }
    return LBEIG_OK;
}

/* Lists the modes that decide the verdict of a class. The leading one of all is kept first. */
static lbeig_status assess_class(struct survey *self, struct surveyed *part, lbeig_error *error) {
    lbeig_modes *list = self->list;
    const struct spectrum *spectrum = &part->class.routed.search.spectrum;
    const struct decision decision = {
        neutral_band(list->model), verdict_least_radius(self->stability), true, &part->outermost};
    TRY(find_decisive(&part->subspace, decision, self->stability, error));
    mode_list_account(list, &part->class);
    for (size_t i = 0; i < spectrum->count; i++) {
        if (spectrum->pairs[i].label == DECISIVE) {
            TRY(mode_list_add(list, &part->class, 0, &spectrum->pairs[i], LBEIG_KIND_NONE, error));
            note_last(list, self->stability);
        }
    }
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

/* `wave` is NULL in a bounded domain. A survey that is stopped still leaves its bound. */
static lbeig_status assess_classes(lbeig_modes *list, const double wave[3], bool is_whole,
                                   lbeig_stability *stability, lbeig_error *error) {
    SCOPED(survey_destroy) struct survey *self = allocate(1, sizeof *self);
    TRY_ALLOCATED(self, error);
    *self = (struct survey){list, stability, list->solver, is_whole, .start = omp_get_wtime()};
    self->solver.progress = report_outlook;
    self->solver.progress_context = self;
    TRY(open_classes(self, wave, error));
    const lbeig_status status = assess_in_turn(self, wave != NULL, error);
    stability->growth_bound = growth_bound_of(self);
    return status;
}

static lbeig_status assess_all(lbeig_modes *list, const struct request *request,
                               lbeig_error *error) {
    const lbeig_question *question = &request->question;
    lbeig_stability *stability = request->stability;
    const bool is_unbounded = model_is_unbounded(list->model);
    const double *k = question->wave;
    struct decisive_waves found = {.count = 1, .wave = {{k[0], k[1], k[2]}}};
    if (request->found) {
        found = *request->found;
    } else if (is_unbounded && !question->has_wave) {
        TRY(wave_search(list->model, &list->solver, &found, stability, error));
    }
    for (int i = 0; i < found.count; i++) {
        TRY(assess_classes(list, is_unbounded ? found.wave[i] : NULL,
                           !is_unbounded || question->has_wave, stability, error));
    }
    return LBEIG_OK;
}

static lbeig_status assess_physical(lbeig_modes *list, const struct request *request,
                                    lbeig_error *error) {
    lbeig_error cause = {.message = "no physical mode was found; refine the grid"};
    const lbeig_status status = physical_find(list, &request->question, request->hint, &cause);
    if (status != LBEIG_OK && status != LBEIG_NOT_CONVERGED) {
        error_record(error, status, cause.setting, "%s", cause.message);
        return status;
    }
    if (status == LBEIG_OK && list->count > 0) {
        note_last(list, request->stability);
        physical_qualify(request->stability);
    } else {
        verdict_doubt(request->stability, cause.message);
    }
    return LBEIG_OK;
}

static lbeig_status study(lbeig_modes *list, const void *context, lbeig_error *error) {
    const struct request *request = context;
    const lbeig_question *question = &request->question;
    TRY(question->has_wave ? wave_check(list->model, question->wave, error) : LBEIG_OK);
    const int period = model_period(list->model);
    if (period &&
        (question->is_physical || (model_is_unbounded(list->model) && !question->has_wave))) {
        return REFUSE(error, "period", "%s",
                      question->is_physical ? "has no matrix, which --physical needs"
                                            : "judges one wave at a time; give --alpha or --beta");
    }
    mode_list_share_out(list, verdict_strategy.count);
    request->stability->mass_drift = list->summary.mass_drift;
    request->stability->fold = list->model->base ? list->model->base->fold : NAN;
    TRY(question->is_physical ? assess_physical(list, request, error)
                              : assess_all(list, request, error));
    verdict_finish(request->stability);
    request->stability->doubling_time *= fmax(period, 1);
    return LBEIG_OK;
}

static lbeig_status assess_any_direction(const lbeig_problem *problem, const lbeig_solver *given,
                                         const lbeig_stability *hint, struct request request,
                                         lbeig_modes **list, lbeig_error *error) {
    if (request.question.has_wave || request.question.is_physical) {
        return REFUSE(error, "speed", "the worst direction is sought over all waves and all modes");
    }
    lbeig_solver solver;
    TRY(solver_resolve(given, &solver, error));
    solver.team = NULL;
    struct decisive_waves found;
    memset(request.stability->velocity, 0, sizeof request.stability->velocity);
    TRY(direction_search(problem, &solver, hint, &found, request.stability, error));
    struct lattice lattice;
    lbeig_problem turned;
    TRY(problem_lattice(unbounded_problem(problem, &turned), &lattice, error));
    turned.lattice = lattice.name;
    memcpy(turned.velocity, request.stability->velocity, sizeof turned.velocity);
    request.found = &found;
    return mode_list_run(&turned, &solver, study, &request, list, error);
}

lbeig_status assess_near(const lbeig_problem *problem, const lbeig_solver *solver,
                         const lbeig_question *question, const lbeig_stability *hint,
                         lbeig_stability *stability, lbeig_modes **modes, lbeig_error *error) {
    if (modes) {
        *modes = NULL;
    }
    REQUIRE(error, stability);
    *stability = verdict_start();
    const struct request request = {question ? *question : (lbeig_question){0},
                                    hint ? &hint->leading : NULL, stability, NULL};
    lbeig_problem cell;
    lbeig_modes *list = NULL;
    const lbeig_status status =
        request.question.is_any_direction
            ? assess_any_direction(problem, solver, hint, request, &list, error)
            : mode_list_run(unbounded_problem(problem, &cell), solver, study, &request, &list,
                            error);
    if (status != LBEIG_OK) {
        const double bound = status == LBEIG_STOPPED ? stability->growth_bound : NAN;
        *stability = verdict_start();
        stability->growth_bound = bound;
        verdict_doubt(stability,
                      status == LBEIG_STOPPED ? "the analysis was stopped" : "the analysis failed");
    }
    if (modes) {
        *modes = list;
    } else {
        lbeig_modes_destroy(list);
    }
    return status;
}

lbeig_status lbeig_assess_with(const lbeig_problem *problem, const lbeig_solver *solver,
                               const lbeig_question *question, lbeig_stability *stability,
                               lbeig_modes **modes, lbeig_error *error) {
    return assess_near(problem, solver, question, NULL, stability, modes, error);
}

lbeig_status lbeig_assess(const lbeig_problem *problem, const lbeig_solver *solver,
                          lbeig_stability *stability, lbeig_modes **modes, lbeig_error *error) {
    return assess_near(problem, solver, NULL, NULL, stability, modes, error);
}
