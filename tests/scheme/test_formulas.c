/* Formulas as programs: their derivatives are those of differences. */
#include "input/formula.h"
#include "input/text.h"
#include "support/testing.h"

#include <complex.h>
#include <stdlib.h>

static const char *const variables[] = {"a", "b"};
static const double point[] = {0.4, 1.7};

/* The derivative is along (1, 2). */
static double complex run(const char *text, double a, double b) {
    lbeig_error error;
    struct program *expression = NULL;
    assert_ok(formula_read(text, variables, 2, &expression, &error), error);
    scalar slope;
    program_differentiate(expression, (scalar[]){scalar_of(a), scalar_of(b)},
                          (scalar[]){scalar_of(1), scalar_of(2)}, &slope);
    const double value = program_value(expression, (double[]){a, b});
    free(expression);
    return __builtin_complex(value, slope.number);
}

static double value_along(struct program *formula, double t) {
    return program_value(formula, (const double[]){point[0] + t, point[1] + 2 * t});
}

static void check_slope(const char *text) {
    const double step = 1e-6;
    lbeig_error error;
    struct program *formula = NULL;
    assert_ok(formula_read(text, variables, 2, &formula, &error), error);
    const double complex result = run(text, point[0], point[1]);
    assert_near(creal(result), value_along(formula, 0), 1e-14);
    assert_near(cimag(result),
                (value_along(formula, step) - value_along(formula, -step)) / (2 * step), 1e-7);
    free(formula);
}

TEST(every_function_and_operator_has_its_derivative) {
    for (const struct function *function = functions; function->name; function++) {
        char text[64] = "";
        text_append(text, sizeof text, function->arguments == 1 ? "%s(a*b)" : "%s(a, b)",
                    function->name);
        check_slope(text);
    }
    static const char *const others[] = {
        "a/b - b*a + a",       "-a^b", "(-b)^3", "abs(a - b)", "b^-2", "a < b ? a^2 : b", "2^a",
        "max(a, 0.1, a*b, -b)"};
    for (size_t i = 0; i < COUNT(others); i++) {
        check_slope(others[i]);
    }
}

TEST(a_part_that_is_constant_adds_no_derivative) {
    assert_true(run("a + sqrt(0) + a^0", 0, 0) == 1 + I);
    assert_true(run("a*sqrt(a^2 + b^2) + b*hypot(a, b) + a*abs(a)", 0, 0) == 0);
    assert_true(isinf(cimag(run("sqrt(a)", 0, 0))));
    assert_true(isnan(creal(run("sqrt(a)", -1, 0))));
}

/* Each is compared with the same formula in C, fully bracketed. */
TEST(operators_have_their_precedence) {
    const double a = point[0], b = point[1];
    const struct {
        const char *text;
        double value;
    } cases[] = {
        {"a - b - 2 + a", ((a - b) - 2) + a},         {"a / b / 2 * a", ((a / b) / 2) * a},
        {"-b^-a^2 * 3", -pow(b, -(a * a)) * 3},       {"a * -b^2 / +b", (a * -(b * b)) / b},
        {"a + b < a * b + 2", (a + b) < (a * b + 2)}, {"1 || a > b && 0", 1},
        {"a > b ? 1 : b > 1 ? a < 0 ? 2 : 3 : 4", 3}, {"a < b || 0 ? a + 1 : b - 1", a + 1},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_near(creal(run(cases[i].text, a, b)), cases[i].value, 1e-15);
    }
}

TEST(bad_grammar_is_refused) {
    static const char *const faults[][2] = {{"sqrt(a, b)", "too many"}, {"pow(a)", "too few"},
                                            {"a +", "ends too early"},  {"2a", "missing"},
                                            {"a ? b", "conditional"},   {"min()", "too few"},
                                            {"a & b", "cannot read"},   {"1.2.3", ""}};
    for (size_t i = 0; i < COUNT(faults); i++) {
        lbeig_error error;
        struct program *expression = NULL;
        assert_refused(formula_read(faults[i][0], variables, 2, &expression, &error), error,
                       faults[i][1]);
    }
}

TEST(a_formula_too_deep_for_the_stack_is_refused) {
    char text[FORMULA_MAX_LENGTH] = "a";
    for (int i = 0; i < FORMULA_MAX_LENGTH / 3; i++) {
        text_append(text, sizeof text, "^a");
    }
    lbeig_error error;
    struct program *expression = NULL;
    assert_refused(formula_read(text, variables, 2, &expression, &error), error, "too deeply");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_function_and_operator_has_its_derivative),
        cmocka_unit_test(a_part_that_is_constant_adds_no_derivative),
        cmocka_unit_test(operators_have_their_precedence),
        cmocka_unit_test(bad_grammar_is_refused),
        cmocka_unit_test(a_formula_too_deep_for_the_stack_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
