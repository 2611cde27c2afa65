/* Native code against the same program, followed with plain numbers. */
#include "core/random_problems.h"
#include "scheme/native.h"

enum {
    UNIFORMS = 2,
    INPUTS = 40,
    OUTPUTS = 36,
    LENGTH = 400,
    FAR = 1 << 29, /* numbers, which is past what 32 bits reach in bytes */
    NODES = 9 * NATIVE_LANES
};

/* Its values stay of order 1, and far more of them are alive than there are registers. */
static scalar random_value(uint64_t *seed, const scalar *values, int count, int calls) {
    const scalar a = values[one_of(seed, count)], b = values[one_of(seed, count)];
    const scalar half = scalar_apply(OP_MULTIPLY, a, scalar_of(0.5));
    const scalar size = scalar_function(function_find("abs"), b);
    switch (one_of(seed, 7 + calls)) {
    case 0:
    case 1:
        return scalar_apply(OP_ADD + one_of(seed, 2), half, scalar_apply(OP_MULTIPLY, b, half));
    case 2:
        return scalar_apply(OP_SUBTRACT, half, b);
    case 3:
        return scalar_apply(OP_DIVIDE, a, scalar_apply(OP_ADD, size, scalar_of(1)));
    case 4:
        return scalar_function(function_find("sqrt"), scalar_apply(OP_ADD, size, scalar_of(0.1)));
    case 5:
        return scalar_apply(OP_NEGATE, a, a);
    case 6:
        return scalar_apply(OP_ADD, scalar_apply(OP_MULTIPLY, half, half), half);
    case 7:
        return scalar_function(function_find("sin"), a);
    default:
        return scalar_choose(scalar_apply(OP_LESS, values[2], values[3]),
                             scalar_apply(OP_MIN, a, b), scalar_of(0.25));
    }
}

/* The results overwrite the inputs in reverse order. */
static void check_width(const struct trace *trace, const scalar *results, int width,
                        uint64_t seed) {
    struct native native;
    lbeig_error error;
    struct native_stream streams[INPUTS + OUTPUTS];
    for (int i = 0; i < INPUTS + OUTPUTS; i++) {
        const int row = i < INPUTS ? i : 2 * INPUTS - 1 - i, array = row % NATIVE_ARRAYS;
        streams[i] =
            (struct native_stream){array, (size_t)row * (NODES + 1) + (array == 1 ? FAR : 0)};
    }
    assert_ok(native_init(&native, trace, results,
                          (struct native_layout){UNIFORMS, INPUTS, OUTPUTS, streams}, width,
                          &error),
              error);
    assert_true((native.code != NULL) == (width > 0));
    double before[INPUTS][NODES + 1], after[INPUTS][NODES + 1];
    random_fill(&seed, INPUTS * (NODES + 1), (double *)before);
    memcpy(after, before, sizeof after);
    // NOLINTNEXTLINE(performance-no-int-to-ptr): no array is so large here.
    double *far = (double *)((uintptr_t)after - FAR * sizeof(double));
    native_run(&native, before[0], (double *[]){*after, far, *after}, NODES);
    for (int node = 0; node <= NODES; node++) {
        scalar inputs[INPUTS], expected[OUTPUTS];
        for (int i = 0; i < INPUTS; i++) {
            inputs[i] = scalar_of(i < UNIFORMS ? before[0][i] : before[i][node]);
        }
        program_call(native.program, inputs, expected);
        for (int i = 0; i < OUTPUTS; i++) {
            const double value = node < NODES ? expected[i].number : before[INPUTS - 1 - i][node];
            assert_near(after[INPUTS - 1 - i][node], value, 1e-12 * fmax(fabs(value), 1));
        }
    }
    native_release(&native);
}

TEST(every_width_runs_a_random_program_in_place) {
    uint64_t seed = 1;
    for (int trial = 0; trial < 30; trial++) {
        SCOPED(trace_release) struct trace trace = {0};
        scalar values[LENGTH], results[OUTPUTS];
        trace_inputs(&trace, 0, INPUTS, values);
        for (int i = INPUTS; i < LENGTH; i++) {
            values[i] = random_value(&seed, values, i, trial % 3);
        }
        for (int i = 0; i < OUTPUTS; i++) {
            results[i] = i == 7 ? scalar_of(trial) : values[one_of(&seed, LENGTH)];
        }
        for (int width = 0; width <= native_width(); width += NATIVE_LANES / 2) {
            check_width(&trace, results, width, seed);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_width_runs_a_random_program_in_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
