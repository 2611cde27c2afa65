/* Every rule of a side, held against the nonlinear step that a simulation would run. */
#include "core/plain_step.h"
#include "core/random_problems.h"
#include "operator/resolvent/resolvent.h"
#include "operator/step.h"
#include "study/class_search.h"
#include "study/steady/steady.h"
#include "support/flows.h"

static const char *const inlets[] = {"bb",     "bfl2",        "mr1",           "fullway",
                                     "zou-he", "regularised", "extrapolation", "equilibrium"};
static const char *const outlets[] = {"anti-bounce-back", "zou-he",      "regularised",
                                      "extrapolation",    "equilibrium", "copy"};
static const char *const walls[] = {
    "bb", "yli", "cli", "slip", "fullway", "zou-he", "regularised", "extrapolation", "equilibrium"};

#define PICK(seed, names) (names)[one_of(seed, COUNT(names))]

static double ball_in_the_middle(void *context, const double p[3]) {
    (void)context;
    return 0.4 - magnitude_of(p);
}

/* A slow, viscous flow in 2D or 3D: through a box, perhaps past a body, or under a lid. */
static lbeig_problem random_flow(uint64_t *seed) {
    const int dimension = one_of(seed, 3) ? 2 : 3;
    const bool has_body = one_of(seed, 3) == 0;
    const lbeig_domain_kind box = dimension == 2 ? LBEIG_RECTANGLE : LBEIG_BOX;
    lbeig_problem problem =
        problem_of(has_body ? LBEIG_SHAPE : box, 5, between(seed, 0.3, 0.9), PICK(seed, walls));
    problem.lattice = lattice_name(dimension == 2 ? 1 : 2 + one_of(seed, 3));
    problem.collision = random_collision(seed);
    problem.collision.s_nu = between(seed, 0.9, 1.5);
    problem.domain.level = ball_in_the_middle;
    for (int axis = 0; axis < dimension; axis++) {
        problem.domain.size[axis] = dimension == 2 ? 5 + one_of(seed, 5) : 4 + (axis == 1);
    }
    problem.domain.periodic[2] = dimension == 3 && one_of(seed, 2);
    problem.side_wall[LBEIG_SIDE_BODY] = lbeig_closure_find(one_of(seed, 2) ? "bfl1" : "fullway");
    problem.force[0] = one_of(seed, 3) ? 0 : 1e-4;
    if (one_of(seed, 3)) {
        return with_openings(problem, 0.03, PICK(seed, inlets), PICK(seed, outlets));
    }
    problem.side_wall[LBEIG_SIDE_TOP] = lbeig_closure_find(PICK(seed, inlets));
    problem.side_flow[LBEIG_SIDE_TOP].velocity[0] = 0.05;
    return problem;
}

static struct model *steady_model(const lbeig_problem *problem) {
    struct model *model = NULL;
    lbeig_error error;
    assert_ok(model_create_steady(problem, NULL, &model, &error), error);
    assert_near(model->base->residual, 0, 2e-14);
    return model;
}

/* One nonlinear step from the steady state plus `amount` times x, which is in the order of the
 * nodes. */
static void step_beside(const lbeig_problem *problem, const struct sector *sector, const double *x,
                        double amount, double *y) {
    const size_t q = (size_t)sector->model->lattice.q;
    double *f = allocate(sector->cells * q, sizeof *f);
    assert_non_null(f);
    memcpy(f, sector->model->base->state, sector->cells * q * sizeof *f);
    for (struct row_walk at = {0}; sector_next_row(sector, &at);) {
        f[at.node.cell * q + at.j] += sector->model->collision.base[at.j] + amount * x[at.index];
    }
    lbeig_error error;
    assert_ok(lbeig_march(problem, 1, f, &error), error);
    for (struct row_walk at = {0}; sector_next_row(sector, &at);) {
        y[at.index] = f[at.node.cell * q + at.j];
    }
    free(f);
}

static void check_against_differences(uint64_t *seed, const lbeig_problem *problem,
                                      const struct model *model) {
    struct sector sector;
    lbeig_error error;
    assert_ok(sector_init(&sector, model, NULL, &error), error);
    const size_t n = sector.order;
    double *x = random_vectors(seed, 4, n);
    /* An eddy viscosity has a kink at a node without stress. A difference then has an error of
     * first order, which one of half the width takes out. */
    const int passes = problem->collision.smagorinsky > 0 ? 2 : 1;
    for (int pass = 0; pass < passes; pass++) {
        const double h = passes == 1 ? 1e-6 : 4e-7 / (1 + pass);
        step_beside(problem, &sector, x, h, x + 2 * n);
        step_beside(problem, &sector, x, -h, x + 3 * n);
        for (size_t i = 0; i < n; i++) {
            const double slope = (x[2 * n + i] - x[3 * n + i]) / (2 * h);
            x[n + i] = pass ? 2 * slope - x[n + i] : slope;
        }
    }
    multiply_by_rows(&sector, NULL, false, x, x + 3 * n);
    assert_near(largest_difference(n, x + n, x + 3 * n), 0, 1e-8);
    free(x);
    sector_release(&sector);
}

/* The tuned step and the resolvent of a class, and their adjoints. */
static void check_operators(uint64_t *seed, const struct model *model) {
    struct sector sector = random_sector(seed, model);
    const size_t n = sector.order;
    struct linop ops[2];
    lbeig_error error;
    assert_ok(step_create(&sector, NULL, &ops[0], &error), error);
    assert_ok(resolvent_create(&(struct resolvent_request){.sector = &sector, .shift = 1.5},
                               &ops[1], &error),
              error);
    double *x = random_vectors(seed, 4, n);
    for (int is_adjoint = 0; is_adjoint < 2; is_adjoint++) {
        const struct linop step = is_adjoint ? linop_adjoint(&ops[0]) : ops[0];
        const struct linop resolvent = is_adjoint ? linop_adjoint(&ops[1]) : ops[1];
        const struct polynomial twice = polynomial_power(0, 1, 2);
        assert_ok(linop_polynomial(&step, &twice, x, x + n, &error), error);
        multiply_by_rows(&sector, NULL, is_adjoint, x, x + 3 * n);
        multiply_by_rows(&sector, NULL, is_adjoint, x + 3 * n, x + 2 * n);
        assert_near(largest_difference(n, x + n, x + 2 * n), 0, 1e-12);
        assert_ok(linop_apply(&resolvent, x, x + n, &error), error);
        multiply_by_rows(&sector, NULL, is_adjoint, x + n, x + 2 * n);
        for (size_t i = 0; i < n; i++) {
            assert_near(x[2 * n + i] - 1.5 * x[n + i], x[i], 1e-10);
        }
    }
    free(x);
    linop_release(&ops[0]);
    linop_release(&ops[1]);
    sector_release(&sector);
}

TEST(every_operator_is_the_jacobian_of_the_nonlinear_step) {
    for (uint64_t trial = 0; trial < 60; trial++) {
        uint64_t seed = trial * 0x9e3779b97f4a7c15U;
        const lbeig_problem problem = random_flow(&seed);
        struct model *model = steady_model(&problem);
        check_against_differences(&seed, &problem, model);
        check_operators(&seed, model);
        model_destroy(model);
    }
}

/* Each collision, with and without an eddy viscosity, and with any equilibrium that it takes. */
TEST(so_it_is_for_cumulants_eddy_viscosities_and_other_equilibria) {
    for (uint64_t trial = 0; trial < 14; trial++) {
        uint64_t seed = (100 + trial) * 0x9e3779b97f4a7c15U;
        lbeig_problem problem = random_flow(&seed);
        lbeig_collision *collision = &problem.collision;
        collision->kind = (lbeig_collision_kind)(trial % 7);
        collision->smagorinsky = trial % 2 ? 0.17 : 0;
        collision->s_pi = collision->omega[6] = between(&seed, 0.8, 1.6);
        collision->s_m = collision->omega[4] = between(&seed, 0.8, 1.6);
        if (collision->kind >= LBEIG_CENTRAL && problem.lattice[1] == '3') {
            problem.lattice = "D3Q27";
        }
        do {
            collision->equilibrium = (lbeig_equilibrium_kind)(1 + one_of(&seed, 5));
            collision->equilibrium *= collision->kind < LBEIG_RECURSIVE;
        } while (lbeig_problem_check(&problem, NULL) != LBEIG_OK);
        struct model *model = steady_model(&problem);
        check_against_differences(&seed, &problem, model);
        check_operators(&seed, model);
        model_destroy(model);
    }
}

static double distance(size_t count, const double *a, const double *b) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum = hypot(sum, a[i] - b[i]);
    }
    return sum;
}

/* Marches the steady state and a copy of it with noise, until the leading mode alone is left of
 * their difference. The difference is kept small by rescaling, as for a Lyapunov exponent. */
static double marched_growth(const lbeig_problem *problem, int steps) {
    lbeig_steady *steady = steady_of(*problem);
    const size_t count = steady->fields->cells * (size_t)steady->state.q;
    const double *base = steady->state.populations;
    const double size = 1e-7;
    const int stretch = 50;
    uint64_t seed = 1;
    double *f = random_vectors(&seed, 1, count);
    for (size_t i = 0; i < count; i++) {
        f[i] = base[i] * (1 + size * f[i]);
    }
    double growth = 0;
    for (int t = 0; t < 2 * steps; t += stretch) {
        const double before = distance(count, f, base);
        lbeig_error error;
        assert_ok(lbeig_march(problem, stretch, f, &error), error);
        for (size_t i = 0; i < count; i++) {
            f[i] -= base[i] * expm1(stretch * log1p(steady->mass_drift));
        }
        const double after = distance(count, f, base);
        growth += t >= steps ? log(after / before) : 0;
        for (size_t i = 0; i < count; i++) {
            f[i] = base[i] + (f[i] - base[i]) * size / after;
        }
    }
    free(f);
    lbeig_steady_destroy(steady);
    return growth / steps;
}

static lbeig_problem with_walls(lbeig_problem problem, const char *wall) {
    problem.wall = lbeig_closure_find(wall);
    return problem;
}

TEST(marching_shows_the_predicted_growth_for_each_kind_of_side) {
    lbeig_problem lid = cavity(10, 0.1, 1000, "bb", 0.5);
    lid.collision.kind = LBEIG_BGK;
    const lbeig_problem problems[] = {
        lid,
        with_walls(lid, "fullway"),
        through(0.56, "bb", "anti-bounce-back"),
        through(0.52, "zou-he", "zou-he"),
        through(0.505, "regularised", "regularised"),
        through(0.52, "extrapolation", "extrapolation"),
        through(0.505, "equilibrium", "equilibrium"),
        through(0.8, "zou-he", "copy"),
        with_walls(through(0.52, "zou-he", "anti-bounce-back"), "slip"),
        with_walls(through(0.52, "zou-he", "zou-he"), "zou-he"),
    };
    for (size_t i = 0; i < COUNT(problems); i++) {
        const double predicted = log(verdict_of(problems[i], NULL).radius);
        const double marched = marched_growth(&problems[i], 2000);
        assert_true(fabs(predicted) > 1e-4);
        assert_near(marched / predicted, 1, 0.05);
    }
}

/* A population takes a step longer to come back, which a steady state cannot tell. */
TEST(fullway_has_the_steady_state_of_halfway) {
    lbeig_steady *half = steady_of(cavity(12, 0.1, 50, "bb", 0.3));
    lbeig_steady *full = steady_of(cavity(12, 0.1, 50, "fullway", 0.3));
    assert_near(full->u_max, half->u_max, 1e-13);
    assert_near(full->psi_min, half->psi_min, 1e-13);
    assert_near(full->psi_max, half->psi_max, 1e-13);
    lbeig_steady_destroy(half);
    lbeig_steady_destroy(full);
}

/* With the magic parameter 3/16, the lower half of a channel is the exact parabola. */
TEST(slip_is_a_mirror) {
    lbeig_problem half = with_trt(problem_of(LBEIG_CHANNEL, 6, 0.5, "bb"), 1, 1 / 0.875);
    half.side_wall[LBEIG_SIDE_TOP] = lbeig_closure_find("slip");
    half.force[0] = 1e-6;
    lbeig_steady *steady = steady_of(half);
    for (int i = 0; i < 6; i++) {
        const double y = i + 0.5;
        assert_near(steady->fields->re.velocity[0][i], 1e-6 * 3 * y * (12 - y), 1e-12);
    }
    lbeig_steady_destroy(steady);
}

TEST(every_moving_wall_gives_couette_flow) {
    for (size_t i = 0; i < 2 * COUNT(inlets); i++) {
        const char *wall = inlets[i / 2];
        lbeig_problem problem = with_bgk(problem_of(LBEIG_CHANNEL, 7, 0.5, wall), 1);
        problem.lattice = i % 2 ? "D3Q19" : "D2Q9";
        problem.side_flow[LBEIG_SIDE_TOP].velocity[0] = 0.01;
        lbeig_steady *steady = steady_of(problem);
        const lbeig_fields *fields = steady->fields;
        for (int k = 0; k < fields->size[1]; k++) {
            const double expected =
                fields->fluid[k] * 0.01 * (fields->origin[1] + k) / steady->length;
            assert_near(fields->re.velocity[0][k], expected, 1e-7);
        }
        lbeig_steady_destroy(steady);
    }
}

static const char *const node_rules[] = {"zou-he", "regularised", "extrapolation", "equilibrium"};

/* A third are 3D, which is slow to solve. Tau runs from near 1/2 to 3. */
static lbeig_problem random_channel(uint64_t *seed, int n, const char *wall) {
    lbeig_problem problem = problem_of(LBEIG_CHANNEL, n, 0.5, wall);
    problem.lattice = lattice_name(one_of(seed, 3) ? 1 : 2 + one_of(seed, 3));
    problem.collision.kind = one_of(seed, 2) ? LBEIG_BGK : LBEIG_TRT;
    problem.collision.s_nu = between(seed, 0.33, 1.9);
    problem.collision.equilibrium = LBEIG_EQUILIBRIUM_INCOMPRESSIBLE;
    return problem;
}

static double viscosity_of(const lbeig_problem *problem) {
    return (1 / problem->collision.s_nu - 0.5) / 3;
}

/* The flow along x must be the parabola with this peak between the first row and the last. */
static void assert_parabola(const lbeig_problem *problem, double peak) {
    lbeig_steady *steady = steady_of(*problem);
    const lbeig_fields *fields = steady->fields;
    for (size_t cell = 0; cell < fields->cells; cell++) {
        const size_t row = cell / (size_t)fields->size[0] % (size_t)fields->size[1];
        const double y = (double)row / (fields->size[1] - 1);
        assert_near(fields->re.velocity[0][cell], 4 * peak * y * (1 - y), 1e-13);
        assert_near(fields->re.velocity[1][cell], 0, 1e-13);
    }
    lbeig_steady_destroy(steady);
}

TEST(no_node_rule_slips_under_a_force) {
    for (uint64_t trial = 0; trial < 24; trial++) {
        uint64_t seed = (200 + trial) * 0x9e3779b97f4a7c15U;
        const int n = 3 + one_of(&seed, 7);
        lbeig_problem problem = random_channel(&seed, n, node_rules[trial % COUNT(node_rules)]);
        problem.collision.equilibrium *= one_of(&seed, 2);
        problem.force[0] = 1e-6;
        lbeig_steady *steady = steady_of(problem);
        assert_near(steady->fields->re.velocity[0][0], 0, 1e-15);
        assert_near(steady->fields->re.velocity[0][n - 1], 0, 1e-15);
        lbeig_steady_destroy(steady);
        if (trial % COUNT(node_rules) == 0) {
            assert_parabola(&problem, 1e-6 * (n - 1) * (n - 1) / (8 * viscosity_of(&problem)));
        }
    }
}

/* Zou and He's result, between two densities and behind a parabolic inlet. */
TEST(zou_he_on_all_sides_gives_poiseuille_flow_to_rounding) {
    for (uint64_t trial = 0; trial < 16; trial++) {
        uint64_t seed = (300 + trial) * 0x9e3779b97f4a7c15U;
        const int nx = 4 + one_of(&seed, 5), ny = 4 + one_of(&seed, 4);
        lbeig_problem problem = random_channel(&seed, ny, "zou-he");
        const bool is_3d = problem.lattice[1] == '3';
        problem.domain = (lbeig_domain){.kind = is_3d ? LBEIG_BOX : LBEIG_RECTANGLE,
                                        .size = {nx, ny, is_3d},
                                        .xi = 0.5,
                                        .periodic = {false, false, is_3d}};
        const double peak = 0.01;
        const double gradient = 8 * viscosity_of(&problem) * peak / ((ny - 1) * (ny - 1));
        problem = with_openings(problem, peak, "zou-he", "zou-he");
        if (trial % 2) {
            problem.side_flow[LBEIG_SIDE_LEFT] =
                (lbeig_side_flow){.density = 1 + 3 * gradient * (nx - 1)};
        }
        assert_parabola(&problem, peak);
    }
}

struct head {
    const double *force;
    double links; /* in a unit of the point */
};

/* NOLINTNEXTLINE(readability-non-const-parameter): a profile may set the velocity. */
static void add_head(void *context, const double point[3], double velocity[3], double *density) {
    const struct head *head = context;
    (void)velocity;
    for (int axis = 0; axis < 3; axis++) {
        *density += 3 * head->force[axis] * head->links * point[axis];
    }
}

/* With an incompressible equilibrium, a pressure bears any uniform force. So no velocity changes if
 * the sides that hold a density add that pressure. */
TEST(a_force_acts_as_a_gradient_of_pressure_at_every_side_and_corner) {
    static const char *const rules[] = {"zou-he", "regularised", "extrapolation", "equilibrium",
                                        "bb"};
    for (uint64_t trial = 0; trial < 30; trial++) {
        uint64_t seed = (400 + trial) * 0x9e3779b97f4a7c15U;
        const char *wall = rules[trial % COUNT(rules)];
        lbeig_problem problem = random_channel(&seed, 4, wall);
        const int dimension = problem.lattice[1] - '0';
        problem.collision.s_nu = between(&seed, 0.7, 1.5);
        problem.domain.kind = dimension == 3 ? LBEIG_CUBE : LBEIG_SQUARE;
        problem.domain.n = dimension == 3 ? 3 : 3 + one_of(&seed, 4);
        const char *inlet = one_of(&seed, 2) ? wall : PICK(&seed, rules);
        const bool is_link = strcmp(inlet, "bb") == 0;
        if (one_of(&seed, 3)) {
            problem = with_openings(problem, 0.02, inlet, is_link ? "anti-bounce-back" : inlet);
        } else {
            problem.side_flow[LBEIG_SIDE_TOP].velocity[0] = 0.02;
        }
        lbeig_steady *plain = steady_of(problem);
        for (int axis = 0; axis < dimension; axis++) {
            problem.force[axis] = between(&seed, -1e-3, 1e-3);
        }
        struct head head = {problem.force, (problem.domain.n - !is_link) / 2.};
        if (problem.side_flow[LBEIG_SIDE_RIGHT].density != 0) {
            problem.side_flow[LBEIG_SIDE_RIGHT].profile = add_head;
            problem.side_flow[LBEIG_SIDE_RIGHT].profile_context = &head;
        }
        lbeig_steady *forced = steady_of(problem);
        for (int axis = 0; axis < dimension; axis++) {
            assert_near(largest_difference(plain->fields->cells, plain->fields->re.velocity[axis],
                                           forced->fields->re.velocity[axis]),
                        0, 1e-12);
        }
        lbeig_steady_destroy(plain);
        lbeig_steady_destroy(forced);
    }
}

TEST(mirrors_are_those_of_the_whole_problem) {
    const lbeig_problem lid = cavity(8, 0.1, 10, "bb", 0.5);
    const lbeig_problem channel = through(0.8, "zou-he", "zou-he");
    const lbeig_problem at_rest = problem_of(LBEIG_SQUARE, 8, 0.5, "zou-he");
    struct model *models[] = {steady_model(&lid), steady_model(&channel), steady_model(&at_rest)};
    static const bool mirrors[][2] = {{false, false}, {false, true}, {true, true}};
    for (size_t i = 0; i < COUNT(mirrors); i++) {
        assert_memory_equal(models[i]->mirror, mirrors[i], sizeof mirrors[i]);
        model_destroy(models[i]);
    }
}

static void assert_contradiction(lbeig_problem problem, const char *words) {
    lbeig_steady *steady = NULL;
    lbeig_error error;
    assert_refused(lbeig_steady_solve(&problem, NULL, &steady, &error), error, words);
    assert_null(steady);
}

static void not_a_number(void *context, const double point[3], double velocity[3],
                         double *density) {
    (void)context;
    velocity[0] = sqrt(point[1]) / 10;
    *density = 1;
}

TEST(sides_that_contradict_each_other_are_refused) {
    lbeig_problem problem = through(0.8, "bb", "bb");
    assert_contradiction(problem, "bb cannot hold the density");
    problem.side_flow[LBEIG_SIDE_RIGHT].density = 0;
    assert_contradiction(problem, "enters through the left side and has no way out");
    problem.side_flow[LBEIG_SIDE_RIGHT].velocity[0] = 0.03; /* a tenth less than enters */
    assert_contradiction(problem, "has no way out");
    problem = through(0.8, "slip", "zou-he");
    assert_contradiction(problem, "slip cannot impose the velocity");
    problem = through(0.8, "bb", "zou-he");
    problem.side_flow[LBEIG_SIDE_LEFT].profile = not_a_number;
    assert_contradiction(problem, "the left side has the velocity");
    static const unsigned char dammed[] = {1, 1, 0, 1, 1, 1, 1, 0, 1, 1, 1, 1, 0, 1, 1};
    problem = through(0.8, "bb", "anti-bounce-back");
    problem.domain = (lbeig_domain){.kind = LBEIG_MASK, .size = {5, 3}, .mask = dammed};
    assert_contradiction(problem, "has no way out");
    problem = problem_of(LBEIG_CHANNEL, 8, 0.5, "slip");
    problem.force[0] = 1e-6;
    assert_contradiction(problem, "no wall resists the force");
    problem.side_flow[LBEIG_SIDE_LEFT].velocity[1] = 0.1;
    assert_contradiction(problem, "no left side");
    assert_contradiction(problem_of(LBEIG_DISK, 5, 0.5, "slip"), "needs a flat side");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_operator_is_the_jacobian_of_the_nonlinear_step),
        cmocka_unit_test(so_it_is_for_cumulants_eddy_viscosities_and_other_equilibria),
        cmocka_unit_test(marching_shows_the_predicted_growth_for_each_kind_of_side),
        cmocka_unit_test(fullway_has_the_steady_state_of_halfway),
        cmocka_unit_test(slip_is_a_mirror),
        cmocka_unit_test(every_moving_wall_gives_couette_flow),
        cmocka_unit_test(no_node_rule_slips_under_a_force),
        cmocka_unit_test(zou_he_on_all_sides_gives_poiseuille_flow_to_rounding),
        cmocka_unit_test(a_force_acts_as_a_gradient_of_pressure_at_every_side_and_corner),
        cmocka_unit_test(mirrors_are_those_of_the_whole_problem),
        cmocka_unit_test(sides_that_contradict_each_other_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
