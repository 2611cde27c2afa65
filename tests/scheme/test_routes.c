/* Every operator and route on users' schemes. The exported matrix is held to differences of the
 * nonlinear step, and each route to LAPACK on that matrix, which knows no symmetry. */
#include "base/vector.h"
#include "schemes.h"
#include "support/referee.h"

#define REACTING                                                                                   \
    "[scheme]\nlet V = 0.05\nlet s = 1.2 + 0.3*tanh(u)\nsource u = 0.01*(1 - u^3)\nbase u = 0.5\n"

static const struct sample {
    const char *shipped, *text, *wall;
    lbeig_domain_kind kind;
    int n;
    double xi;
} samples[] = {
    {"d1q2", NULL, "bb", LBEIG_TUBE, 9, 0.5},
    {"d2q5", NULL, "cli", LBEIG_SQUARE, 7, 0.8},
    {"d3q7", NULL, "bfl1", LBEIG_CUBE, 3, 0.3},
    {"d3q7", NULL, "bb", LBEIG_CUBE, 4, 0.5},
    {"shallow-water", NULL, "bb", LBEIG_SQUARE, 5, 0.5},
    {"d2q13", NULL, "bfl2", LBEIG_SQUARE, 5, 0.6},
    {"d2q13", NULL, "bfl1", LBEIG_CHANNEL, 11, 0.4},
    {"rayleigh-benard", NULL, "bfl1", LBEIG_SQUARE, 5, 0.7},
    {"rayleigh-benard", NULL, "bb", LBEIG_CHANNEL, 12, 0.5},
    /* Both mirrors, but no exchange of axes. */
    {NULL, SCALAR_HEAD D2Q5_SCALAR "[side left, right]\nrule = anti-bfl2", "slip", LBEIG_SQUARE, 7,
     0.3},
    {NULL, SCALAR_HEAD D2Q5_SCALAR "[side body]\nrule = anti-yli", "bb", LBEIG_DISK, 4, 0.5},
    /* No population at rest, and velocities that jump over a mirror. */
    {NULL,
     "[populations]\nvelocities = 1, -1, 2, -2\nmoments = 1, cx, cx^2, cx^3\nconserved = u\n"
     "equilibria = u, 0, 2*u, 0\nrates = 0, 1.4, 1.2, 1.1\n[side all]\nrule = anti-wall",
     "bfl1", LBEIG_TUBE, 21, 0.4},
    /* Sides that lose heat at different rates, in a state that looks alike at both. */
    {NULL,
     SCALAR_HEAD D1Q3_SCALAR "[side all]\nrule = anti-bb\n[side left]\nvalue u = 0.9*u\n"
                             "[side right]\nvalue u = 0.2*u",
     "bb", LBEIG_TUBE, 20, 0.5},
    {NULL,
     REACTING D2Q5_SCALAR
     "[side left]\nrule = anti-bb\nvalue u = y/ly\n[side right]\nrule = neumann",
     "bb", LBEIG_SQUARE, 7, 0.5},
    {NULL, REACTING D2Q5_SCALAR "[side left]\nvalue u = u^2/2\n[side right]\nrule = copy",
     "extrapolation", LBEIG_SQUARE, 7, 0.5},
    /* A closure that reads the collision's change and the equilibrium, beside a source. */
    {NULL,
     REACTING D1Q3_SCALAR "[side left]\nrule = own\n[closure own]\nout0 = -1\neven = 0.3\n"
                          "eq_even1 = 0.4\n",
     "bb", LBEIG_TUBE, 20, 0.5},
    /* The rate changes only far from the base state. */
    {NULL,
     "[scheme]\nlet V = 0\nlet s = u > 7 ? 1.5 : 1\n" D1Q3_SCALAR
     "[side all]\nrule = anti-bb\n[side left]\nvalue u = 10",
     "bb", LBEIG_TUBE, 20, 0.5},
};

static lbeig_problem problem_of(const struct sample *sample) {
    lbeig_problem problem = sample->shipped
                                ? shipped_problem(sample->shipped, sample->kind, sample->n)
                                : problem_from(sample->text, sample->kind, sample->n);
    problem.wall = lbeig_closure_find(sample->wall);
    problem.domain.xi = sample->xi;
    return problem;
}

/* The fluid nodes' populations after one step from the steady state plus `size` times v. */
static void step_beside(const lbeig_problem *problem, const lbeig_steady *steady, const double *v,
                        double size, double *after) {
    static double f[2 * REFEREE_ORDER];
    const size_t q = (size_t)steady->state.q, all = steady->fields->cells * q;
    assert_true(all <= COUNT(f));
    for (size_t i = 0, unknown = 0; i < all; i++) {
        f[i] =
            steady->state.populations[i] + (steady->fields->fluid[i / q] ? size * v[unknown++] : 0);
    }
    lbeig_error error;
    assert_ok(lbeig_march(problem, 1, f, &error), error);
    for (size_t i = 0; i < all; i++) {
        if (steady->fields->fluid[i / q]) {
            *after++ = f[i];
        }
    }
}

static void check_jacobian(const lbeig_problem *problem, const struct exported_step *matrix) {
    static double v[REFEREE_ORDER], ahead[REFEREE_ORDER], behind[REFEREE_ORDER];
    const double size = 1e-6;
    uint64_t seed = 7;
    random_fill(&seed, matrix->order, v);
    lbeig_error error;
    lbeig_steady *steady = NULL;
    assert_ok(lbeig_steady_solve(problem, NULL, &steady, &error), error);
    step_beside(problem, steady, v, size, ahead);
    step_beside(problem, steady, v, -size, behind);
    lbeig_steady_destroy(steady);
    for (size_t row = 0; row < matrix->order; row++) {
        double product = 0;
        for (size_t i = matrix->row_start[row]; i < matrix->row_start[row + 1]; i++) {
            product += matrix->value[i] * v[matrix->column[i]];
        }
        assert_near(product, (ahead[row] - behind[row]) / (2 * size), 1e-8);
    }
}

/* How many of the referee's eigenvalues are clearly nearer to the point than z is. */
static int count_nearer(const struct referee *referee, double complex point, double complex z) {
    int count = 0;
    for (size_t i = 0; i < referee->count; i++) {
        count += cabs(referee->z[i] - point) < cabs(z - point) - 1e-7;
    }
    return count;
}

static void check_route(const lbeig_problem *problem, const struct referee *referee,
                        lbeig_route route) {
    lbeig_solver solver = lbeig_solver_defaults();
    solver.route = route;
    solver.left_vectors = true;
    const lbeig_selection selection = {.count = 3, .is_near = route != LBEIG_ARNOLDI, .near_re = 1};
    lbeig_error error;
    lbeig_modes *modes = NULL;
    assert_ok(lbeig_spectrum(problem, &solver, &selection, &modes, &error), error);
    for (int i = 0; i < selection.count; i++) {
        const double complex z = mode_z(modes, i);
        assert_near(referee_residual(referee, modes, i, LBEIG_RIGHT), 0, 1e-9);
        assert_near(referee_residual(referee, modes, i, LBEIG_LEFT), 0, 1e-7);
        assert_true(selection.is_near
                        ? count_nearer(referee, 1, z) <= i
                        : count_nearer(referee, 0, z * (1 + 1e-6)) >= (int)referee->count - i - 3);
    }
    lbeig_modes_destroy(modes);
}

TEST(every_route_finds_the_modes_of_the_nonlinear_step) {
    static struct referee referee;
    for (size_t i = 0; i < COUNT(samples); i++) {
        print_message("sample %zu\n", i);
        const lbeig_problem problem = problem_of(&samples[i]);
        referee_consult(&referee, &problem);
        check_jacobian(&problem, &referee.matrix);
        check_route(&problem, &referee, LBEIG_DENSE);
        check_route(&problem, &referee, LBEIG_ARNOLDI);
        check_route(&problem, &referee, LBEIG_SHIFT_INVERT);
        referee_release(&referee);
        problem_release(&problem);
    }
}

static void check_symmetry(const lbeig_problem *problem, const char *expected) {
    lbeig_modes *modes = slowest_modes(problem, 1);
    assert_string_equal(lbeig_modes_get(modes, 0)->symmetry, expected);
    lbeig_modes_destroy(modes);
}

TEST(mirrors_are_used_where_the_scheme_has_them) {
    lbeig_problem problem = problem_from(SCALAR_HEAD D2Q5_SCALAR, LBEIG_SQUARE, 6);
    check_symmetry(&problem, "++");
    SET(problem, {"V", 1e-9});
    check_symmetry(&problem, ".+");
    problem_release(&problem);
}

/* The modes of the one class that is solved are turned for the other, moments and all. */
TEST(fields_follow_an_exchange_of_axes) {
    const lbeig_problem problem = shipped_problem("d2q9", LBEIG_DISK, 4);
    lbeig_modes *modes = slowest_modes(&problem, 4);
    for (int index = 1; index < 4; index++) {
        static double vector[2 * REFEREE_ORDER];
        lbeig_error error;
        lbeig_fields *fields = NULL;
        assert_ok(lbeig_modes_vector(modes, index, LBEIG_RIGHT, vector, &error), error);
        assert_ok(lbeig_modes_fields(modes, index, &fields, &error), error);
        double product = 0, squares[2] = {0};
        for (size_t cell = 0, node = 0; cell < fields->cells; cell++) {
            const double *f = vector + 9 * (fields->fluid[cell] ? node++ : 0);
            const double qx = fields->fluid[cell] * (f[1] - f[3] + f[5] - f[6] - f[7] + f[8]);
            product += qx * fields->moment_re[1][cell];
            squares[0] += qx * qx;
            squares[1] += fields->moment_re[1][cell] * fields->moment_re[1][cell];
        }
        assert_near(product * product / (squares[0] * squares[1]), 1, 1e-9);
        lbeig_fields_destroy(fields);
    }
    lbeig_modes_destroy(modes);
    problem_release(&problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_route_finds_the_modes_of_the_nonlinear_step),
        cmocka_unit_test(mirrors_are_used_where_the_scheme_has_them),
        cmocka_unit_test(fields_follow_an_exchange_of_axes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
