/* Forcings, collisions and node rules, by name and as a user's own formulas. */
#include "program.h"

#include <math.h>
#include <stdio.h>

#define THROUGH "--flow through --Nx 14 --Ny 7 --Re 6"
#define OWN " --closures own.ini"

static void assert_rows_agree(const char *csv, const char *column, double tolerance) {
    assert_true(csv_rows(csv) > 1);
    for (size_t row = 1; row < csv_rows(csv); row++) {
        assert_near(csv_number(csv, row, column), csv_number(csv, 0, column), tolerance);
    }
}

static void write_block(void) {
    write_file("block.txt", "1 1 1 1 1 1 1 1 1 1 1 1 1\n"
                            "1 1 1 1 1 1 1 1 1 1 1 1 1\n"
                            "1 1 1 1 1 1 1 1 1 1 1 1 1\n"
                            "1 1 1 1 1 0 0 0 1 1 1 1 1\n"
                            "1 1 1 1 1 0 0 0 1 1 1 1 1\n"
                            "1 1 1 1 1 0 0 0 1 1 1 1 1\n"
                            "1 1 1 1 1 1 1 1 1 1 1 1 1\n"
                            "1 1 1 1 1 1 1 1 1 1 1 1 1\n"
                            "1 1 1 1 1 1 1 1 1 1 1 1 1\n");
}

/* The values here and in the next test are from an independent NumPy model. */
TEST(each_forcing_gives_the_known_flow_past_a_block) {
    static const char *const flow =
        "steady --mask block.txt --fluid 1 --periodic x,y --force 5e-4 --tau 0.7";
    static const double known[] = {0.063662354085, 0.063643070801, 0.063643072554, 0.063643071082};
    write_block();
    const char *csv = lbeig_csv("%s --collision bgk --forcing simple,guo,edm,shift", flow);
    for (size_t row = 0; row < COUNT(known); row++) {
        assert_near(csv_number(csv, row, "u_max"), known[row], 1e-12);
    }
    csv = lbeig_csv("%s --collision trt --s-q 1.1 --forcing guo", flow);
    assert_near(csv_number(csv, 0, "u_max"), 0.065326738197, 1e-12);
}

TEST(hrr_has_the_known_eigenvalues) {
    static const double known[6][2] = {
        {0.9109108215, 0.3906931340}, {0.9796410365, -0.1498256433}, {0.7570247835, -0.6374519844},
        {0.8934310538, 0.3884556660}, {0.9616577566, -0.1484345216}, {0.7341962274, -0.6364518474}};
    const char *csv = lbeig_csv("modes --domain bulk --collision hrr --blend 0.98,0 --s-nu 1.9 "
                                "--ux 0.15 --uy 0.05 --kx 0.9 --ky 0.4 --modes 3");
    for (size_t row = 0; row < 6; row++) {
        assert_near(csv_number(csv, row, "z_re"), known[row][0], 1e-10);
        assert_near(csv_number(csv, row, "z_im"), known[row][1], 1e-10);
    }
}

/* The same scheme as a list of its 19 moments doubles in 153.7 steps. */
TEST(the_usual_free_weights_of_mrt_make_it_unstable) {
    static const char *const bulk =
        "stability --domain bulk --lattice D3Q19 --collision mrt --nu 0.003 --ux 0.1 "
        "--s-e 1.19 --s-eps 1.4 --s-q 1.2 --s-pi 1.4 --s-m 1.98";
    assert_string_equal(csv_text(lbeig_csv("%s", bulk), 0, "verdict"), "stable");
    const char *csv = lbeig_csv("%s --w-eps 0 --w-epsj %.17g --w-xx 0", bulk, -475.0 / 63);
    assert_near(csv_number(csv, 0, "doubling_time"), 153.7, 0.05);
}

TEST(kbc_has_no_eigenvalue_in_a_uniform_flow_but_marches) {
    assert_fails("stability --domain bulk --collision kbc --speed 0.1", 1, "no Jacobian");
    assert_fails("modes --collision kbc --N 6", 1, "march --lyapunov");
    const char *csv = lbeig_csv("march --flow shear-layer --N 32 --speed 0.1 --Re 30000 --time 2 "
                                "--explain none --collision bgk,kbc");
    assert_string_equal(csv_text(csv, 0, "outcome"), "blows up");
    assert_string_not_equal(csv_text(csv, 1, "outcome"), "blows up");
}

TEST(a_collision_of_formulas_equals_the_builtin_one_that_it_states) {
    write_file("own.ini", "[collision odd]\nlet neq = f - feq\n"
                          "after = f - s_nu*(neq + opposite(neq))/2 - 1.1*(neq - opposite(neq))/2\n"
                          "[collision trt-by-rate]\nfrom = trt\ns_q = 1.1\n");
    for (int dimension = 2; dimension <= 3; dimension++) {
        const char *flow = dimension == 2 ? "--N 9" : "--domain cube --N 5";
        const double radius = csv_number(
            lbeig_csv("stability --flow cavity %s --Re 20 --collision trt --s-q 1.1", flow), 0,
            "slowest_gamma_r");
        const struct run run =
            lbeig("stability --flow cavity %s --Re 20 --collision odd,trt-by-rate --format csv" OWN,
                  flow);
        assert_string_equal(run.err, "");
        assert_near(csv_number(run.out, 0, "slowest_gamma_r"), radius, 1e-9);
        assert_rows_agree(run.out, "slowest_gamma_r", 1e-9);
    }
}

/* A value that relaxes towards the density by a half has the eigenvalue 1/2. */
TEST(a_stored_value_is_an_unknown_of_the_step) {
    write_file("own.ini", "[collision slow]\nstore mean = (mean + rho)/2\nbase mean = 1\n");
    const char *csv =
        lbeig_csv("modes --domain bulk --kx 0.3 --ky 0 --near 0.5 --modes 1 --collision slow" OWN);
    assert_near(csv_number(csv, 0, "z_re"), 0.5, 1e-12);
}

/* Kolmogorov's flow has the speed F / (nu k^2), to second order in k. */
TEST(a_force_may_depend_on_the_position_and_the_time) {
    write_file("own.ini", "[collision pushed]\nforce = 1e-6*sin(2*pi*y/ly), 0\nforcing = guo\n"
                          "[collision ramped]\nforce = 1e-6*t, 0\n");
    const double k = 2 * M_PI / 50;
    const char *csv = lbeig_csv(
        "march --domain periodic --Nx 4 --Ny 50 --nu 0.1 --steps 20000 --collision pushed" OWN);
    assert_near(csv_number(csv, 0, "u_max") / (1e-6 / (0.1 * k * k)), 1, 0.01);
    static const char *const box = "march --domain periodic --N 4 --nu 0.1 --steps 100";
    csv = lbeig_csv("%s --collision ramped" OWN, box);
    assert_near(csv_number(csv, 0, "u_max"),
                csv_number(lbeig_csv("%s --collision bgk --force 1e-6*t", box), 0, "u_max"), 1e-12);
}

/* Between walls its profile is u = n/(n + 1) (F/m)^(1/n) (h^(1 + 1/n) - |y|^(1 + 1/n)). */
TEST(a_power_law_fluid_has_its_closed_form) {
    const double n = 0.7, consistency = 0.1 * pow(1e-3, 1 - n);
    const double top = n / (n + 1) * pow(2e-5 / consistency, 1 / n) * pow(16, 1 + 1 / n);
    assert_near(csv_number(lbeig_csv("run cases/collisions/power-law.ini"), 0, "u_max") / top, 1,
                0.01);
}

/* The matrix, the tangent step, the nonlinear step and the march are made in different ways. */
TEST(every_route_agrees_on_each_open_side) {
    static const char *const sides[] = {
        "--outlet convective",
        "--outlet characteristic",
        "--inlet neq-bounce-back",
        "--inlet finite-difference",
        "--outlet equilibrium --collision hrr",
        "--inlet finite-difference --outlet convective --domain box --Nz 2 --periodic z"};
    for (size_t i = 0; i < COUNT(sides); i++) {
        const char *csv = lbeig_csv("modes " THROUGH " %s --modes 1 --solver dense", sides[i]);
        const char *verdict = lbeig_csv("stability " THROUGH " %s --solver arnoldi", sides[i]);
        assert_near(csv_number(verdict, 0, "radius"), csv_number(csv, 0, "modulus"), 1e-8);
        const char *steady = lbeig_csv("steady " THROUGH " %s --save-state flow.state", sides[i]);
        const char *marched =
            lbeig_csv("march " THROUGH " %s --base flow.state --steps 50", sides[i]);
        assert_near(csv_number(marched, 0, "u_max"), csv_number(steady, 0, "u_max"), 1e-10);
    }
}

TEST(a_rule_of_formulas_equals_the_builtin_one_that_it_states) {
    write_file("own.ini", "[rule carried]\nholds = nothing\n"
                          "after = unknown ? before(f + 0.3*(at(f, nx, ny, nz) - f)) : f\n"
                          "[rule imposed]\nafter = feq_wall\n");
    const char *own = lbeig_csv("modes " THROUGH " --modes 3 --outlet carried" OWN);
    const char *built_in =
        lbeig_csv("modes " THROUGH " --modes 3 --outlet convective --convective-speed 0.3");
    for (size_t row = 0; row < 3; row++) {
        assert_near(csv_number(own, row, "modulus"), csv_number(built_in, row, "modulus"), 1e-10);
    }
    assert_rows_agree(
        lbeig_csv("steady --Nx 12 --Ny 6 --left imposed,equilibrium --left-velocity 0.05 "
                  "--left-density 1.01 --right equilibrium --right-density 1" OWN),
        "u_max", 1e-12);
}

TEST(sides_that_hold_a_density_and_a_velocity_keep_that_uniform_flow) {
    const char *csv = lbeig_csv(
        "steady --Nx 8 --Ny 4 --periodic y --left equilibrium --right equilibrium "
        "--left-velocity 0.05 --left-density 1.1 --right-velocity 0.05 --right-density 1.1");
    assert_near(csv_number(csv, 0, "u_max"), 0.05, 1e-12);
}

TEST(a_body_with_a_node_rule_marches_to_its_steady_state) {
    static const char *const flow =
        "--flow cylinder --diameter 6 --Re 20 --body equilibrium,zou-he";
    const char *steady = lbeig_csv("steady %s", flow);
    const char *marched = lbeig_csv("march %s --steps 20000", flow);
    for (size_t row = 0; row < 2; row++) {
        assert_near(csv_number(marched, row, "u_max"), csv_number(steady, row, "u_max"), 1e-9);
    }
}

TEST(a_saved_case_carries_its_collision_and_its_rule) {
    write_file("own.ini",
               "[collision thick]\ns_nu = 1/(tau + x/lx)\n[rule imposed]\nafter = feq_wall\n");
    const char *csv = lbeig_csv("steady " THROUGH
                                " --collision thick --outlet imposed --save-case saved.ini" OWN);
    remove("own.ini");
    assert_near(csv_number(lbeig_csv("run saved.ini"), 0, "u_max"), csv_number(csv, 0, "u_max"), 0);
}

TEST(a_faulty_formula_gets_its_file_its_line_and_the_cause) {
    static const char *const faults[][3] = {
        {"after = relaxed + pressure", "own.ini:2", "unknown name 'pressure'"},
        {"add = at(rho, 9, 0) - rho", "own.ini:2", "reach"},
        {"let a = b\nlet b = a\nadd = a", "own.ini:", "circle"},
        {"let lost = 0.01\nafter = relaxed - lost*(feq - w)", "own.ini:3", "conserve"},
        {"s_nu = 1/(1/2 + 6*nu)", "own.ini:2", "where the options ask for"},
        {"s_q = 1.1", "own.ini:2", "bgk has no such rate"},
    };
    for (size_t i = 0; i < COUNT(faults); i++) {
        char text[128];
        snprintf(text, sizeof text, "[collision mine]\n%s\n", faults[i][0]);
        write_file("own.ini", text);
        assert_fails("stability --N 6 --collision mine" OWN, 2, faults[i][1]);
        assert_fails("march --flow cavity --N 6 --steps 5 --collision mine" OWN, 2, faults[i][2]);
    }
}

TEST(a_constant_force_of_a_scheme_file_drives_the_builtin_flow) {
    write_file("own.ini",
               "[scheme]\nbase rho = 1\nforce = 1e-3, 0\nforcing = guo\n[populations]\n"
               "velocities = D2Q9\nconserved = rho, qx, qy\nlet cq = cx*qx + cy*qy\nrates = 1.5\n"
               "feq = w*(rho + 3*cq + (4.5*cq^2 - 1.5*(qx^2 + qy^2))/rho)\n");
    const char *own = lbeig_csv("steady --domain channel --N 8 --scheme own.ini");
    const char *built_in = lbeig_csv(
        "steady --domain channel --N 8 --collision bgk --s-nu 1.5 --force 1e-3 --forcing guo");
    assert_near(csv_number(own, 0, "u_max"), csv_number(built_in, 0, "u_max"), 1e-12);
}

TEST(each_set_has_its_own_rule) {
    static const char *const cavity = "steady --scheme own.ini --N 8";
    char text[4096];
    /* With no buoyancy the heat only diffuses, here from a hot side to one that lets none out. */
    snprintf(text, sizeof text, "%s", read_file("cases/schemes/smagorinsky-heat.ini"));
    snprintf(strstr(text, "[side right]"), 64, "[side right]\nrule heat = copy\n");
    write_file("own.ini", text);
    const char *csv = lbeig_csv("%s --set buoyancy=0", cavity);
    assert_near(csv_number(csv, 0, "min_T"), 0.5, 1e-10);
    assert_near(csv_number(csv, 0, "max_T"), 0.5, 1e-10);
    assert_near(csv_number(csv, 0, "mean_rho"), 1, 1e-10);
}

TEST(a_collision_or_a_rule_may_drive_or_resist_the_flow) {
    write_file(
        "own.ini",
        "[collision pushed]\nforce = 1e-5, 0\n[collision dragged]\nforce = -0.01*rho*ux, 0\n"
        "[rule lid]\nholds = values\nafter = equilibrium(at(rho, nx, ny, nz), -0.05*x/lx, 0, 0)\n");
    assert_near(
        csv_number(lbeig_csv("steady --domain channel --N 8 --collision pushed" OWN), 0, "u_max"),
        csv_number(lbeig_csv("steady --domain channel --N 8 --collision bgk --force 1e-5"), 0,
                   "u_max"),
        1e-12);
    assert_near(
        csv_number(lbeig_csv("steady --domain periodic --N 4 --force 1e-4 --collision dragged" OWN),
                   0, "u_max"),
        1e-4 / 0.01, 1e-12);
    assert_string_equal(csv_text(lbeig_csv("stability --N 8 --top lid" OWN), 0, "verdict"),
                        "stable");
    assert_contains(lbeig("stability --domain bulk --ux 0.1 --collision dragged" OWN).err,
                    "do not vanish");
    assert_contains(lbeig_csv("dispersion --k 0.1 --collision dragged" OWN), "dragged");
    write_file("own.ini", "[rule lid]\nafter = equilibrium(1, 0.05, 0, 0)\n");
    assert_fails("stability --N 8 --top lid" OWN, 2, "say 'holds = values'");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_forcing_gives_the_known_flow_past_a_block),
        cmocka_unit_test(hrr_has_the_known_eigenvalues),
        cmocka_unit_test(the_usual_free_weights_of_mrt_make_it_unstable),
        cmocka_unit_test(kbc_has_no_eigenvalue_in_a_uniform_flow_but_marches),
        cmocka_unit_test(a_collision_of_formulas_equals_the_builtin_one_that_it_states),
        cmocka_unit_test(a_stored_value_is_an_unknown_of_the_step),
        cmocka_unit_test(a_force_may_depend_on_the_position_and_the_time),
        cmocka_unit_test(a_power_law_fluid_has_its_closed_form),
        cmocka_unit_test(every_route_agrees_on_each_open_side),
        cmocka_unit_test(a_rule_of_formulas_equals_the_builtin_one_that_it_states),
        cmocka_unit_test(sides_that_hold_a_density_and_a_velocity_keep_that_uniform_flow),
        cmocka_unit_test(a_body_with_a_node_rule_marches_to_its_steady_state),
        cmocka_unit_test(a_saved_case_carries_its_collision_and_its_rule),
        cmocka_unit_test(a_faulty_formula_gets_its_file_its_line_and_the_cause),
        cmocka_unit_test(a_constant_force_of_a_scheme_file_drives_the_builtin_flow),
        cmocka_unit_test(each_set_has_its_own_rule),
        cmocka_unit_test(a_collision_or_a_rule_may_drive_or_resist_the_flow),
    };
    return cmocka_run_group_tests(tests, enter_with_cases, scratch_leave);
}
