/* lbeig_march_run(), and the rhythm of a signal. */
#include "study/march/signals.h"
#include "support/faults.h"
#include "support/flows.h"

#include <lbeig/march.h>

enum {
    SAMPLES = 2000
};

/* Two signals with the same period. `decay` is per sample. */
static struct rhythm rhythm_of(double period, double second, double ratio, double decay) {
    static double values[SAMPLES][2];
    for (int i = 0; i < SAMPLES; i++) {
        const double angle = 2 * M_PI * i / period;
        values[i][0] = exp(-decay * i) * (sin(angle) + second * sin(ratio * angle + 1));
        values[i][1] = -values[i][0] / 2;
    }
    return signals_rhythm(&(struct signals){*values, SAMPLES, 2, 2});
}

TEST(only_a_signal_that_repeats_is_periodic) {
    struct rhythm rhythm = rhythm_of(47.3, 0, 0, 0);
    assert_near(rhythm.period, 47.3, 1e-4);
    rhythm = rhythm_of(131.7, 3, 2, 0); /* it crosses its middle twice in a period */
    assert_near(rhythm.period, 131.7, 1e-3);
    rhythm = rhythm_of(47.3, 0.05, 0.5, 0);
    assert_near(rhythm.period, 2 * 47.3, 1e-3);
    assert_near(rhythm.cycle, 47.3, 0.05);
    assert_true(isnan(rhythm_of(47.3, 0.3, M_SQRT2, 0).period));
    rhythm = rhythm_of(47.3, 0, 0, 1e-5);
    assert_true(isnan(rhythm.period));
    assert_near(rhythm.cycle, 47.3, 0.01);
}

static lbeig_marched *marched_of(const lbeig_problem *problem, lbeig_run run) {
    lbeig_marched *marched = NULL;
    lbeig_error error;
    assert_ok(lbeig_march_run(problem, NULL, &run, &marched, &error), error);
    return marched;
}

TEST(threads_change_no_digit) {
    const lbeig_problem problem = cavity(90, 0.1, 300, "mr1", 0.3);
    lbeig_marched *runs[2];
    for (int i = 0; i < 2; i++) {
        lbeig_set_threads(1 + 2 * i);
        runs[i] = marched_of(&problem, (lbeig_run){301, .rates = 2, .keeps_state = true});
    }
    assert_memory_equal(runs[0]->state.populations, runs[1]->state.populations,
                        90 * 90 * 9 * sizeof(double));
    assert_near(runs[0]->rates[1].rate, runs[1]->rates[1].rate, 0);
    lbeig_marched_destroy(runs[0]);
    lbeig_marched_destroy(runs[1]);
}

static void shake(void *context, double time, double force[3]) {
    (void)context;
    force[0] = 1e-5 * cos(2 * M_PI * time / 6);
}

static lbeig_status run_and_free(const void *context, lbeig_error *error) {
    const lbeig_run *run = context;
    const lbeig_problem problem =
        cavity(5, 0.3, run->explains ? 1e5 : 5, run->explains ? "bb" : "zou-he", 0.5);
    lbeig_marched *marched = NULL;
    const lbeig_status status = lbeig_march_run(&problem, NULL, run, &marched, error);
    assert_true((marched != NULL) == (status == LBEIG_OK));
    assert_true(!marched || (marched->outcome == LBEIG_BLOWS_UP) == run->explains);
    lbeig_marched_destroy(marched);
    return status;
}

static lbeig_status find_multiplier(const void *context, lbeig_error *error) {
    lbeig_problem problem = problem_of(LBEIG_TUBE, 3, 0.5, "bb");
    problem.clock = shake;
    problem.period = 6;
    lbeig_modes *modes = NULL;
    const lbeig_status status = lbeig_spectrum(&problem, NULL, context, &modes, error);
    lbeig_modes_destroy(modes);
    return status;
}

TEST(any_allocation_may_fail) {
    fail_each_allocation(run_and_free, &(lbeig_run){500, .explains = true, .keeps_state = true});
    fail_each_allocation(run_and_free, &(lbeig_run){20, .rates = 1, .keeps_state = true});
    fail_each_allocation(find_multiplier, &(lbeig_selection){.count = 1});
}

TEST(a_run_checks_its_arguments) {
    const lbeig_problem problem = cavity(5, 0.1, 10, "bb", 0.5);
    lbeig_marched *marched = NULL;
    lbeig_error error;
    assert_refused(lbeig_march_run(&problem, NULL, NULL, &marched, &error), error, "'run' is NULL");
    assert_refused(lbeig_march_run(NULL, NULL, &(lbeig_run){.steps = 1}, &marched, &error), error,
                   "'problem' is NULL");
    assert_refused(lbeig_march_run(&problem, NULL, &(lbeig_run){0}, &marched, &error), error,
                   "1 step or more");
    assert_refused(lbeig_march_run(&problem, NULL, &(lbeig_run){1, .rates = 99}, &marched, &error),
                   error, "up to 32");
    const double f[5 * 5 * 9] = {0};
    const lbeig_state empty = {{5, 5, 1}, .populations = f, .q = 9};
    assert_refused(
        lbeig_march_run(&problem, NULL, &(lbeig_run){1, .start = &empty}, &marched, &error), error,
        "must be positive");
    assert_null(marched);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_a_signal_that_repeats_is_periodic),
        cmocka_unit_test(threads_change_no_digit),
        cmocka_unit_test(any_allocation_may_fail),
        cmocka_unit_test(a_run_checks_its_arguments),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
