#include "operator/model.h"

#include "base/vector.h"

/* Nodes of a symmetry class that each process must get. */
#define LEAST_SHARED_NODES 16

/* How far a built-in node rule reads. */
#define BUILT_IN_RULE_REACH 2

/* ---- Making one ---- */

/* Refuses a velocity or a density that a side's profile gives at a link, if it is out of range. */
static lbeig_status check_flow(const struct model *model, const int x[3], const int c[3],
                               struct cut cut, lbeig_error *error) {
    struct side_value value = boundary_value(&model->boundary, cut, x, c);
    short_add(3, 1, model->collision.velocity, value.velocity);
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

static lbeig_status check_values(const struct model *model, const int x[3], const int c[3],
                                 struct cut cut, lbeig_error *error) {
    double node[3], wall[3], f[MAX_Q];
    domain_position(&model->domain, x, c, 0, node);
    domain_position(&model->domain, x, c, cut.xi, wall);
    const int line =
        moment_scheme_equilibrium_at(&model->collision, model->boundary.values[cut.side], wall, f);
    return line == 0 ? LBEIG_OK
                     : REFUSE_IN(model->collision.moments->scheme, line, error,
                                 "the values at the %s side, or their equilibrium, are not finite "
                                 "beside the node at (%g, %g, %g)",
                                 side_name(cut.side), node[0], node[1], node[2]);
}

static lbeig_status check_initial_values(const struct model *model, const int x[3],
                                         lbeig_error *error) {
    const lbeig_scheme *scheme = model->collision.moments->scheme;
    double at[3], f[MAX_Q];
    domain_position(&model->domain, x, (int[3]){0}, 0, at);
    const int line = moment_scheme_equilibrium_at(&model->collision, scheme->initial, at, f);
    return line == 0 ? LBEIG_OK
                     : REFUSE_IN(scheme, line, error,
                                 "the initial values, or their equilibrium, are not finite at the "
                                 "node at (%g, %g, %g)",
                                 at[0], at[1], at[2]);
}

/* Refuses the row of a cut link if it is not finite or reads a cell that is no node. Linearising
 * may give each of its nodes a term for every column of the collision. */
static lbeig_status measure_row(struct model *model, const int x[3], int j, const struct row *row,
                                lbeig_error *error) {
    const char *name = model->boundary.rule[row->cut.side][model->lattice.set[j]].closure->name;
    int nodes = 0;
    bool reads_nodes = true;
    for (const struct term *term = row->terms; term < row->terms + row->count; term++) {
        if (!isfinite(term->weight)) {
            return REFUSE(error, "wall", "a coefficient of %s is not finite at xi = %.10g", name,
                          row->cut.xi);
        }
        const struct term *first = row->terms;
        while (memcmp(first->offset, term->offset, sizeof term->offset) != 0) {
            first++;
        }
        if (first == term) {
            int y[3] = {x[0] + term->offset[0], x[1] + term->offset[1], x[2] + term->offset[2]};
            const unsigned char *cell = domain_cell_at(&model->domain, y);
            const int reach = largest_component(term->offset);
            reads_nodes = reads_nodes && cell && *cell != CELL_SOLID;
            model->link_reach = reach > model->link_reach ? reach : model->link_reach;
            nodes++;
        }
    }
    model->link_nodes = nodes > model->link_nodes ? nodes : model->link_nodes;
    if (!reads_nodes ||
        row->count + nodes * collision_last(&model->collision)->kernel.columns >= MAX_TERMS) {
        return REFUSE(error, "wall", "%s may read only fluid nodes, in %d terms", name, MAX_TERMS);
    }
    return LBEIG_OK;
}

static lbeig_status check_link(struct model *model, const int x[3], int j, lbeig_error *error) {
    const int *c = model->lattice.c[model->lattice.opposite[j]];
    struct row row;
    boundary_row(&model->boundary, x, j, &row);
    model->wall_links++;
    model->fallback_links += row.fell_back;
    TRY(side_flow_drives(&model->boundary.flow[row.cut.side])
            ? check_flow(model, x, c, row.cut, error)
            : LBEIG_OK);
    TRY(model->boundary.has_values[row.cut.side] ? check_values(model, x, c, row.cut, error)
                                                 : LBEIG_OK);
    return measure_row(model, x, j, &row, error);
}

/* Counts the cut links and checks their rules once, so that building a row cannot fail later. */
static lbeig_status check_nodes(struct model *model, bool has_start, lbeig_error *error) {
    const struct domain *domain = &model->domain;
    model->link_reach = model->lattice.reach;
    int x[3] = {0};
    for (size_t cell = 0; cell < domain->cells; cell++, box_next(domain->size, x)) {
        for (int j = 0; domain->cell[cell] == CELL_EDGE && j < model->lattice.q; j++) {
            TRY(domain_has_node(domain, x, model->lattice.c[j], -1)
                    ? LBEIG_OK
                    : check_link(model, x, j, error));
        }
        TRY(has_start && cell_is_fluid(domain->cell[cell]) ? check_initial_values(model, x, error)
                                                           : LBEIG_OK);
    }
    return LBEIG_OK;
}

static lbeig_status build(const struct lbeig_team *team, const lbeig_problem *problem,
                          struct model *model, lbeig_error *error) {
    TRY(model_plan(team, problem, model, error));
    if (model->own) {
        return own_model_fill(model, error);
    }
    TRY(model->collision.stages ? LBEIG_OK : collision_compile(&model->collision, error));
    TRY(domain_fill(&model->domain, &model->lattice, error));
    TRY(check_nodes(model, scheme_has_initial_values(problem->scheme) && model_needs_base(model),
                    error));
    model->team = model_is_worth_sharing(model, 0) ? team : NULL;
    model_find_symmetries(model);
    return LBEIG_OK;
}

static lbeig_status create(const struct lbeig_team *team, const lbeig_problem *problem,
                           struct model **model, lbeig_error *error) {
    *model = allocate(1, sizeof **model);
    TRY_OR_UNDO(*model ? build(team, problem, *model, error) : OUT_OF_MEMORY(error),
                (model_destroy(*model), *model = NULL));
    return LBEIG_OK;
}

lbeig_status model_create(const struct lbeig_team *team, const lbeig_problem *problem,
                          struct model **model, lbeig_error *error) {
    *model = NULL;
    REQUIRE(error, problem);
    return problem->domain.kind == LBEIG_HALF_SPACE
               ? REFUSE(error, "domain",
                        "a half-space has only its verdict and its reflection; take a channel")
               : create(team, problem, model, error);
}

lbeig_status model_create_strip(const lbeig_problem *problem, struct model **model,
                                lbeig_error *error) {
    return create(NULL, problem, model, error);
}

lbeig_status model_check_smooth(const struct model *model, lbeig_error *error) {
    return collision_is_smooth(&model->collision) ? LBEIG_OK
                                                  : model_refuse_kink("at a uniform state", error);
}

lbeig_status model_create_plain(const lbeig_problem *problem, struct model **model,
                                lbeig_error *error) {
    *model = NULL;
    TRY(problem_refuse_step(problem, error));
    TRY(model_create(NULL, problem, model, error));
    if (model_needs_base(*model)) {
        model_destroy(*model);
        *model = NULL;
        return REFUSE(error, problem->collision.formulas ? "collision" : "wall",
                      "this study takes no force and no side flows, nor a collision that varies "
                      "from node to node, and only walls that are "
                      "closures of bounce-back's kind, such as bb, bfl1 or your own");
    }
    TRY_OR_UNDO(model_check_smooth(*model, error), (model_destroy(*model), *model = NULL));
    return LBEIG_OK;
}

void model_drop_base(struct model *model) {
    if (model->base) {
        arena_release(&model->base->arena);
        free(model->base->state);
        free(model->base);
        model->base = NULL;
    }
}

void model_release(struct model *model) {
    model_drop_base(model);
    domain_release(&model->domain);
    collision_release(&model->collision);
    own_step_destroy(model->own);
    model->own = NULL;
}

void model_destroy(struct model *model) {
    if (model) {
        model_release(model);
        free(model);
    }
}

/* ---- Its linearised stages ---- */

const double *model_slopes(const struct model *model, enum quantity quantity, const int x[3],
                           int index, double room[2 * MAX_Q], int *columns) {
    const struct collision *collision = &model->collision;
    const struct stage *stage =
        quantity == FIELD ? collision_stage_of(collision, index) : collision_last(collision);
    const int row = index - (quantity == FIELD ? stage->first_field : 0);
    *columns = stage->kernel.columns;
    const double *uniform = collision->uniform + stage->start + row * *columns;
    if (!model->base) {
        return uniform;
    }
    const int number = (int)(stage - collision->stages);
    const struct variation *variation = &model->base->stages[number];
    const double *core = base_core(model->base, number, box_cell(model->domain.size, x));
    memcpy(room, uniform, (size_t)*columns * sizeof *room);
    for (int in = 0; in < variation->inputs; in++) {
        double weight = 0;
        for (int out = 0; out < variation->outputs; out++) {
            weight += variation->output[out * stage->kernel.rows + row] *
                      core[out * variation->inputs + in];
        }
        short_add(*columns, weight, variation->input + in * *columns, room);
    }
    return room;
}

/* Unless sources depend on the state, the collision's change varies as f* - f does. */
void row_linearise(struct row *row, const struct collision *collision, slopes_function *slopes_of,
                   void *context) {
    struct term stated[row->count + 1];
    const struct term *end = row->terms + row->count;
    int count = 0;
    row->count = 0;
    for (const struct term *term = row->terms; term < end; term++) {
        *(term->quantity < COLLISION_CHANGE ? &row->terms[row->count++] : &stated[count++]) = *term;
    }
    for (const struct term *term = stated; term < stated + count; term++) {
        if (term->quantity == COLLISION_CHANGE && collision_adds_constants(collision)) {
            row_add(row, term->offset, term->index, AFTER_COLLISION, term->weight);
            row_add(row, term->offset, term->index, BEFORE_COLLISION, -term->weight);
            continue;
        }
        int columns = 0;
        const double *slopes = slopes_of(context, term, &columns);
        for (int k = 0, q = collision->lattice->q; k < columns; k++) {
            row_add(row, term->offset, k < q ? k : k - q, k < q ? BEFORE_COLLISION : TAP,
                    term->weight * slopes[k]);
        }
    }
}

static const double *uniform_slopes(void *context, const struct term *term, int *columns) {
    const struct collision *collision = context;
    *columns = collision_last(collision)->kernel.columns;
    return collision->uniform + collision->uniform_size + reading_of(collision, term) * *columns;
}

void model_row(const struct model *model, enum quantity quantity, const int x[3], int index,
               struct row *row) {
    const struct base *base = model->base;
    const size_t cell = box_cell(model->domain.size, x);
    if (quantity == TAP) {
        boundary_tap_row(&model->boundary, x, index, row);
    } else if (!base || model->domain.cell[cell] == CELL_INTERIOR) {
        boundary_row(&model->boundary, x, index, row);
        row_linearise(row, &model->collision, uniform_slopes, (void *)&model->collision);
    } else {
        const bool is_ruled = quantity == AFTER_STEP && model_has_role(model, x, HAS_RULE);
        const size_t *start = base->row_start + base->first_row[range_place(base->range, cell)] +
                              index + is_ruled * model->lattice.q;
        row_clear(row);
        row->count = (int)(start[1] - start[0]);
        memcpy(row->terms, base->terms + start[0], (size_t)row->count * sizeof *row->terms);
    }
}

int model_reach(const struct model *model) {
    int of_rules = 0;
    for (int side = 0; side < LBEIG_SIDE_COUNT; side++) {
        of_rules = model->domain.placement[side] == SIDE_ON_NODES ? BUILT_IN_RULE_REACH : of_rules;
    }
    for (int i = 0; i < BOUNDARY_RULES; i++) {
        const lbeig_scheme *formulas = boundary_formulas(&model->boundary, i);
        for (int slot = 0; formulas && slot < formulas->slots; slot++) {
            of_rules = (int)fmax(of_rules, MAX_REACH * formulas->slot[slot].level);
        }
    }
    return model->collision.reach + model->link_reach + of_rules;
}

bool model_depends_on_time(const struct model *model, const lbeig_problem *problem) {
    const lbeig_scheme *formulas = collision_formulas(&model->collision);
    bool depends = problem->clock || (formulas && formulas->timed_count > 0);
    for (int i = 0; i < BOUNDARY_RULES; i++) {
        formulas = boundary_formulas(&model->boundary, i);
        depends = depends || (formulas && formulas->timed_count > 0);
    }
    return depends;
}

double model_drive_at(const struct model *model, double time) {
    const struct collision *collision = &model->collision;
    double sum = scheme_drive_at(collision_formulas(collision), collision,
                                 collision_constants(collision), time);
    for (int i = 0; i < BOUNDARY_RULES; i++) {
        sum += scheme_drive_at(boundary_formulas(&model->boundary, i), collision, NULL, time);
    }
    return sum;
}

lbeig_status model_refuse_kink(const char *where, lbeig_error *error) {
    return FAIL(
        error, LBEIG_NOT_CONVERGED,
        "the step has no Jacobian %s, and so no eigenvalues: the collision has a kink there, "
        "or a ratio that is 0/0, as kbc has at equilibrium. 'lbeig march --lyapunov' measures "
        "how a small disturbance grows",
        where);
}

/* ---- Its properties ---- */

bool model_is_posed_fluid(const struct model *model) {
    bool is_posed = !model->own && model->collision.is_fluid && !model->collision.has_sources;
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        is_posed = is_posed &&
                   !(model->boundary.has_values[side] && domain_has_side(&model->domain, side));
    }
    return is_posed;
}

lbeig_status model_require_fluid(const struct model *model, const char *study, lbeig_error *error) {
    if (!model_is_posed_fluid(model)) {
        return REFUSE(
            error, model->collision.moments ? "scheme" : "collision",
            "%s needs a scheme that is one fluid, with no sources and no values at its sides; any "
            "other has its spectrum, its stability, its dispersion and its steady state",
            study);
    }
    return LBEIG_OK;
}

bool model_is_worth_sharing(const struct model *model, double more) {
    const double class_nodes = (double)model->domain.nodes / (1 << model->lattice.dimension);
    return class_nodes >= (LEAST_SHARED_NODES + more) * team_size(model->team);
}

bool model_is_driven(const struct model *model) {
    bool is_driven =
        model->own || !is_zero_vector(model->collision.force) || model->collision.has_force_field;
    for (int side = 0; side < LBEIG_SIDE_COUNT; side++) {
        is_driven = is_driven || side_flow_drives(&model->boundary.flow[side]);
    }
    return is_driven;
}

double model_pore_width(const struct model *model) {
    return (double)model->domain.nodes * model->lattice.q / fmax((double)model->wall_links, 1);
}

bool model_reflects(const struct model *model) {
    bool all_do = !model->own && model->collision.is_fluid && model->collision.tap_count == 0 &&
                  model_is_at_rest(model);
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        const lbeig_closure *closure = model->boundary.closure[side];
        /* A shape can cut a link that slips in one of its senses only. */
        const bool slips = closure == &slip_closure && !model->domain.level;
        const bool reflects = (slips || closure == &bounce_back_closure) &&
                              !side_flow_drives(&model->boundary.flow[side]) &&
                              !model->boundary.has_values[side] &&
                              !model->boundary.rule[side]->is_anti;
        all_do = all_do && (reflects || !domain_has_side(&model->domain, side));
    }
    return all_do;
}

void base_conserved(const struct model *model, size_t cell, double *conserved) {
    const struct base *base = model->base;
    collision_conserved_of(&model->collision, base_state(model, cell), conserved);
    if (base->forces) {
        short_add(model->lattice.dimension, 0.5, base->forces + 3 * range_place(base->range, cell),
                  conserved + 1);
    }
}

void model_velocity_at(const struct model *model, const int x[3], double velocity[3]) {
    const struct collision *collision = &model->collision;
    memcpy(velocity, collision->velocity, sizeof collision->velocity);
    const size_t cell = box_cell(model->domain.size, x);
    if (!model->base || !collision_has_fluid(collision) ||
        !cell_is_fluid(model->domain.cell[cell]) ||
        range_place(model->base->range, cell) >= model->base->range.count) {
        return;
    }
    double conserved[MAX_CONSERVED];
    base_conserved(model, cell, conserved);
    for (int axis = 0; axis < model->lattice.dimension; axis++) {
        velocity[axis] = conserved[1 + axis] / collision_inertia(collision, conserved[0]);
    }
}

double model_mass_drift(const struct model *model) {
    if (collision_adds_drift(&model->collision)) {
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
