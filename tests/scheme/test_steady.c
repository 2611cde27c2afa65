/* Steady states of users' schemes, against closed forms and the built-in scheme. */
#include "schemes.h"

#include <string.h>

static lbeig_steady *steady_of(const lbeig_problem *problem) {
    lbeig_error error;
    lbeig_steady *steady = NULL;
    assert_ok(lbeig_steady_solve(problem, NULL, &steady, &error), error);
    return steady;
}

/* The first conserved moment along a tube of length 40. */
static void check_profile(const char *text, double (*exact)(double x), double tolerance) {
    const lbeig_problem problem = problem_from(text, LBEIG_TUBE, 40);
    lbeig_steady *steady = steady_of(&problem);
    const lbeig_fields *fields = steady->fields;
    assert_string_equal(fields->moment_names[0], "u");
    for (size_t cell = 0; cell < fields->cells; cell++) {
        assert_near(fields->moment_re[0][cell], exact(fields->origin[0] + (double)cell), tolerance);
    }
    lbeig_steady_destroy(steady);
    problem_release(&problem);
}

static double straight(double x) {
    return 300 + x / 2;
}

static double heated(double x) {
    return 1e-4 * x * (80 - x) / (2 * SCALAR_DIFFUSIVITY);
}

static double carried(double x) {
    return expm1(0.01 * x / SCALAR_DIFFUSIVITY) / expm1(0.4 / SCALAR_DIFFUSIVITY);
}

static double piled_up(double x) {
    return 2 * 4 * exp(x / 10) / expm1(4);
}

TEST(a_scalar_has_its_closed_forms) {
    check_profile(SCALAR_HEAD D1Q3_SCALAR "[side all]\nrule = anti-bb\nvalue u = 300 + x/2",
                  straight, 1e-10);
    check_profile(SCALAR_HEAD "source u = 1e-4\n" D1Q3_SCALAR "[side left]\nrule = anti-bb", heated,
                  2e-4);
    check_profile("[scheme]\nlet V = 0.01\nlet s = 1.25\n" D1Q3_SCALAR
                  "[side all]\nrule = anti-bb\n[side right]\nvalue u = 1",
                  carried, 2e-3);
}

static double outside_pebble(void *context, const double p[3]) {
    (void)context;
    return 0.3 - hypot(hypot(p[0] - 0.1, p[1]), p[2]);
}

/* A linear field is exact, and walls half-way along the links hold it exactly. */
static void check_linear_field(const lbeig_problem *problem) {
    lbeig_steady *steady = steady_of(problem);
    const lbeig_fields *fields = steady->fields;
    const int *size = problem->domain.size;
    assert_true(steady->fluid_nodes < fields->cells);
    for (int cell = 0; cell < (int)fields->cells; cell++) {
        const int index[3] = {cell % size[0], cell / size[0] % size[1], cell / size[0] / size[1]};
        double exact = 0;
        for (int axis = 0; axis < 3; axis++) {
            assert_near(fields->origin[axis], 0.5, 0);
            exact += (axis + 1) * (index[axis] + 0.5);
        }
        assert_near(fields->moment_re[0][cell], fields->fluid[cell] ? exact : 0, 1e-9);
    }
    lbeig_steady_destroy(steady);
}

TEST(a_body_leaves_the_origin_at_the_low_sides) {
    lbeig_problem problem = problem_from(
        "[scheme]\n[populations]\nvelocities = D3Q6\nmoments = 1, cx, cy, cz, cx^2, cy^2\n"
        "conserved = u\nequilibria = u, 0, 0, 0, u/3, u/3\nrates = 0, 1, 1, 1, 1, 1\n"
        "[side all]\nrule = anti-bb\nvalue u = x + 2*y + 3*z\n"
        "[side body]\nrule = anti-bfl1\n",
        LBEIG_SHAPE, 0);
    memcpy(problem.domain.size, (int[]){9, 8, 7}, sizeof problem.domain.size);
    problem.domain.level = outside_pebble;
    check_linear_field(&problem);
    unsigned char mask[7][8][9];
    memset(mask, 1, sizeof mask);
    mask[3][4][5] = 0;
    problem.domain.kind = LBEIG_MASK;
    problem.domain.mask = &mask[0][0][0];
    check_linear_field(&problem);
    problem_release(&problem);
}

TEST(a_node_rule_puts_the_value_on_its_nodes) {
    const lbeig_problem problem =
        problem_from(SCALAR_HEAD D2Q5_SCALAR "[side all]\nrule = extrapolation\nvalue u = x - 2*y",
                     LBEIG_SQUARE, 7);
    lbeig_steady *steady = steady_of(&problem);
    for (int cell = 0; cell < 49; cell++) {
        const int x = cell % 7, y = cell / 7;
        assert_near(steady->fields->moment_re[0][cell], x - 2 * y, 1e-12);
    }
    lbeig_steady_destroy(steady);
    problem_release(&problem);
}

/* With the value 0 the walls pass no flux, and the total stays that of the base state. */
TEST(a_sealed_moment_keeps_its_total) {
    check_profile("[scheme]\nlet V = 0.01\nlet s = 1.25\nbase u = 2\n" D1Q3_SCALAR
                  "[side all]\nvalue u = 0",
                  piled_up, 2e-2);

    /* The temperature has the base value 0, so it is no mass, and the lid stirs it. */
    const lbeig_problem problem = problem_from(
        "[scheme]\nbase rho = 1\ninitial T = 1\n"
        "[populations flow]\nvelocities = D2Q9\nconserved = rho, qx, qy\n"
        "moments = 1, cx, cy, cx^2, cy^2, cx*cy, cx*cy^2, cx^2*cy, cx^2*cy^2\n"
        "equilibria = rho, qx, qy, rho/3 + qx^2, rho/3 + qy^2, qx*qy, qx/3, qy/3, rho/9\n"
        "rates = 0, 0, 0, 1, 1, 1, 1, 1, 1\n"
        "[populations heat]\nvelocities = D2Q5\nmoments = 1, cx, cy, cx^2, cy^2\nconserved = T\n"
        "equilibria = T, T*qx, T*qy, (T + qx)/3, T/3\nrates = 0, 1, 1, 1, 1\n"
        "[side top]\nvalue qx = 0.1",
        LBEIG_SQUARE, 8);
    lbeig_steady *steady = steady_of(&problem);
    double mass = 0, heat = 0, hottest = 0;
    for (size_t cell = 0; cell < 64; cell++) {
        mass += steady->fields->moment_re[0][cell];
        heat += steady->fields->moment_re[3][cell];
        hottest = fmax(hottest, steady->fields->moment_re[3][cell]);
    }
    assert_near(mass, 64, 1e-11);
    assert_near(heat, 0, 1e-11);
    assert_true(hottest > 1e-3);
    lbeig_steady_destroy(steady);
    problem_release(&problem);
}

TEST(a_flux_with_no_way_out_has_no_steady_state) {
    const lbeig_problem problem =
        problem_from(SCALAR_HEAD "source u = 1e-3\n" D1Q3_SCALAR, LBEIG_TUBE, 10);
    lbeig_error error;
    lbeig_steady *steady = NULL;
    assert_int_equal(lbeig_steady_solve(&problem, NULL, &steady, &error), LBEIG_NOT_CONVERGED);
    assert_non_null(strstr(error.message, "lets out"));
    problem_release(&problem);
}

/* An inlet with a parabola and an outlet that holds the density, spelled out as values. */
TEST(mrt_as_a_file_has_the_builtin_flow_through_a_channel) {
    lbeig_problem from_file = problem_from(
        "[scheme]\nbase rho = 1\nlet k = (qx^2 + qy^2)/rho\n"
        "[populations]\nvelocities = D2Q9\nconserved = rho, qx, qy\n"
        "moments = 1, cx, cy, cx^2, cy^2, cx*cy, cx*cy^2, cx^2*cy, cx^2*cy^2\n"
        "equilibria = rho, qx, qy, rho/3 + qx^2/rho, rho/3 + qy^2/rho, qx*qy/rho, qx/3, qy/3, "
        "rho/9 + k/3\nrates = 0, 0, 0, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5\n"
        "[side left]\nvalue qx = rho*0.2*y*(ly - y)/ly^2\n"
        "[side right]\nrule = anti-bounce-back\nvalue qx = qx/rho\nvalue qy = qy/rho",
        LBEIG_SQUARE, 9);
    lbeig_problem builtin = from_file;
    builtin.scheme = NULL;
    builtin.collision = (lbeig_collision){LBEIG_BGK, .s_nu = 1.5};
    builtin.side_flow[LBEIG_SIDE_LEFT] = (lbeig_side_flow){{0.05}, .is_parabolic = true};
    builtin.side_wall[LBEIG_SIDE_RIGHT] = lbeig_closure_find("anti-bounce-back");
    lbeig_steady *ours = steady_of(&from_file), *theirs = steady_of(&builtin);
    assert_near(largest_difference(9 * 81, ours->state.populations, theirs->state.populations), 0,
                1e-13);
    assert_near(ours->u_max, theirs->u_max, 1e-13);
    lbeig_steady_destroy(ours);
    lbeig_steady_destroy(theirs);
    lbeig_modes *modes[] = {slowest_modes(&from_file, 1), slowest_modes(&builtin, 1)};
    assert_near(cabs(mode_z(modes[0], 0) - mode_z(modes[1], 0)), 0, 1e-11);
    lbeig_modes_destroy(modes[0]);
    lbeig_modes_destroy(modes[1]);
    problem_release(&from_file);
}

/* u'' D + a u (1 - u) = 0 between u = 0 has a second solution once a > D (pi / L)^2. */
TEST(initial_values_pick_among_steady_states) {
    lbeig_problem problem = problem_from(SCALAR_HEAD "let h = 0\nsource u = 0.002*u*(1 - u)\n"
                                                     "initial u = h*sin(pi*x/lx)\n" D1Q3_SCALAR
                                                     "[side all]\nrule = anti-bb",
                                         LBEIG_TUBE, 40);
    assert_int_equal(verdict_of(&problem).verdict, LBEIG_UNSTABLE);
    SET(problem, {"h", 0.8});
    assert_int_equal(verdict_of(&problem).verdict, LBEIG_STABLE);
    problem_release(&problem);
}

struct convection {
    lbeig_problem problem;
    lbeig_parameter rayleigh;
};

static lbeig_status at_rayleigh(void *context, double value, lbeig_problem *problem,
                                lbeig_error *error) {
    struct convection *self = context;
    (void)error;
    self->rayleigh = (lbeig_parameter){"Ra", value};
    *problem = self->problem;
    problem->parameters = &self->rayleigh;
    problem->parameter_count = 1;
    return LBEIG_OK;
}

/* Chandrasekhar's onset between rigid walls. The error falls at second order. */
TEST(convection_sets_in_at_its_rayleigh_number) {
    double errors[2];
    for (int i = 0; i < 2; i++) {
        const int n = 10 << i;
        struct convection family = {.problem =
                                        shipped_problem("rayleigh-benard", LBEIG_CHANNEL, n)};
        const lbeig_question question = {.has_wave = true, .wave = {3.117 / n}};
        lbeig_threshold threshold = {.stable = 1700, .unstable = 1732};
        lbeig_error error;
        assert_ok(
            lbeig_bisect_with(at_rayleigh, &family, NULL, &question, 0.25, &threshold, &error),
            error);
        errors[i] = threshold.stable / 1707.76 - 1;
        problem_release(&family.problem);
    }
    assert_near(errors[1], 0, 0.005);
    assert_near(errors[0] / errors[1], 4, 0.4);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_scalar_has_its_closed_forms),
        cmocka_unit_test(a_body_leaves_the_origin_at_the_low_sides),
        cmocka_unit_test(a_node_rule_puts_the_value_on_its_nodes),
        cmocka_unit_test(a_sealed_moment_keeps_its_total),
        cmocka_unit_test(a_flux_with_no_way_out_has_no_steady_state),
        cmocka_unit_test(mrt_as_a_file_has_the_builtin_flow_through_a_channel),
        cmocka_unit_test(initial_values_pick_among_steady_states),
        cmocka_unit_test(convection_sets_in_at_its_rayleigh_number),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
