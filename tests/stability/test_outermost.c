/* The verdict from a march and shift-invert together, against planted eigenvalues and LAPACK. */
#include "core/random_problems.h"
#include "eigen/outermost.h"
#include "study/stability/verdict.h"
#include "support/faults.h"

/* A diagonal operator with the spectrum of a porous box: hundreds of copies of 1 and -1, diffusion
 * beside both, and sound. Its last eigenvalue is planted by the test. */
enum {
    ORDER = 3000,
    COPIES = 200
};
#define SLOWEST_RATE 1e-4

struct diagonal {
    struct linop_base base;
    double complex entries[ORDER];
};

static void multiply_diagonal(const void *context, bool is_adjoint, const double *x, double *y) {
    const struct diagonal *self = context;
    for (size_t i = 0; i < ORDER; i++) {
        const double complex entry = is_adjoint ? conj(self->entries[i]) : self->entries[i];
        vector_set(y, true, i, finite_product(entry, vector_get(x, true, i)));
    }
}

static double complex *create_diagonal(struct linop *op) {
    struct diagonal *self = linop_create(op, ORDER, true, sizeof *self, multiply_diagonal);
    return self ? self->entries : NULL;
}

static lbeig_status invert_diagonal(void *context, double complex shift, struct linop *resolvent,
                                    lbeig_error *error) {
    const double complex *spectrum = context;
    double complex *entries = create_diagonal(resolvent);
    for (size_t i = 0; entries && i < ORDER; i++) {
        entries[i] = 1 / (spectrum[i] - shift);
    }
    return entries ? LBEIG_OK : OUT_OF_MEMORY(error);
}

static struct linop_cost cost_of_diagonal(void *context, double complex shift) {
    (void)context;
    (void)shift;
    return (struct linop_cost){.setup_seconds = 1e-3, .apply_seconds = 2e-5};
}

static void fill_spectrum(double complex *spectrum, double complex planted) {
    for (int i = 0; i < ORDER; i++) {
        const int rank = (i - 2 * COPIES) / 4 + 1;
        const double rate = i < 2 * COPIES ? 0 : SLOWEST_RATE * rank * (1 + 0.37 * (i % 4));
        const double sound = 0.03 * sqrt(fmax(rank, 0));
        const double angles[4] = {M_PI, 0, sound, -sound};
        spectrum[i] = cexp(-10 * rate + I * angles[i < 2 * COPIES ? i % 2 : i % 4]);
    }
    spectrum[ORDER - 1] = planted;
}

static bool is_on_circle(const struct eigenpair *pair) {
    return fabs(cabs(pair->z) - 1) < 1e-9;
}

static lbeig_status is_off_circle(void *context, const struct eigenpair *pair, bool *is_off,
                                  lbeig_error *error) {
    (void)context;
    (void)error;
    *is_off = !is_on_circle(pair);
    return LBEIG_OK;
}

/* The outermost eigenvalue off the circle, as the search finds it. */
static double complex outermost_with(double complex planted) {
    struct linop op;
    double complex *spectrum = create_diagonal(&op);
    assert_non_null(spectrum);
    fill_spectrum(spectrum, planted);
    const lbeig_solver solver = {.route = LBEIG_SHIFT_INVERT, .tolerance = 1e-10};
    struct routed_search routed = {.search = {.op = &op, .solver = &solver},
                                   .strategy = verdict_strategy};
    routed.strategy.inverter = (struct inverter){invert_diagonal, cost_of_diagonal, spectrum};
    const struct outermost_request request = {is_off_circle, .tie = 1e-9, .with_bounds = true};
    bool is_found = false;
    lbeig_error error;
    struct outermost search;
    assert_ok(outermost_init(&search, &routed, &error), error);
    assert_ok(outermost_find(&search, &request, &is_found, &error), error);
    assert_true(is_found);
    assert_true(search.ceiling >= fmax(cabs(planted), 1) - 1e-15);
    double complex outermost = 0;
    size_t neutral = 0;
    for (size_t i = 0; i < routed.search.spectrum.count; i++) {
        const struct eigenpair *pair = &routed.search.spectrum.pairs[i];
        assert_near(pair->error_bound, 0, 1e-10);
        neutral += is_on_circle(pair);
        outermost = !is_on_circle(pair) && cabs(pair->z) > cabs(outermost) ? pair->z : outermost;
    }
    assert_in_range(neutral, cabs(planted) > 1 ? 0 : 2, COPIES / 4);
    search_release(&routed.search);
    linop_release(&op);
    return outermost;
}

TEST(it_gets_past_hundreds_of_neutral_modes_without_counting_them) {
    assert_near(cabs(outermost_with(0) + exp(-10 * SLOWEST_RATE)), 0, 1e-12);
}

/* Angles that are fractions of a turn have the same power as 1 or -1, for some stride. */
TEST(slow_growth_is_found_at_any_frequency) {
    uint64_t seed = 3;
    for (int i = 0; i < 24; i++) {
        const double beside_neutral = (i % 2) * M_PI + pow(10, between(&seed, -7, -2));
        const double angle = i < 8    ? 2 * M_PI / (3 + 2 * i)
                             : i < 16 ? beside_neutral
                                      : between(&seed, -M_PI, M_PI);
        const double complex planted = cexp(pow(10, between(&seed, -8.5, -4)) + I * angle);
        assert_near(cabs(outermost_with(planted) - planted), 0, 1e-12);
    }
}

TEST(a_mode_just_slower_than_the_clusters_is_found) {
    const double complex planted = cexp(-9.99 * SLOWEST_RATE + 2 * I);
    assert_near(cabs(outermost_with(planted) - planted), 0, 1e-12);
}

/* Each has a class of 300 to 500 unknowns. Valid until the next call. */
static lbeig_problem random_small_problem(uint64_t *seed, lbeig_question *question) {
    static unsigned char mask[8 * 8];
    const int kind = one_of(seed, 4);
    lbeig_problem problem =
        problem_of(LBEIG_SQUARE, 12 + one_of(seed, 2), between(seed, 0.02, 1), "bb");
    *question = (lbeig_question){0};
    if (kind == 1) {
        problem = problem_of(LBEIG_DISK, between(seed, 6.6, 7.2), 0.5, "bb");
    } else if (kind == 2) {
        for (size_t i = 0; i < sizeof mask; i++) {
            mask[i] = one_of(seed, 3) > 0;
        }
        problem.domain = (lbeig_domain){.kind = LBEIG_MASK, .size = {8, 8}, .mask = mask};
        problem.domain.periodic[0] = one_of(seed, 2);
    } else if (kind == 3) {
        problem = problem_of(LBEIG_CHANNEL, 68, between(seed, 0.02, 1), "bb");
        *question =
            (lbeig_question){.has_wave = true, .wave = {M_PI * pow(between(seed, 0, 1), 3)}};
    }
    problem.collision = random_collision(seed);
    problem.collision.s_nu = 1 / (0.5 + pow(10, between(seed, -3, 0.7)));
    problem.wall = one_of(seed, 2) ? random_closure(seed, kind == 0) : problem.wall;
    return problem;
}

static lbeig_stability assess_by(lbeig_route route, const lbeig_problem *problem,
                                 const lbeig_question *question, lbeig_route *taken) {
    const lbeig_solver solver = {.route = route, .tolerance = 1e-10};
    lbeig_stability stability;
    lbeig_modes *modes = NULL;
    lbeig_error error;
    assert_ok(lbeig_assess_with(problem, &solver, question, &stability, &modes, &error), error);
    *taken = lbeig_modes_summary(modes)->route;
    lbeig_modes_destroy(modes);
    return stability;
}

TEST(the_verdict_and_the_slowest_mode_are_those_of_lapack) {
    const int problems = 12;
    uint64_t seed = 5;
    int answered = 0;
    for (int i = 0; i < problems; i++) {
        lbeig_question question;
        const lbeig_problem problem = random_small_problem(&seed, &question);
        lbeig_route taken = LBEIG_AUTO;
        const lbeig_stability dense = assess_by(LBEIG_DENSE, &problem, &question, &taken);
        const lbeig_stability found = assess_by(LBEIG_SHIFT_INVERT, &problem, &question, &taken);
        answered += taken == LBEIG_SHIFT_INVERT;
        assert_int_equal(found.verdict, dense.verdict);
        assert_near(found.radius, dense.radius, 1e-9);
        if (dense.verdict == LBEIG_STABLE) {
            assert_near(found.slowest.gamma_r, dense.slowest.gamma_r, 1e-10);
            assert_near(found.slowest.gamma_i, dense.slowest.gamma_i, 1e-9);
        }
    }
    assert_in_range(answered, problems / 2, problems);
}

struct listener {
    int reports_left; /* that have a bound, before it stops the verdict */
    double least_bound;
};

static void note_bound(void *context, const lbeig_outlook *outlook) {
    struct listener *self = context;
    self->least_bound = fmin(self->least_bound, outlook->growth_bound);
    self->reports_left -= !isnan(outlook->growth_bound);
}

static int stop_in_time(void *context, double fraction) {
    (void)fraction;
    return ((struct listener *)context)->reports_left < 0;
}

/* A lid or a stream makes the step far from normal. */
static lbeig_problem random_small_flow(uint64_t *seed) {
    lbeig_problem problem =
        problem_of(LBEIG_SQUARE, 7, between(seed, 0.05, 0.5), one_of(seed, 4) ? "dl" : "bb");
    problem.collision = (lbeig_collision){.kind = LBEIG_BGK, .s_nu = between(seed, 1.5, 1.9)};
    problem.side_flow[LBEIG_SIDE_TOP].velocity[0] = between(seed, 0.05, 0.15);
    return problem;
}

static lbeig_status assess_by_shift_invert(const void *problem, lbeig_error *error) {
    const lbeig_solver solver = {.route = LBEIG_SHIFT_INVERT, .tolerance = 1e-10};
    lbeig_stability stability;
    return lbeig_assess(problem, &solver, &stability, NULL, error);
}

TEST(any_allocation_may_fail) {
    const lbeig_problem tube = problem_of(LBEIG_TUBE, 200, 0.3, "bfl1");
    fail_each_allocation(assess_by_shift_invert, &tube);
}

TEST(no_bound_lies_below_the_growth_that_lapack_finds) {
    const int problems = 24;
    uint64_t seed = 8;
    int bounded = 0, unstable = 0;
    for (int i = 0; i < problems; i++) {
        lbeig_question question = {0};
        const lbeig_problem problem =
            i % 2 ? random_small_problem(&seed, &question) : random_small_flow(&seed);
        lbeig_route taken = LBEIG_AUTO;
        const lbeig_stability dense = assess_by(LBEIG_DENSE, &problem, &question, &taken);
        struct listener listener = {one_of(&seed, 100), NAN};
        const lbeig_solver solver = {LBEIG_SHIFT_INVERT, 1e-10, stop_in_time, &listener,
                                     .outlook = note_bound};
        lbeig_stability found;
        const lbeig_status status =
            lbeig_assess_with(&problem, &solver, &question, &found, NULL, NULL);
        const double growth =
            dense.verdict == LBEIG_STABLE ? 0 : log(dense.radius) - dense.leading.error_bound;
        assert_true(status == LBEIG_OK ||
                    (status == LBEIG_STOPPED && found.verdict == LBEIG_UNKNOWN));
        assert_false(listener.least_bound < growth);
        assert_true(found.growth_bound >= growth);
        bounded += status == LBEIG_STOPPED;
        unstable += dense.verdict == LBEIG_UNSTABLE;
    }
    assert_in_range(bounded, problems / 4, problems);
    assert_in_range(unstable, problems / 6, problems);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_gets_past_hundreds_of_neutral_modes_without_counting_them),
        cmocka_unit_test(slow_growth_is_found_at_any_frequency),
        cmocka_unit_test(a_mode_just_slower_than_the_clusters_is_found),
        cmocka_unit_test(the_verdict_and_the_slowest_mode_are_those_of_lapack),
        cmocka_unit_test(any_allocation_may_fail),
        cmocka_unit_test(no_bound_lies_below_the_growth_that_lapack_finds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
