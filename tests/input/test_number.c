#include "base/vector.h"
#include "input/number.h"
#include "support/testing.h"

#include <stdio.h>

TEST(reads_numbers_as_people_type_them) {
    const struct {
        const char *text;
        double value;
    } cases[] = {
        {"0.5", 0.5},
        {" \t+.5 ", 0.5},
        {"5.", 5},
        {"1E-3", 1e-3},
        {"1/3", 1.0 / 3},
        {"25 / 14", 25.0 / 14},
        {"\u22120.25", -0.25},
        {"1e\u22122", 1e-2},
        {"-1/2.5e1", -1 / 25.0},
        {"007", 7},
        {"4.9e-324", 4.9e-324},
        {"0e-999", 0},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        double value = NAN;
        assert_true(number_parse(cases[i].text, &value));
        assert_near(value, cases[i].value, 0);
    }
}

TEST(refuses_everything_else) {
    const char *const cases[] = {
        "",    " ",  "nan", "inf", "0x10",  "1e999", "1e-999", "10x",          "0,5",
        "1 2", "1e", ".",   "--1", "1.2.3", "1/0",   "1/",     "1e300/1e-300", "1/2/3",
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        double value = 7;
        assert_false(number_parse(cases[i], &value));
        assert_near(value, 7, 0);
    }
}

TEST(printed_doubles_come_back_exactly) {
    uint64_t seed = 1;
    for (int i = 0; i < 1000; i++) {
        const double mantissa = random_uniform(&seed);
        const double expected = mantissa * pow(10, 300 * random_uniform(&seed));
        char text[40];
        snprintf(text, sizeof text, "%.17g", expected);
        double value = NAN;
        assert_true(number_parse(text, &value));
        assert_near(value, expected, 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_numbers_as_people_type_them),
        cmocka_unit_test(refuses_everything_else),
        cmocka_unit_test(printed_doubles_come_back_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
