/* Everything that stokes, modes and stability report on small random problems, held against the
 * dense spectrum. LBEIG_TRIALS and LBEIG_SEED in the environment draw more, or others. */
#include "core/random_problems.h"
#include "support/flows.h"
#include "support/referee.h"

#include <lbeig/stability.h>

#define USUAL_TRIALS 60
#define MOST_UNKNOWNS 600

/* What the referee's own eigenvalues may be off by, over their condition numbers. */
#define REFEREE_ROUNDING 2e-14

static double two_holes(void *context, const double p[3]) {
    const double radius = *(const double *)context;
    return radius - fmin(hypot(p[0] - 0.4, p[1]), hypot(p[0] + 0.5, p[1] - 0.3));
}

/* Henon's parameter of the shear rate is uniform in its logarithm, for tau from 0.501 to 5. */
static void draw_rates(uint64_t *seed, lbeig_collision *collision) {
    const double sigma = exp(between(seed, log(0.001), log(4.5)));
    collision->s_nu = one_of(seed, 12) ? 1 / (0.5 + sigma) : 1;
    if (one_of(seed, 3) == 0) {
        collision->s_q = 1 / (0.5 + 0.1875 / sigma);
    }
}

static lbeig_problem draw_any(uint64_t *seed) {
    static double radius;
    lbeig_problem problem = random_problem(seed);
    if (one_of(seed, 8) == 0) {
        radius = between(seed, 0.1, 0.4);
        problem = problem_of(LBEIG_SHAPE, between(seed, 5, 9), between(seed, 0.05, 1), "bb");
        problem.collision = random_collision(seed);
        problem.wall = random_closure(seed, false);
        problem.domain.level = two_holes;
        problem.domain.level_context = &radius;
        problem.domain.periodic[0] = one_of(seed, 2);
    }
    draw_rates(seed, &problem.collision);
    return problem;
}

/* A bounded problem, whose spectrum is that of one matrix. */
static lbeig_problem draw_problem(uint64_t *seed) {
    for (;;) {
        const lbeig_problem problem = draw_any(seed);
        struct model *model = model_of(&problem);
        const bool suits =
            !model_is_unbounded(model) && model->domain.nodes * model->lattice.q <= MOST_UNKNOWNS;
        model_destroy(model);
        if (suits) {
            return problem;
        }
    }
}

/* The mode must lie within its error bound of one of the referee's, which is returned. */
static size_t assert_within_bound(const struct referee *referee, const lbeig_mode *mode) {
    const size_t nearest = referee_nearest(referee, eigenvalue_of(mode));
    assert_true(mode->condition >= 1 - 1e-12 && mode->error_bound >= mode->residual);
    assert_true(isfinite(mode->error_bound));
    assert_near(cabs(referee->z[nearest] - eigenvalue_of(mode)), 0,
                mode->error_bound + REFEREE_ROUNDING * referee->condition[nearest]);
    return nearest;
}

/* Each mode uses up one of the referee's, and has a vector of the whole domain. */
static void strike_out(struct referee *left_over, const lbeig_modes *modes, bool has_left) {
    for (int i = 0; i < lbeig_modes_count(modes); i++) {
        const lbeig_mode *mode = lbeig_modes_get(modes, i);
        const size_t nearest = assert_within_bound(left_over, mode);
        left_over->count--;
        left_over->z[nearest] = left_over->z[left_over->count];
        left_over->condition[nearest] = left_over->condition[left_over->count];
        assert_true(mode->converged);
        assert_near(referee_residual(left_over, modes, i, LBEIG_RIGHT), 0, 1e-9);
        if (has_left) {
            assert_near(referee_residual(left_over, modes, i, LBEIG_LEFT), 0, 1e-8);
        }
    }
}

static double rank_of(const lbeig_selection *selection, double complex z) {
    return selection->is_near ? cabs(z - (selection->near_re + I * selection->near_im)) : -cabs(z);
}

static void check_modes(uint64_t *seed, const lbeig_problem *problem, lbeig_solver solver,
                        const struct referee *referee) {
    static const double complex targets[] = {1, -1, 0.7 + 0.5 * I};
    const double complex target = targets[one_of(seed, COUNT(targets))];
    const lbeig_selection selection = {
        .count = 1 + one_of(seed, (int)fmin(6, (double)referee->count / 3)),
        .is_near = one_of(seed, 2),
        .near_re = creal(target),
        .near_im = cimag(target)};
    solver.left_vectors = one_of(seed, 2);
    lbeig_modes *modes = NULL;
    lbeig_error error;
    assert_ok(lbeig_spectrum(problem, &solver, &selection, &modes, &error), error);
    assert_int_equal(lbeig_modes_count(modes), selection.count);
    struct referee left_over = *referee;
    strike_out(&left_over, modes, solver.left_vectors);
    const lbeig_mode *last = lbeig_modes_get(modes, selection.count - 1);
    for (size_t i = 0; i < left_over.count; i++) {
        const double doubt = 1e-9 + last->error_bound + REFEREE_ROUNDING * left_over.condition[i];
        assert_true(rank_of(&selection, left_over.z[i]) >
                    rank_of(&selection, eigenvalue_of(last)) - doubt);
    }
    lbeig_modes_destroy(modes);
}

static void check_verdict(const lbeig_problem *problem, const lbeig_solver *solver,
                          const struct referee *referee) {
    size_t outermost = 0;
    double slowest = 0;
    for (size_t i = 0; i < referee->count; i++) {
        const double modulus = cabs(referee->z[i]);
        outermost = modulus > cabs(referee->z[outermost]) ? i : outermost;
        slowest = modulus < 1 - 1e-9 ? fmax(slowest, modulus) : slowest;
    }
    const double radius = cabs(referee->z[outermost]);
    lbeig_stability found;
    lbeig_error error;
    assert_ok(lbeig_assess(problem, solver, &found, NULL, &error), error);
    assert_within_bound(referee, &found.leading);
    if (found.verdict == LBEIG_UNKNOWN) {
        /* Only an eigenvalue that the referee cannot place either may leave the verdict open. */
        assert_true(found.leading.condition > 1e4 && fabs(radius - 1) < 1e-6);
        return;
    }
    assert_int_equal(found.verdict, radius > 1 + 1e-9 ? LBEIG_UNSTABLE : LBEIG_STABLE);
    assert_near(found.radius, radius, 1e-9 + found.leading.error_bound);
    if (found.verdict == LBEIG_STABLE && slowest > 0.1) {
        assert_near(exp(-found.slowest.gamma_r), slowest, 1e-9 + found.slowest.error_bound);
    }
}

/* The dense route must give the same modes or the same refusal, and its condition numbers come from
 * true left vectors. */
static void check_stokes(const lbeig_problem *problem, const lbeig_solver *solver, int count,
                         const struct referee *referee) {
    const lbeig_solver dense = {.route = LBEIG_DENSE, .tolerance = 1e-10};
    lbeig_modes *modes = NULL;
    lbeig_modes *expected = NULL;
    lbeig_error error;
    lbeig_error refusal;
    if (lbeig_stokes(problem, &dense, count, &expected, &refusal) != LBEIG_OK) {
        assert_refused(lbeig_stokes(problem, solver, count, &modes, &error), error,
                       refusal.message);
        return;
    }
    assert_ok(lbeig_stokes(problem, solver, count, &modes, &error), error);
    struct referee left_over = *referee;
    strike_out(&left_over, modes, false);
    for (int i = 0; i < count; i++) {
        const lbeig_mode *mode = lbeig_modes_get(modes, i);
        const lbeig_mode *other = lbeig_modes_get(expected, i);
        assert_true(mode->z_re > 0.05 && mode->z_re < 1 && mode->gamma > 0);
        assert_near(mode->z_re, other->z_re, 1e-9);
        assert_near(log10(mode->condition / other->condition), 0, 1);
    }
    lbeig_modes_destroy(modes);
    lbeig_modes_destroy(expected);
}

static unsigned long from_environment(const char *name, unsigned long usual) {
    const char *text = getenv(name);
    return text ? strtoul(text, NULL, 10) : usual;
}

TEST(reports_agree_with_the_dense_spectrum) {
    const uint64_t first = from_environment("LBEIG_SEED", 1);
    const uint64_t trials = from_environment("LBEIG_TRIALS", USUAL_TRIALS);
    for (uint64_t trial = first; trial < first + trials; trial++) {
        uint64_t seed = trial * 0x9e3779b97f4a7c15U;
        const lbeig_problem problem = draw_problem(&seed);
        const lbeig_solver solver = {.route = (lbeig_route)one_of(&seed, LBEIG_DENSE),
                                     .tolerance = 1e-10};
        print_message("seed %lu: domain %d, %s, collision %d, tau %.4f, route %d\n",
                      (unsigned long)trial, problem.domain.kind, lbeig_closure_name(problem.wall),
                      problem.collision.kind, 1 / problem.collision.s_nu, solver.route);
        static struct referee referee;
        referee_consult(&referee, &problem);
        check_modes(&seed, &problem, solver, &referee);
        check_verdict(&problem, &solver, &referee);
        check_stokes(&problem, &solver, 1 + one_of(&seed, 4), &referee);
        referee_release(&referee);
    }
}

static double one_hole(void *context, const double p[3]) {
    (void)context;
    return 0.3 - hypot(p[0] + 0.2, p[1]);
}

TEST(a_flow_is_halved_along_a_periodic_axis) {
    for (int height = 6; height <= 7; height++) {
        lbeig_problem problem = with_bgk(problem_of(LBEIG_SHAPE, 8, 0.5, "bfl1"), 0.6);
        problem.domain.size[0] = 9;
        problem.domain.size[1] = height;
        problem.domain.periodic[1] = true;
        problem.domain.level = one_hole;
        problem = with_openings(problem, 0.05, "bb", "anti-bounce-back");
        problem.side_flow[LBEIG_SIDE_LEFT].is_parabolic = false;
        static struct referee referee, left_over;
        referee_consult(&referee, &problem);
        lbeig_modes *modes = NULL;
        lbeig_error error;
        assert_ok(lbeig_spectrum(&problem, NULL, &(lbeig_selection){.count = 12}, &modes, &error),
                  error);
        assert_int_not_equal(lbeig_modes_get(modes, 0)->symmetry[1], '.');
        left_over = referee;
        strike_out(&left_over, modes, false);
        for (size_t i = 0; i < left_over.count; i++) {
            assert_true(cabs(left_over.z[i]) <
                        cabs(eigenvalue_of(lbeig_modes_get(modes, 11))) + 1e-9);
        }
        lbeig_modes_destroy(modes);
        referee_release(&referee);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reports_agree_with_the_dense_spectrum),
        cmocka_unit_test(a_flow_is_halved_along_a_periodic_axis),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
