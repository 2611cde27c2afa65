/* Seeded random sides, each in its half-space and in a wide channel. */
#include "support/problems.h"

#include <lbeig/reflection.h>
#include <lbeig/stability.h>

enum {
    WIDTH = 40,
    WALLS = 200,
    OPEN_SIDES = 40
};

static double between(uint64_t *seed, double low, double high) {
    return low + (high - low) * (1 + random_uniform(seed)) / 2;
}

static size_t index_below(uint64_t *seed, size_t count) {
    return (size_t)between(seed, 0, (double)count);
}

#define PICK(seed, list) (list)[index_below(seed, COUNT(list))]

static lbeig_stability verdict_on(const lbeig_problem *problem) {
    lbeig_stability stability;
    lbeig_error error;
    assert_ok(lbeig_assess(problem, NULL, &stability, NULL, &error), error);
    return stability;
}

static lbeig_problem random_wall(uint64_t *seed) {
    static const char *const rules[] = {"bb",
                                        "bfl1",
                                        "bfl2",
                                        "bfl2",
                                        "cli",
                                        "mr1",
                                        "mr1",
                                        "yli",
                                        "dl",
                                        "dl",
                                        "quartic",
                                        "zou-he",
                                        "regularised",
                                        "finite-difference",
                                        "extrapolation",
                                        "fullway"};
    static const lbeig_collision_kind kinds[] = {LBEIG_BGK, LBEIG_TRT, LBEIG_TRT, LBEIG_MRT,
                                                 LBEIG_REGULARISED};
    const char *rule = PICK(seed, rules);
    const double xi = between(seed, 0.01, 1);
    lbeig_problem problem =
        problem_of(LBEIG_HALF_SPACE, WIDTH, strcmp(rule, "fullway") ? xi : 0.5, rule);
    problem.domain.side = LBEIG_SIDE_BOTTOM;
    problem.collision.kind = PICK(seed, kinds);
    problem.collision.s_nu = 1 / (0.5 + pow(10, between(seed, -2.3, 0.7)));
    problem.collision.s_q = between(seed, 0.3, 1.9);
    problem.collision.s_e = between(seed, 0.8, 1.9);
    problem.velocity[0] = fmax(between(seed, -0.2, 0.12), 0);
    return problem;
}

/* The far side moves a mode by about exp(-width / depth). Two stable walls may also pass sound back
 * and forth, which grows only if they amplify it. Between an inlet and an outlet that ends with
 * length. */
static void assert_agree(const lbeig_problem *side, const lbeig_stability *half,
                         lbeig_problem problem) {
    const lbeig_stability channel = verdict_on(&problem);
    if (half->verdict == LBEIG_UNSTABLE) {
        assert_near(channel.radius, half->radius, 1e-6 + exp(-WIDTH / half->leading.depth));
        assert_true(half->leading.residual < 1e-10);
        return;
    }
    assert_int_equal(half->verdict, LBEIG_STABLE);
    if (channel.verdict == LBEIG_STABLE) {
        return;
    }
    assert_int_equal(channel.leading.kind, LBEIG_KIND_ACOUSTIC);
    if (problem.domain.kind == LBEIG_CHANNEL) {
        const double omega = channel.leading.gamma_i;
        const lbeig_sound sound = {fabs(omega), asin(-channel.wave[0] / sqrt(3) / omega)};
        lbeig_reflected reflected;
        lbeig_error error;
        assert_ok(lbeig_reflection(side, &sound, 1, &reflected, &error), error);
        assert_true(reflected.reflection > 1);
    } else {
        problem.domain.size[0] *= 2;
        assert_int_equal(verdict_on(&problem).verdict, LBEIG_STABLE);
    }
}

TEST(walls_have_the_verdict_and_the_radius_of_a_wide_channel) {
    uint64_t seed = 27;
    int unstable = 0;
    for (int tried = 0; tried < WALLS;) {
        const lbeig_problem problem = random_wall(&seed);
        const lbeig_stability half = verdict_on(&problem);
        if (isnan(half.side_modes)) {
            continue; /* Its bulk is unstable. */
        }
        lbeig_problem channel = problem;
        channel.domain.kind = LBEIG_CHANNEL;
        assert_agree(&problem, &half, channel);
        unstable += half.side_modes > 0;
        tried++;
    }
    assert_true(unstable > WALLS / 10);
}

static lbeig_problem random_open_side(uint64_t *seed) {
    static const char *const rules[] = {"zou-he", "regularised", "finite-difference",
                                        "extrapolation", "equilibrium"};
    lbeig_problem problem = problem_of(LBEIG_HALF_SPACE, WIDTH, 0.5, "bb");
    const lbeig_side side = problem.domain.side =
        between(seed, 0, 1) < 0.5 ? LBEIG_SIDE_LEFT : LBEIG_SIDE_RIGHT;
    problem.side_wall[side] = lbeig_closure_find(PICK(seed, rules));
    problem.side_flow[side].density = side == LBEIG_SIDE_RIGHT;
    problem.collision.s_nu = 1 / (0.5 + pow(10, between(seed, -1.5, 1)));
    problem.collision.s_q = between(seed, 0.3, 1.9);
    problem.velocity[0] = between(seed, 0.01, 0.2);
    return problem;
}

/* Its other end absorbs, and its sides drive the flow. */
static lbeig_problem through_channel(lbeig_problem problem) {
    problem.side_wall[problem.domain.side ^ 1] = lbeig_closure_find("equilibrium");
    problem.side_flow[LBEIG_SIDE_LEFT].velocity[0] = problem.velocity[0];
    problem.side_flow[LBEIG_SIDE_RIGHT].density = 1;
    problem.velocity[0] = 0;
    problem.domain =
        (lbeig_domain){LBEIG_RECTANGLE, .size = {WIDTH, 1}, .xi = 0.5, .periodic = {false, true}};
    return problem;
}

TEST(inlets_and_outlets_have_those_of_a_long_channel) {
    uint64_t seed = 28;
    int unstable = 0;
    for (int tried = 0; tried < OPEN_SIDES;) {
        const lbeig_problem problem = random_open_side(&seed), through = through_channel(problem);
        const lbeig_stability half = verdict_on(&problem);
        if (isnan(half.side_modes)) {
            continue;
        }
        assert_agree(&problem, &half, through);
        unstable += half.side_modes > 0;
        tried++;
    }
    assert_true(unstable > 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(walls_have_the_verdict_and_the_radius_of_a_wide_channel),
        cmocka_unit_test(inlets_and_outlets_have_those_of_a_long_channel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
