/* The model of a step that is only a function: what stands for its collision. */
#include "base/threads.h"
#include "operator/model.h"
#include "scheme/methods.h"

/* A set is a fluid if its collision changes the mass and the momentum by less than this. A force
 * may change them a little. */
#define FLUID_LEAK 0.01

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
    TRY(threads_fit(error));
    TRY(own_step_lay_out(model, error));
    TRY(own_step_find_bulk(model, error));
    find_moments(model);
    if (model->lattice.fluid_q > 0) {
        describe_fluid(model);
    }
    model->link_reach = largest_component(own->reach) + 2 * model->lattice.reach;
    TRY(add_stage(model, error));
    return own_model_find_uniform(model, error);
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
