/* Whether a step is the scheme of a problem.
 *
 * Both take a step from one random state. Codes cut the cycle of collision, streaming and rules at
 * different places, so the problem's state is first brought to the step's cut. That is after the
 * collision if the step streams first. At a wall it may also lie before the node's rule, or on
 * either side of a solid node's reversal, and the step's own result tells which. */
#include "operator/simulation.h"
#include "study/own/findings.h"

/* Two populations are exchanged if that leaves only this share of a leak of momentum. */
#define MENDED_LEAK 0.1

/* The arrays of an inquiry's `work`: the two states at the usual cut, and at the other. */
enum {
    BEFORE,
    AFTER,
    OTHER_BEFORE,
    OTHER_AFTER
};

struct comparison {
    struct inquiry inquiry;
    struct model *model; /* of the problem */
    struct simulation flow;
    int offset[3];         /* of its cells in the step's array */
    int population[MAX_Q]; /* the step's, for each of its own */
    bool *is_compared;     /* by entry */
};

static void comparison_release(struct comparison *self) {
    simulation_release(&self->flow);
    model_destroy(self->model);
    inquiry_release(&self->inquiry);
}

/* What the step's collision would leak, if its populations had the problem's velocities. */
static double momentum_leak(const struct comparison *self) {
    const struct lattice *posed = &self->model->lattice;
    double leak = 0;
    for (int m = 1; moment_is_momentum(posed, m); m++) {
        double momentum[MAX_Q];
        for (int j = 0; j < posed->q; j++) {
            momentum[self->population[j]] = posed->invariant[m][j];
        }
        leak += bulk_leak(self->inquiry.model, momentum);
    }
    return leak;
}

static void swap_populations(struct comparison *self, int a, int b) {
    const int kept = self->population[a];
    self->population[a] = self->population[b];
    self->population[b] = kept;
}

/* A population that streams the wrong way is known by its part in the collision. */
static void mend_match(struct comparison *self) {
    for (int a = 0; a < self->model->lattice.fluid_q; a++) {
        for (int b = 0; b < a; b++) {
            const double before = momentum_leak(self);
            swap_populations(self, a, b);
            if (!(momentum_leak(self) < MENDED_LEAK * before)) {
                swap_populations(self, a, b);
            }
        }
    }
}

/* By velocity, and in their order among those of one velocity. Any that are left over pair up. */
static lbeig_status match_populations(struct comparison *self, lbeig_error *error) {
    const struct lattice *posed = &self->model->lattice, *own = &self->inquiry.model->lattice;
    if (posed->q != own->q || posed->dimension != own->dimension) {
        return REFUSE(error, "lattice",
                      "the step has %d populations in %dD, and the problem %d in %dD", own->q,
                      own->dimension, posed->q, posed->dimension);
    }
    bool is_taken[MAX_Q] = {false}, is_matched[MAX_Q] = {false};
    for (int i = 0; i < 2 * posed->q * own->q; i++) {
        const int k = i % own->q, j = i / own->q % posed->q;
        const bool suits =
            i >= posed->q * own->q || memcmp(posed->c[j], own->c[k], sizeof *own->c) == 0;
        if (suits && !is_taken[k] && !is_matched[j]) {
            is_taken[k] = is_matched[j] = true;
            self->population[j] = k;
        }
    }
    mend_match(self);
    return LBEIG_OK;
}

/* The array may frame the fluid with solid cells, or have the problem's own size. */
static lbeig_status match_boxes(struct comparison *self, lbeig_error *error) {
    const struct domain *posed = &self->model->domain, *own = &self->inquiry.model->domain;
    for (int axis = 0; axis < 3; axis++) {
        const int *inner = posed->padding[axis], *frame = own->padding[axis];
        const int wanted = posed->size[axis] - inner[0] - inner[1];
        const int fluid = own->size[axis] - frame[0] - frame[1];
        const int spare = own->size[axis] - posed->size[axis];
        self->offset[axis] = fluid == wanted ? frame[0] - inner[0] : spare / 2;
        if (fluid != wanted && spare != 0 && own->size[axis] != wanted) {
            return REFUSE(error, NULL,
                          "along %c the step has %d nodes of fluid in an array of %d, and the "
                          "problem has %d; give it the step's size",
                          'x' + axis, fluid, own->size[axis], wanted);
        }
    }
    return LBEIG_OK;
}

/* The node of the array that a node of the problem is, if there is one. */
static bool locate(const struct comparison *self, const int x[3], int y[3]) {
    bool is_inside = true;
    for (int axis = 0; axis < 3; axis++) {
        y[axis] = x[axis] + self->offset[axis];
        is_inside = is_inside && y[axis] >= 0 && y[axis] < self->inquiry.own->size[axis];
    }
    return is_inside;
}

static void put_node(const struct comparison *self, const int y[3], const double *departure,
                     bool is_reversed, double *array) {
    const struct own_step *own = self->inquiry.own;
    const struct lattice *lattice = &self->model->lattice;
    for (int j = 0; j < lattice->q; j++) {
        const int from = is_reversed ? lattice->opposite[j] : j, k = self->population[j];
        array[own_step_entry(own, y, k)] =
            departure[from] + self->model->collision.base[from] - own->shift[k];
    }
}

/* Takes a step of the problem, and writes the new state at the two cuts. */
static lbeig_status advance(struct comparison *self, double *usual, double *other,
                            lbeig_error *error) {
    struct simulation *flow = &self->flow;
    const struct sector *sector = &flow->sector;
    const bool streams_first = self->inquiry.own->streams_first;
    const int q = self->model->lattice.q;
    double f[MAX_Q];
    int y[3];
    TRY(simulation_find_change(flow, error));
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        if (locate(self, at.x, y)) {
            TRY(simulation_streamed(flow, at.x, f, error));
            put_node(self, y, f, false, other);
        }
    }
    vector_add(sector->order, 1, flow->change, flow->state);
    TRY(simulation_find_change(flow, error));
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        const bool delays = self->model->domain.cell[at.cell] == CELL_DELAY;
        if (locate(self, at.x, y)) {
            memcpy(f, flow->state + at.node * (size_t)q, (size_t)q * sizeof *f);
            short_add(q, streams_first && !delays, flow->gain + at.node * (size_t)q, f);
            put_node(self, y, f, false, usual);
            put_node(self, y, f, delays, delays || streams_first ? other : usual);
        }
    }
    return LBEIG_OK;
}

/* A fixed entry is a constant of the step. It must be what the problem has, if that is fluid there.
 */
static void mark_compared(const struct comparison *self) {
    const struct own_step *own = self->inquiry.own;
    const struct sector *sector = &self->flow.sector;
    int y[3];
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        const bool is_fluid = cell_is_fluid(self->model->domain.cell[at.cell]);
        for (int j = locate(self, at.x, y) ? 0 : MAX_Q; j < self->model->lattice.q; j++) {
            const size_t entry = own_step_entry(own, y, j);
            self->is_compared[entry] =
                own->role[entry] == ENTRY_LIVE || (own->role[entry] == ENTRY_FIXED && is_fluid);
        }
    }
}

static lbeig_status step_from_before(const struct comparison *self, lbeig_error *error) {
    const struct own_step *own = self->inquiry.own;
    for (size_t i = 0; i < own->given.size; i++) {
        const bool is_given = self->is_compared[i] && own->role[i] == ENTRY_LIVE;
        own->input[i] = is_given ? self->inquiry.work[BEFORE][i] : self->inquiry.rest[i];
    }
    return own_step_call(own, own->input, own->plus, error);
}

/* How far the step's result at a node lies from a state. */
static double distance_at(const struct comparison *self, const int y[3], const double *state) {
    const struct own_step *own = self->inquiry.own;
    double distance = 0;
    for (int j = 0; j < self->model->lattice.q; j++) {
        const size_t entry = own_step_entry(own, y, j);
        distance += self->is_compared[entry] ? fabs(own->plus[entry] - state[entry]) : 0;
    }
    return distance;
}

/* A node that lacks its rule passes for one that applies it later, but then its neighbours differ.
 */
static void choose_cuts(const struct comparison *self) {
    const struct own_step *own = self->inquiry.own;
    double *const *work = self->inquiry.work;
    int y[3] = {0};
    do {
        const bool is_other =
            distance_at(self, y, work[OTHER_AFTER]) <= distance_at(self, y, work[AFTER]);
        for (int j = 0; is_other && j < self->model->lattice.q; j++) {
            const size_t entry = own_step_entry(own, y, j);
            work[BEFORE][entry] = work[OTHER_BEFORE][entry];
            work[AFTER][entry] = work[OTHER_AFTER][entry];
        }
    } while (box_next(own->size, y));
}

/* Fluid of the step that the problem lacks has nothing to be compared with. */
static lbeig_status list_further_fluid(struct comparison *self, lbeig_error *error) {
    const struct domain *own = &self->inquiry.model->domain, *posed = &self->model->domain;
    int y[3] = {0};
    do {
        int x[3] = {y[0] - self->offset[0], y[1] - self->offset[1], y[2] - self->offset[2]};
        if (cell_is_fluid(own->cell[box_cell(own->size, y)]) && !domain_locate(posed, x)) {
            TRY(inquiry_add(&self->inquiry, "is fluid in the step alone", y, -1, 1, false, error));
        }
    } while (box_next(own->size, y));
    return LBEIG_OK;
}

static lbeig_status find_differences(struct comparison *self, lbeig_error *error) {
    struct inquiry *inquiry = &self->inquiry;
    const struct own_step *own = inquiry->own;
    const struct lattice *lattice = &self->model->lattice;
    uint64_t seed = 1;
    for (size_t i = 0; i < self->flow.sector.order; i++) {
        self->flow.state[i] =
            INQUIRY_SPREAD * lattice->w[i % (size_t)lattice->q] * random_uniform(&seed);
    }
    TRY(advance(self, inquiry->work[BEFORE], inquiry->work[OTHER_BEFORE], error));
    TRY(advance(self, inquiry->work[AFTER], inquiry->work[OTHER_AFTER], error));
    mark_compared(self);
    TRY(step_from_before(self, error));
    choose_cuts(self);
    TRY(step_from_before(self, error));
    for (size_t i = 0; i < own->given.size; i++) {
        inquiry->defect[i] = self->is_compared[i] ? own->plus[i] - inquiry->work[AFTER][i] : 0;
    }
    TRY(list_further_fluid(self, error));
    return inquiry_list(inquiry, "differs", RESULT_ROUNDINGS * own->rounding, error);
}

static lbeig_status compare(struct comparison *self, const lbeig_step *step,
                            const lbeig_problem *problem, lbeig_error *error) {
    TRY(problem_refuse_step(problem, error));
    TRY(model_create(NULL, problem, &self->model, error));
    if (model_depends_on_time(self->model, problem)) {
        return REFUSE(error, NULL, "the problem depends on t, and a step that is compared cannot");
    }
    self->model->boundary.is_plain = false;
    TRY(inquiry_open(&self->inquiry, step, error));
    TRY(match_populations(self, error));
    TRY(match_boxes(self, error));
    TRY(simulation_init(&self->flow, self->model, error));
    self->is_compared = arena_allocate(&self->inquiry.arena, step->size, sizeof *self->is_compared);
    TRY_ALLOCATED(self->is_compared, error);
    return find_differences(self, error);
}

lbeig_status lbeig_step_compare(const lbeig_step *step, const lbeig_problem *problem,
                                lbeig_inspection **inspection, lbeig_error *error) {
    REQUIRE(error, inspection);
    *inspection = NULL;
    SCOPED(comparison_release) struct comparison self = {0};
    return inquiry_conclude(&self.inquiry, compare(&self, step, problem, error), inspection);
}
