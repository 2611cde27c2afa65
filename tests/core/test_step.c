/* The tuned step against the plain one, on random problems of every kind. */
#include "core/plain_step.h"
#include "core/random_problems.h"
#include "operator/kernel.h"
#include "operator/step.h"

#include <cblas.h>
#include <lbeig/solver.h>

struct fixture {
    uint64_t seed;
    struct model *model;
    struct sector sector;
    struct linop tuned, plain;
    size_t n;
    double *x, *y, *z;
};

static void run_on(const lbeig_problem *problem, uint64_t seed, void (*check)(struct fixture *)) {
    struct fixture f = {.seed = seed, .model = model_of(problem)};
    f.sector = random_sector(&f.seed, f.model);
    lbeig_error error;
    assert_ok(step_create(&f.sector, NULL, &f.tuned, &error), error);
    f.plain = plain_step(&f.sector, NULL);
    f.n = f.sector.order;
    f.x = random_vectors(&f.seed, 3, f.n);
    f.y = f.x + f.n;
    f.z = f.y + f.n;
    check(&f);
    free(f.x);
    linop_release(&f.tuned);
    linop_release(&f.plain);
    sector_release(&f.sector);
    model_destroy(f.model);
}

static void run_on_random_problems(void (*check)(struct fixture *)) {
    uint64_t seed = 4;
    for (int trial = 0; trial < 200; trial++) {
        const lbeig_problem problem = random_problem(&seed);
        run_on(&problem, seed, check);
    }
}

static void compare_steps(struct fixture *f) {
    linop_apply(&f->plain, f->x, f->z, NULL);
    linop_apply(&f->tuned, f->x, f->y, NULL);
    assert_near(largest_difference(f->n, f->y, f->z), 0, 1e-13);
}

TEST(the_tuned_step_agrees_with_the_plain_one) {
    run_on_random_problems(compare_steps);
}

/* Runs a kernel on one block of cells, and compares it with a full matrix. */
static void check_kernel(const struct instruction_set *kernel, const struct kernel_matrix *matrix,
                         const double *full, uint64_t *seed) {
    const int q = matrix->q;
    double before[MAX_Q][KERNEL_BLOCK];
    double after[MAX_Q][KERNEL_BLOCK];
    double *streams[MAX_Q] = {0};
    for (int j = 0; j < q; j++) {
        random_fill(seed, KERNEL_BLOCK, before[j]);
        streams[j] = memcpy(after[j], before[j], sizeof after[j]);
    }
    kernel->run(matrix, streams, 0, KERNEL_BLOCK);
    for (int j = 0; j < q; j++) {
        for (int cell = 0; cell < KERNEL_BLOCK; cell++) {
            assert_near(after[j][cell],
                        cblas_ddot(q, full + j * q, 1, &before[0][cell], KERNEL_BLOCK), 1e-13);
        }
    }
}

/* The full matrix that a paired one stands for. */
static void unpair(const struct kernel_matrix *matrix, double *full) {
    const int q = matrix->q;
    const int h = q / 2;
    const double *odd = matrix->entries + (h + 1) * (h + 1);
    for (int j = 0; j < q; j++) {
        for (int k = 0; k < q; k++) {
            const int row = j > h ? j - h : j;
            const int column = k > h ? k - h : k;
            const int sign = (j > h) == (k > h) ? 1 : -1;
            full[j * q + k] = matrix->entries[row * (h + 1) + column] +
                              (j && k ? sign * odd[(row - 1) * h + column - 1] : 0);
        }
    }
}

TEST(every_kernel_takes_every_built_in_lattice) {
    uint64_t seed = 10;
    for (const int *size = (const int[]){3, 9, 15, 19, 27, 0}; *size; size++) {
        for (int i = 0, q = *size; instruction_set(i); i++) {
            struct kernel_matrix matrix = {.q = q};
            random_fill(&seed, (size_t)q * q, matrix.entries);
            check_kernel(instruction_set(i), &matrix, matrix.entries, &seed);
            double full[MOST_TUNED * MOST_TUNED];
            matrix.paired = true;
            unpair(&matrix, full);
            check_kernel(instruction_set(i), &matrix, full, &seed);
        }
    }
}

static void use_adjoints(struct fixture *f, void (*check)(struct fixture *)) {
    struct fixture adjoints = *f;
    adjoints.tuned = linop_adjoint(&f->tuned);
    adjoints.plain = linop_adjoint(&f->plain);
    check(&adjoints);
}

static void compare_polynomials(struct fixture *f) {
    const double weights[] = {1, -0.5, 0.25};
    struct polynomial p = {.step = 0.6, .weights = weights};
    p.identity = 0.3 * one_of(&f->seed, 2);
    p.first = one_of(&f->seed, 4);
    p.stride = 1 + one_of(&f->seed, 2);
    p.count = 1 + one_of(&f->seed, 3);
    linop_polynomial(&f->plain, &p, f->x, f->z, NULL);
    linop_polynomial(&f->tuned, &p, f->x, f->y, NULL);
    assert_near(largest_difference(f->n, f->y, f->z), 0,
                1e-13 * (1 + cblas_dnrm2((int)f->n, f->z, 1)));
}

TEST(marching_in_place_gives_the_polynomial) {
    run_on_random_problems(compare_polynomials);
}

static void compare_adjoints(struct fixture *f) {
    struct linop bloch;
    lbeig_error error;
    const double wave[3] = {0.3, -1.1, 2};
    assert_ok(step_create(&f->sector, (double[3]){0}, &bloch, &error), error);
    step_set_wave(&bloch, wave);
    struct linop plain = plain_step(&f->sector, wave);
    double *x = random_vectors(&f->seed, 3, 2 * f->n);
    linop_apply(&bloch, x, x + 2 * f->n, NULL);
    linop_apply(&plain, x, x + 4 * f->n, NULL);
    assert_near(largest_difference(2 * f->n, x + 2 * f->n, x + 4 * f->n), 0, 1e-13);
    free(x);
    linop_release(&plain);
    check_adjoint(&bloch, &f->seed, 1e-14);
    check_adjoint(&f->plain, &f->seed, 1e-14);
    check_adjoint(&f->tuned, &f->seed, 1e-14);
    use_adjoints(f, compare_steps);
    use_adjoints(f, compare_polynomials);
    compare_polynomials(f);
    linop_release(&bloch);
}

TEST(every_step_has_its_adjoint) {
    run_on_random_problems(compare_adjoints);
}

static void unfold(const struct sector *sector, const struct sector *whole, const double *state,
                   double *unfolded) {
    for (struct walk at = sector_walk(whole); at.is_valid; sector_advance(whole, &at)) {
        sector_populations(sector, state, at.x, unfolded + at.node * whole->model->lattice.q);
    }
}

/* x is stepped once first, which makes it symmetric on the mirrors. */
static void compare_with_whole_domain(struct fixture *f) {
    struct sector whole;
    lbeig_error error;
    assert_ok(sector_init(&whole, f->model, NULL, &error), error);
    struct linop step = plain_step(&whole, NULL);
    double *before = random_vectors(&f->seed, 2, whole.order);
    double *after = before + whole.order;
    linop_apply(&f->tuned, f->x, f->y, NULL);
    linop_apply(&f->tuned, f->y, f->z, NULL);
    unfold(&f->sector, &whole, f->y, before);
    linop_apply(&step, before, after, NULL);
    unfold(&f->sector, &whole, f->z, before);
    assert_near(largest_difference(whole.order, before, after), 0, 1e-12);
    free(before);
    linop_release(&step);
    sector_release(&whole);
}

TEST(a_sector_steps_as_the_whole_domain_does) {
    run_on_random_problems(compare_with_whole_domain);
}

static void check_rest(struct fixture *f) {
    const int *parity = f->sector.parity;
    if (parity[0] < 0 || parity[1] < 0 || parity[2] < 0 || !model_is_at_rest(f->model)) {
        return;
    }
    for (size_t i = 0; i < f->n; i++) {
        f->x[i] = f->model->lattice.w[i % f->model->lattice.q];
    }
    linop_apply(&f->tuned, f->x, f->y, NULL);
    assert_near(largest_difference(f->n, f->x, f->y), 0, 1e-14);
}

TEST(a_fluid_at_rest_stays_at_rest) {
    run_on_random_problems(check_rest);
}

static void compare_threads(struct fixture *f) {
    const struct polynomial p = {0.5, 0.5, 20, 13, 2, (double[]){0.5, 2}};
    lbeig_set_threads(1);
    linop_polynomial(&f->tuned, &p, f->x, f->y, NULL);
    lbeig_set_threads(3);
    linop_polynomial(&f->tuned, &p, f->x, f->z, NULL);
    assert_memory_equal(f->y, f->z, f->n * sizeof *f->y);
    lbeig_set_threads(1);
}

static void compare_threads_both_ways(struct fixture *f) {
    compare_threads(f);
    use_adjoints(f, compare_threads);
}

TEST(threads_do_not_change_a_bit) {
    const lbeig_problem problem = problem_of(LBEIG_DISK, 70.3, 0.5, "mr1");
    run_on(&problem, 5, compare_threads_both_ways);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tuned_step_agrees_with_the_plain_one),
        cmocka_unit_test(every_kernel_takes_every_built_in_lattice),
        cmocka_unit_test(marching_in_place_gives_the_polynomial),
        cmocka_unit_test(every_step_has_its_adjoint),
        cmocka_unit_test(a_sector_steps_as_the_whole_domain_does),
        cmocka_unit_test(a_fluid_at_rest_stays_at_rest),
        cmocka_unit_test(threads_do_not_change_a_bit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
