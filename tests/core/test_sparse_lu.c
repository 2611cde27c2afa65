/* Nested dissection against UMFPACK, on steps that no model has: each node's collision is disturbed
 * at random, and rows at the edge are emptied or made to read far and wide. */
#include "core/random_problems.h"
#include "operator/resolvent/resolvent.h"

#include <cblas.h>
#include <suitesparse/umfpack.h>

#define FARTHEST 3

static uint64_t seed_at(const int x[3], int j) {
    return j + (MAX_Q + 1) * box_cell((int[]){256, 256, 256}, x);
}

static void add_random_term(const struct sector *sector, const int x[3], uint64_t *seed,
                            struct row *row) {
    const struct model *model = sector->model;
    struct term term = {.index = one_of(seed, model->lattice.q),
                        .quantity = one_of(seed, 2) ? AFTER_COLLISION : BEFORE_COLLISION,
                        .weight = between(seed, -0.1, 0.1)};
    int y[3] = {0};
    for (int axis = 0; axis < model->lattice.dimension; axis++) {
        term.offset[axis] = one_of(seed, 2 * FARTHEST + 1) - FARTHEST;
        y[axis] = x[axis] + term.offset[axis];
    }
    if (domain_locate(&model->domain, y)) {
        term.cell = box_cell(sector->size, y);
        row->terms[row->count++] = term;
    }
}

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
void __real_sector_row(const struct sector *sector, enum quantity quantity, const int x[3], int j,
                       struct row *row);

void __wrap_sector_row(const struct sector *sector, enum quantity quantity, const int x[3], int j,
                       struct row *row) {
    const struct domain *domain = &sector->model->domain;
    uint64_t seed = seed_at(x, j);
    __real_sector_row(sector, quantity, x, j, row);
    const int fate = domain->cell[box_cell(domain->size, x)] == CELL_EDGE ? one_of(&seed, 20) : 19;
    if (fate < 2) {
        row->count = 0;
    }
    for (int t = 0; fate == 0 && t < 100; t++) {
        add_random_term(sector, x, &seed, row);
    }
}

const double *__wrap_model_slopes(const struct model *model, enum quantity quantity, const int x[3],
                                  int j, double *room, int *columns) {
    (void)quantity;
    uint64_t seed = ~seed_at(x, j);
    *columns = model->lattice.q;
    for (int k = 0; k < *columns; k++) {
        room[k] = model->collision.matrix[j * *columns + k] + between(&seed, -0.02, 0.02);
    }
    return room;
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

/* Entries in any order, of which those in one place add up. */
struct triplets {
    size_t count, capacity[3];
    int *rows, *columns;
    double complex *values;
};

static void add_entry(struct triplets *a, size_t row, size_t column, double complex value) {
    assert_true(reserve(&a->rows, &a->capacity[0], a->count + 1, sizeof *a->rows));
    assert_true(reserve(&a->columns, &a->capacity[1], a->count + 1, sizeof *a->columns));
    assert_true(reserve(&a->values, &a->capacity[2], a->count + 1, sizeof *a->values));
    a->rows[a->count] = (int)row;
    a->columns[a->count] = (int)column;
    a->values[a->count++] = value;
}

static void add_term(struct triplets *a, const struct resolvent_request *request, size_t row,
                     const struct term *term) {
    const struct sector *sector = request->sector;
    const int q = sector->model->lattice.q;
    const size_t first = sector_node(sector, term->cell) * q;
    const double phase = request->wave ? dot_mixed(term->offset, request->wave) : 0;
    const double complex weight = term->weight * cexp(I * phase);
    if (term->quantity == BEFORE_COLLISION) {
        add_entry(a, row, first + term->index, weight);
        return;
    }
    int x[3];
    double slopes[MAX_Q];
    box_position(sector->size, term->cell, x);
    __wrap_model_slopes(sector->model, term->quantity, x, term->index, slopes, &(int){0});
    for (int k = 0; k < q; k++) {
        add_entry(a, row, first + k, weight * slopes[k]);
    }
}

static struct triplets assemble(const struct resolvent_request *request) {
    struct triplets a = {0};
    for (struct row_walk at = {0}; sector_next_row(request->sector, &at);) {
        struct row row;
        __wrap_sector_row(request->sector, AFTER_STEP, at.node.x, at.j, &row);
        for (int t = 0; t < row.count; t++) {
            add_term(&a, request, at.index, &row.terms[t]);
        }
        add_entry(&a, at.index, at.index, -request->shift);
    }
    return a;
}

struct sparse_lu {
    int *starts, *rows;
    double *values;
    void *factors;
};

static struct sparse_lu factor(const struct resolvent_request *request) {
    const int n = (int)request->sector->order;
    const struct triplets a = assemble(request);
    struct sparse_lu lu = {allocate(n + 1, sizeof(int)), allocate(a.count, sizeof(int)),
                           allocate(a.count, sizeof(double complex)), NULL};
    void *pattern = NULL;
    assert_false(umfpack_zi_triplet_to_col(n, n, (int)a.count, a.rows, a.columns,
                                           (double *)a.values, NULL, lu.starts, lu.rows, lu.values,
                                           NULL, NULL));
    assert_false(
        umfpack_zi_symbolic(n, n, lu.starts, lu.rows, lu.values, NULL, &pattern, NULL, NULL));
    assert_false(
        umfpack_zi_numeric(lu.starts, lu.rows, lu.values, NULL, pattern, &lu.factors, NULL, NULL));
    umfpack_zi_free_symbolic(&pattern);
    free(a.rows);
    free(a.columns);
    free(a.values);
    return lu;
}

static void compare_solves(const struct linop *op, const struct sparse_lu *lu, int system,
                           uint64_t *seed) {
    const size_t length = 2 * op->order;
    double *x = random_vectors(seed, 4, length);
    double *y = x + length, *b = y + length, *expected = b + length;
    for (size_t i = 0; i < op->order; i++) {
        vector_set(b, true, i, vector_get(x, op->is_complex, i));
    }
    assert_false(umfpack_zi_solve(system, lu->starts, lu->rows, lu->values, NULL, expected, NULL, b,
                                  NULL, lu->factors, NULL, NULL));
    linop_apply(op, x, y, NULL);
    for (size_t i = 0; i < op->order; i++) {
        vector_set(b, true, i, vector_get(y, op->is_complex, i));
    }
    assert_near(largest_difference(length, b, expected), 0,
                1e-10 * vector_largest(length, expected));
    free(x);
}

static void compare(const lbeig_problem *problem, const double *wave, double complex shift,
                    uint64_t *seed) {
    struct model *model = model_of(problem);
    struct sector sector;
    struct linop resolvent;
    lbeig_error error;
    assert_ok(sector_init(&sector, model, NULL, &error), error);
    const struct resolvent_request request = {&sector, wave, .shift = shift};
    assert_ok(dissection_resolvent.create(&request, &resolvent, &error), error);
    const struct linop adjoint = linop_adjoint(&resolvent);
    struct sparse_lu lu = factor(&request);
    compare_solves(&resolvent, &lu, UMFPACK_A, seed);
    compare_solves(&adjoint, &lu, UMFPACK_At, seed);
    umfpack_zi_free_numeric(&lu.factors);
    free(lu.starts);
    free(lu.rows);
    free(lu.values);
    linop_release(&resolvent);
    sector_release(&sector);
    model_destroy(model);
}

TEST(they_agree_on_random_problems) {
    uint64_t seed = 1;
    for (int trial = 0; trial < 40; trial++) {
        const lbeig_problem problem = random_problem(&seed);
        const double wave[3] = {problem.domain.periodic[0] ? 0.7 : 0, 0, 0};
        const double complex shift = 1.02 * cexp(I * (double)one_of(&seed, 3));
        compare(&problem, trial % 2 ? wave : NULL, shift, &seed);
    }
}

/* 50625 unknowns: a dense matrix would take 20 GB. */
TEST(they_agree_on_a_large_square) {
    uint64_t seed = 2;
    const lbeig_problem problem = with_bgk(problem_of(LBEIG_SQUARE, 75, 0.3, "mr1"), 0.55);
    compare(&problem, NULL, 1.001, &seed);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(they_agree_on_random_problems),
        cmocka_unit_test(they_agree_on_a_large_square),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
