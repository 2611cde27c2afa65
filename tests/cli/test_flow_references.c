/* The values of a separate NumPy model of the named flows, good to the last digit but one. */
#include "program.h"

struct reference {
    const char *arguments, *column;
    double value, tolerance;
};

static void assert_references(const char *common, const struct reference *rows, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const char *csv = lbeig_csv("%s %s", rows[i].arguments, common);
        assert_int_equal(csv_rows(csv), 1);
        assert_near(csv_number(csv, 0, rows[i].column), rows[i].value, rows[i].tolerance);
    }
}

TEST(a_cavity_has_its_steady_state_and_its_slowest_mode) {
    static const struct reference rows[] = {
        {"steady --wall bb --xi 0.5", "u_max", 0.0856282619, 1e-9},
        {"steady --wall bb --xi 0.5", "mass_drift", 0, 1e-15},
        {"modes --wall bb --xi 0.5 --near 0.9987 --modes 1", "lambda_re", -0.30825382, 1e-7},
        {"steady --wall bfl1 --xi 0.3", "u_max", 0.0911225956, 1e-9},
        {"steady --wall bfl1 --xi 0.3", "mass_drift", -5.44020e-08, 1e-12},
        {"modes --wall bfl1 --xi 0.3 --near 0.9987 --modes 1", "lambda_re", -0.31576446, 1e-7},
        {"steady --wall mr1 --xi 0.7", "u_max", 0.0790345189, 1e-9},
        {"steady --wall mr1 --xi 0.7", "mass_drift", -1.01015e-06, 1e-10},
        {"modes --wall mr1 --xi 0.7 --near 0.9987 --modes 1", "lambda_re", -0.30520892, 1e-7},
        {"modes --s-q 1.92 --s-e 1.63 --s-eps 1.14 --near 0.9987 --modes 1", "lambda_re",
         -0.31659238, 1e-7},
    };
    assert_references("--flow cavity --N 24 --speed 0.1 --Re 200", rows, COUNT(rows));
}

TEST(a_coarse_cavity_has_its_radius) {
    static const struct reference rows[] = {
        {"stability --Re 400", "radius", 1.005088053, 1e-8},
        {"stability --Re 1000", "radius", 1.010116212, 1e-8},
        {"stability --Re 2000", "radius", 1.011235782, 1e-8},
    };
    assert_references("--flow cavity --N 12 --speed 0.1 --collision bgk", rows, COUNT(rows));
}

TEST(poiseuille_flow_has_its_wave_and_its_onset) {
    static const struct reference rows[] = {
        {"modes --Re 10000 --alpha 1 --near 0.999997-0.0001i --modes 1", "lambda_re", 0.00375158,
         1e-7},
        {"modes --Re 10000 --alpha 1 --near 0.999997-0.0001i --modes 1", "lambda_im", -0.23787713,
         1e-7},
        {"stability --alpha 1.02056 --physical --critical Re --range 4000:8000", "critical", 5783,
         3},
    };
    assert_references("--flow poiseuille --N 256 --speed 0.05 --collision bgk", rows, COUNT(rows));
}

TEST(open_channels_have_their_radii) {
    static const struct reference rows[] = {
        {"stability --tau 0.56 --inlet bb --outlet anti-bounce-back", "radius", 0.996495808, 1e-8},
        {"stability --tau 0.8 --inlet zou-he --outlet zou-he", "radius", 0.999154121, 1e-8},
        {"stability --tau 0.52 --inlet zou-he --outlet zou-he", "radius", 1.041370164, 1e-8},
        {"stability --tau 0.505 --inlet regularised --outlet regularised --base parabola.csv",
         "radius", 1.022376849, 1e-8},
        {"stability --tau 0.52 --inlet extrapolation --outlet extrapolation", "radius", 0.997459938,
         1e-8},
        {"stability --tau 0.505 --inlet equilibrium --outlet equilibrium", "radius", 1.001062059,
         1e-8},
        {"stability --tau 0.8 --inlet zou-he --outlet copy", "radius", 1.000503548, 1e-8},
    };
    /* The branch from rest folds before the state that the model has with regularised ends. */
    lbeig_csv("steady --flow through --Nx 16 --Ny 8 --inlet regularised --outlet regularised "
              "--collision bgk --tau 0.51 --fields parabola.csv");
    assert_references("--flow through --Nx 16 --Ny 8 --speed 0.05 --collision bgk", rows,
                      COUNT(rows));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cavity_has_its_steady_state_and_its_slowest_mode),
        cmocka_unit_test(a_coarse_cavity_has_its_radius),
        cmocka_unit_test(poiseuille_flow_has_its_wave_and_its_onset),
        cmocka_unit_test(open_channels_have_their_radii),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
