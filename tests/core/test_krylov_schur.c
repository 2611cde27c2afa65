/* The Krylov-Schur method on operators whose eigenvalues are planted. */
#include "core/random_problems.h"
#include "eigen/arnoldi.h"
#include "eigen/basis.h"
#include "eigen/dense.h"

enum {
    ORDER = 2000,
    ROOM = 44
};

/* Rotations of pairs of unknowns, each of which also feeds the pair before. Pair i has the
 * eigenvalues value[i] and its conjugate. A complex operator has the same entries. */
struct planted {
    struct linop_base base;
    size_t parts;
    double feed;
    double complex value[ORDER / 2];
};

static void multiply(const void *context, bool is_adjoint, const double *x, double *y) {
    const struct planted *self = context;
    const size_t n = self->parts;
    assert_false(is_adjoint);
    for (size_t i = 0; i < ORDER / 2 * n; i++) {
        const size_t pair = i / n, at = 2 * pair * n + i % n;
        const double complex z = self->value[pair] * (x[at] + I * x[at + n]);
        y[at] = creal(z) + (pair + 1 < ORDER / 2 ? self->feed * x[at + 2 * n] : 0);
        y[at + n] = cimag(z);
    }
}

static struct planted *plant(struct linop *op, bool is_complex, double feed) {
    struct planted *self = linop_create(op, ORDER, is_complex, sizeof *self, multiply);
    assert_non_null(self);
    self->parts = is_complex ? 2 : 1;
    self->feed = feed;
    for (int i = 0; i < ORDER / 2; i++) {
        self->value[i] = cexp(I * (1 + i)) / (1 + i);
    }
    op->seconds = 1;
    return self;
}

/* The subspace that is found must be invariant. Returns the moduli of its eigenvalues, summed. */
static double solve(const struct linop *op, int wanted, int width, struct arnoldi_result *result) {
    const struct arnoldi_request request = {wanted, ROOM, 100, 1e-11, .width = width};
    uint64_t seed = 3;
    struct basis basis = {ORDER, op->is_complex,
                          .vectors = random_vectors(&seed, 2 * ROOM, linop_length(op))};
    lbeig_error error;
    assert_ok(krylov_schur_solve(op, &request, basis.vectors, result, &error), error);
    double matrix[2 * ROOM * ROOM], *images = basis_vector(&basis, ROOM), sum = 0;
    for (; basis.count < result->found; basis.count++) {
        basis_orthonormalise(&basis, basis_vector(&basis, basis.count), matrix, NULL);
    }
    linop_apply_many(op, basis.count, basis.vectors, images, NULL);
    for (int i = 0; i < basis.count; i++) {
        double *image = images + (size_t)i * linop_length(op);
        basis_subtract(&basis, image, matrix + i * basis.count * (1 + op->is_complex), NULL);
        assert_near(vector_largest(linop_length(op), image), 0, 1e-10 * result->largest);
    }
    struct dense_solution solution;
    dense_solve((size_t)basis.count, op->is_complex, matrix, NO_VECTORS, &solution, NULL);
    for (int i = 0; i < basis.count; i++) {
        sum += cabs(solution.right[i].z);
    }
    dense_solution_release(&solution);
    free(basis.vectors);
    return sum;
}

TEST(it_finds_the_largest_eigenvalues_with_any_width) {
    for (int trial = 0; trial < 8; trial++) {
        struct linop op;
        struct arnoldi_result result;
        plant(&op, trial & 1, trial & 2 ? 0.02 : 0);
        const double sum = solve(&op, 8, trial & 4 ? LINOP_BLOCK : 1, &result);
        assert_int_equal(result.found, 8);
        assert_near(sum, 2 * (1 + 1. / 2 + 1. / 3 + 1. / 4), 1e-9);
        assert_near(result.smallest, 1. / 4, 1e-9);
        linop_release(&op);
    }
}

TEST(a_real_operator_keeps_a_conjugate_pair_whole) {
    struct linop op;
    struct arnoldi_result result;
    plant(&op, false, 0);
    assert_near(solve(&op, 3, 1, &result), 3, 1e-9);
    assert_int_equal(result.found, 4);
    linop_release(&op);
}

TEST(a_block_finds_copies) {
    struct linop op;
    struct arnoldi_result result;
    struct planted *planted = plant(&op, false, 0);
    planted->value[500] = planted->value[700] = planted->value[0];
    assert_near(solve(&op, 8, LINOP_BLOCK, &result), 7, 1e-9);
    linop_release(&op);
}

/* As a shift beside an eigenvalue does, and a power that leaves nothing of most modes. */
TEST(it_survives_cancellation_and_an_exhausted_space) {
    for (int width = 1; width <= LINOP_BLOCK; width *= LINOP_BLOCK) {
        struct linop op;
        struct arnoldi_result result;
        struct planted *planted = plant(&op, false, 0);
        planted->value[0] *= 1e10;
        assert_near(solve(&op, 4, width, &result) - 2e10, 1, 1e-4);
        memset(planted->value + 3, 0, sizeof planted->value - 3 * sizeof *planted->value);
        planted->value[0] = I;
        assert_near(solve(&op, 6, width, &result), 2 * (1 + 1. / 2 + 1. / 3), 1e-9);
        linop_release(&op);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_finds_the_largest_eigenvalues_with_any_width),
        cmocka_unit_test(a_real_operator_keeps_a_conjugate_pair_whole),
        cmocka_unit_test(a_block_finds_copies),
        cmocka_unit_test(it_survives_cancellation_and_an_exhausted_space),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
