/* Lattices and collisions against their textbook definitions. */
#include "core/random_problems.h"
#include "eigen/dense.h"

static const double at_rest[3] = {0};

static struct lattice lattice_of(const char *name) {
    struct lattice lattice;
    assert_true(lattice_init(&lattice, name));
    return lattice;
}

static void collision_init(struct collision *collision, struct lattice *lattice,
                           const lbeig_collision *rates, const double u[3]) {
    const lbeig_problem problem = {.collision = *rates, .velocity = {u[0], u[1], u[2]}};
    lbeig_error error;
    assert_ok(collision_plan(collision, lattice, &problem, (double[3]){0}, (double[3]){0}, &error),
              error);
    assert_ok(collision_compile(collision, &error), error);
}

static double moment(const struct lattice *lattice, const double *f, int nx, int ny) {
    double sum = 0;
    for (int j = 0; j < lattice->q; j++) {
        sum += pow(lattice->c[j][0], nx) * pow(lattice->c[j][1], ny) * f[j];
    }
    return sum;
}

static void collide(const struct collision *collision, int q, const double *f, double *after) {
    for (int j = 0; j < q; j++) {
        after[j] = 0;
        for (int k = 0; k < q; k++) {
            after[j] += collision->matrix[j * q + k] * f[k];
        }
    }
}

TEST(weights_have_the_moments_of_a_gaussian) {
    for (int i = 0; lattice_name(i); i++) {
        struct lattice lattice = lattice_of(lattice_name(i));
        assert_near(moment(&lattice, lattice.w, 0, 0), 1, 1e-15);
        assert_near(moment(&lattice, lattice.w, 2, 0), 1. / 3, 1e-15);
        assert_near(moment(&lattice, lattice.w, 4, 0), 1. / 3, 1e-15);
        assert_near(moment(&lattice, lattice.w, 2, 2), lattice.dimension > 1 ? 1. / 9 : 0, 1e-15);
    }
}

TEST(every_collision_conserves_mass_and_momentum) {
    uint64_t seed = 1;
    for (int trial = 0; trial < 100; trial++) {
        struct lattice lattice = lattice_of(lattice_name(trial % 5));
        const lbeig_collision rates = random_collision(&seed);
        double u[3] = {0};
        for (int axis = 0; axis < lattice.dimension; axis++) {
            u[axis] = between(&seed, -0.2, 0.2);
        }
        struct collision collision;
        collision_init(&collision, &lattice, &rates, u);
        double f[MAX_Q];
        double after[MAX_Q];
        random_fill(&seed, MAX_Q, f);
        collide(&collision, lattice.q, f, after);
        collision_release(&collision);
        assert_near(moment(&lattice, after, 0, 0), moment(&lattice, f, 0, 0), 1e-14);
        assert_near(moment(&lattice, after, 1, 0), moment(&lattice, f, 1, 0), 1e-14);
        assert_near(moment(&lattice, after, 0, 1), moment(&lattice, f, 0, 1), 1e-14);
    }
}

/* e, eps, q_x, p_xx and p_xy of Lallemand and Luo, less their equilibria. */
static void departures(const struct lattice *lattice, const double *f, double m[5]) {
    memset(m, 0, 5 * sizeof *m);
    for (int j = 0; j < 9; j++) {
        const int *c = lattice->c[j];
        const double c2 = dot_int(c, c);
        m[0] += (3 * c2 - 4 + 2) * f[j];
        m[1] += (4 - 10.5 * c2 + 4.5 * c2 * c2 - 1) * f[j];
        m[2] += (3 * c2 - 5 + 1) * c[0] * f[j];
        m[3] += (c[0] * c[0] - c[1] * c[1]) * f[j];
        m[4] += c[0] * c[1] * f[j];
    }
}

TEST(mrt_relaxes_each_moment_at_its_own_rate) {
    struct lattice lattice = lattice_of("d2q9");
    const lbeig_collision rates = {LBEIG_MRT, .s_nu = 1.7, .s_q = 1.2, .s_e = 0.6, .s_eps = 1.4};
    struct collision collision;
    collision_init(&collision, &lattice, &rates, at_rest);
    uint64_t seed = 2;
    double f[MAX_Q];
    double after[MAX_Q];
    random_fill(&seed, MAX_Q, f);
    collide(&collision, 9, f, after);
    collision_release(&collision);
    double before_moments[5];
    double after_moments[5];
    departures(&lattice, f, before_moments);
    departures(&lattice, after, after_moments);
    const double rate[5] = {0.6, 1.4, 1.2, 1.7, 1.7};
    for (int i = 0; i < 5; i++) {
        assert_near(after_moments[i], (1 - rate[i]) * before_moments[i], 1e-14);
    }
}

static double equilibrium(const struct lattice *lattice, int j, double rho, const double u[3]) {
    const double cu = dot_mixed(lattice->c[j], u);
    const double u2 = u[0] * u[0] + u[1] * u[1] + u[2] * u[2];
    return lattice->w[j] * rho * (1 + 3 * cu + 4.5 * cu * cu - 1.5 * u2);
}

static double perturbed_equilibrium(const struct lattice *lattice, int j, int k, const double u[3],
                                    double amount) {
    double moved[3];
    for (int axis = 0; axis < 3; axis++) {
        moved[axis] = (u[axis] + amount * lattice->c[k][axis]) / (1 + amount);
    }
    return equilibrium(lattice, j, 1 + amount, moved);
}

TEST(the_linear_equilibrium_is_the_jacobian_of_the_usual_one) {
    struct lattice lattice = lattice_of("D3Q19");
    const double u[3] = {0.1, -0.2, 0.05};
    struct collision collision;
    collision_init(&collision, &lattice, &(lbeig_collision){LBEIG_BGK, .s_nu = 1}, u);
    for (int j = 0; j < lattice.q; j++) {
        for (int k = 0; k < lattice.q; k++) {
            const double rise = perturbed_equilibrium(&lattice, j, k, u, 1e-5) -
                                perturbed_equilibrium(&lattice, j, k, u, -1e-5);
            assert_near(collision.matrix[j * lattice.q + k], rise / 2e-5, 1e-9);
        }
    }
    collision_release(&collision);
}

/* a_xxy = 2 u_x a_xy + u_y a_xx for the part off equilibrium; the projected kind has none. */
TEST(regularised_collisions_rebuild_the_third_moments_from_the_stress) {
    static const char *const names[] = {"D2Q9", "D3Q19", "D3Q27"};
    const double u[3] = {0.1, -0.2, 0};
    for (size_t i = 0; i < 2 * COUNT(names); i++) {
        struct lattice lattice = lattice_of(names[i / 2]);
        const lbeig_collision rates = {i % 2 ? LBEIG_RECURSIVE : LBEIG_REGULARISED, .s_nu = 1.6};
        struct collision collision;
        collision_init(&collision, &lattice, &rates, u);
        double f[MAX_Q];
        for (int j = 0; j < lattice.q; j++) {
            const int *c = lattice.c[j];
            f[j] = lattice.w[j] * ((c[0] * c[0] - 1. / 3) * (1 + c[1]) + 2 * c[0] * c[1]);
        }
        double after[MAX_Q];
        collide(&collision, lattice.q, f, after);
        collision_release(&collision);
        const double xx = moment(&lattice, after, 2, 0);
        const double xy = moment(&lattice, after, 1, 1);
        assert_near(xx, -0.6 * moment(&lattice, f, 2, 0), 1e-15);
        assert_near(xy, -0.6 * moment(&lattice, f, 1, 1), 1e-15);
        assert_near(moment(&lattice, after, 2, 1), i % 2 ? 2 * u[0] * xy + u[1] * xx : 0, 1e-14);
    }
}

/* Long waves decay as Navier-Stokes says: shear at nu k^2, and sound at nu_l k^2 / 2. */
TEST(every_scheme_has_its_nominal_viscosities) {
    uint64_t seed = 3;
    for (int trial = 0; trial < 60; trial++) {
        lbeig_problem problem = problem_of(LBEIG_BULK, 1, 0.5, "bb");
        problem.lattice = lattice_name(trial % 5);
        problem.collision = random_collision(&seed);
        struct model *model = model_of(&problem);
        const int dimension = model->lattice.dimension;
        const double k = 1e-3;
        const double wave[3] = {dimension > 1 ? 0.6 * k : k, dimension > 1 ? 0.8 * k : 0, 0};
        double complex matrix[MAX_Q * MAX_Q];
        bulk_matrix(model, wave, matrix);
        struct dense_solution solution;
        lbeig_error error;
        assert_ok(
            dense_solve(model->lattice.q, true, (double *)matrix, NO_VECTORS, &solution, &error),
            error);
        int hydrodynamic = 0;
        for (int j = 0; j < model->lattice.q; j++) {
            const double complex rate = -clog(solution.right[j].z);
            if (cabs(rate) < 10 * k) {
                const double sound = model->collision.longitudinal_viscosity / 2;
                const bool turns = fabs(cimag(rate)) > k / 10;
                assert_near(creal(rate) / (k * k), turns ? sound : model->collision.viscosity,
                            1e-4);
                hydrodynamic++;
            }
        }
        assert_int_equal(hydrodynamic, dimension + 1);
        dense_solution_release(&solution);
        model_destroy(model);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(weights_have_the_moments_of_a_gaussian),
        cmocka_unit_test(every_collision_conserves_mass_and_momentum),
        cmocka_unit_test(mrt_relaxes_each_moment_at_its_own_rate),
        cmocka_unit_test(the_linear_equilibrium_is_the_jacobian_of_the_usual_one),
        cmocka_unit_test(regularised_collisions_rebuild_the_third_moments_from_the_stress),
        cmocka_unit_test(every_scheme_has_its_nominal_viscosities),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
