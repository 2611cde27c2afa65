/* steady --flow forced, as a tool for permeabilities. */
#include "program.h"

#define FORCED "steady --flow forced "

/* Sangani and Acrivos give F / (mu U), which is N^2 over the permeability. */
TEST(square_arrays_of_cylinders_converge) {
    static const struct {
        double solid, drag;
    } arrays[] = {{0.1, 24.83}, {0.3, 102.90}, {0.5, 532.55}};
    for (size_t i = 0; i < COUNT(arrays); i++) {
        const char *csv = lbeig_csv(FORCED "--shape sqrt(4*%g/pi)-hypot(x,y) --wall mr1 --N 32,64",
                                    arrays[i].solid);
        const double coarse = 32 * 32 / csv_number(csv, 0, "permeability") / arrays[i].drag - 1;
        const double fine = 64 * 64 / csv_number(csv, 1, "permeability") / arrays[i].drag - 1;
        assert_near(fine, 0, 1.2e-3);
        assert_true(fabs(coarse) > 4 * fabs(fine));
    }
}

/* Zick and Homsy give F / (6 pi mu a U). The error is of second order, so two grids extrapolate. */
TEST(cubic_arrays_of_spheres_converge) {
    static const struct { double solid, drag; } arrays[] = {{0.125, 4.292}, {0.216, 7.442}};
    for (size_t i = 0; i < COUNT(arrays); i++) {
        const double diameter = cbrt(6 * arrays[i].solid / M_PI); /* over the spacing */
        const char *csv = lbeig_csv(FORCED "--shape %.15g-sqrt(x^2+y^2+z^2) --wall mr1 --N 10,20 "
                                           "--solver krylov --tol 1e-5",
                                    diameter);
        const double unit = 3 * M_PI * diameter * arrays[i].drag;
        const double coarse = 10 * 10 / csv_number(csv, 0, "permeability") / unit;
        const double fine = 20 * 20 / csv_number(csv, 1, "permeability") / unit;
        assert_near(fine, 1, 6e-3);
        assert_near((4 * fine - coarse) / 3, 1, 1e-3);
    }
}

TEST(bounce_back_at_fixed_lambda_is_independent_of_tau) {
    const char *csv =
        lbeig_csv(FORCED "--shape 0.6-hypot(x,y) --N 24 --wall bb,bfl1 --tau 0.6,1,2 --magic 3/16");
    for (size_t row = 1; row < 3; row++) {
        assert_near(csv_number(csv, row, "permeability") / csv_number(csv, 0, "permeability"), 1,
                    1e-7);
    }
    assert_true(csv_number(csv, 5, "permeability") > 1.02 * csv_number(csv, 3, "permeability"));
    const char *bgk = lbeig_csv(FORCED "--shape 0.6-hypot(x,y) --N 24 --collision bgk --tau 0.6,2");
    assert_true(csv_number(bgk, 1, "permeability") > 1.2 * csv_number(bgk, 0, "permeability"));
}

/* At Lambda = 3/16 the nodes of a slit of height H lie on the exact parabola, and their velocities
 * add up to F (2 H^3 + H) / (24 nu). Two pockets lie beside it, one across the periodic side. */
TEST(sealed_pockets_are_counted_and_carry_no_flow) {
    write_file("slit.txt", "1 1 1 1 1 1 1\n1 1 1 1 1 1 1\n1 1 1 1 1 1 1\n0 0 0 0 0 0 0\n"
                           "1 0 1 1 0 0 1\n1 0 1 0 0 0 1\n0 0 0 0 0 0 0\n");
    const char *command = FORCED "--mask slit.txt --fluid 1 --tau 0.9 --magic 3/16";
    const char *csv = lbeig_csv("%s", command);
    assert_near(csv_number(csv, 0, "sealed_pockets"), 2, 0);
    assert_near(csv_number(csv, 0, "porosity"), 28. / 49, 1e-15);
    assert_near(csv_number(csv, 0, "connected_porosity"), 21. / 49, 1e-15);
    assert_near(csv_number(csv, 0, "permeability"), (2 * 27 + 3) / 24. / 7, 1e-7);
    assert_contains(lbeig("%s", command).out, "Nothing flows through 2 sealed pockets");
}

/* The fluid reaches both ends, and wraps round the other axes, but not round x. */
TEST(a_sample_that_nothing_can_pass_has_no_permeability) {
    static const char *const shapes[] = {"0.4-abs(x-0.3*y^2)", "0.4-abs(x-0.3*z^2)"};
    for (size_t i = 0; i < COUNT(shapes); i++) {
        const char *csv = lbeig_csv(FORCED "--shape %s --N 8 --wall bb,bfl1", shapes[i]);
        for (size_t row = 0; row < 2; row++) {
            assert_string_equal(csv_text(csv, row, "status"), "ok");
            assert_string_equal(csv_text(csv, row, "permeability"), "0");
            assert_near(csv_number(csv, row, "sealed_pockets"), 1, 0);
        }
    }
    assert_contains(lbeig(FORCED "--shape %s --N 8", shapes[0]).out, "No path leads through");
}

/* The slit's height is 3 of 4, so k = (2 H^3 + H) / (24 * 4). */
TEST(a_force_that_rounding_spoils_is_marked) {
    write_file("narrow.txt", "1 1 1 1\n1 1 1 1\n1 1 1 1\n0 0 0 0\n");
    const char *command = FORCED "--mask narrow.txt --fluid 1 --magic 3/16 --force";
    const char *csv = lbeig_csv("%s 1e-12", command);
    assert_string_equal(csv_text(csv, 0, "status"), "ok");
    assert_near(csv_number(csv, 0, "permeability"), 57. / 96, 1e-4);
    assert_fails(FORCED "--mask narrow.txt --fluid 1 --force 1e-18", 1, "raise --force");
    assert_fails(FORCED "--mask narrow.txt --fluid 1 --force 1e-12 --tau 50 --magic 3/16", 1,
                 "raise --force");
    assert_fails("steady --domain channel --N 12 --force 1e-20", 1, "raise --force");
    assert_fails("steady --flow cavity --N 8 --speed 1e-20 --tau 0.8", 1, "raise the speed");
}

TEST(a_problem_that_fits_no_solver_is_refused) {
    assert_fails("steady --flow cavity --domain cube --N 128 --solver direct", 2, "direct solver");
    assert_fails("steady --flow cavity --domain cube --N 1200", 2, "GB");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(square_arrays_of_cylinders_converge),
        cmocka_unit_test(cubic_arrays_of_spheres_converge),
        cmocka_unit_test(bounce_back_at_fixed_lambda_is_independent_of_tau),
        cmocka_unit_test(sealed_pockets_are_counted_and_carry_no_flow),
        cmocka_unit_test(a_sample_that_nothing_can_pass_has_no_permeability),
        cmocka_unit_test(a_force_that_rounding_spoils_is_marked),
        cmocka_unit_test(a_problem_that_fits_no_solver_is_refused),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
