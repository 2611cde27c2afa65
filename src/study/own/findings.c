#include "study/own/findings.h"

#include <lapacke.h>
#include <stdio.h>

/* A moment is conserved within so many times the error of an entry of the Jacobian. */
#define CONSERVED_ERRORS 30

/* A defect is everywhere if this share of the nodes have it. It stands out at a node by this factor
 * over its mean. */
#define EVERYWHERE_SHARE 0.6
#define OUTSTANDING 12

/* A node lies at a side or at a body if it is no more than this far from it. */
#define NEAR_NODES 1

/* ---- The scheme ---- */

static int by_size(const void *first, const void *second) {
    const double *a = first, *b = second;
    return (*a > *b) - (*a < *b);
}

static lbeig_status find_rates(const struct inquiry *self, lbeig_error *error) {
    const int q = self->model->lattice.q;
    double *rates = self->found->rates, imaginary[MAX_Q];
    SCOPED(free_at) double *matrix = allocate((size_t)q * (size_t)q, sizeof *matrix);
    TRY_ALLOCATED(matrix, error);
    memcpy(matrix, self->own->bulk.sums, (size_t)q * (size_t)q * sizeof *matrix);
    double work[4 * MAX_Q];
    if (LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N', 'N', q, matrix, q, rates, imaginary, NULL, 1,
                           NULL, 1, work, 4 * MAX_Q)) {
        return FAIL(error, LBEIG_NOT_CONVERGED, "LAPACK found no rates of the collision");
    }
    for (int j = 0; j < q; j++) {
        const bool is_kept =
            hypot(1 - rates[j], imaginary[j]) <= CONSERVED_ERRORS * self->own->accuracy;
        self->found->conserved += is_kept;
        rates[j] = is_kept ? 0 : 1 - rates[j];
    }
    qsort(rates, (size_t)q, sizeof *rates, by_size);
    return LBEIG_OK;
}

static void describe_layout(const struct inquiry *self) {
    const struct own_step *own = self->own;
    const struct model *model = self->model;
    lbeig_inspection *found = self->found;
    *found = (lbeig_inspection){model->lattice.name,
                                model->lattice.dimension,
                                model->lattice.q,
                                .streams_first = own->streams_first,
                                own->is_single,
                                .reach = largest_component(own->reach),
                                model->domain.fluid_nodes,
                                model->domain.cells - model->domain.fluid_nodes};
    memcpy(found->velocities, own->c, sizeof own->c);
    memcpy(found->periodic, own->periodic, sizeof own->periodic);
}

static bool bulk_conserves(const struct inquiry *self, int moment) {
    return bulk_leak(self->model, self->model->lattice.invariant[moment]) <=
           CONSERVED_ERRORS * self->own->accuracy;
}

/* Gives the live entries of `rest` these populations, and probes the step there. */
static lbeig_status go_to_rest(const struct inquiry *self, const double *f, lbeig_error *error) {
    struct own_step *own = self->own;
    for (size_t entry = 0; entry < own->given.size; entry++) {
        const size_t j = own->slot_of[entry] % (size_t)self->model->lattice.q;
        self->rest[entry] =
            own->role[entry] == ENTRY_LIVE ? f[j] - own->shift[j] : own->state[entry];
    }
    memcpy(own->state, self->rest, own->given.size * sizeof *own->state);
    TRY(own_step_probe(own, error));
    return own_step_find_bulk(self->model, error);
}

/* A collision that conserves what it should may have other weights than the usual ones. If it does
 * not, its equilibrium is in doubt, and the usual one shows where. */
static lbeig_status describe_bulk(const struct inquiry *self, lbeig_error *error) {
    const struct model *model = self->model;
    const struct lattice *lattice = &model->lattice;
    lbeig_inspection *found = self->found;
    struct transport transport;
    double usual[MAX_Q] = {0}, own[MAX_Q] = {0};
    for (int m = 0; m < lattice->conserved; m++) {
        const double mass = moment_is_momentum(lattice, m) ? 0 : model->collision.conserved[m];
        short_add(lattice->q, mass, lattice->carrier[m], usual);
    }
    TRY(go_to_rest(self, usual, error));
    bool conserves_all = bulk_transport(model, &transport);
    found->conserves_mass = bulk_conserves(self, 0);
    found->conserves_momentum = lattice->fluid_q > 0;
    for (int m = 0; m < lattice->conserved; m++) {
        const bool is_momentum = moment_is_momentum(lattice, m);
        conserves_all &= bulk_conserves(self, m);
        found->conserves_momentum &= !is_momentum || bulk_conserves(self, m);
        short_add(lattice->q, is_momentum ? 0 : model->collision.conserved[m],
                  transport.equilibrium[m], own);
    }
    found->s_nu = transport.s_nu;
    found->s_q = transport.s_q;
    found->s_e = transport.s_e;
    found->nu = lattice->fluid_q > 0 || found->conserves_mass ? transport.viscosity : NAN;
    found->sound_speed = sqrt(transport.cs2);
    TRY(find_rates(self, error));
    short_add(lattice->q, -1, usual, own);
    if (conserves_all && vector_largest((size_t)lattice->q, own) >
                             CONSERVED_ERRORS * self->own->accuracy * self->own->scale) {
        short_add(lattice->q, 1, usual, own);
        return go_to_rest(self, own, error);
    }
    return LBEIG_OK;
}

lbeig_status inquiry_open(struct inquiry *self, const lbeig_step *step, lbeig_error *error) {
    REQUIRE(error, step);
    TRY(model_create(NULL, &(lbeig_problem){.step = step}, &self->model, error));
    TRY(own_model_require_matrix(self->model, "an inspection", error));
    self->own = self->model->own;
    self->found = allocate(1, sizeof *self->found);
    self->rest = arena_allocate(&self->arena, step->size, sizeof *self->rest);
    self->defect = arena_allocate(&self->arena, step->size, sizeof *self->defect);
    for (size_t i = 0; i < sizeof self->work / sizeof *self->work; i++) {
        self->work[i] = arena_allocate(&self->arena, step->size, sizeof *self->work[i]);
    }
    TRY_ALLOCATED(self->found && !self->arena.failed, error);
    describe_layout(self);
    return describe_bulk(self, error);
}

void inquiry_release(struct inquiry *self) {
    lbeig_inspection_destroy(self->found);
    model_destroy(self->model);
    arena_release(&self->arena);
}

lbeig_status inquiry_conclude(struct inquiry *self, lbeig_status status,
                              lbeig_inspection **inspection) {
    if (status == LBEIG_OK) {
        *inspection = self->found;
        self->found = NULL;
    }
    return status;
}

void lbeig_inspection_destroy(lbeig_inspection *inspection) {
    if (inspection) {
        free(inspection->findings);
        free(inspection);
    }
}

/* ---- Findings ---- */

static bool is_near_body(const struct inquiry *self, const int x[3]) {
    const struct model *model = self->model;
    bool is_near = false;
    for (int j = 0; j < model->lattice.q; j++) {
        is_near |= !cell_is_fluid(
            model->domain.cell[box_cell_beside(model->domain.size, x, model->lattice.c[j])]);
    }
    return is_near;
}

/* A slip that joins two ends has taken away the domain's padding, but not the sides. */
static void name_place(const struct inquiry *self, const int x[3], char *place, size_t size) {
    static const int order[3] = {2, 1, 0};
    const struct domain *domain = &self->model->domain;
    int sides = 0, length = 0;
    for (int i = 0; i < 3; i++) {
        const int axis = order[i], from_end = domain->size[axis] - 1 - x[axis];
        const bool is_high = from_end < x[axis];
        const int depth = (is_high ? from_end : x[axis]) - domain->padding[axis][is_high];
        if (domain->size[axis] > 1 && !self->own->periodic[axis] && depth <= NEAR_NODES) {
            length += snprintf(place + length, size - (size_t)length, "%s ",
                               side_name((lbeig_side)(2 * axis + is_high)));
            sides++;
        }
    }
    const char *noun = sides == 0                   ? is_near_body(self, x) ? "body" : "interior"
                       : sides == 1                 ? "side"
                       : sides == domain->dimension ? "corner"
                                                    : "edge";
    (void)snprintf(place + length, size - (size_t)length, "%s", noun);
}

lbeig_status inquiry_add(struct inquiry *self, const char *what, const int x[3], int j, double size,
                         bool is_everywhere, lbeig_error *error) {
    lbeig_inspection *found = self->found;
    TRY_ALLOCATED(reserve(&found->findings, &self->capacity, found->finding_count + 1,
                          sizeof *found->findings),
                  error);
    lbeig_finding *finding = &found->findings[found->finding_count++];
    *finding = (lbeig_finding){what, "everywhere", {x[0], x[1], x[2]}, j, size};
    if (!is_everywhere) {
        name_place(self, x, finding->place, sizeof finding->place);
    }
    return LBEIG_OK;
}

/* Makes the defects of a population positive, or 0 below `least`. Returns their mean in the
 * interior if it has them nearly everywhere, and otherwise 0. */
static double find_usual_defect(const struct inquiry *self, int j, double least) {
    const struct domain *domain = &self->model->domain;
    double interior = 0, count = 0, sum = 0;
    int x[3] = {0};
    for (size_t cell = 0; cell < domain->cells; cell++, box_next(domain->size, x)) {
        double *defect = &self->defect[own_step_entry(self->own, x, j)];
        *defect = isnan(*defect) ? INFINITY : fabs(*defect) > least ? fabs(*defect) : 0;
        if (domain->cell[cell] == CELL_INTERIOR) {
            interior++;
            count += *defect > 0;
            sum += *defect;
        }
    }
    return count > EVERYWHERE_SHARE * interior ? sum / count : 0;
}

lbeig_status inquiry_list(struct inquiry *self, const char *what, double least,
                          lbeig_error *error) {
    const struct own_step *own = self->own;
    const int q = self->model->lattice.q;
    double usual = 0;
    for (int j = 0; j < q; j++) {
        const double mean = find_usual_defect(self, j, least);
        TRY(mean > 0 ? inquiry_add(self, what, own->bulk.x, j, mean, true, error) : LBEIG_OK);
        usual = fmax(usual, mean);
    }
    int x[3] = {0};
    do {
        for (int j = 0; j < q; j++) {
            double *defect = &self->defect[own_step_entry(own, x, j)];
            TRY(*defect > OUTSTANDING * usual ? inquiry_add(self, what, x, j, *defect, false, error)
                                              : LBEIG_OK);
            *defect = 0;
        }
    } while (box_next(own->size, x));
    return LBEIG_OK;
}
