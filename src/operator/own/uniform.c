/* The uniform state from which a caller's step departs, and the totals that its sides seal in. */
#include "operator/model.h"

/* A code whose mean density is below this stores f - w. */
#define LEAST_DENSITY 0.1

/* A moment is conserved within so many times the error of an entry of the Jacobian. */
#define LEAK_ERRORS 100

/* The density is raised by this share to see whether a side holds it, and the step's answer is
 * right within so many roundings. */
#define DENSITY_PROBE 0.01
#define DENSITY_ROUNDINGS 32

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
    struct own_step *own = model->own;
    const double *invariant = model->lattice.invariant[moment];
    own_model_leaks(model, invariant, own->plus);
    for (size_t slot = 0; slot < own->given.size; slot++) {
        const int pocket = pocket_of_slot(model, slot);
        if (pocket >= 0 && fabs(own->plus[slot]) > LEAK_ERRORS * own->accuracy) {
            own->open[pocket] |= 1U << moment;
            own->leaks_mass |= moment == 0;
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
        own->input[entry] =
            own->role[entry] == ENTRY_LIVE
                ? own_model_uniform_entry(model, (int)(slot % (size_t)model->lattice.q))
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

lbeig_status own_model_find_uniform(struct model *model, lbeig_error *error) {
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
