/* Orders and limits are given where they mean something, and explained where they do not. */
#include "program.h"

#include "report/fit.h"

static void assert_withheld(const char *csv, size_t row, const char *reason) {
    assert_string_equal(csv_text(csv, row, "order"), "");
    assert_string_equal(csv_text(csv, row, "richardson"), "");
    assert_string_equal(csv_text(csv, row, "richardson_order"), "");
    assert_string_equal(csv_text(csv, row, "status"), "ok");
    assert_contains(csv_text(csv, row, "message"), reason);
}

/* The errors are -8.0e-5, 3.5e-5 and 1.5e-5, whose sizes alone would read as first order. */
TEST(an_error_that_changes_sign_has_no_order) {
    const char *csv = lbeig_csv("stokes --N 16,32,64 --xi 0.3 --wall mr1");
    assert_string_equal(csv_text(csv, 0, "message"), "");
    assert_withheld(csv, 1, "no order, since the error changes sign");
    assert_withheld(csv, 2, "changes sign");

    const struct run run = lbeig("stokes --N 16,32 --xi 0.3 --wall mr1,cli --plot sign.svg");
    assert_int_equal(run.status, 0);
    assert_contains(run.out, "No order where the error changes sign: mr1.\n");
    assert_contains(read_file("sign.svg"), "mr1: the error changes sign");
    assert_contains(read_file("sign.svg"), "cli: slope");
}

TEST(a_summary_of_one_xi_minds_the_sign_too) {
    const char *csv = lbeig_csv("stokes --N 16,32 --xi 0.3 --wall mr1,cli --summary --plot s.svg");
    assert_true(csv_number(csv, 0, "gamma_error") > 0);
    assert_string_equal(csv_text(csv, 0, "gamma_error_order"), "");
    assert_contains(csv_text(csv, 0, "message"), "changes sign");
    assert_near(csv_number(csv, 2, "gamma_error_order"), 2, 0.1);
    assert_string_equal(csv_text(csv, 2, "message"), "");
    assert_contains(read_file("s.svg"), "mr1: the error changes sign");
}

TEST(close_sizes_and_rising_errors_have_no_order) {
    const char *csv = lbeig_csv("stokes --domain disk --radius 12.3,20.1,20.5");
    assert_withheld(csv, 1, "does not fall");
    assert_withheld(csv, 2, "less than 10 % apart");
    assert_withheld(lbeig_csv("stokes --shape x^2+y^2-0.9 --N 20,21"), 1, "10 % apart");
    assert_contains(lbeig("poiseuille --wall bfl1 --N 20,21").out, "10 % apart: bfl1.");
}

TEST(a_close_pair_does_not_spoil_the_next_size) {
    const char *csv = lbeig_csv("stokes --N 16,17,32 --xi 0.3 --wall cli");
    assert_near(csv_number(csv, 2, "order"), 2, 0.1);
    assert_near(csv_number(csv, 2, "richardson_order"), 2, 0);
}

/* A channel converges at fourth order, so a limit at the assumed second order overshoots. */
TEST(a_limit_is_never_worse_than_its_value) {
    const char *csv = lbeig_csv("stokes --domain channel --N 8,16,32,512");
    assert_near(csv_number(csv, 1, "order"), 4, 0.05);
    assert_string_equal(csv_text(csv, 1, "richardson"), "");
    assert_contains(csv_text(csv, 1, "message"), "no richardson");
    assert_near(csv_number(csv, 2, "richardson"), M_PI * M_PI, 2e-8);
    assert_withheld(csv, 3, "rounding");
}

/* The values are 21.134, 21.280, 21.270 and 21.262. */
TEST(values_that_turn_back_have_no_limit) {
    const char *csv = lbeig_csv("stokes --shape hypot(x,y/0.8)-0.95 --N 12,24,48,96 --wall bfl2");
    assert_withheld(csv, 2, "no steady power");
    assert_withheld(csv, 3, "no steady power");
}

TEST(a_fit_over_many_sizes_looks_between_the_ends) {
    static const struct {
        double errors[4];
        enum fit_doubt doubt;
    } cases[] = {
        {{-1.0 / 64, -1, -1.0 / 4, -1.0 / 16}, FIT_SOUND},
        {{1.0 / 64, 1, NAN, 1.0 / 16}, FIT_SOUND},
        {{1.0 / 64, 1, -1.0 / 4, 1.0 / 16}, FIT_SIGN_CHANGE},
        {{1.0 / 64, 1, 1.0 / 4, 1.0 / 100}, FIT_NO_FALL},
        {{1.0 / 64, 1, 2, 1.0 / 16}, FIT_NO_FALL},
        {{0, 1, 1.0 / 4, 1.0 / 16}, FIT_ROUNDING},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct table table = {0};
        table_add_column(&table, (struct column){.name = "N"});
        table_add_column(&table, (struct column){.name = "error"});
        size_t rows[4];
        for (size_t j = 0; j < COUNT(rows); j++) {
            rows[j] = table_add_row(&table);
            table_set(&table, j, "N", (double[]){8, 1, 2, 4}[j]);
            table_set(&table, j, "error", cases[i].errors[j]);
        }
        const struct group group = {.rows = rows, .count = COUNT(rows)};
        const struct power_law law = fit_convergence(&table, group, "N", "error");
        assert_int_equal(law.doubt, cases[i].doubt);
        assert_true(law.doubt == FIT_SOUND ? fabs(law.slope + 2) < 1e-12 : isnan(law.slope));
        table_release(&table);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_error_that_changes_sign_has_no_order),
        cmocka_unit_test(a_summary_of_one_xi_minds_the_sign_too),
        cmocka_unit_test(close_sizes_and_rising_errors_have_no_order),
        cmocka_unit_test(a_close_pair_does_not_spoil_the_next_size),
        cmocka_unit_test(a_limit_is_never_worse_than_its_value),
        cmocka_unit_test(values_that_turn_back_have_no_limit),
        cmocka_unit_test(a_fit_over_many_sizes_looks_between_the_ends),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
