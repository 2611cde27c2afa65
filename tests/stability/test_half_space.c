/* One side in its half-space, against wide channels and published or closed forms. */
#include "support/problems.h"

#include <lbeig/reflection.h>
#include <lbeig/stability.h>

static lbeig_problem wall_of(const char *rule, double xi) {
    lbeig_problem problem = problem_of(LBEIG_HALF_SPACE, 0, xi, rule);
    problem.domain.side = LBEIG_SIDE_BOTTOM;
    return problem;
}

static lbeig_problem outlet_of(const char *rule, double tau, double speed) {
    lbeig_problem problem = with_bgk(wall_of("bb", 0.5), tau);
    problem.domain.side = LBEIG_SIDE_RIGHT;
    problem.side_wall[LBEIG_SIDE_RIGHT] = lbeig_closure_find(rule);
    problem.side_flow[LBEIG_SIDE_RIGHT].density = strcmp(rule, "copy") != 0;
    problem.velocity[0] = speed;
    return problem;
}

static lbeig_stability verdict_on(lbeig_problem problem) {
    lbeig_stability stability;
    lbeig_error error;
    assert_ok(lbeig_assess(&problem, NULL, &stability, NULL, &error), error);
    return stability;
}

static lbeig_reflected reflected_by(lbeig_problem problem, double frequency, double degrees) {
    lbeig_reflected reflected;
    lbeig_error error;
    const lbeig_sound sound = {frequency, degrees * M_PI / 180};
    assert_ok(lbeig_reflection(&problem, &sound, 1, &reflected, &error), error);
    return reflected;
}

/* These are from an independent model, which a driven strip of 300 nodes confirmed. */
TEST(reflections_are_those_of_an_independent_model) {
    static const struct {
        const char *rule;
        double at_rest, in_flow;
    } outlets[] = {
        {"anti-bounce-back", 0.999130869, 1.008814687}, {"zou-he", 1.000000000, 1.006514040},
        {"regularised", 1.000000000, 1.012697083},      {"equilibrium", 0.951593035, 0.825833045},
        {"extrapolation", 0.926790965, 0.815945230},    {"copy", 0.269102166, 0.078732486}};
    for (size_t i = 0; i < COUNT(outlets); i++) {
        assert_near(reflected_by(outlet_of(outlets[i].rule, 0.55, 0), 0.1, 0).reflection,
                    outlets[i].at_rest, 1e-9);
        assert_near(reflected_by(outlet_of(outlets[i].rule, 0.55, 0.05), 0.3, 45).reflection,
                    outlets[i].in_flow, 1e-9);
    }
    assert_near(reflected_by(with_bgk(wall_of("bb", 0.5), 0.55), 0.1, 30).reflection, 0.975891148,
                1e-9);
}

/* The sound goes to the wall and back, which is xi past the last nodes. A full-way wall holds a
 * sixth of a node more. A boundary layer takes sqrt(2 nu omega) sin^2 / (c cos) of it, after
 * Kirchhoff and Cremer. */
TEST(a_long_wave_sees_a_rigid_wall_at_its_place_with_a_boundary_layer) {
    const double omega = 1e-4, c = sqrt(1. / 3), nu = 0.1, angle = M_PI / 4;
    static const char *const lattices[] = {"D2Q9", "D3Q19", "D3Q27"};
    for (size_t i = 0; i < COUNT(lattices); i++) {
        lbeig_problem problem =
            with_bgk(wall_of(i == 0 ? "bfl1" : "fullway", i == 0 ? 0.8 : 0.5), 0.8);
        problem.lattice = lattices[i];
        const double loss = sqrt(2 * nu * omega) * pow(sin(angle), 2) / (c * cos(angle));
        assert_near((1 - reflected_by(problem, omega, 45).reflection) / loss, 1, 0.02);
        assert_true(reflected_by(problem, omega, 45).shear > 0.4 &&
                    reflected_by(problem, omega, 0).shear < 1e-9);
        assert_near(reflected_by(problem, omega, 0).phase,
                    -2 * (problem.domain.xi + (i > 0) / 6.) * omega / c, 1e-8);
    }
}

TEST(collisions_that_read_their_neighbours_reflect_alike_at_every_side) {
    lbeig_problem problem = wall_of("bb", 0.5);
    problem.collision = (lbeig_collision){LBEIG_HRR, 1.8, .blend = 0.9};
    const double first = reflected_by(problem, 0.2, 30).reflection;
    assert_near(first, reflected_by(with_bgk(problem, 1 / 1.8), 0.2, 30).reflection, 0.02);
    for (lbeig_side side = 0; side < LBEIG_SIDE_BACK; side++) {
        problem.domain.side = side;
        assert_near(reflected_by(problem, 0.2, -30).reflection, first, 1e-12);
    }
}

static void assert_no_echo(lbeig_problem problem, double frequency, const char *cause) {
    lbeig_error error;
    assert_int_equal(
        lbeig_reflection(&problem, &(lbeig_sound){frequency, 0}, 1, &(lbeig_reflected){0}, &error),
        LBEIG_BAD_INPUT);
    assert_non_null(strstr(error.message, cause));
}

/* On D2Q9 at tau = 1/2, sound along an axis has at most the frequency acos(1/3) = 1.231. */
TEST(what_has_no_reflection_is_refused) {
    assert_true(reflected_by(outlet_of("zou-he", 0.501, 0), 1.2, 0).reflection > 0.99);
    assert_no_echo(outlet_of("zou-he", 0.501, 0), 1.25, "no sound travels");
    assert_no_echo(outlet_of("zou-he", 0.501, 0), 3, "no sound travels");
    assert_no_echo(outlet_of("zou-he", 0.8, 0.6), 0.1, "slower than sound");
    assert_no_echo(outlet_of("zou-he", 0.501, 0.3), 0.1, "bulk itself is unstable");
    assert_no_echo(problem_of(LBEIG_DISK, 8, 0.5, "bb"), 0.1, "flat side");
    lbeig_problem forced = wall_of("bb", 0.5);
    forced.force[0] = 1e-6;
    assert_no_echo(forced, 0.1, "steady");
}

TEST(no_other_study_takes_the_strip_for_the_half_space) {
    const lbeig_problem problem = wall_of("bb", 0.5);
    lbeig_modes *modes = NULL;
    assert_int_equal(lbeig_spectrum(&problem, NULL, NULL, &modes, NULL), LBEIG_BAD_INPUT);
}

TEST(an_unstable_bulk_is_named) {
    const lbeig_stability found = verdict_on(outlet_of("zou-he", 0.51, 0.3));
    assert_near(found.radius, verdict_on(bulk_bgk(0.51, 0.3)).radius, 1e-12);
    assert_string_equal(found.leading.place, "in the bulk");
}

/* Near the threshold the root of the growth rate is linear in xi, so three rates place it. */
TEST(dl_is_unstable_exactly_where_xi_squared_is_below_three_nu) {
    const double viscosities[] = {0.02, 0.1, 0.3}, odd_rates[] = {0.3, 1.7, 1};
    for (size_t i = 0; i < COUNT(viscosities); i++) {
        const double threshold = sqrt(3 * viscosities[i]), s_nu = 1 / (3 * viscosities[i] + 0.5);
        double roots[3];
        for (int k = 0; k < 3; k++) {
            const double xi = threshold * (1 - 0.002 * (k + 1));
            roots[k] =
                sqrt(log(verdict_on(with_trt(wall_of("dl", xi), s_nu, odd_rates[i])).radius));
        }
        assert_near((3 * roots[0] - 3 * roots[1] + roots[2]) / roots[0], 0, 1e-3);
        assert_int_equal(verdict_on(with_trt(wall_of("dl", threshold), s_nu, odd_rates[i])).verdict,
                         LBEIG_STABLE);
    }
}

TEST(a_mode_falls_off_with_its_depth) {
    const lbeig_problem problem = wall_of("dl", 0.45);
    lbeig_stability stability;
    lbeig_modes *modes = NULL;
    lbeig_fields *fields = NULL;
    lbeig_error error;
    assert_ok(lbeig_assess(&problem, NULL, &stability, &modes, &error), error);
    assert_ok(lbeig_modes_fields(modes, 0, &fields, &error), error);
    assert_near(10 / log(fields->amplitude[20] / fields->amplitude[30]), stability.leading.depth,
                1e-6);
    assert_true(stability.leading.residual < 1e-13 &&
                stability.side_modes == lbeig_modes_count(modes));
    lbeig_fields_destroy(fields);
    lbeig_modes_destroy(modes);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reflections_are_those_of_an_independent_model),
        cmocka_unit_test(a_long_wave_sees_a_rigid_wall_at_its_place_with_a_boundary_layer),
        cmocka_unit_test(collisions_that_read_their_neighbours_reflect_alike_at_every_side),
        cmocka_unit_test(what_has_no_reflection_is_refused),
        cmocka_unit_test(no_other_study_takes_the_strip_for_the_half_space),
        cmocka_unit_test(an_unstable_bulk_is_named),
        cmocka_unit_test(dl_is_unstable_exactly_where_xi_squared_is_below_three_nu),
        cmocka_unit_test(a_mode_falls_off_with_its_depth),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
