#include "base/vector.h"
#include "input/samples.h"
#include "input/shape.h"

#include <stdio.h>

static const char *const variables[] = {"xi", "s_nu"};

/* At xi = 1/4 and s_nu = 3/2. */
static double value_of(const char *text) {
    lbeig_error error;
    struct program *formula = NULL;
    assert_ok(formula_read(text, variables, 2, &formula, &error), error);
    const double value = program_value(formula, (const double[]){0.25, 1.5});
    free(formula);
    return value;
}

static void assert_formula_refused(const char *text, const char *words) {
    lbeig_error error;
    struct program *formula = NULL;
    assert_refused(formula_read(text, variables, 2, &formula, &error), error, words);
    assert_null(formula);
}

TEST(reads_formulas_as_people_type_them) {
    const struct {
        const char *text;
        double value;
    } cases[] = {
        {"(1 - 2*XI) / (1 + 2*Xi)", 1.0 / 3},
        {"\u22122\u00A0\u00D7 \u03BE \u00F7 S_NU", -1.0 / 3},
        {"-xi**2", -0.0625},
        {"2^3^2", 512},
        {"2.5E-1 + .5 + 1.", 1.75},
        {"PI", M_PI},
        {"SQRT (xi) + log(exp(2))", 2.5},
        {"max(0, 5) + min(xi,2, 3) + hypot(3.0,4)", 10.25},
        {"xi < 0.1 ? 1 : xi \u2264 1/4 ? 2 : 3", 2},
        {"0 < xi && xi < 1 || s_nu == 7", 1},
        {"(xi != 1) == (s_nu >= 1)", 1},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_near(value_of(cases[i].text), cases[i].value, 1e-15);
    }
    assert_true(isnan(value_of("max(1, sqrt(-xi), 2)")));
}

TEST(a_comma_with_one_reading_separates_arguments) {
    assert_near(value_of("max(xi^2-1,0.1-xi^2)"), 0.0375, 1e-15);
    assert_near(value_of("min(2,1.,3.5)"), 1, 0);
    assert_near(value_of("hypot(3,4)"), 5, 0);
    assert_near(value_of("pow (xi-1,2)"), 0.5625, 0);
    assert_near(value_of("pow(max(xi, 1)+1,3)"), 8, 0);
}

TEST(any_number_but_zero_is_true) {
    assert_near(value_of("0.5 && 1"), 1, 0);
    assert_near(value_of("0 || -1/4"), 1, 0);
    assert_near(value_of("sin(pi/6) && 2^-1"), 1, 0);
    assert_near(value_of("1e10 && 0"), 0, 0);
}

TEST(arithmetic_is_done_as_it_is_written) {
    for (int divisor = 1; divisor < 40; divisor++) {
        char text[80];
        snprintf(text, sizeof text, "abs((x - 0.3)/%d) + abs((y*3 - 0.1*3)*%d.1)", divisor,
                 divisor);
        lbeig_error error;
        struct program *shape = NULL;
        assert_ok(shape_create(text, &shape, &error), error);
        assert_near(shape_level(shape, (const double[]){0.3, 0.1, 0}), 0, 0);
        free(shape);
    }
    assert_near(value_of("xi + 1e17 - 1e17"), 0, 0);
}

TEST(names_the_cause) {
    const char *const cases[][2] = {
        {"0,5", "decimal comma"},
        {"max(xi, 0,5)", "decimal comma"},
        {"max(xi-1,5)", "'1,5)' looks like a decimal comma"},
        {"pow(xi,0,5)", "'0,5)' looks like a decimal comma"},
        {"hypot(1,5e-1, 2)", "decimal comma"},
        {"pow(2, (1,5))", "decimal comma"},
        {"sqrt(1,5)", "decimal comma"},
        {"1,0.5", "a comma belongs"},
        {"xi, 2", "a comma belongs"},
        {"(xi, 2)", "a comma belongs"},
        {"2*()", "empty"},
        {"2*/xi", "cannot read"},
        {"1 : 2", "conditional"},
        {"xi = 0.5 ? 1 : 2", "assignment"},
        {"xi =< 0.5", "assignment"},
        {"0 < xi < 0.1", "chained"},
        {"2*q", "unknown name 'q'; the names are xi, s_nu, pi"},
        {"_pi", "unknown name"},
        {"sqr(xi)", "unknown function 'sqr'; the functions are abs, sqrt"},
        {"sqrt xi", "parentheses"},
        {"2 xi", "a product needs its *"},
        {"xi(1 + xi)", "a product needs its *"},
        {"1 +", "ends too early"},
        {"(1", "never closed"},
        {"1)", "has no '('"},
        {"xi < 1 ? 2", "conditional"},
        {"sqrt(1, 2)", "too many"},
        {"max()", "too few"},
        {"xi\u00B2", "unexpected character"},
        {"1e999", "cannot read"},
        {" ", "empty"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_formula_refused(cases[i][0], cases[i][1]);
    }
}

TEST(works_up_to_its_limits_and_refuses_past_them) {
    for (size_t past = 0; past < 2; past++) {
        char *sum = repeated("xi", "+1", FORMULA_MAX_LENGTH / 2 - 1 + past, "");
        char *opening = repeated("", "0||1&&0<0+1*(", FORMULA_MAX_DEPTH + past, "xi");
        char *nest = repeated(opening, ")", FORMULA_MAX_DEPTH + past, "");
        if (past) {
            assert_formula_refused(sum, "longer than the limit");
            assert_formula_refused(nest, "deeper than the limit");
        } else {
            assert_near(value_of(sum), 3999.25, 0);
            assert_near(value_of(nest), 1, 0);
        }
        free(sum);
        free(opening);
        free(nest);
    }
}

static int pick(uint64_t *seed, int count) {
    return (int)((random_uniform(seed) + 1) / 2 * count);
}

/* Writes a random formula at *end, and returns its value. */
static double write_random(uint64_t *seed, int depth, char **end) {
    if (depth == 0 || pick(seed, 5) == 0) {
        const int leaf = pick(seed, 4);
        *end = stpcpy(*end, (const char *[]){"xi", "s_nu", "2", "0.5"}[leaf]);
        return (const double[]){0.25, 1.5, 2, 0.5}[leaf];
    }
    const int kind = pick(seed, 5);
    *end = stpcpy(*end, "(");
    const double a = write_random(seed, depth - 1, end);
    *end = stpcpy(*end, (const char *[]){" + ", " - ", " * ", "^2 / 2 - ", " < 1 ? -"}[kind]);
    const double b = write_random(seed, depth - 1, end);
    *end = stpcpy(*end, kind == 4 ? " : 2*xi + 1)" : ")");
    return (const double[]){a + b, a - b, a * b, a * a / 2 - b, a < 1 ? -b : 1.5}[kind];
}

TEST(random_formulas_agree_with_c) {
    uint64_t seed = 3;
    for (int round = 0; round < 300; round++) {
        char text[1024];
        char *end = text;
        const double expected = write_random(&seed, 4, &end);
        assert_near(value_of(text), expected, 1e-14 * (1 + fabs(expected)));
    }
}

TEST(a_shape_serves_several_threads) {
    lbeig_error error;
    struct program *shape = NULL;
    assert_ok(shape_create("x^2 + 2*Y - z", &shape, &error), error);
    assert_true(shape_uses_z(shape));
    int wrong = 0;
#pragma omp parallel for num_threads(4) reduction(+ : wrong)
    for (int i = 0; i < 20000; i++) {
        wrong += shape_level(shape, (const double[]){i, i, 1}) != (double)i * i + 2 * i - 1;
    }
    assert_int_equal(wrong, 0);
    free(shape);
}

TEST(a_shape_is_a_level_and_not_a_condition) {
    lbeig_error error;
    struct program *shape = NULL;
    assert_refused(shape_create("x^2 + y^2 < 1", &shape, &error), error, "never negative");
    assert_refused(shape_create("r - 1", &shape, &error), error, "the names are x, y, z, pi");
    assert_string_equal(error.setting, "shape");
    assert_ok(shape_create("x < 0 ? -1 : y > 0", &shape, &error), error);
    assert_false(shape_uses_z(shape));
    free(shape);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_formulas_as_people_type_them),
        cmocka_unit_test(a_comma_with_one_reading_separates_arguments),
        cmocka_unit_test(any_number_but_zero_is_true),
        cmocka_unit_test(arithmetic_is_done_as_it_is_written),
        cmocka_unit_test(names_the_cause),
        cmocka_unit_test(works_up_to_its_limits_and_refuses_past_them),
        cmocka_unit_test(random_formulas_agree_with_c),
        cmocka_unit_test(a_shape_serves_several_threads),
        cmocka_unit_test(a_shape_is_a_level_and_not_a_condition),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
