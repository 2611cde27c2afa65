/* Standing sound waves in a tube. Mode m has the wave number m pi / L but for the error of the
 * walls, so it is sought next to the eigenvalue that the bulk scheme has there. That error grows
 * with m, to a whole mode with bounce-back, so each mode's is carried over to the next. */
#include "base/memory.h"
#include "eigen/dense.h"
#include "study/class_search.h"
#include "study/mode_list.h"

#include <math.h>

/* How many pairs a filter may pass before the wanted one. */
#define MOST_OTHER_PAIRS 64

/* What rounding can leave on the imaginary part of a real eigenvalue. */
#define IMAGINARY_ROUNDING 1e-12

/* A window of this many periods of the first mode parts neighbouring modes. It is cut short where
 * the wanted mode would fade under it by more than exp(-MOST_FADING). */
#define WINDOW_PERIODS 2
#define MOST_FADING 10

struct target {
    int number;
    double complex z;
    double phase_error; /* of the walls, by which z is turned from the bulk eigenvalue */
    double reach;       /* an eigenvalue this near is the mode, and no neighbour of it */
};

static double wave_number(const struct model *model, int number) {
    return number * M_PI / model->domain.length;
}

/* Per step, by Navier-Stokes. */
static double sound_decay(const struct model *model, int number) {
    const double k = wave_number(model, number);
    return model->collision.longitudinal_viscosity * k * k / 2;
}

/* The bulk eigenvalue with the largest imaginary part. */
static lbeig_status predict(const struct model *model, int number, double complex *z,
                            lbeig_error *error) {
    const int q = model->lattice.q;
    double complex matrix[q * q];
    collision_symbol(&model->collision, model->collision.uniform,
                     (double[3]){wave_number(model, number)}, NULL, 1, matrix);
    SCOPED(dense_solution_release) struct dense_solution solution = {0};
    const lbeig_status status =
        dense_solve((size_t)q, true, (double *)matrix, NO_VECTORS, &solution, error);
    *z = 1;
    for (int i = 0; status == LBEIG_OK && i < q; i++) {
        /* The other sound wave is its conjugate, and the kinetic mode is real. */
        const double complex value = solution.right[i].z;
        *z = cimag(value) > cimag(*z) + IMAGINARY_ROUNDING ? value : *z;
    }
    return status;
}

static lbeig_status locate(const struct model *model, struct target *target, lbeig_error *error) {
    const int number = target->number;
    /* A mirror puts the even modes and the odd ones in separate classes. */
    const int apart = model->mirror[0] ? 2 : 1;
    double complex neighbour = 0;
    TRY(predict(model, number, &target->z, error));
    TRY(predict(model, number > apart ? number - apart : number + apart, &neighbour, error));
    if (cimag(target->z) == 0) {
        return REFUSE(
            error, "modes",
            "sound mode %d is overdamped at this viscosity; ask for fewer modes, or raise "
            "N or the rate",
            number);
    }
    target->reach = cabs(target->z - neighbour) / 2;
    target->z *= cexp(I * target->phase_error);
    return LBEIG_OK;
}

static lbeig_status is_in_reach(void *context, const struct subspace *subspace,
                                struct eigenpair *pair, bool *accepted, lbeig_error *error) {
    (void)subspace;
    (void)error;
    const struct target *target = context;
    *accepted = cimag(pair->z) > 0 && cabs(pair->z - target->z) < target->reach;
    return LBEIG_OK;
}

static struct strategy strategy_for(const struct model *model, const struct target *target) {
    const double fundamental = model->lattice.sound_speed * wave_number(model, 1);
    const double duration =
        fmin(WINDOW_PERIODS * 2 * M_PI / fundamental, MOST_FADING / -log(cabs(target->z)));
    return (struct strategy){.count = 1,
                             .searches = 1,
                             .filter = WINDOW_FILTER,
                             .window = {duration, carg(target->z), 1},
                             .shift = target->z,
                             .iteration = BY_ARPACK,
                             .is_pinpointed = true};
}

static lbeig_status record(lbeig_modes *list, struct selection *selection,
                           const struct target *target, lbeig_error *error) {
    TRY(selection_complete(selection, error));
    TRY(bound_by_reciprocity(selection, error));
    if (selection->count == 0) {
        return FAIL(error, LBEIG_NOT_CONVERGED, "%s", selection->crowding);
    }
    const struct class_search *class = selection->subspaces->owner;
    TRY(mode_list_add(list, class, 0, selection->picks->pair, LBEIG_KIND_ACOUSTIC, error));
    mode_list_account(list, class);
    lbeig_mode *mode = mode_list_last(list);
    const double k = wave_number(list->model, target->number);
    mode->k = k;
    mode->c_rel = mode->gamma_i / (list->model->lattice.sound_speed * k);
    mode->a_rel = mode->gamma_r / sound_decay(list->model, target->number);
    return LBEIG_OK;
}

static lbeig_status find_mode(lbeig_modes *list, struct target *target, lbeig_error *error) {
    TRY(locate(list->model, target, error));
    struct symmetry_class symmetry = whole_class;
    if (list->model->mirror[0]) {
        symmetry.parity[0] = target->number % 2 ? -1 : 1;
    }
    SCOPED(class_search_release) struct class_search class = {0};
    TRY(class_search_init(&class, list->model, &symmetry, NULL, &list->solver, error));
    lbeig_error confusion;
    error_record(&confusion, LBEIG_NOT_CONVERGED, NULL,
                 "sound mode %d could not be told from its neighbours; ask for fewer modes, raise "
                 "N, or use the dense solver",
                 target->number);
    const struct subspace subspace =
        class_search_prepare(&class, strategy_for(list->model, target), true);
    struct selection selection = {.subspaces = &subspace,
                                  .subspace_count = 1,
                                  .wanted = 1,
                                  .is_near = true,
                                  .target = target->z,
                                  .accepts = is_in_reach,
                                  .context = target,
                                  .is_unique = true,
                                  .is_aligned = true,
                                  .limit = target->z * cexp(I * target->reach),
                                  .most_others = MOST_OTHER_PAIRS,
                                  .crowding = confusion.message};
    const lbeig_status status = record(list, &selection, target, error);
    free(selection.picks);
    return status;
}

static lbeig_status check_request(const struct model *model, int count, lbeig_error *error) {
    const struct domain *domain = &model->domain;
    TRY(model_require_fluid(model, "the study of sound", error));
    if (domain->kind != LBEIG_TUBE || domain->periodic[0]) {
        return REFUSE(error, "domain", "standing sound waves are sought in a closed tube");
    }
    if (count < 1 || count > domain->size[0] - 2) {
        return REFUSE(error, "modes",
                      "on %d nodes the number of modes must lie between 1 and %d, and %d does not",
                      domain->size[0], domain->size[0] - 2, count);
    }
    const double unknowns = (double)domain->nodes * model->lattice.q / (1 + model->mirror[0]);
    TRY(memory_check(count * unknowns * sizeof(double complex), "modes", "the eigenvectors",
                     error));
    return decay_check(sound_decay(model, 1), error);
}

static lbeig_status study(lbeig_modes *list, const void *request, lbeig_error *error) {
    const int count = *(const int *)request;
    TRY(check_request(list->model, count, error));
    for (struct target target = {.number = 1}; target.number <= count; target.number++) {
        TRY(solver_report(&list->solver, (target.number - 1.) / count, error));
        TRY(find_mode(list, &target, error));
        target.phase_error += mode_list_last(list)->gamma_i - carg(target.z);
    }
    return LBEIG_OK;
}

lbeig_status lbeig_acoustic(const lbeig_problem *problem, const lbeig_solver *solver, int count,
                            lbeig_modes **modes, lbeig_error *error) {
    return mode_list_run(problem, solver, study, &count, modes, error);
}
