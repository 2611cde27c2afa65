/* Central moments, cumulants, the rates of D3Q19, the equilibria and the eddy viscosity, against
 * their definitions and another code's spectra. */
#include "core/random_problems.h"
#include "eigen/dense.h"

/* Computed with lbmpy 1.3.7 (Bauer, Koestler and Ruede), for waves exp(i k.x). */
static const double central_d2q9[][2] = {
    {0.985679362748, -0.082958956084}, {0.904699935673, 0.331866867061},
    {0.835698075472, -0.478286197733}, {-0.70045883433, -0.049771792409},
    {-0.518909837346, 0.252332041058}, {-0.438205543901, -0.234940444553},
    {-0.351747951362, 0.035540377441}, {-0.197772631806, 0.041528353622},
    {-0.139630017721, -0.067345313421}};
static const double cumulant_d2q9[][2] = {
    {0.98568606015, -0.082958982574},  {0.904786300905, 0.331835370108},
    {0.835788192879, -0.478199344519}, {-0.705144788263, -0.051089746043},
    {-0.518115106392, 0.244666589157}, {-0.432947664459, -0.227798025391},
    {-0.304094222567, 0.113454770156}, {-0.244986293449, -0.075148383551},
    {-0.132763718986, -0.02637384592}};
static const double cumulant_d3q27[][2] = {
    {0.982330464773, -0.06697138657},   {0.981409415317, -0.06872216556},
    {0.86324380437, 0.414050516577},    {0.797148726463, -0.528653448537},
    {-0.68789601949, -0.068090831352},  {-0.62612672083, 0.077884819749},
    {-0.518462225055, 0.120128303667},  {-0.419774153945, 0.231664226266},
    {-0.44229345567, -0.118175958468},  {-0.409110822054, -0.19719821592},
    {-0.408656690263, 0.190740310428},  {-0.423873433586, 0.032465231769},
    {-0.361532357515, -0.20929372781},  {-0.407737755461, -0.020679120417},
    {-0.136741506649, 0.317471476273},  {-0.1230386584, -0.308580802783},
    {-0.316639738837, 0.094825734609},  {-0.268158929138, 0.133817885169},
    {-0.182973822742, 0.214234935493},  {-0.245709055347, -0.137591709956},
    {-0.178816779206, -0.211849000033}, {-0.270032361671, -0.04332030894},
    {-0.263947412046, 0.03651143803},   {0.21531436933, 0.029077103364},
    {-0.158022281322, -0.036064062963}, {-0.152859657554, -0.00290810347},
    {0.114849753865, 0.008266764993}};

static const lbeig_collision ten_rates = {
    LBEIG_CUMULANT, .s_nu = 1.8, .s_e = 1.2,
    .omega = {[3] = 1.4, 1.3, 1.5, 1.1, 0.9, 1.25, 1.35, 0.8}};

static struct model *bulk_model(const char *lattice, lbeig_collision collision) {
    lbeig_problem problem = problem_of(LBEIG_BULK, 1, 0.5, "bb");
    problem.lattice = lattice;
    problem.collision = collision;
    memcpy(problem.velocity, (double[]){0.1, 0.05, lattice[1] == '3' ? -0.03 : 0},
           sizeof problem.velocity);
    return model_of(&problem);
}

/* The expected eigenvalues are distinct, so each is matched by another one. */
static void check_spectrum(const char *lattice, lbeig_collision collision,
                           const double expected[][2]) {
    struct model *model = bulk_model(lattice, collision);
    double complex matrix[MAX_Q * MAX_Q];
    bulk_matrix(model, (double[]){0.7, 0.3, 0.5}, matrix);
    struct dense_solution solution;
    lbeig_error error;
    assert_ok(dense_solve(model->lattice.q, true, (double *)matrix, NO_VECTORS, &solution, &error),
              error);
    for (int i = 0; i < model->lattice.q; i++) {
        double distance = INFINITY;
        for (int j = 0; j < model->lattice.q; j++) {
            distance =
                fmin(distance, cabs(solution.right[j].z - expected[i][0] - I * expected[i][1]));
        }
        assert_near(distance, 0, 1e-11);
    }
    dense_solution_release(&solution);
    model_destroy(model);
}

TEST(the_spectra_are_those_of_lbmpy) {
    lbeig_collision plane = {LBEIG_CENTRAL, .s_nu = 1.8, .s_q = 1.4, .s_e = 1.2, .s_eps = 1.1};
    check_spectrum("D2Q9", plane, central_d2q9);
    plane.kind = LBEIG_CUMULANT;
    check_spectrum("D2Q9", plane, cumulant_d2q9);
    check_spectrum("D3Q27", ten_rates, cumulant_d3q27);
}

static void check_same_jacobian(const char *lattice, lbeig_collision first,
                                lbeig_collision second) {
    struct model *a = bulk_model(lattice, first);
    struct model *b = bulk_model(lattice, second);
    assert_near(
        largest_difference(a->collision.uniform_size, a->collision.matrix, b->collision.matrix), 0,
        1e-14);
    model_destroy(a);
    model_destroy(b);
}

TEST(special_rates_give_other_collisions) {
    static const char *const names[] = {"D2Q9", "D3Q27"};
    for (size_t i = 0; i < COUNT(names); i++) {
        check_same_jacobian(names[i], (lbeig_collision){LBEIG_CUMULANT, 1.7, .s_e = 1.7},
                            (lbeig_collision){LBEIG_RECURSIVE, .s_nu = 1.7});
        check_same_jacobian(
            names[i], (lbeig_collision){LBEIG_CENTRAL, 1.7, 1.7, 1.7, .s_eps = 1.7},
            (lbeig_collision){LBEIG_BGK, 1.7, .equilibrium = LBEIG_EQUILIBRIUM_PRODUCT});
    }
}

TEST(an_eddy_viscosity_leaves_a_uniform_flow_alone) {
    for (lbeig_collision_kind kind = LBEIG_BGK; kind <= LBEIG_CUMULANT; kind++) {
        check_same_jacobian("D3Q27", (lbeig_collision){kind, 1.9, 1.2, .smagorinsky = 0.5},
                            (lbeig_collision){kind, 1.9, .s_q = 1.2});
    }
}

struct readings {
    double inputs[GIVEN_COUNT + MAX_Q], gain[MAX_Q], after[MAX_Q], of[READINGS * MAX_Q];
};

static void collide(const struct collision *collision, const double *f, struct readings *readings) {
    memset(readings, 0, sizeof *readings);
    for (int j = 0; j < collision->lattice->q; j++) {
        readings->inputs[GIVEN_COUNT + j] = f[j] - collision->base[j];
    }
    kernel_apply(&collision->stages[0].kernel, readings->inputs, readings->gain);
    kernel_apply(&collision->stages[1].kernel, readings->inputs, readings->of);
    for (int j = 0; j < collision->lattice->q; j++) {
        readings->after[j] = f[j] + readings->gain[j];
    }
}

/* Populations far from any equilibrium, and what a collision makes of them. */
static void collide_random(const struct model *model, double *f, struct readings *readings) {
    uint64_t seed = 5;
    for (int j = 0; j < model->lattice.q; j++) {
        f[j] = model->lattice.w[j] * between(&seed, 0.7, 1.5);
    }
    collide(&model->collision, f, readings);
}

/* A derivative of log sum f exp(x.c) at 0, by Cauchy's integral round a small circle on each axis.
 */
static double cumulant(const struct lattice *lattice, const double *f, int nx, int ny, int nz) {
    const int points = 16, n[3] = {nx, ny, nz};
    double complex mean = 0;
    int at[3] = {0};
    do {
        double complex x[3], weight = 1, sum = 0;
        for (int axis = 0; axis < 3; axis++) {
            x[axis] = 0.25 * cexp(2 * M_PI * I * at[axis] / points);
            weight *= (n[axis] == 2 ? 2 / (x[axis] * x[axis]) : n[axis] ? 1 / x[axis] : 1) / points;
        }
        for (int j = 0; j < lattice->q; j++) {
            const int *c = lattice->c[j];
            sum += f[j] * cexp(c[0] * x[0] + c[1] * x[1] + c[2] * x[2]);
        }
        mean += weight * clog(sum);
    } while (box_next((int[]){points, points, points}, at));
    return creal(mean);
}

TEST(each_cumulant_relaxes_at_its_own_rate_far_from_equilibrium) {
    static const struct {
        double rate, equilibrium;
        int terms[3][4]; /* a weight, and the powers of x, y and z */
    } combinations[] = {
        {1.8, 0, {{1, 0, 1, 1}}},
        {1.8, 0, {{1, 2, 0, 0}, {-1, 0, 0, 2}}},
        {1.2, 1, {{1, 2, 0, 0}, {1, 0, 2, 0}, {1, 0, 0, 2}}},
        {1.4, 0, {{1, 2, 1, 0}, {1, 0, 1, 2}}},
        {1.3, 0, {{1, 2, 0, 1}, {-1, 0, 2, 1}}},
        {1.5, 0, {{1, 1, 1, 1}}},
        {1.1, 0, {{1, 2, 2, 0}, {-2, 2, 0, 2}, {1, 0, 2, 2}}},
        {0.9, 0, {{1, 2, 2, 0}, {1, 2, 0, 2}, {1, 0, 2, 2}}},
        {1.25, 0, {{1, 1, 2, 1}}},
        {1.35, 0, {{1, 2, 1, 2}}},
        {0.8, 0, {{1, 2, 2, 2}}},
    };
    struct model *model = bulk_model("D3Q27", ten_rates);
    double f[MAX_Q] = {0};
    struct readings readings;
    collide_random(model, f, &readings);
    for (size_t i = 0; i < COUNT(combinations); i++) {
        double before = -combinations[i].equilibrium, after = before;
        for (int t = 0; t < 3 && combinations[i].terms[t][0]; t++) {
            const int *term = combinations[i].terms[t];
            before += term[0] * cumulant(&model->lattice, f, term[1], term[2], term[3]);
            after += term[0] * cumulant(&model->lattice, readings.after, term[1], term[2], term[3]);
        }
        assert_true(fabs(before) > 1e-5);
        assert_near(after, (1 - combinations[i].rate) * before, 1e-10);
    }
    model_destroy(model);
}

/* e, eps, q_x, 3 p_xx, 3 pi_xx, pi_ww, p_yz and m_y of d'Humieres et al. */
TEST(d3q19_has_five_rates_besides_the_shear) {
    struct model *model = bulk_model(
        "D3Q19", (lbeig_collision){LBEIG_MRT, 1.8, 1.2, 1.19, 1.4, .s_pi = 1.6, .s_m = 1.98});
    const double rates[] = {1.19, 1.4, 1.2, 1.8, 1.6, 1.6, 1.8, 1.98};
    double f[MAX_Q] = {0};
    struct readings readings;
    collide_random(model, f, &readings);
    for (size_t m = 0; m < COUNT(rates); m++) {
        double away = 0, change = 0;
        for (int j = 0; j < 19; j++) {
            const int *c = model->lattice.c[j];
            const int x = c[0], y = c[1], z = c[2], c2 = dot_int(c, c);
            const int moments[] = {19 * c2 - 30,
                                   21 * c2 * c2 - 53 * c2 + 24,
                                   (5 * c2 - 9) * x,
                                   3 * x * x - c2,
                                   (3 * c2 - 5) * (3 * x * x - c2),
                                   (3 * c2 - 5) * (y * y - z * z),
                                   y * z,
                                   (z * z - x * x) * y};
            away += moments[m] *
                    (f[j] - model->collision.base[j] - readings.of[READ_EQUILIBRIUM * 19 + j]);
            change += moments[m] * readings.gain[j];
        }
        assert_near(change / away, -rates[m], 1e-11);
    }
    model_destroy(model);
}

/* A Gaussian's moment with the powers n up to 2, less its terms past `order` in the velocity. */
static double gaussian_moment(const int n[3], const double u[3], double density, double inertia,
                              int order) {
    double sum = 0;
    int p[3] = {0};
    do {
        double term = p[0] + p[1] + p[2] ? inertia : density;
        for (int axis = 0; axis < 3; axis++) {
            term *= p[axis] == n[axis] ? pow(u[axis], p[axis]) : (p[axis] + 2 == n[axis]) / 3.;
        }
        sum += p[0] + p[1] + p[2] <= order ? term : 0;
    } while (box_next((int[]){3, 3, 3}, p));
    return sum;
}

TEST(equilibria_have_the_moments_of_a_gaussian) {
    static const struct {
        lbeig_equilibrium_kind kind;
        const char *lattice;
        double inertia;
        int order, most_axes;
    } cases[] = {{LBEIG_EQUILIBRIUM_PRODUCT, "D3Q27", 1.1, 6, 3},
                 {LBEIG_EQUILIBRIUM_INCOMPRESSIBLE, "D3Q27", 1, 2, 3},
                 {LBEIG_EQUILIBRIUM_MAXWELLIAN, "D3Q19", 1.1, 2, 2},
                 {LBEIG_EQUILIBRIUM_INCOMPRESSIBLE_MAXWELLIAN, "D3Q19", 1, 2, 2}};
    const double u[3] = {0.1, -0.2, 0.15};
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct model *model = bulk_model(
            cases[i].lattice, (lbeig_collision){LBEIG_BGK, 1, .equilibrium = cases[i].kind});
        double f[MAX_Q] = {0};
        collision_flow_equilibrium(&model->collision, 1.1, u, f);
        int n[3] = {0};
        do {
            double moment = 0;
            for (int j = 0; j < model->lattice.q; j++) {
                const int *c = model->lattice.c[j];
                moment += f[j] * pow(c[0], n[0]) * pow(c[1], n[1]) * pow(c[2], n[2]);
            }
            if ((n[0] > 0) + (n[1] > 0) + (n[2] > 0) <= cases[i].most_axes) {
                assert_near(moment, gaussian_moment(n, u, 1.1, cases[i].inertia, cases[i].order),
                            1e-15);
            }
        } while (box_next((int[]){3, 3, 3}, n));
        model_destroy(model);
    }
}

/* On the axis of a channel the stress vanishes and the third moments do not. The rate has a kink
 * there, and a central difference takes the mean of its sides. */
TEST(the_jacobian_with_an_eddy_viscosity_is_that_of_differences_even_without_stress) {
    struct model *model = bulk_model("D2Q9", (lbeig_collision){LBEIG_BGK, 1.9, .smagorinsky = 0.3});
    for (int has_stress = 0; has_stress < 2; has_stress++) {
        double f[MAX_Q] = {0};
        for (int j = 0; j < 9; j++) {
            const int *c = model->lattice.c[j];
            f[j] = model->lattice.w[j] *
                   (1 + 0.125 * c[0] * (3 * c[1] * c[1] - 1 + has_stress * c[1]));
        }
        double jacobian[9][9];
        collision_jacobians(&model->collision, f, *jacobian);
        for (int k = 0; k < 9; k++) {
            struct readings sides[2];
            for (int side = 0; side < 2; side++) {
                double moved[MAX_Q];
                memcpy(moved, f, sizeof moved);
                moved[k] += side ? 1e-8 : -1e-8;
                collide(&model->collision, moved, &sides[side]);
            }
            for (int j = 0; j < 9; j++) {
                assert_near(jacobian[j][k] - (j == k), (sides[1].gain[j] - sides[0].gain[j]) / 2e-8,
                            1e-6);
            }
        }
    }
    model_destroy(model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_spectra_are_those_of_lbmpy),
        cmocka_unit_test(special_rates_give_other_collisions),
        cmocka_unit_test(an_eddy_viscosity_leaves_a_uniform_flow_alone),
        cmocka_unit_test(each_cumulant_relaxes_at_its_own_rate_far_from_equilibrium),
        cmocka_unit_test(d3q19_has_five_rates_besides_the_shear),
        cmocka_unit_test(equilibria_have_the_moments_of_a_gaussian),
        cmocka_unit_test(
            the_jacobian_with_an_eddy_viscosity_is_that_of_differences_even_without_stress),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
