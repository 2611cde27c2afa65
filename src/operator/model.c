#include "operator/model.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

/* Nodes of a symmetry class that each process must get. */
#define LEAST_SHARED_NODES 16

/* Refuses a velocity or a density that a side's profile gives at a link, if it is out of range. */
static lbeig_status check_value(const struct model *model, const int x[3], int j,
                                lbeig_error *error) {
    const int *c = model->lattice.c[model->lattice.opposite[j]];
    const struct cut cut = domain_cut(&model->domain, x, c);
    const struct side_value value = boundary_value(&model->boundary, &model->domain, cut, x, c);
    const double *v = value.velocity;
    const double speed = magnitude_of(v);
    const bool has_axes =
        (model->lattice.dimension > 1 || v[1] == 0) && (model->lattice.dimension > 2 || v[2] == 0);
    if (speed < 1 && has_axes && value.density > 0 && isfinite(value.density)) {
        return LBEIG_OK;
    }
    double point[3];
    domain_point(&model->domain, x, c, cut.xi, point);
    return REFUSE(
        error, NULL,
        "at (%.4g, %.4g, %.4g) the %s side has the velocity (%g, %g, %g) and the density "
        "%g; a speed must be below 1 and along the lattice's axes, and a density positive",
        point[0], point[1], point[2], side_name(cut.side), v[0], v[1], v[2], value.density);
}

static lbeig_status check_scheme_value(const struct model *model, const int x[3], int j,
                                       const struct row *row, lbeig_error *error) {
    scalar f[MAX_Q];
    for (int k = 0; k < model->lattice.q; k++) {
        f[k] = model->collision.base[k];
    }
    if (model->boundary.is_plain ||
        isfinite(creal(boundary_scheme_term(&model->boundary, &model->domain, x, j, row, f)))) {
        return LBEIG_OK;
    }
    const lbeig_scheme *scheme = model->moments.scheme;
    double node[3], wall[3];
    domain_position(&model->domain, x, scheme->c[j], 0, node);
    domain_position(&model->domain, x, scheme->c[j], -row->cut.xi, wall);
    const int line =
        moment_scheme_faulty_line(&model->moments, scheme->side[row->cut.side].value, wall);
    return REFUSE_IN(scheme, line, error,
                     "the values at the %s side, or their equilibrium, are not finite beside the "
                     "node at (%g, %g, %g)",
                     side_name(row->cut.side), node[0], node[1], node[2]);
}

static lbeig_status check_initial_values(const struct model *model, lbeig_error *error) {
    const struct moment_scheme *moments = &model->moments;
    const struct scheme_formula *initial = moments->scheme->initial;
    const struct domain *domain = &model->domain;
    int x[3] = {0};
    for (size_t cell = 0; cell < domain->cells; cell++, box_next(domain->size, x)) {
        double at[3];
        domain_position(domain, x, (int[3]){0}, 0, at);
        scalar f[MAX_Q];
        moment_scheme_impose(moments, initial, moments->slots + SLOT_CONSERVED, at, f);
        for (int j = 0; cell_is_fluid(domain->cell[cell]) && j < model->lattice.q; j++) {
            if (!isfinite(creal(f[j]))) {
                return REFUSE_IN(moments->scheme, moment_scheme_faulty_line(moments, initial, at),
                                 error,
                                 "the initial values, or their equilibrium, are not finite at the "
                                 "node at (%g, %g, %g)",
                                 at[0], at[1], at[2]);
            }
        }
    }
    return LBEIG_OK;
}

/* Counts the cut links and checks their rules once, so that building a row cannot fail later. */
static lbeig_status check_links(struct model *model, lbeig_error *error) {
    const struct domain *domain = &model->domain;
    int x[3] = {0};
    for (size_t cell = 0; cell < domain->cells; cell++, box_next(domain->size, x)) {
        for (int j = 0; domain->cell[cell] == CELL_EDGE && j < model->lattice.q; j++) {
            if (!domain_has_node(domain, x, model->lattice.c[j], -1)) {
                TRY(model->boundary.is_plain ? LBEIG_OK : check_value(model, x, j, error));
                struct row row;
                boundary_row(&model->boundary, &model->collision, domain, x, j, &row);
                TRY(boundary_check_row(&model->boundary, &model->lattice, domain, x, j, &row,
                                       error));
                TRY(model->boundary.moments ? check_scheme_value(model, x, j, &row, error)
                                            : LBEIG_OK);
                model->wall_links++;
                model->fallback_links += row.fell_back;
            }
        }
    }
    return LBEIG_OK;
}

static lbeig_status build(struct model *model, const lbeig_problem *problem, lbeig_error *error) {
    TRY(model_plan(problem, model, error));
    if (problem->scheme) {
        collision_init_moments(&model->collision, &model->lattice, &model->moments);
    } else {
        collision_init(&model->collision, &model->lattice, &problem->collision, problem->velocity);
    }
    TRY(domain_fill(&model->domain, &model->lattice, error));
    struct drive drive = {0};
    for (int axis = 0; axis < 3; axis++) {
        model->velocity[axis] = problem->velocity[axis];
        drive.force[axis] = problem->force[axis];
        for (int side = 0; side < LBEIG_SIDE_COUNT; side++) {
            drive.wall_velocity[side][axis] = problem->velocity[axis];
        }
    }
    model->boundary.is_plain &= is_zero_vector(problem->force);
    TRY(check_links(model, error));
    if (scheme_has_initial_values(problem->scheme) && !model->boundary.is_plain) {
        TRY(check_initial_values(model, error));
    }
    model_set_drive(model, &drive);
    return LBEIG_OK;
}

lbeig_status model_create_in_team(const struct team *team, const lbeig_problem *problem,
                                  struct model **model, lbeig_error *error) {
    *model = allocate(1, sizeof **model);
    if (!*model) {
        return OUT_OF_MEMORY(error);
    }
    (*model)->team = team;
    TRY_OR_UNDO(build(*model, problem, error), (model_destroy(*model), *model = NULL));
    return LBEIG_OK;
}

bool model_is_worth_sharing(const struct model *model, double more) {
    const double class_nodes = (double)model->domain.nodes / (1 << model->lattice.dimension);
    return class_nodes >= (LEAST_SHARED_NODES + more) * team_size(model->team);
}

lbeig_status model_create_shared(const struct team *team, const lbeig_problem *problem,
                                 struct model **model, lbeig_error *error) {
    TRY(model_create_in_team(team, problem, model, error));
    (*model)->team = model_is_worth_sharing(*model, 0) ? team : NULL;
    return LBEIG_OK;
}

lbeig_status model_create(const lbeig_problem *problem, struct model **model, lbeig_error *error) {
    TRY(model_create_in_team(NULL, problem, model, error));
    if (model_needs_base(*model)) {
        model_destroy(*model);
        *model = NULL;
        return REFUSE(error, "wall",
                      "this study takes no force and no side flows, and only walls that are "
                      "closures of bounce-back's kind, such as bb, bfl1 or your own");
    }
    return LBEIG_OK;
}

bool model_is_driven(const struct model *model) {
    const scalar *force = model->drive.force;
    bool is_driven = force[0] != 0 || force[1] != 0 || force[2] != 0;
    for (int side = 0; side < LBEIG_SIDE_COUNT; side++) {
        is_driven = is_driven || side_flow_drives(&model->boundary.flow[side]);
    }
    return is_driven;
}

double model_pore_width(const struct model *model) {
    return (double)model->domain.nodes * model->lattice.q / fmax((double)model->wall_links, 1);
}

bool model_reflects(const struct model *model) {
    bool all_do = !model->collision.moments && model_is_at_rest(model);
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        const lbeig_closure *closure = model->boundary.closure[side];
        /* A shape can cut a link that slips in one of its senses only. */
        const bool slips = closure == &slip_closure && !model->domain.level;
        const bool reflects = (slips || closure == lbeig_closure_find("bb")) &&
                              !side_flow_drives(&model->boundary.flow[side]);
        all_do = all_do && (reflects || !domain_has_side(&model->domain, side));
    }
    return all_do;
}

void model_collision_row(const struct model *model, const int x[3], int j, double row[MAX_Q]) {
    memcpy(row, model->collision.matrix[j], (size_t)model->lattice.q * sizeof *row);
    if (model->base) {
        linearisation_add_collision(model->base, box_cell(model->domain.size, x), j, row);
    }
}

void model_velocity_at(const struct model *model, const int x[3], double velocity[3]) {
    memcpy(velocity, model->velocity, sizeof model->velocity);
    const size_t cell = box_cell(model->domain.size, x);
    if (!model->base || model->collision.moments || !cell_is_fluid(model->domain.cell[cell]) ||
        range_place(model->base->range, cell) >= model->base->range.count) {
        return;
    }
    double moments[4];
    lattice_moments(&model->lattice, linearisation_state(model->base, cell), moments);
    const double inertia = creal(collision_inertia(&model->collision, moments[0]));
    for (int axis = 0; axis < 3; axis++) {
        velocity[axis] = (moments[1 + axis] + creal(model->drive.force[axis]) / 2) / inertia;
    }
}

double model_mass_drift(const struct model *model) {
    if (model->collision.is_incompressible) {
        return 0;
    }
    for (lbeig_side side = 0; model->base && side < LBEIG_SIDE_COUNT; side++) {
        if (domain_has_side(&model->domain, side) &&
            boundary_hold(&model->boundary, side) == HOLDS_NOTHING) {
            return 0;
        }
    }
    return model->base ? model->base->drift : 0;
}

void model_collision_at(const struct model *model, const int x[3], double matrix[MAX_Q][MAX_Q]) {
    for (int j = 0; j < model->lattice.q; j++) {
        model_collision_row(model, x, j, matrix[j]);
    }
}

void model_drop_base(struct model *model) {
    linearisation_destroy(model->base);
    model->base = NULL;
}

void model_destroy(struct model *model) {
    if (model) {
        model_drop_base(model);
        domain_release(&model->domain);
        free(model);
    }
}
