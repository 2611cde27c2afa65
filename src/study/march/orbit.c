#include "study/march/orbit.h"

#include "eigen/gmres.h"
#include "eigen/solver.h"
#include "study/march/start.h"

/* Newton's method starts from the best of so many periods of a plain run. */
#define FIRST_PERIODS 12

#define MOST_ITERATIONS 30
#define MOST_HALVINGS 6
#define KRYLOV_VECTORS 80

/* As far as GMRES gets in single precision. */
#define REDUCTION 1e-4

/* The orbit is found when a period moves it by so many roundings of its size for each step. */
#define ORBIT_ROUNDINGS 16

/* The drive must repeat within this share of its range, which allows for pi with a few digits. */
#define PERIOD_TOLERANCE 1e-6

/* Takes the state round once, with the disturbances that the stepper holds. */
static lbeig_status go_round(struct stepper *stepper, const double *state, lbeig_error *error) {
    stepper_write(stepper, 0, 1, state);
    stepper->time = 0;
    stepper->blew_up = LONG_MAX;
    return stepper_advance(stepper, stepper->problem->period, error);
}

/* ---- The map's Jacobian ---- */

struct period_map {
    struct linop_base base;
    struct stepper stepper;
    double *orbit; /* [order] */
};

static lbeig_status apply_map(void *context, const double *x, double *y, lbeig_error *error) {
    struct period_map *self = context;
    const int parts = self->stepper.parts;
    for (int part = 0; part < parts; part++) {
        stepper_write(&self->stepper, 1 + part, (size_t)parts, x + part);
    }
    TRY(go_round(&self->stepper, self->orbit, error));
    for (int part = 0; part < parts; part++) {
        stepper_read(&self->stepper, 1 + part, (size_t)parts, y + part);
    }
    return LBEIG_OK;
}

static void release_map(void *context) {
    stepper_release(&((struct period_map *)context)->stepper);
}

static lbeig_status build_map(struct period_map *self, const struct sector *sector,
                              const double wave[3], lbeig_error *error) {
    struct model *model = (struct model *)sector->model; /* whose force follows the clock */
    self->base.release = release_map;
    self->orbit = arena_allocate(&self->base.arena, sector->order, sizeof *self->orbit);
    TRY(arena_status(&self->base.arena, error));
    for (struct row_walk at = {0}; sector_next_row(sector, &at);) {
        self->orbit[at.index] = base_state(model, at.node.cell)[at.j];
    }
    return stepper_init(&self->stepper, model, model->base->driven, 1, wave, error);
}

lbeig_status period_map_create(const struct sector *sector, const double wave[3], struct linop *op,
                               lbeig_error *error) {
    struct period_map *self = linop_create(op, sector->order, wave != NULL, sizeof *self, NULL);
    op->apply = apply_map;
    op->adjoint = (struct linop_functions){0};
    return linop_conclude(op, self ? build_map(self, sector, wave, error) : OUT_OF_MEMORY(error));
}

/* ---- The orbit ---- */

/* Walls that close a fluid in may leak its mass. As in a steady state, what a period adds is then
 * taken away again: a multiple of the state, or of a fluid at rest if it is incompressible. */
struct orbit_search {
    struct period_map map;
    const lbeig_solver *solver;
    size_t order;
    bool is_closed;
    double drift;                                    /* of the last state that was tried */
    double *defect, *trial, *step, *in, *out, *leak; /* [order] each */
    struct gmres *gmres;
};

static void orbit_search_release(struct orbit_search *self) {
    gmres_destroy(self->gmres);
    stepper_release(&self->map.stepper);
    arena_release(&self->map.base.arena);
}

static double mass_of(const struct orbit_search *self, const double *vector) {
    const struct lattice *lattice = &self->map.stepper.model->lattice;
    double mass = 0;
    for (size_t i = 0; i < self->order; i += (size_t)lattice->q) {
        mass += short_dot(lattice->q, lattice->invariant[0], vector + i);
    }
    return mass;
}

/* Returns the multiple of `leak` that it takes from a change. */
static double keep_mass(const struct orbit_search *self, double *change) {
    const double share = self->is_closed ? mass_of(self, change) / mass_of(self, self->leak) : 0;
    vector_add(self->order, -share, self->leak, change);
    return share;
}

/* Sets the defect of a state, and its largest entry. That is infinite if the state blows up. */
static lbeig_status find_defect(struct orbit_search *self, const double *state, double *size,
                                lbeig_error *error) {
    struct stepper *stepper = &self->map.stepper;
    const struct collision *collision = &stepper->model->collision;
    const size_t q = (size_t)collision->lattice->q;
    TRY(solver_report(self->solver, -1, error));
    TRY(go_round(stepper, state, error));
    stepper_read(stepper, 0, 1, self->defect);
    vector_add(self->order, -1, state, self->defect);
    for (size_t i = 0; i < self->order; i++) {
        const double whole =
            collision->base[i % q] + (collision_adds_drift(collision) ? 0 : state[i]);
        self->leak[i] = (int)(i % q) < collision->lattice->fluid_q ? whole : 0;
    }
    self->drift = keep_mass(self, self->defect);
    *size = stepper_blew_up(stepper) ? INFINITY : vector_largest(self->order, self->defect);
    return LBEIG_OK;
}

/* The Jacobian of minus the defect. */
static lbeig_status apply_newton(void *context, const double *x, double *y, lbeig_error *error) {
    struct orbit_search *self = context;
    TRY(solver_report(self->solver, -1, error));
    TRY(apply_map(&self->map, x, y, error));
    for (size_t i = 0; i < self->order; i++) {
        y[i] = (1 + self->drift) * x[i] - y[i];
    }
    (void)keep_mass(self, y);
    return LBEIG_OK;
}

static lbeig_status run_in(struct orbit_search *self, double *size, lbeig_error *error) {
    double best = INFINITY;
    stepper_read(&self->map.stepper, 0, 1, self->trial);
    for (int period = 0; period < FIRST_PERIODS; period++) {
        TRY(find_defect(self, self->trial, size, error));
        if (isinf(*size)) {
            break;
        }
        if (*size < best) {
            best = *size;
            memcpy(self->map.orbit, self->trial, self->order * sizeof *self->trial);
        }
        vector_add(self->order, 1, self->defect, self->trial);
    }
    return isinf(best) ? FAIL(error, LBEIG_NOT_CONVERGED,
                              "the run blows up in its first period, so it leads to no orbit; "
                              "'lbeig march' tells why")
                       : find_defect(self, self->map.orbit, size, error);
}

/* One step of Newton's method, shortened until the defect falls. If none does, *size stays. */
static lbeig_status improve(struct orbit_search *self, double *size, lbeig_error *error) {
    const struct linop op = {self->order, .context = self, .apply = apply_newton};
    double reduction = REDUCTION, tried = INFINITY;
    vector_scale(self->order, 1 / *size, self->defect);
    gmres_set_right_side(self->gmres, self->defect);
    TRY(gmres_solve(self->gmres, &op, self->in, self->out, &reduction, error));
    gmres_solution(self->gmres, self->step);
    for (int halvings = 0; halvings <= MOST_HALVINGS && !(tried < *size); halvings++) {
        memcpy(self->trial, self->map.orbit, self->order * sizeof *self->trial);
        vector_add(self->order, ldexp(*size, -halvings), self->step, self->trial);
        TRY(find_defect(self, self->trial, &tried, error));
    }
    if (tried < *size) {
        memcpy(self->map.orbit, self->trial, self->order * sizeof *self->trial);
        *size = tried;
    }
    return LBEIG_OK;
}

static lbeig_status converge(struct orbit_search *self, double *size, lbeig_error *error) {
    const double rounding = ORBIT_ROUNDINGS * DBL_EPSILON * self->map.stepper.problem->period;
    TRY(run_in(self, size, error));
    double before = INFINITY;
    for (int i = 0; *size > rounding * vector_largest(self->order, self->map.orbit); i++) {
        if (i == MOST_ITERATIONS || *size == before) {
            return FAIL(error, LBEIG_NOT_CONVERGED,
                        "no periodic orbit was found: a period still changes the state by %.1e; "
                        "start from that of a slower flow with --base, or use 'march --lyapunov'",
                        *size);
        }
        before = *size;
        TRY(improve(self, size, error));
    }
    return LBEIG_OK;
}

static lbeig_status check_period(const struct model *model, const lbeig_problem *problem,
                                 lbeig_error *error) {
    TRY(model_check_smooth(model, error));
    if (!model_depends_on_time(model, problem) || problem->period < 1) {
        return REFUSE(error, "period", "%s",
                      problem->period < 1 ? "must be 1 step or more"
                                          : "has no effect unless a side or a force depends on t");
    }
    double largest = 0, miss = 0;
    for (int t = 0; t < problem->period; t++) {
        const double drive = drive_at(model, problem, t);
        largest = fmax(largest, fabs(drive));
        miss = fmax(miss, fabs(drive_at(model, problem, (double)t + problem->period) - drive));
    }
    return miss <= PERIOD_TOLERANCE * largest
               ? LBEIG_OK
               : REFUSE(error, "period", "the sides and the force do not repeat after %d steps",
                        problem->period);
}

static lbeig_status prepare(struct orbit_search *self, struct model *model,
                            const lbeig_problem *problem, lbeig_error *error) {
    struct stepper *stepper = &self->map.stepper;
    struct arena *arena = &self->map.base.arena;
    TRY(stepper_init(stepper, model, problem, 1, NULL, error));
    if (!stepper->is_tangent) {
        return REFUSE(error, "period",
                      "needs the Jacobian of the step, and this collision has none; "
                      "use 'march --lyapunov'");
    }
    TRY(start_run(stepper, &(lbeig_run){.start = problem->guess}, error));
    self->order = stepper->sector.order;
    self->is_closed = model->lattice.fluid_q > 0 && model->collision.conserved[0] > 0;
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        self->is_closed &=
            !domain_has_side(&model->domain, side) || !boundary_is_open(&model->boundary, side);
    }
    double **vectors[] = {&self->map.orbit, &self->defect, &self->trial, &self->step,
                          &self->in,        &self->out,    &self->leak};
    const size_t count = sizeof vectors / sizeof *vectors;
    TRY(memory_check((double)(count * self->order * sizeof(double)) +
                         gmres_bytes((double)self->order, KRYLOV_VECTORS),
                     domain_size_setting(&model->domain), "the search for the orbit", error));
    for (size_t i = 0; i < count; i++) {
        *vectors[i] = arena_allocate(arena, self->order, sizeof(double));
    }
    TRY(arena_status(arena, error));
    return gmres_create(NULL, self->order, KRYLOV_VECTORS, &self->gmres, error);
}

static lbeig_status find_orbit(struct model *model, const lbeig_problem *problem,
                               const lbeig_solver *solver, lbeig_error *error) {
    SCOPED(orbit_search_release) struct orbit_search self = {.solver = solver};
    double residual = 0;
    TRY(check_period(model, problem, error));
    TRY(prepare(&self, model, problem, error));
    TRY(converge(&self, &residual, error));
    stepper_write(&self.map.stepper, 0, 1, self.map.orbit);
    TRY(base_from_stepper(&self.map.stepper, error));
    model->base->driven = problem;
    model->base->period = problem->period;
    model->base->residual = residual;
    model->base->drift = model->base->main_drift = self.drift;
    memset(model->mirror, 0, sizeof model->mirror);
    memset(model->swap, 0, sizeof model->swap);
    return LBEIG_OK;
}

lbeig_status model_create_periodic(const lbeig_problem *problem, const lbeig_solver *solver,
                                   struct model **model, lbeig_error *error) {
    if (solver->team || solver->left_vectors || solver->route == LBEIG_SHIFT_INVERT) {
        return REFUSE(error, "period", "%s",
                      solver->team           ? "runs in one process; start without mpirun"
                      : solver->left_vectors ? "gives no left vectors, which this needs"
                                             : "has no matrix, which shift-invert needs");
    }
    TRY(model_create(NULL, problem, model, error));
    TRY_OR_UNDO(find_orbit(*model, problem, solver, error), (model_destroy(*model), *model = NULL));
    return LBEIG_OK;
}
