/* Gains, sensitivities and pseudospectra against LAPACK on the assembled matrix of the whole
 * domain, with no use of symmetry, of the tuned step or of its adjoint. */
#include "base/vector.h"
#include "core/plain_step.h"
#include "study/steady/steady.h"
#include "study/transient/pseudospectrum.h"
#include "support/flows.h"

#include <cblas.h>
#include <lapacke.h>
#include <lbeig/growth.h>
#include <stdlib.h>

struct dense {
    struct model *model;
    struct sector sector;
    int n;
    double complex *a; /* [n][n] by columns */
};

static double complex *zeros(int rows, int columns) {
    double complex *matrix = calloc((size_t)rows * (size_t)columns + 1, sizeof *matrix);
    assert_non_null(matrix);
    return matrix;
}

static struct dense dense_of(const lbeig_problem *problem, const double wave[3]) {
    struct dense dense;
    lbeig_error error;
    assert_ok(model_create_steady(problem, NULL, &dense.model, &error), error);
    assert_ok(sector_init(&dense.sector, dense.model, NULL, &error), error);
    dense.n = (int)dense.sector.order;
    dense.a = zeros(dense.n, dense.n);
    plain_matrix(&dense.sector, wave, true, (double *)dense.a);
    return dense;
}

static void dense_release(struct dense *dense) {
    free(dense->a);
    sector_release(&dense->sector);
    model_destroy(dense->model);
}

/* b <- a b, where a is `rows` by `inner`. */
static void multiply(int rows, int inner, int columns, const double complex *a,
                     double complex **b) {
    const double complex one = 1, zero = 0;
    double complex *product = zeros(rows, columns);
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, columns, inner, &one, a, rows, *b,
                inner, &zero, product, rows);
    free(*b);
    *b = product;
}

/* Of a square matrix, which is spoilt and freed. */
static double singular_value(int n, double complex *matrix, int index) {
    double *values = (double *)zeros(n, 1);
    assert_int_equal(LAPACKE_zgesvd(LAPACK_COL_MAJOR, 'N', 'N', n, n, matrix, n, values, NULL, 1,
                                    NULL, 1, values + n),
                     0);
    const double value = values[index];
    free(values);
    free(matrix);
    return value;
}

/* The second-order equilibrium and u = j / rho, differentiated by hand. */
static void lift_and_observe(const struct dense *dense, int m, double complex *lift,
                             double complex *observe) {
    const struct model *model = dense->model;
    const struct lattice *lattice = &model->lattice;
    for (struct row_walk at = {0}; sector_next_row(&dense->sector, &at);) {
        if (!cell_is_fluid(model->domain.cell[at.node.cell])) {
            continue;
        }
        double u[3], moments[MAX_CONSERVED] = {1};
        model_velocity_at(model, at.node.x, u);
        if (model->base) {
            collision_conserved_of(&model->collision, base_state(model, at.node.cell), moments);
        }
        const int *c = lattice->c[at.j];
        for (int axis = 0; axis < lattice->dimension; axis++) {
            const size_t k = at.node.node * (size_t)lattice->dimension + (size_t)axis;
            lift[k * (size_t)dense->n + at.index] =
                moments[0] * lattice->w[at.j] *
                (3 * c[axis] * (1 + 3 * dot_mixed(c, u)) - 3 * u[axis]);
            observe[at.index * (size_t)m + k] = (c[axis] - u[axis]) / moments[0];
        }
    }
}

static double dense_gain(const struct dense *dense, int steps) {
    const int n = dense->n, m = (int)dense->sector.nodes * dense->model->lattice.dimension;
    double complex *state = zeros(n, m), *observe = zeros(m, n), *power = zeros(n, n);
    lift_and_observe(dense, m, state, observe);
    memcpy(power, dense->a, (size_t)n * (size_t)n * sizeof *power);
    for (; steps > 0; steps /= 2) {
        if (steps % 2) {
            multiply(n, n, m, power, &state);
        }
        multiply(n, n, n, power, &power);
    }
    multiply(m, n, m, observe, &state);
    free(observe);
    free(power);
    return pow(singular_value(m, state, 0), 2);
}

static lbeig_growth *growth_of(const lbeig_problem *problem, lbeig_route route,
                               lbeig_growth_request request) {
    const lbeig_solver solver = {route, .tolerance = 1e-8};
    lbeig_growth *growth = NULL;
    lbeig_error error;
    assert_ok(lbeig_transient_growth(problem, &solver, &request, &growth, &error), error);
    return growth;
}

static double energy_of(const lbeig_fields *fields) {
    double sum = 0;
    for (int axis = 0; axis < 3; axis++) {
        sum += vector_dot(fields->cells, fields->re.velocity[axis], fields->re.velocity[axis]) +
               vector_dot(fields->cells, fields->im.velocity[axis], fields->im.velocity[axis]);
    }
    return sum;
}

/* The referee leaves out the F/2 of a forced flow's velocity, which `tolerance` must allow for. */
static void compare_gains(lbeig_problem problem, double kx, double last_time, double tolerance) {
    const double times[] = {last_time / 50, last_time / 3, last_time};
    const lbeig_growth_request request = {COUNT(times), times, .wave = {kx}};
    struct dense dense = dense_of(&problem, request.wave);
    lbeig_growth *marched = growth_of(&problem, LBEIG_ARNOLDI, request);
    lbeig_growth *squared = growth_of(&problem, LBEIG_AUTO, request);
    for (size_t i = 0; i < COUNT(times); i++) {
        const double expected = dense_gain(&dense, marched->gains[i].steps);
        assert_true(marched->gains[i].converged && squared->gains[i].converged);
        assert_near(marched->gains[i].gain / expected, 1, tolerance);
        assert_near(squared->gains[i].gain / expected, 1, tolerance);
    }
    const double ratio = energy_of(squared->fields->response) / energy_of(squared->fields);
    assert_near(ratio / squared->gains[squared->largest].gain, 1, 1e-2);
    lbeig_growth_destroy(marched);
    lbeig_growth_destroy(squared);
    dense_release(&dense);
}

TEST(gains_at_rest_are_those_of_dense_powers) {
    compare_gains(problem_of(LBEIG_SQUARE, 5, 0.3, "dl"), 0, 100, 1e-9);
    compare_gains(problem_of(LBEIG_SQUARE, 4, 0.8, "bfl2"), 0, 60, 1e-9);
    compare_gains(problem_of(LBEIG_SQUARE, 3, 0.5, "fullway"), 0, 50, 1e-9);
    compare_gains(with_bgk(problem_of(LBEIG_DUCT, 3, 0.7, "bfl1"), 0.52), 0.4, 150, 1e-9);
    compare_gains(problem_of(LBEIG_TUBE, 31, 0.2, "mr1"), 0, 2000, 1e-9);
}

TEST(gains_about_a_flow_are_those_of_dense_powers) {
    lbeig_problem bulk = bulk_bgk(0.51, 0.1);
    bulk.domain.n = 1;
    compare_gains(bulk, 1.3, 500, 1e-9);
    compare_gains(cavity(5, 0.1, 50, "bfl1", 0.3), 0, 5, 1e-9);
    compare_gains(cavity(3, 0.1, 20, "fullway", 0.5), 0, 2, 1e-9);
    compare_gains(poiseuille(15, 0.05, 500), 1 / 7.5, 20, 1e-6);
    lbeig_problem open = through(0.6, "zou-he", "extrapolation");
    open.domain.size[0] = 6;
    open.domain.n = 5;
    compare_gains(open, 0, 1, 1e-9);
}

TEST(the_peak_is_the_highest_of_all_gains) {
    const lbeig_problem problem = poiseuille(16, 0.05, 500);
    lbeig_growth_request request = {.wave = {1 / 8.}, .with_curve = true};
    lbeig_growth *peak = growth_of(&problem, LBEIG_AUTO, request);
    double times[120];
    for (size_t i = 0; i < COUNT(times); i++) {
        times[i] = (double)(i + 1) / 4;
    }
    request.times = times;
    request.count = COUNT(times);
    lbeig_growth *all = growth_of(&problem, LBEIG_AUTO, request);
    assert_true(peak->count == 1 && peak->gains->converged && !peak->is_rising);
    assert_near(peak->gains->gain / all->gains[all->largest].gain, 1, 1e-3);
    assert_near(peak->gains->time, all->gains[all->largest].time, 0.5);
    for (size_t i = 1; i < peak->sample_count; i++) {
        assert_true(peak->samples[i].steps >= peak->samples[i - 1].steps);
    }
    lbeig_growth_destroy(peak);
    lbeig_growth_destroy(all);
}

static int stop_halfway(void *context, double fraction) {
    (void)context;
    return fraction > 0.25;
}

TEST(a_search_that_is_stopped_keeps_its_gains) {
    const lbeig_problem problem = problem_of(LBEIG_SQUARE, 6, 0.5, "bb");
    const lbeig_solver solver = {.tolerance = 1e-6, .progress = stop_halfway};
    const lbeig_growth_request request = {4, .times = (double[]){10, 20, 30, 40}};
    lbeig_growth *growth = NULL;
    assert_int_equal(lbeig_transient_growth(&problem, &solver, &request, &growth, NULL),
                     LBEIG_STOPPED);
    assert_int_equal(growth->count, 2);
    assert_true(growth->gains[1].converged);
    lbeig_growth_destroy(growth);
}

TEST(bad_times_are_refused) {
    const lbeig_problem problem = problem_of(LBEIG_SQUARE, 4, 0.5, "bb");
    static const double times[] = {0, -1, NAN, 0.2, 1e10, INFINITY};
    lbeig_growth *growth = NULL;
    lbeig_error error;
    for (size_t i = 0; i < COUNT(times); i++) {
        const lbeig_growth_request request = {1, .times = &times[i]};
        assert_refused(lbeig_transient_growth(&problem, NULL, &request, &growth, &error), error,
                       "must be");
        assert_null(growth);
    }
    assert_refused(lbeig_transient_growth(NULL, NULL, NULL, &growth, &error), error, "problem");
}

static lbeig_modes *modes_of(const lbeig_problem *problem, lbeig_route route,
                             lbeig_selection selection) {
    const lbeig_solver solver = {route, .tolerance = 1e-10, .left_vectors = true};
    lbeig_modes *modes = NULL;
    lbeig_error error;
    assert_ok(lbeig_spectrum(problem, &solver, &selection, &modes, &error), error);
    return modes;
}

/* The step in the norm of the energy, less z. */
static double complex *shifted(const struct dense *dense, double complex z) {
    const struct lattice *lattice = &dense->model->lattice;
    const int n = dense->n, q = lattice->q;
    double complex *matrix = zeros(n, n);
    for (int i = 0; i < n * n; i++) {
        matrix[i] = dense->a[i] * sqrt(lattice->w[i / n % q] / lattice->w[i % q]) -
                    (i / n == i % n ? z : 0);
    }
    return matrix;
}

static void compare_sensitivity(lbeig_problem problem, lbeig_selection selection) {
    lbeig_modes *modes = modes_of(&problem, LBEIG_AUTO, selection);
    const double complex z = lbeig_modes_get(modes, 0)->z_re + I * lbeig_modes_get(modes, 0)->z_im;
    lbeig_fields *fields = NULL;
    lbeig_error error;
    assert_ok(lbeig_modes_fields(modes, 0, &fields, &error), error);
    struct dense dense = dense_of(&problem, selection.wave);
    const int n = dense.n, q = dense.model->lattice.q;
    double complex *matrix = shifted(&dense, z), *values = zeros(n, 1);
    double complex *left = zeros(n, n), *right = zeros(n, n), overlap = 0;
    assert_int_equal(
        LAPACKE_zgeev(LAPACK_COL_MAJOR, 'V', 'V', n, matrix, n, values, left, n, right, n), 0);
    int own = 0;
    for (int i = 0; i < n; i++) {
        own = cabs(values[i]) < cabs(values[own]) ? i : own;
    }
    const double complex *l = left + own * n, *v = right + own * n;
    cblas_zdotc_sub(n, l, 1, v, 1, &overlap);
    double scale = 0;
    for (struct walk at = sector_walk(&dense.sector); at.is_valid;
         sector_advance(&dense.sector, &at)) {
        const size_t first = at.node * (size_t)q;
        const double adjoint = fields->fluid[at.cell] ? cblas_dznrm2(q, l + first, 1) : 0;
        if (scale == 0 && adjoint > 0) {
            scale = fields->adjoint->amplitude[at.cell] / adjoint;
        }
        assert_near(fields->sensitivity[at.cell],
                    adjoint * cblas_dznrm2(q, v + first, 1) / cabs(overlap), 1e-7);
        assert_near(fields->adjoint->amplitude[at.cell], scale * adjoint, 1e-6);
    }
    assert_true(scale > 0);
    free(matrix);
    free(values);
    free(left);
    free(right);
    dense_release(&dense);
    lbeig_fields_destroy(fields);
    lbeig_modes_destroy(modes);
}

TEST(sensitivities_are_those_of_dense_eigenvectors) {
    compare_sensitivity(poiseuille(15, 0.05, 100), (lbeig_selection){1, true, 1, 0, {0.1}});
    compare_sensitivity(cavity(4, 0.1, 10, "bfl1", 0.3), (lbeig_selection){1, true, 0.9, 0.3, {0}});
    compare_sensitivity(cavity(3, 0.1, 10, "fullway", 0.5),
                        (lbeig_selection){1, true, 0.9, 0.3, {0}});
}

static struct pseudospectrum pseudospectrum_of(const lbeig_problem *problem, lbeig_route route,
                                               lbeig_selection selection) {
    lbeig_modes *modes = modes_of(problem, route, selection);
    struct pseudospectrum grid;
    lbeig_error error;
    assert_ok(pseudospectrum_find(modes, &grid, &error), error);
    lbeig_modes_destroy(modes);
    return grid;
}

/* Where singular values cluster, the iteration may end at a neighbour of the least. */
static void compare_contours(lbeig_problem problem, lbeig_selection selection) {
    const struct pseudospectrum grid = pseudospectrum_of(&problem, LBEIG_AUTO, selection);
    struct dense dense = dense_of(&problem, selection.wave);
    assert_false(grid.is_projected);
    for (int row = 0; row < PSEUDO_ROWS; row += 3) {
        const int column = row * 17 % PSEUDO_COLUMNS;
        const double complex z = cexp(pseudospectrum_point(&grid, row, column));
        const double exact = singular_value(dense.n, shifted(&dense, z), dense.n - 1);
        assert_true(grid.least[row][column] >= exact * (1 - 1e-9));
        assert_near(grid.least[row][column] / exact, 1, 0.03);
    }
    dense_release(&dense);
}

TEST(pseudospectra_are_those_of_a_dense_svd) {
    compare_contours(problem_of(LBEIG_SQUARE, 3, 0.3, "dl"), (lbeig_selection){0});
    compare_contours(poiseuille(13, 0.05, 300), (lbeig_selection){6, true, 1, 0, {0.15}});
}

TEST(a_krylov_space_bounds_the_pseudospectrum_closely) {
    const lbeig_problem problem = cavity(7, 0.1, 50, "bb", 0.5);
    const lbeig_selection selection = {4, true, 1, 0, {0}};
    const struct pseudospectrum whole = pseudospectrum_of(&problem, LBEIG_DENSE, selection);
    const struct pseudospectrum part = pseudospectrum_of(&problem, LBEIG_SHIFT_INVERT, selection);
    assert_true(part.is_projected && !whole.is_projected);
    for (int row = 0; row < PSEUDO_ROWS; row++) {
        for (int column = 1; column < PSEUDO_COLUMNS; column++) {
            assert_near(part.least[row][column] / whole.least[row][column], 1, 0.1);
        }
    }
}

/* At rest, a collision takes energy and bounce-back keeps it. */
TEST(a_contraction_has_no_kreiss_growth) {
    const lbeig_problem problem = problem_of(LBEIG_SQUARE, 5, 0.5, "bb");
    assert_near(pseudospectrum_of(&problem, LBEIG_AUTO, (lbeig_selection){0}).kreiss, 1, 1e-3);
}

int main(void) {
    lbeig_set_threads(1);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gains_at_rest_are_those_of_dense_powers),
        cmocka_unit_test(gains_about_a_flow_are_those_of_dense_powers),
        cmocka_unit_test(the_peak_is_the_highest_of_all_gains),
        cmocka_unit_test(a_search_that_is_stopped_keeps_its_gains),
        cmocka_unit_test(bad_times_are_refused),
        cmocka_unit_test(sensitivities_are_those_of_dense_eigenvectors),
        cmocka_unit_test(pseudospectra_are_those_of_a_dense_svd),
        cmocka_unit_test(a_krylov_space_bounds_the_pseudospectrum_closely),
        cmocka_unit_test(a_contraction_has_no_kreiss_growth),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
