#include "study/steady/equations.h"

#include "base/vector.h"

/* A sum of all the populations of a set, whose uniform value is positive. */
static unsigned find_masses(const struct model *model) {
    const struct lattice *lattice = &model->lattice;
    unsigned masses = 0;
    for (int m = 0; m < lattice->conserved; m++) {
        const struct moment_scheme *moments = model->collision.moments;
        const bool is_sum = moments ? !(moments->scheme->moment[moments->scheme->quantity[m].moment]
                                            .polynomial.depends &
                                        ON_VELOCITY)
                                    : m == 0;
        masses |= is_sum && model->collision.conserved[m] > 0 ? 1U << m : 0;
    }
    return masses;
}

/* Whether the rule that gives population j at a side fixes no total of the conserved moment m. A
 * mass may leak, but any other must come back exactly. */
static bool seals(const struct model *model, bool is_mass, int m, int j, lbeig_side side) {
    const struct lattice *lattice = &model->lattice;
    const struct boundary *boundary = &model->boundary;
    const struct scheme_rule rule = boundary->rule[side][lattice->set[j]];
    const bool gives_flow =
        boundary->is_posed[side] || (rule.closure->node && (rule.closure->reads & READS_FLUID));
    if (gives_flow && lattice->set[j] == 0) {
        return m == 0 && boundary_hold(boundary, side) != HOLDS_DENSITY;
    }
    if (rule.closure->node) {
        const bool is_free = boundary->values[side][m].depends & ON_STATE;
        return is_mass && is_free && rule.closure->hold != HOLDS_NOTHING;
    }
    if (is_mass) {
        return !rule_is_anti(rule) && rule.closure != &neumann_closure;
    }
    const bool slips = rule.closure == &slip_closure;
    const bool bounces =
        rule.closure == &bounce_back_closure || rule.closure == &anti_bounce_back_closure;
    const int outgoing = slips ? lattice->mirror[side / 2][j] : lattice->opposite[j];
    return (slips || bounces) && !boundary_reads_state(boundary, side) &&
           lattice->invariant[m][outgoing] ==
               (rule_is_anti(rule) ? -1 : 1) * lattice->invariant[m][j];
}

/* The conserved moments that are open where population j enters the node x. */
static unsigned open_at(const struct model *model, unsigned masses, const int x[3], int j) {
    const int *c = model->lattice.c[j];
    const int backward[3] = {-c[0], -c[1], -c[2]};
    if (domain_has_node(&model->domain, x, backward, 1)) {
        return 0;
    }
    const lbeig_side side = domain_cut(&model->domain, x, backward).side;
    const struct moment_scheme *moments = model->collision.moments;
    unsigned open = 0;
    for (int m = 0; m < model->lattice.conserved; m++) {
        const int set = moments ? moments->scheme->quantity[m].set : 0;
        open |= set == model->lattice.set[j] && !seals(model, masses & 1U << m, m, j, side)
                    ? 1U << m
                    : 0;
    }
    return open;
}

static bool is_all_posed(const struct model *model) {
    bool is_posed = model->collision.is_fluid;
    for (int side = 0; side < LBEIG_SIDE_COUNT; side++) {
        is_posed = is_posed && model->boundary.is_posed[side];
    }
    return is_posed;
}

/* The momentum of a posed flow, or a moment that has a source. */
static unsigned open_everywhere(const struct model *model) {
    const struct moment_scheme *moments = model->collision.moments;
    unsigned open = is_all_posed(model) ? ~1U : 0;
    for (int m = 0; moments && m < model->lattice.conserved; m++) {
        open |= formula_is_given(&moments->scheme->source[m]) ? 1U << m : 0;
    }
    return open;
}

/* The moments that a force or a term of the formulas changes at the node x, in a random state. Taps
 * are left at the uniform state, so the forces that neighbours exert on each other do not count. */
static unsigned changed_at(const struct model *model, const int x[3], uint64_t *seed) {
    const struct lattice *lattice = &model->lattice;
    const struct kernel *kernel = &collision_last(&model->collision)->kernel;
    const double size =
        TRIAL_SPREAD * fmax(vector_largest((size_t)lattice->q, model->collision.base), 1);
    double inputs[GIVEN_COUNT + 2 * MAX_Q] = {[GIVEN_STRENGTH] = 1}, change[MAX_Q];
    domain_position(&model->domain, x, (int[3]){0}, 0, inputs + GIVEN_POSITION);
    for (int j = 0; j < lattice->q; j++) {
        inputs[GIVEN_COUNT + j] = size / lattice->q * random_uniform(seed);
    }
    kernel_apply(kernel, inputs, change);
    unsigned changed = 0;
    for (int m = 0; m < lattice->conserved; m++) {
        changed |= fabs(short_dot(lattice->q, lattice->invariant[m], change)) > SAME_ENTRY * size
                       ? 1U << m
                       : 0;
    }
    return changed;
}

static void open_by_formulas(const struct pockets *pockets) {
    const struct model *model = pockets->sector->model;
    const struct domain *domain = &model->domain;
    const bool varies = model->collision.depends & ON_POSITION;
    uint64_t seed = 1;
    int x[3] = {0};
    const unsigned open = changed_at(model, x, &seed);
    for (size_t cell = 0; cell < domain->cells; cell++, box_next(domain->size, x)) {
        if (cell_is_fluid(domain->cell[cell])) {
            pockets->pocket[domain_pocket_of(domain, cell)].open |=
                varies ? changed_at(model, x, &seed) : open;
        }
    }
}

/* Every process looks at all the links, unless none can be open. */
static void find_open_moments(struct pockets *pockets) {
    const struct model *model = pockets->sector->model;
    const struct domain *domain = &model->domain;
    if (model->own) {
        for (int p = 0; p < pockets->count; p++) {
            pockets->pocket[p].open = model->own->open[p];
            pockets->sealed |= ~model->own->open[p] & ((1U << model->lattice.conserved) - 1);
        }
        return;
    }
    bool may_open = !is_all_posed(model);
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        may_open = may_open || boundary_is_open(&model->boundary, side);
    }
    int x[3] = {0};
    for (size_t cell = 0; may_open && cell < domain->cells; cell++, box_next(domain->size, x)) {
        for (int j = 0; domain->cell[cell] == CELL_EDGE && j < model->lattice.q; j++) {
            pockets->pocket[domain_pocket_of(domain, cell)].open |=
                open_at(model, pockets->masses, x, j);
        }
    }
    if (model->collision.has_sources) {
        open_by_formulas(pockets);
    }
    for (int p = 0; p < pockets->count; p++) {
        pockets->pocket[p].open |= open_everywhere(model);
        pockets->sealed |= ~pockets->pocket[p].open & ((1U << model->lattice.conserved) - 1);
    }
}

static void add_run(struct pockets *pockets, struct pocket_run run, size_t *capacity,
                    struct arena *arena) {
    struct pocket_run *last = pockets->run_count ? &pockets->runs[pockets->run_count - 1] : NULL;
    if (last && last->pocket == run.pocket && last->is_in_fluid == run.is_in_fluid) {
        last->end = run.end;
    } else if (arena_reserve(arena, &pockets->runs, capacity, pockets->run_count + 1, sizeof run)) {
        pockets->runs[pockets->run_count++] = run;
    }
}

/* A population that a wall delays belongs to the node that sent it. */
static void list_runs(struct pockets *pockets, struct arena *arena) {
    const struct sector *sector = pockets->sector;
    const struct domain *domain = &sector->model->domain;
    const size_t q = (size_t)sector->model->lattice.q;
    size_t capacity = 0;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        const size_t first = at.node * q;
        if (cell_is_fluid(domain->cell[at.cell])) {
            const int pocket = domain_pocket_of(domain, at.cell);
            pockets->pocket[pocket].nodes++;
            add_run(pockets, (struct pocket_run){first, first + q, pocket, true}, &capacity, arena);
            continue;
        }
        for (size_t j = 0; j < q; j++) {
            const int *c = sector->model->lattice.c[j];
            int y[3] = {at.x[0] - c[0], at.x[1] - c[1], at.x[2] - c[2]};
            if (domain_locate(domain, y)) {
                const int pocket = domain_pocket_of(domain, box_cell(domain->size, y));
                add_run(pockets, (struct pocket_run){first + j, first + j + 1, pocket, false},
                        &capacity, arena);
            }
        }
    }
}

static lbeig_status find_largest(struct pockets *pockets, lbeig_error *error) {
    double *nodes = pockets->multiple;
    for (int p = 0; p < pockets->count; p++) {
        nodes[p] = pockets->pocket[p].nodes;
    }
    TRY(team_sum(pockets->sector->model->team, nodes, (size_t)pockets->count, error));
    for (int p = 0; p < pockets->count; p++) {
        pockets->largest = nodes[p] > nodes[pockets->largest] ? p : pockets->largest;
    }
    return LBEIG_OK;
}

lbeig_status pockets_init(struct pockets *pockets, const struct sector *sector, struct arena *arena,
                          lbeig_error *error) {
    const size_t count = sector->model->domain.pockets;
    *pockets = (struct pockets){sector, (int)count, .masses = find_masses(sector->model)};
    pockets->pocket = arena_allocate(arena, count, sizeof *pockets->pocket);
    pockets->multiple = arena_allocate(arena, POCKET_SUMS * count, sizeof *pockets->multiple);
    TRY(arena_status(arena, error));
    find_open_moments(pockets);
    list_runs(pockets, arena);
    TRY(arena_status(arena, error));
    return find_largest(pockets, error);
}

void pockets_clear(const struct pockets *pockets) {
    for (int p = 0; p < pockets->count; p++) {
        pockets->pocket[p].sums[POCKET_DEFICIT] = pockets->pocket[p].sums[POCKET_DIRECTION] = 0;
    }
}

/* The unknowns of a run from `begin` that belong to one node, and the direction of the first. */
static size_t in_node(const struct pocket_run *run, size_t begin, size_t q, size_t *j) {
    *j = begin == run->begin ? begin % q : 0;
    return run->end - begin < q - *j ? run->end - begin : q - *j;
}

/* Nodes are summed in extended precision, since the total is to be good to the rounding of one. */
void pockets_add_total(const struct pockets *pockets, int moment, struct split_state x,
                       bool only_fluid, enum pocket_sum sum, int sign) {
    const struct lattice *lattice = &pockets->sector->model->lattice;
    for (size_t r = 0; r < pockets->run_count; r++) {
        const struct pocket_run *run = &pockets->runs[r];
        long double total = 0;
        for (size_t i = run->begin, j = 0; i < run->end && (run->is_in_fluid || !only_fluid);) {
            const size_t count = in_node(run, i, (size_t)lattice->q, &j);
            const double *shares = lattice->invariant[moment] + j;
            total += x.varying ? short_dot((int)count, shares, x.varying + i) : 0;
            total += x.uniform ? short_dot((int)count, shares, x.uniform + j) : 0;
            i += count;
        }
        pockets->pocket[run->pocket].sums[sum] += sign * total;
    }
}

lbeig_status pockets_find_multiples(const struct pockets *pockets, int moment, lbeig_error *error) {
    double *deficit = pockets->multiple, *held = pockets->multiple + pockets->count;
    for (int p = 0; p < pockets->count; p++) {
        deficit[p] = (double)pockets->pocket[p].sums[POCKET_DEFICIT];
        held[p] = (double)pockets->pocket[p].sums[POCKET_DIRECTION];
    }
    TRY(team_sum(pockets->sector->model->team, pockets->multiple,
                 POCKET_SUMS * (size_t)pockets->count, error));
    for (int p = 0; p < pockets->count; p++) {
        pockets->multiple[p] = pockets->pocket[p].open & 1U << moment ? 0 : deficit[p] / held[p];
    }
    return LBEIG_OK;
}

void pockets_add_multiples(const struct pockets *pockets, struct split_state direction,
                           const double *where, double *x) {
    const size_t q = (size_t)pockets->sector->model->lattice.q;
    double is_added[MAX_Q] = {0}, uniform[MAX_Q] = {0};
    for (size_t j = 0; j < q; j++) {
        is_added[j] = !where || where[j] != 0;
        uniform[j] = direction.uniform ? direction.uniform[j] : 0;
    }
    for (size_t r = 0; r < pockets->run_count; r++) {
        const struct pocket_run *run = &pockets->runs[r];
        const double multiple = pockets->multiple[run->pocket];
        for (size_t i = run->begin, j = 0; i < run->end;) {
            const size_t count = in_node(run, i, q, &j);
            for (size_t k = 0; k < count; k++) {
                x[i + k] += multiple * is_added[j + k] *
                            (uniform[j + k] + (direction.varying ? direction.varying[i + k] : 0));
            }
            i += count;
        }
    }
}
