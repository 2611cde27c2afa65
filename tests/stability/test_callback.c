/* The step is that of u_t = d u_xx + r u (1 - u) on a ring. About u = 1 it has the eigenvalues
 * 1 - r - 4 d sin^2(pi m / SIZE), and about u = 0 the same with -r. */
#include "support/testing.h"

#include <lbeig/callback.h>

#define SIZE 200

struct ring {
    double diffusion, reaction;
    int calls_left; /* before it fails; 0 for never */
};

static int advance(void *context, const double *u, double *next) {
    struct ring *ring = context;
    for (int i = 0; i < SIZE; i++) {
        const double curvature = u[(i + 1) % SIZE] - 2 * u[i] + u[(i + SIZE - 1) % SIZE];
        next[i] = u[i] + ring->diffusion * curvature + ring->reaction * u[i] * (1 - u[i]);
    }
    return ring->calls_left > 0 && --ring->calls_left == 0 ? 7 : 0;
}

static lbeig_stability assess_about(struct ring ring, double level) {
    double uniform[SIZE];
    for (int i = 0; i < SIZE; i++) {
        uniform[i] = level;
    }
    const lbeig_step step = {SIZE, advance, &ring, .state = uniform};
    lbeig_stability stability;
    lbeig_error error;
    assert_ok(lbeig_step_assess(&step, NULL, &stability, NULL, &error), error);
    return stability;
}

TEST(a_linear_step_gives_its_double_eigenvalues) {
    const lbeig_step step = {SIZE, advance, &(struct ring){.diffusion = 0.3}, .state = NULL};
    lbeig_mode modes[6];
    double vectors[6][2][SIZE];
    lbeig_error error;
    assert_ok(lbeig_step_modes(&step, NULL, 6, modes, &vectors[0][0][0], &error), error);
    for (int i = 0; i < 6; i++) {
        const int m = (i + 1) / 2;
        assert_near(modes[i].z_re, 1 - 1.2 * pow(sin(M_PI * m / SIZE), 2), 1e-12);
        assert_true(modes[i].converged);
    }
    assert_near(fabs(vectors[0][0][17]), 1 / sqrt(SIZE), 1e-8);
}

TEST(a_nonlinear_step_is_linearised_about_its_state) {
    const struct ring ring = {.diffusion = 0.3, .reaction = 0.01};
    const lbeig_stability full = assess_about(ring, 1);
    assert_int_equal(full.verdict, LBEIG_STABLE);
    assert_near(full.radius, 0.99, 1e-8);
    const lbeig_stability empty = assess_about(ring, 0);
    assert_int_equal(empty.verdict, LBEIG_UNSTABLE);
    assert_near(empty.radius, 1.01, 1e-8);
    assert_near(assess_about((struct ring){.diffusion = 0.6}, 1).leading.z_re, -1.4, 1e-8);
    assert_string_equal(assess_about((struct ring){.diffusion = 0.5}, 1).neutral, "at +1; at -1");
}

TEST(a_state_that_is_not_steady_gives_unknown) {
    const lbeig_stability found = assess_about((struct ring){0.3, 0.01, 0}, 0.3);
    assert_int_equal(found.verdict, LBEIG_UNKNOWN);
    assert_non_null(strstr(found.reason, "not steady"));
}

/* At u = 0.6 it moves by only 8e-7 a step, and damps every mode, but it is far from u = 1. */
TEST(a_state_that_drifts_slowly_gives_unknown) {
    const lbeig_stability found = assess_about((struct ring){0.3, 2e-6, 0}, 0.6);
    assert_int_equal(found.verdict, LBEIG_UNKNOWN);
    assert_non_null(strstr(found.reason, "not steady"));
}

static int clip(void *context, const double *u, double *next) {
    (void)context;
    next[0] = u[0] > 0 ? 1.5 * u[0] : 0;
    next[1] = 0;
    return 0;
}

static int mix_scales(void *context, const double *u, double *next) {
    (void)context;
    next[0] = u[0] / 2 + 5e4;
    next[1] = 0.12 * tanh(10 * u[1]);
    return 0;
}

/* Both are unstable, and central differences would call them stable. */
TEST(a_step_that_differences_cannot_linearise_is_refused) {
    const lbeig_step steps[] = {{2, clip, NULL, .state = (double[]){0, 0}},
                                {2, mix_scales, NULL, .state = (double[]){1e5, 0}}};
    for (size_t i = 0; i < COUNT(steps); i++) {
        lbeig_stability found;
        lbeig_error error;
        assert_refused(lbeig_step_assess(&steps[i], NULL, &found, NULL, &error), error,
                       "no derivative");
    }
}

TEST(faults_of_the_step_are_reported) {
    lbeig_stability found;
    lbeig_error error;
    lbeig_step step = {SIZE, advance, &(struct ring){0.3, 0.01, 0}, .state = NULL};
    assert_refused(lbeig_step_assess(&step, NULL, &found, NULL, &error), error, "not linear");
    assert_int_equal(found.verdict, LBEIG_UNKNOWN);
    assert_refused(lbeig_step_assess(NULL, NULL, &found, NULL, &error), error, "needs a function");
    for (int calls = 1; calls < 1000; calls *= 4) {
        step.context = &(struct ring){.diffusion = 0.3, .calls_left = calls};
        assert_int_equal(lbeig_step_assess(&step, NULL, &found, NULL, &error), LBEIG_STOPPED);
    }
}

/* y_i = b x_(i-1) + a x_i + c x_(i+1), with zero ends. Its eigenvalues are
 * a + 2 sqrt(b c) cos(pi m / (size + 1)), and their condition numbers grow as (b / c)^(size / 2).
 */
struct advection {
    size_t size;
    double b, a, c;
};

static int advect(void *context, const double *x, double *y) {
    const struct advection *self = context;
    for (size_t i = 0; i < self->size; i++) {
        y[i] = self->a * x[i] + (i > 0 ? self->b * x[i - 1] : 0) +
               (i + 1 < self->size ? self->c * x[i + 1] : 0);
    }
    return 0;
}

/* The radius must lie within the error bound, whatever the verdict. */
static lbeig_stability assess_advection(struct advection advection, lbeig_route route) {
    const lbeig_step step = {advection.size, advect, &advection, .state = NULL};
    const lbeig_solver solver = {.route = route, .tolerance = 1e-10};
    lbeig_stability found;
    lbeig_error error;
    assert_ok(lbeig_step_assess(&step, &solver, &found, NULL, &error), error);
    const double angle = M_PI / ((double)advection.size + 1);
    const double radius = advection.a + 2 * sqrt(advection.b * advection.c) * cos(angle);
    assert_near(found.radius, radius, found.leading.error_bound);
    return found;
}

/* Its radius is 0.874, and rounding alone moves an eigenvalue outside the circle. */
TEST(a_step_far_from_normal_is_never_called_unstable) {
    static const size_t sizes[] = {100, 130, 300, 700};
    for (size_t i = 0; i < 2 * COUNT(sizes); i++) {
        const struct advection advection = {sizes[i / 2], 0.7, 0.5, 0.05};
        const lbeig_stability found =
            assess_advection(advection, i % 2 ? LBEIG_ARNOLDI : LBEIG_AUTO);
        assert_int_equal(found.verdict, LBEIG_UNKNOWN);
        assert_non_null(strstr(found.reason, "disturbances grow for a while"));
    }
}

TEST(a_step_less_far_from_normal_gets_its_verdict) {
    for (lbeig_route route = LBEIG_AUTO; route <= LBEIG_ARNOLDI; route++) {
        assert_int_equal(assess_advection((struct advection){20, 0.7, 0.5, 0.05}, route).verdict,
                         LBEIG_STABLE);
        assert_int_equal(assess_advection((struct advection){200, 0.3, 0.4, 0.27}, route).verdict,
                         LBEIG_STABLE);
        assert_int_equal(assess_advection((struct advection){200, 0.3, 0.5, 0.27}, route).verdict,
                         LBEIG_UNSTABLE);
    }
}

/* A Jordan block has an infinite condition number, and yet rounding moves it only so far. */
TEST(a_short_jordan_block_gets_its_verdict) {
    assert_int_equal(assess_advection((struct advection){3, 1, 0.5, 0}, LBEIG_AUTO).verdict,
                     LBEIG_STABLE);
    assert_int_equal(assess_advection((struct advection){3, 1, 1.5, 0}, LBEIG_AUTO).verdict,
                     LBEIG_UNSTABLE);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_linear_step_gives_its_double_eigenvalues),
        cmocka_unit_test(a_nonlinear_step_is_linearised_about_its_state),
        cmocka_unit_test(a_state_that_is_not_steady_gives_unknown),
        cmocka_unit_test(a_state_that_drifts_slowly_gives_unknown),
        cmocka_unit_test(a_step_that_differences_cannot_linearise_is_refused),
        cmocka_unit_test(a_step_far_from_normal_is_never_called_unstable),
        cmocka_unit_test(a_step_less_far_from_normal_gets_its_verdict),
        cmocka_unit_test(a_short_jordan_block_gets_its_verdict),
        cmocka_unit_test(faults_of_the_step_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
