/* Shan and Chen's fluid: its spinodal, slabs, drops, capillary waves and largest density ratio. */
#include "program.h"

#include <math.h>
#include <stdio.h>

#define BULK "--scheme cases/schemes/shan-chen.ini --domain bulk"
#define BOX "--scheme cases/schemes/shan-chen-drop.ini --domain periodic"
#define SLAB BOX " --Nx 64 --set round=0 --set rho=1.025"

static double pressure(double rho) {
    const double psi = 1 - exp(-rho);
    return (rho - 5 * psi * psi / 2) / 3;
}

/* The values are from an independent NumPy model. */
TEST(a_uniform_fluid_has_the_known_eigenvalues) {
    const char *csv = lbeig_csv("modes " BULK " --kx 0.5 --ky 0.3 --modes 2");
    assert_near(csv_number(csv, 0, "z_re"), 1.1038705517, 1e-10);
    assert_near(csv_number(csv, 1, "z_re"), 0.9663044415, 1e-10);
}

/* 1 + G psi psi' = 0 is a quadratic in exp(-rho). */
TEST(the_spinodal_is_where_the_pressure_falls_with_the_density) {
    const char *csv = lbeig_csv("run cases/schemes/shan-chen.ini");
    for (size_t row = 0; row < 2; row++) {
        const double root = (1 + (row ? -1 : 1) * sqrt(1 - 4.0 / 5)) / 2;
        assert_near(csv_number(csv, row, "critical"), -log(root), 2e-4);
    }
}

TEST(other_mixtures_part_where_their_theory_says) {
    assert_near(csv_number(lbeig_csv("run cases/schemes/shan-chen-mixture.ini"), 0, "critical"),
                0.5, 1e-3);
    assert_near(csv_number(lbeig_csv("run cases/schemes/phase-field.ini"), 0, "critical"),
                1 / sqrt(3), 2e-3);
}

/* From the same model, to its four decimals. */
TEST(a_slab_has_the_known_densities_with_each_forcing) {
    static const double known[3][2] = {{0.1194, 1.8884}, {0.1555, 1.9315}, {0.1328, 1.9060}};
    const char *csv = lbeig_csv("steady " SLAB " --Ny 1 --forcing guo,edm,shift");
    for (size_t row = 0; row < 3; row++) {
        assert_near(csv_number(csv, row, "min_rho"), known[row][0], 5e-5);
        assert_near(csv_number(csv, row, "max_rho"), known[row][1], 5e-5);
        assert_near(csv_number(csv, row, "u_max"), 0, 1e-12);
    }
}

/* That of a flat interface is -G/18 times the integral of psi'^2 across it. The slab has two. */
static double surface_tension(void) {
    lbeig_csv("steady " SLAB " --Ny 1 --fields slab.csv");
    const char *slab = read_file("slab.csv");
    double sum = 0;
    for (size_t x = 1; x < 64; x++) {
        sum += pow(exp(-csv_number(slab, x, "rho")) - exp(-csv_number(slab, x - 1, "rho")), 2);
    }
    return 5.0 / 18 * sum / 2;
}

/* The tension over the jump in pressure is the radius, which an interface of several nodes defines
 * to within one. It is taken as that of a sharp drop of the same mass. */
TEST(drops_obey_the_law_of_laplace) {
    const double tension = surface_tension();
    const char *csv = lbeig_csv("steady " BOX " --N 64 --set radius=12,16,20");
    for (size_t row = 0; row < 3; row++) {
        const double gas = csv_number(csv, row, "min_rho"),
                     liquid = csv_number(csv, row, "max_rho");
        const double share = (csv_number(csv, row, "mean_rho") - gas) / (liquid - gas);
        assert_near(tension / (pressure(liquid) - pressure(gas)), 64 * sqrt(share / M_PI), 1);
        assert_true(csv_number(csv, row, "u_max") > 1e-3); /* its spurious currents */
    }
}

TEST(a_drop_that_only_slides_is_stable_and_says_so) {
    const char *csv = lbeig_csv("stability " BOX " --N 48");
    assert_string_equal(csv_text(csv, 0, "verdict"), "stable");
    const char *drop = lbeig_csv("steady " BOX " --N 48");
    assert_near(csv_number(csv, 0, "density_ratio"),
                csv_number(drop, 0, "max_rho") / csv_number(drop, 0, "min_rho"), 1e-9);
    const char *modes = lbeig_csv("modes " BOX " --N 48 --near 1.001 --modes 1");
    assert_near(csv_number(csv, 0, "physical_rate"), log(csv_number(modes, 0, "modulus")), 1e-9);
    assert_contains(lbeig("stability " BOX " --N 48").out, "The interface slides");
}

/* A uniform state has no shift, so none of its growth is passed over. */
TEST(a_box_within_the_spinodal_is_unstable) {
    const char *csv =
        lbeig_csv("stability --scheme cases/schemes/shan-chen.ini --domain periodic --N 16");
    assert_string_equal(csv_text(csv, 0, "verdict"), "unstable");
}

/* Its initial values reach no steady state past G = -5.5, so the slab must be followed. */
TEST(the_largest_stable_density_ratio_is_found_by_following_the_slab) {
    const char *csv =
        lbeig_csv("stability " SLAB " --Ny 2 --critical G --set G=-5:-8 --forcing guo,shift");
    assert_string_equal(csv_text(csv, 0, "transition"), "onset");
    assert_true(csv_number(csv, 0, "critical") < -6);
    assert_true(csv_number(csv, 0, "density_ratio") > 100);
    assert_near(hypot(csv_number(csv, 0, "z_re"), csv_number(csv, 0, "z_im")), 1, 1e-5);
    /* With the other forcing the gas runs out of mass first. */
    assert_string_equal(csv_text(csv, 1, "transition"), "end");
    assert_true(csv_number(csv, 1, "density_ratio") > 1e4);
}

TEST(a_slab_that_a_force_pushes_away_is_unstable) {
    static const char *const pushes[] = {"1e-3*rho*sin(2*pi*(x - lx/2)/lx)", "1e-3*qx"};
    const char *text = read_file("cases/schemes/shan-chen-drop.ini");
    const int head = (int)(strstr(text, "force = ") + strlen("force = ") - text);
    for (size_t i = 0; i < COUNT(pushes); i++) {
        char pushed[2048];
        snprintf(pushed, sizeof pushed, "%.*s%s %s", head, text, pushes[i], text + head);
        write_file("own.ini", pushed);
        const char *csv = lbeig_csv("stability --scheme own.ini --domain periodic --Nx 32 --Ny 2 "
                                    "--set round=0 --set rho=1.025");
        assert_string_equal(csv_text(csv, 0, "verdict"), "unstable");
        assert_true(csv_number(csv, 0, "z_re") > 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_uniform_fluid_has_the_known_eigenvalues),
        cmocka_unit_test(the_spinodal_is_where_the_pressure_falls_with_the_density),
        cmocka_unit_test(other_mixtures_part_where_their_theory_says),
        cmocka_unit_test(a_slab_has_the_known_densities_with_each_forcing),
        cmocka_unit_test(drops_obey_the_law_of_laplace),
        cmocka_unit_test(a_drop_that_only_slides_is_stable_and_says_so),
        cmocka_unit_test(a_box_within_the_spinodal_is_unstable),
        cmocka_unit_test(the_largest_stable_density_ratio_is_found_by_following_the_slab),
        cmocka_unit_test(a_slab_that_a_force_pushes_away_is_unstable),
    };
    return cmocka_run_group_tests(tests, enter_with_cases, scratch_leave);
}
