/* What a step does far from its walls.
 *
 * Let the rows that read one node have the weights A_o at the offsets o along x, and S_n = sum o^n
 * A_o. The collision is S_0. If it conserves the moments L, with the equilibria R, then a long wave
 * of the moment l and the equilibrium r has
 *
 *     z = 1 + i k l S_1 r - k^2 (l S_2 r / 2 + l S_1 G S_1 r),
 *
 * where G inverts I - S_0 on what is not conserved. That holds for a collision that reads its
 * neighbours too. */
#include "operator/model.h"

#include <lapacke.h>

/* A pivot below so many times the error of an entry is that of a further conserved moment. */
#define SINGULAR_ERRORS 30

/* Whether all cells within this distance are fluid, and lie in the box or round a periodic axis. */
static bool is_clear(const struct model *model, const int x[3], int distance) {
    const struct own_step *own = model->own;
    int size[3], at[3] = {0};
    for (int axis = 0; axis < 3; axis++) {
        size[axis] = own->size[axis] > 1 ? 2 * distance + 1 : 1;
    }
    bool clear = true;
    do {
        int y[3];
        for (int axis = 0; axis < 3; axis++) {
            y[axis] = x[axis] + at[axis] - size[axis] / 2;
            clear = clear && (own->periodic[axis] || (y[axis] >= 0 && y[axis] < own->size[axis]));
        }
        clear = clear && domain_locate(&model->domain, y);
    } while (clear && box_next(size, at));
    return clear;
}

/* The search starts off the centre, where a body or a planted source is most likely to be. */
static void choose_node(const struct model *model, int x[3]) {
    const struct own_step *own = model->own;
    const size_t cells = model->domain.cells;
    const size_t start =
        box_cell(own->size, (int[]){own->size[0] * 5 / 8, own->size[1] * 3 / 8, own->size[2] / 2});
    for (int distance = largest_component(own->reach) + 2; distance >= 0; distance--) {
        for (size_t i = 0; i < cells; i++) {
            box_position(own->size, (start + i) % cells, x);
            if (is_clear(model, x, distance)) {
                return;
            }
        }
    }
}

/* That with which a slot reads population k of the bulk's node. */
static void add_weight(const struct own_step *own, size_t slot, size_t k, double weight) {
    const size_t q = (size_t)own->size[POPULATION_AXIS];
    const int offset =
        own_step_offset(own, 0, (int)(slot / q % (size_t)own->size[0]), own->bulk.x[0]);
    for (size_t power = 0; power < 3; power++) {
        own->bulk.sums[(power * q + slot % q) * q + k] += pow(offset, (double)power) * weight;
    }
}

lbeig_status own_step_find_bulk(const struct model *model, lbeig_error *error) {
    struct own_step *own = model->own;
    struct bulk *bulk = &own->bulk;
    const size_t q = (size_t)model->lattice.q;
    if (!bulk->sums) {
        bulk->sums = arena_allocate(&own->arena, 3 * q * q, sizeof *bulk->sums);
        TRY_ALLOCATED(bulk->sums, error);
        choose_node(model, bulk->x);
    }
    memset(bulk->sums, 0, 3 * q * q * sizeof *bulk->sums);
    const size_t first = box_cell(own->size, bulk->x) * q;
    for (size_t row = 0; row < own->given.size; row++) {
        for (size_t i = own->jacobian.start[row];
             own->role[row] == ENTRY_LIVE && i < own->jacobian.start[row + 1]; i++) {
            const size_t k = own->slot_of[own->jacobian.column[i]] - first;
            if (k < q) {
                add_weight(own, own->slot_of[row], k, own->jacobian.value[i]);
            }
        }
    }
    return LBEIG_OK;
}

double bulk_leak(const struct model *model, const double *moment) {
    const int q = model->lattice.q;
    double leak[MAX_Q] = {0};
    short_add(q, -1, moment, leak);
    for (int j = 0; j < q; j++) {
        short_add(q, moment[j], model->own->bulk.sums + j * q, leak);
    }
    return vector_largest((size_t)q, leak);
}

/* l S_power r. */
static double sandwich(const struct model *model, const double *l, int power, const double *r) {
    const int q = model->lattice.q;
    double sum = 0;
    for (int j = 0; j < q; j++) {
        sum += l[j] * short_dot(q, model->own->bulk.sums + (power * q + j) * q, r);
    }
    return sum;
}

/* What a moment loses in a step, of populations w times that moment that hold nothing conserved. */
static double rate_of(const struct model *model, const struct transport *found, double *moment) {
    const struct lattice *lattice = &model->lattice;
    const int q = lattice->q;
    double f[MAX_Q] = {0};
    for (int m = 0; m < lattice->conserved; m++) {
        short_add(q, -short_dot(q, moment, found->equilibrium[m]), lattice->invariant[m], moment);
    }
    for (int j = 0; j < q; j++) {
        f[j] = found->equilibrium[0][j] * moment[j];
    }
    const double held = short_dot(q, moment, f);
    return held > model->own->accuracy ? 1 - sandwich(model, moment, 0, f) / held : NAN;
}

static void find_rates(const struct model *model, struct transport *found) {
    const struct lattice *lattice = &model->lattice;
    double stress[MAX_Q] = {0}, energy[MAX_Q] = {0}, flux[MAX_Q] = {0};
    for (int j = 0; j < lattice->fluid_q; j++) {
        const int *c = lattice->c[j];
        stress[j] = c[0] * c[lattice->dimension > 1];
        energy[j] = dot_int(c, c);
        flux[j] = c[0] * energy[j];
    }
    found->s_nu = rate_of(model, found, stress);
    found->s_e = rate_of(model, found, energy);
    found->s_q = rate_of(model, found, flux);
}

/* With the carriers K, the matrix I - S_0 + K L is regular. It takes R to K, and G y to y. */
struct factors {
    double *matrix;
    lapack_int pivots[MAX_Q];
};

static bool factorise(const struct model *model, struct factors *factors) {
    const struct lattice *lattice = &model->lattice;
    const int q = lattice->q;
    for (int i = 0; i < q * q; i++) {
        const int j = i % q, k = i / q;
        factors->matrix[i] = (j == k) - model->own->bulk.sums[j * q + k];
        for (int m = 0; m < lattice->conserved; m++) {
            factors->matrix[i] += lattice->carrier[m][j] * lattice->invariant[m][k];
        }
    }
    bool is_regular =
        LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, q, q, factors->matrix, q, factors->pivots) == 0;
    for (int j = 0; j < q; j++) {
        is_regular &= fabs(factors->matrix[j * q + j]) > SINGULAR_ERRORS * model->own->accuracy;
    }
    return is_regular;
}

static void solve(const struct factors *factors, int q, double *x) {
    (void)LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', q, 1, factors->matrix, q, factors->pivots, x,
                              q);
}

/* -log |z| / k^2 for a conserved moment. */
static double damping_of(const struct model *model, const struct factors *factors,
                         const struct transport *found, int moment) {
    const struct lattice *lattice = &model->lattice;
    const int q = lattice->q;
    const double *l = lattice->invariant[moment], *r = found->equilibrium[moment];
    double y[MAX_Q] = {0};
    for (int j = 0; j < q; j++) {
        y[j] = short_dot(q, model->own->bulk.sums + (q + j) * q, r);
    }
    for (int m = 0; m < lattice->conserved; m++) {
        short_add(q, -short_dot(q, lattice->invariant[m], y), found->equilibrium[m], y);
    }
    solve(factors, q, y);
    return (sandwich(model, l, 2, r) - pow(sandwich(model, l, 1, r), 2)) / 2 +
           sandwich(model, l, 1, y);
}

bool bulk_transport(const struct model *model, struct transport *found) {
    const struct lattice *lattice = &model->lattice;
    const int q = lattice->q;
    double matrix[q * q];
    struct factors factors = {.matrix = matrix};
    *found = (struct transport){.viscosity = NAN, NAN, NAN, NAN, NAN};
    if (!factorise(model, &factors)) {
        return false;
    }
    for (int m = 0; m < lattice->conserved; m++) {
        solve(&factors, q,
              memcpy(found->equilibrium[m], lattice->carrier[m], sizeof *lattice->carrier));
    }
    if (lattice->fluid_q == 0) {
        found->viscosity = damping_of(model, &factors, found, 0);
        return true;
    }
    find_rates(model, found);
    found->cs2 = -sandwich(model, lattice->invariant[1], 1, found->equilibrium[0]);
    found->viscosity = lattice->dimension > 1 ? damping_of(model, &factors, found, 2)
                                              : found->cs2 * sigma_of(found->s_nu);
    return true;
}
