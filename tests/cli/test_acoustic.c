#include "program.h"

#include "job/results/published.h"

#include <stdlib.h>

/* The values come from a separate NumPy model, and are good to the last digit but one. */
TEST(matches_an_independent_model) {
    static const struct {
        const char *wall;
        double c_rel, a_rel;
    } checks[] = {
        {"bb", 0.9959727203, 0.99201605},
        {"bfl1", 0.9999721343, 1.09396586},
        {"bfl2", 0.9999730294, 1.00002376},
        {"dl", 0.9999720707, 0.99999941},
    };
    for (size_t i = 0; i < COUNT(checks); i++) {
        const char *csv = lbeig_csv("acoustic --N 100 --xi 0.3 --wall %s", checks[i].wall);
        assert_int_equal(csv_rows(csv), 1);
        assert_near(csv_number(csv, 0, "c_rel"), checks[i].c_rel, 1e-9);
        assert_near(csv_number(csv, 0, "a_rel"), checks[i].a_rel, 1e-7);
        assert_near(csv_number(csv, 0, "k"), M_PI / 99.6, 1e-15);
        assert_true(csv_number(csv, 0, "residual") <= 1e-10);
    }
}

/* One unit of the last digit of "0.771" or "9.97e-3". */
static double last_digit(const char *printed) {
    const char *exponent = printed + strcspn(printed, "e");
    const double decimals = (double)(exponent - strchr(printed, '.') - 1);
    return pow(10, (*exponent ? strtod(exponent + 1, NULL) : 0) - decimals);
}

TEST(reproduces_tables_1_and_2) {
    static const char *const walls[] = {"bb", "bfl1", "bfl2", "dl"}, *const columns[] = {"c_rel",
                                                                                         "a_rel"};
    const double p = (float)M_PI / M_PI;
    for (size_t i = 0; i < COUNT(walls); i++) {
        for (int n = 100; n <= 300; n += 100) {
            const char *csv = lbeig_csv("acoustic --wall %s --N %d", walls[i], n);
            assert_int_equal(csv_rows(csv), 100);
            for (int table = 1; table <= 2; table++) {
                double worst = 0;
                for (size_t row = 0; row < 100; row++) {
                    worst = fmax(
                        worst, fabs(csv_number(csv, row, columns[table - 1]) / pow(p, table) - 1));
                }
                const char *printed = published_entry(table, walls[i], n);
                assert_near(worst, strtod(printed, NULL), last_digit(printed));
            }
        }
    }
}

TEST(summary_is_the_worst_row_with_its_order) {
    const char *rows = lbeig_csv("acoustic --wall bb --N 20 --xi 0.2,0.9,0.5");
    const char *summary = lbeig_csv("acoustic --wall bb --N 20,40,80 --xi 0.2,0.9,0.5 --summary");
    assert_int_equal(csv_rows(summary), 3);
    assert_near(csv_number(summary, 0, "c_error"), fabs(csv_number(rows, 1, "c_rel") - 1), 1e-15);
    assert_near(csv_number(summary, 0, "c_error_xi"), 0.9, 0);
    assert_near(csv_number(summary, 0, "c_error_order"), 1, 0.05);
}

TEST(published_values_appear_only_at_the_papers_settings) {
    const struct run paper = lbeig("acoustic --wall bb");
    assert_contains(paper.out, "Table 1");
    assert_contains(paper.out, "9.97231e-3");
    assert_contains(paper.out, "2.009999e-2");
    assert_contains(paper.out, "single-precision pi");
    static const char *const others[] = {"--s-nu 1.9", "--N 50", "--xi 0.5 --summary",
                                         "--xi-left 0.5"};
    for (size_t i = 0; i < COUNT(others); i++) {
        const struct run run = lbeig("acoustic --wall bb %s", others[i]);
        assert_contains(run.out, "Speed of sound");
        assert_null(strstr(run.out, "ublished"));
    }
}

/* a_rel is 1 to far more digits than a decay of 4e-10 a step leaves. */
TEST(a_rate_near_rounding_is_said_to_have_few_digits) {
    const struct run fine = lbeig("acoustic --N 10000 --xi 0.3 --wall dl --format csv");
    assert_contains(fine.err, "about 6 digits");
    assert_near(csv_number(fine.out, 0, "a_rel"), 1, 1e-6);
    assert_string_equal(lbeig("acoustic --N 300 --xi 0.3 --wall dl").err, "");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(matches_an_independent_model),
        cmocka_unit_test(reproduces_tables_1_and_2),
        cmocka_unit_test(summary_is_the_worst_row_with_its_order),
        cmocka_unit_test(published_values_appear_only_at_the_papers_settings),
        cmocka_unit_test(a_rate_near_rounding_is_said_to_have_few_digits),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
