/* The model of a step that is only a function: what stands for its collision and its sides. */
#include "operator/sector.h"
#include "scheme/methods.h"

/* A set is a fluid if its collision changes the mass and the momentum by less than this. A force
 * may change them a little. */
#define FLUID_LEAK 0.01

/* A code whose mean density is below this stores f - w. */
#define LEAST_DENSITY 0.1

/* A moment is conserved within so many times the error of an entry of the Jacobian. */
#define LEAK_ERRORS 100

/* The density is raised by this share to see whether a side holds it, and the step's answer is
 * right within so many roundings. */
#define DENSITY_PROBE 0.01
#define DENSITY_ROUNDINGS 32

/* Idle entries have all been written anew after so many steps, unless they evolve by themselves. */
#define IDLE_STEPS 4

/* ---- Arrays and vectors ---- */

/* What an entry holds in the uniform state. */
static double uniform_entry(const struct model *model, int j) {
    return model->collision.base[j] - model->own->shift[j];
}

void own_model_read(const struct sector *sector, const double *array, bool is_state,
                    double *vector) {
    const struct own_step *own = sector->model->own;
    const int q = sector->model->lattice.q;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        for (int j = 0; j < q; j++) {
            const size_t entry = own->entry_of[at.cell * (size_t)q + (size_t)j];
            const double uniform = is_state ? uniform_entry(sector->model, j) : 0;
            *vector++ = own->role[entry] == ENTRY_LIVE ? array[entry] - uniform : 0;
        }
    }
}

void own_model_write(const struct sector *sector, const double *vector, bool is_state,
                     double *array) {
    const struct own_step *own = sector->model->own;
    const int q = sector->model->lattice.q;
    for (size_t entry = 0; entry < own->given.size; entry++) {
        array[entry] = is_state ? own->state[entry] : 0;
    }
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        for (int j = 0; j < q; j++, vector++) {
            const size_t entry = own->entry_of[at.cell * (size_t)q + (size_t)j];
            if (own->role[entry] == ENTRY_LIVE) {
                array[entry] = *vector + (is_state ? uniform_entry(sector->model, j) : 0);
            }
        }
    }
}

lbeig_status own_model_advance(const struct sector *sector, const double *before, double *after,
                               lbeig_error *error) {
    const struct own_step *own = sector->model->own;
    own_model_write(sector, before, true, own->input);
    TRY(own_step_call(own, own->input, own->plus, error));
    own_model_read(sector, own->plus, true, after);
    return LBEIG_OK;
}

lbeig_status own_model_array(const struct model *model, double **array, lbeig_error *error) {
    const struct own_step *own = model->own;
    const size_t size = own->given.size;
    double *made = *array = allocate(size, sizeof *made);
    TRY_ALLOCATED(made, error);
    for (size_t entry = 0; entry < size; entry++) {
        const size_t slot = own->slot_of[entry];
        const int j = (int)(slot % (size_t)model->lattice.q);
        made[entry] = own->role[entry] == ENTRY_LIVE
                          ? model->base->state[slot] + uniform_entry(model, j)
                          : own->state[entry];
    }
    for (int t = 0; t < IDLE_STEPS && memchr(own->role, ENTRY_IDLE, size); t++) {
        TRY(own_step_call(own, made, own->plus, error));
        for (size_t entry = 0; entry < size; entry++) {
            made[entry] = own->role[entry] == ENTRY_IDLE ? own->plus[entry] : made[entry];
        }
    }
    return LBEIG_OK;
}

/* ---- The collision ---- */

/* The usual one, which only the lift of a gain asks for. */
static void stand_in_equilibrium(const struct collision *self, const struct node_state *node,
                                 scalar result[]) {
    const struct lattice *lattice = self->lattice;
    for (int j = 0; j < lattice->q; j++) {
        result[j] = scalar_of(0);
        for (int m = 0; m < lattice->conserved; m++) {
            add_product(&result[j], lattice->carrier[m][j], node->conserved[m]);
        }
        if (j < lattice->fluid_q) {
            const scalar cu = along(lattice->c[j], node->velocity);
            const scalar shape =
                minus(over(times(cu, cu), lattice->cs2), squared_norm(3, node->velocity));
            add_product(&result[j], lattice->w[j] / (2 * lattice->cs2),
                        times(inertia_of(self, node->density), shape));
        }
    }
}

/* As many as on a usual lattice are one set, whatever their velocities. */
static int set_of(const struct lattice *lattice, int j) {
    const bool is_one = own_step_usual_lattice(lattice->dimension, lattice->q);
    return is_one ? 0 : (int)fmin(lattice->set[j], MAX_CONSERVED - 1 - lattice->dimension);
}

/* Makes the mass of a set a conserved moment, or its momentum along an axis. */
static void add_moment(struct lattice *lattice, int set, int axis) {
    double *invariant = lattice->invariant[lattice->conserved];
    double *carrier = lattice->carrier[lattice->conserved];
    for (int j = 0; j < lattice->q; j++) {
        invariant[j] = set_of(lattice, j) != set ? 0 : axis < 0 ? 1 : lattice->c[j][axis];
        carrier[j] = lattice->w[j] * invariant[j];
    }
    const double held = short_dot(lattice->q, invariant, carrier);
    for (int j = 0; held > 0 && j < lattice->q; j++) {
        carrier[j] /= held;
    }
    lattice->conserved += held > 0;
}

static void find_moments(struct model *model) {
    struct lattice *lattice = &model->lattice;
    for (int axis = -1; axis < lattice->dimension; axis++) {
        add_moment(lattice, 0, axis);
    }
    int count = 0;
    while (count < lattice->q && set_of(lattice, count) == 0) {
        count++;
    }
    bool is_fluid = lattice->conserved == 1 + lattice->dimension && count > lattice->conserved;
    for (int m = 0; m < lattice->conserved; m++) {
        is_fluid = is_fluid && bulk_leak(model, lattice->invariant[m]) < FLUID_LEAK;
    }
    for (int j = count; j < lattice->q; j++) {
        is_fluid = is_fluid && set_of(lattice, j) > 0;
    }
    lattice->fluid_q = is_fluid ? count : 0;
    lattice->conserved = is_fluid ? lattice->conserved : 1;
    for (int set = 1; set < MAX_CONSERVED - lattice->dimension; set++) {
        add_moment(lattice, set, -1);
    }
}

const char *own_model_moment_name(const struct model *model, int moment) {
    static const char *const of_fluid[] = {"rho", "jx", "jy", "jz"};
    static const char *const of_sets[] = {"set1", "set2", "set3", "set4",  "set5",  "set6",
                                          "set7", "set8", "set9", "set10", "set11", "set12"};
    const int momenta = model->lattice.fluid_q > 0 ? model->lattice.dimension : 0;
    return momenta > 0 && moment <= momenta ? of_fluid[moment] : of_sets[moment - momenta];
}

/* A lattice that lbeig does not know has the weights of its own equilibrium. */
static void describe_fluid(struct model *model) {
    struct lattice *lattice = &model->lattice;
    struct collision *collision = &model->collision;
    struct transport found;
    bool has_weights = bulk_transport(model, &found) &&
                       !own_step_usual_lattice(lattice->dimension, lattice->fluid_q);
    for (int j = 0; j < lattice->fluid_q; j++) {
        has_weights = has_weights && found.equilibrium[0][j] > 0;
    }
    if (has_weights) {
        memcpy(lattice->w, found.equilibrium[0], (size_t)lattice->fluid_q * sizeof *lattice->w);
        lattice->conserved = 0;
        find_moments(model);
    }
    lattice->cs2 = 0;
    for (int j = 0; j < lattice->fluid_q; j++) {
        lattice->cs2 += lattice->carrier[0][j] * lattice->c[j][0] * lattice->c[j][0];
    }
    lattice->sound_speed = sqrt(lattice->cs2);
    collision->viscosity = found.viscosity > 0 ? found.viscosity : 0;
    collision->rates = (lbeig_collision){.s_nu = found.s_nu, .s_q = found.s_q, .s_e = found.s_e};
    collision->is_fluid = lattice->fluid_q == lattice->q;
}

/* The mean of a moment in the given state, as it counts in the steady equations. */
static double mean_of(const struct model *model, int moment) {
    const struct own_step *own = model->own;
    const struct lattice *lattice = &model->lattice;
    long double held = 0, carried = 0;
    for (size_t slot = 0; slot < own->given.size; slot++) {
        const size_t j = slot % (size_t)lattice->q;
        if (cell_is_fluid(model->domain.cell[slot / (size_t)lattice->q]) &&
            own_step_is_live(own, slot)) {
            held += lattice->invariant[moment][j] *
                    (own->state[own->entry_of[slot]] - model->collision.base[j]);
            carried += lattice->invariant[moment][j] * lattice->carrier[moment][j];
        }
    }
    return carried > 0 ? (double)(held / carried) : 0;
}

static void add_to_uniform(struct model *model, int moment, double amount) {
    model->collision.conserved[moment] += amount;
    short_add(model->lattice.q, amount, model->lattice.carrier[moment], model->collision.base);
}

/* ---- What the sides seal in ---- */

static int pocket_of_slot(const struct model *model, size_t slot) {
    const size_t cell = slot / (size_t)model->lattice.q;
    return cell_is_fluid(model->domain.cell[cell]) ? domain_pocket_of(&model->domain, cell) : -1;
}

/* Opens a moment in each pocket where some population does not pass on all that it holds of it. */
static void open_by_leaks(const struct model *model, int moment) {
    const struct own_step *own = model->own;
    const double *invariant = model->lattice.invariant[moment];
    own_model_leaks(model, invariant, own->plus);
    for (size_t slot = 0; slot < own->given.size; slot++) {
        const int pocket = pocket_of_slot(model, slot);
        if (pocket >= 0 && fabs(own->plus[slot]) > LEAK_ERRORS * own->accuracy) {
            own->open[pocket] |= 1U << moment;
        }
    }
}

void own_model_leaks(const struct model *model, const double *moment, double *leaks) {
    const struct own_step *own = model->own;
    const uint32_t q = (uint32_t)model->lattice.q;
    memset(leaks, 0, own->given.size * sizeof *leaks);
    for (size_t row = 0; row < own->given.size; row++) {
        const double held = own->role[row] == ENTRY_LIVE ? moment[own->slot_of[row] % q] : 0;
        leaks[own->slot_of[row]] -= held;
        for (size_t i = own->jacobian.start[row]; held != 0 && i < own->jacobian.start[row + 1];
             i++) {
            const uint32_t column = own->jacobian.column[i];
            leaks[own->slot_of[column]] +=
                own->role[column] == ENTRY_LIVE ? held * own->jacobian.value[i] : 0;
        }
    }
}

/* Puts the step from `input` in `minus`, and that from a denser state in `plus`. */
static lbeig_status step_denser(const struct model *model, lbeig_error *error) {
    const struct own_step *own = model->own;
    TRY(own_step_call(own, own->input, own->minus, error));
    for (size_t slot = 0; slot < own->given.size; slot++) {
        const size_t j = slot % (size_t)model->lattice.q;
        const double added = model->lattice.invariant[0][j] * model->collision.base[j];
        own->input[own->entry_of[slot]] += own_step_is_live(own, slot) ? DENSITY_PROBE * added : 0;
    }
    return own_step_call(own, own->input, own->plus, error);
}

/* Whether the denser state has led to as much more, or else to a multiple of the result. */
static bool follows_density(const struct model *model, size_t slot, bool may_scale) {
    const struct own_step *own = model->own;
    const size_t entry = own->entry_of[slot], j = slot % (size_t)model->lattice.q;
    const double gained = (own->plus[entry] - own->minus[entry]) / DENSITY_PROBE;
    const double allowed = DENSITY_ROUNDINGS * own->rounding / DENSITY_PROBE;
    return !own_step_is_live(own, slot) || model->lattice.invariant[0][j] == 0 ||
           fabs(gained - model->collision.base[j]) <= allowed ||
           (may_scale && fabs(gained - own->minus[entry] - own->shift[j]) <= allowed);
}

/* Walls may leak mass and yet hold no density. A uniform rise of that then passes unchanged. */
static lbeig_status seal_unheld_mass(struct model *model, lbeig_error *error) {
    const struct own_step *own = model->own;
    SCOPED(free_at) bool *is_held = allocate(model->domain.pockets, sizeof *is_held);
    TRY_ALLOCATED(is_held, error);
    for (size_t slot = 0; slot < own->given.size; slot++) {
        const size_t entry = own->entry_of[slot];
        own->input[entry] = own->role[entry] == ENTRY_LIVE
                                ? uniform_entry(model, (int)(slot % (size_t)model->lattice.q))
                                : own->state[entry];
    }
    TRY(step_denser(model, error));
    own_model_find_pushes(model, own->minus);
    for (size_t slot = 0; slot < own->given.size; slot++) {
        if (pocket_of_slot(model, slot) >= 0 && !follows_density(model, slot, true)) {
            is_held[pocket_of_slot(model, slot)] = true;
        }
    }
    for (size_t pocket = 0; pocket < model->domain.pockets; pocket++) {
        own->open[pocket] &= is_held[pocket] ? ~0U : ~1U;
    }
    return LBEIG_OK;
}

/* An incompressible equilibrium lets such a rise pass even in a flow. Floats would hide a failure.
 */
static lbeig_status find_inertia(struct model *model, lbeig_error *error) {
    const struct own_step *own = model->own;
    const size_t q = (size_t)model->lattice.q, first = box_cell(own->size, own->bulk.x) * q;
    own_step_stir(own, 1);
    TRY(step_denser(model, error));
    model->collision.is_incompressible = !own->is_single && own->given.state;
    for (size_t slot = first; slot < first + q; slot++) {
        model->collision.is_incompressible &= follows_density(model, slot, false);
    }
    return LBEIG_OK;
}

/* The uniform state has the given one's masses, and its momentum where that is sealed in. */
static lbeig_status find_uniform(struct model *model, lbeig_error *error) {
    struct own_step *own = model->own;
    const struct lattice *lattice = &model->lattice;
    own->open = arena_allocate(&own->arena, model->domain.pockets, sizeof *own->open);
    TRY_ALLOCATED(own->open, error);
    for (int m = 0; m < lattice->conserved; m++) {
        open_by_leaks(model, m);
        if (!moment_is_momentum(lattice, m) || !(own->open[0] & 1U << m)) {
            add_to_uniform(model, m, mean_of(model, m));
        }
    }
    const bool may_be_fluid =
        lattice->fluid_q > 0 || own_step_usual_lattice(lattice->dimension, lattice->q);
    if (may_be_fluid && fabs(model->collision.conserved[0]) < LEAST_DENSITY) {
        memcpy(own->shift, lattice->carrier[0], sizeof own->shift);
        add_to_uniform(model, 0, 1);
    }
    TRY(lattice->fluid_q > 0 ? seal_unheld_mass(model, error) : LBEIG_OK);
    return lattice->fluid_q > 0 ? find_inertia(model, error) : LBEIG_OK;
}

/* ---- The model ---- */

/* Positions are the indices of the array. */
static void plan_box(struct model *model, int dimension, const int size[3]) {
    struct domain *domain = &model->domain;
    *domain = (struct domain){LBEIG_MASK,
                              dimension,
                              {size[0], size[1], size[2]},
                              .length = size[dimension > 1],
                              .unit = size[0] / 2.};
    for (int axis = 0; axis < 3; axis++) {
        domain->side_xi[axis][0] = domain->side_xi[axis][1] = 0.5;
        domain->centre[axis] = (size[axis] - 1) / 2.;
    }
}

lbeig_status own_model_plan(struct model *model, const lbeig_problem *problem, lbeig_error *error) {
    if (model->team || problem->scheme || problem->guess || problem->clock || problem->period ||
        problem_poses_flow(problem)) {
        return REFUSE(error, NULL,
                      "a step of your own is a whole problem, for one process; give no scheme, "
                      "flow, guess or clock beside it");
    }
    model->own = allocate(1, sizeof *model->own);
    TRY_ALLOCATED(model->own, error);
    TRY(own_step_plan(model->own, problem->step, error));
    plan_box(model, model->own->dimension, model->own->size);
    model->collision = (struct collision){&model->lattice, stand_in_equilibrium, .most_rate = 2,
                                          .viscosity = NAN, .longitudinal_viscosity = NAN};
    own_model_plan_sides(model);
    return LBEIG_OK;
}

static lbeig_status fill_flat(struct model *model, lbeig_error *error) {
    model->lattice = (struct lattice){"own", 1, 1, (const int(*)[3])model->own->c, .w = {1}};
    model->boundary.is_plain = true;
    plan_box(model, 1, (int[]){(int)model->own->given.size, 1, 1});
    return domain_fill(&model->domain, &model->lattice, error);
}

/* One stage that has no kernel, whose uniform Jacobian is that of the bulk. */
static lbeig_status add_stage(struct model *model, lbeig_error *error) {
    struct collision *collision = &model->collision;
    const int q = model->lattice.q;
    collision->stages = arena_allocate(&collision->arena, 2, sizeof *collision->stages);
    TRY_ALLOCATED(collision->stages, error);
    collision->stages->kernel = (struct kernel){q, .columns = q};
    collision->stage_count = 1;
    collision->matrix = collision->uniform = model->own->bulk.sums;
    collision->uniform_size = (size_t)q * (size_t)q;
    return LBEIG_OK;
}

lbeig_status own_model_fill(struct model *model, lbeig_error *error) {
    struct own_step *own = model->own;
    TRY(own_step_examine(own, error));
    TRY(own->given.axes ? own_step_discover(own, error) : LBEIG_OK);
    if (!own->is_local) {
        return fill_flat(model, error);
    }
    TRY(memory_check(0, NULL, "the step", error));
    TRY(own_step_lay_out(model, error));
    TRY(own_step_find_bulk(model, error));
    find_moments(model);
    if (model->lattice.fluid_q > 0) {
        describe_fluid(model);
    }
    model->link_reach = largest_component(own->reach) + 2 * model->lattice.reach;
    TRY(add_stage(model, error));
    return find_uniform(model, error);
}

lbeig_status own_model_require_matrix(const struct model *model, const char *study,
                                      lbeig_error *error) {
    if (!model_is_opaque(model)) {
        return LBEIG_OK;
    }
    return model->own->given.axes
               ? REFUSE(error, NULL,
                        "%s needs a local step, and this one reads further than %d nodes, as a "
                        "correction of the whole mass does; leave that out, or see that axes names "
                        "the axes of the array in their order",
                        study, MOST_OWN_REACH)
               : REFUSE(error, NULL, "%s needs the axes of the step's array", study);
}
