/* Named flows and sides, as a user poses them. */
#include "program.h"

#include <stdlib.h>

static double number_of(const char *arguments, const char *column) {
    return csv_number(lbeig_csv("%s", arguments), 0, column);
}

/* With the magic parameter 3/16, bounce-back gives the exact parabola. */
TEST(poiseuille_flow_peaks_at_the_speed_in_every_conduit) {
    const char *common = "steady --flow poiseuille --speed 0.01 --Re 1 --magic 3/16";
    assert_near(csv_number(lbeig_csv("%s --N 9", common), 0, "u_max"), 0.01, 1e-9);
    const char *duct = lbeig_csv("%s --domain duct --Ny 15 --Nz 9,31", common);
    assert_near(csv_number(duct, 0, "u_max"), 0.01, 1e-4);
    assert_near(csv_number(duct, 1, "u_max"), 0.01, 3e-5);
    assert_near(csv_number(duct, 1, "length"), 7.5, 0);
    const char *pipe = lbeig_csv("%s --domain pipe --N 15 --wall mr1", common);
    assert_near(csv_number(pipe, 0, "u_max"), 0.01, 3e-5);
}

TEST(couette_flow_has_walls_at_plus_and_minus_the_speed) {
    const char *csv = lbeig_csv("steady --flow couette --N 9 --wall bb,zou-he --Re 10");
    assert_near(csv_number(csv, 0, "u_max"), 0.05 * 4 / 4.5, 1e-8);
    assert_near(csv_number(csv, 1, "u_max"), 0.05, 1e-12);
    assert_near(csv_number(csv, 0, "length"), 4.5, 0);
    assert_near(csv_number(csv, 1, "length"), 4, 0);
    assert_near(csv_number(csv, 1, "s_nu"), 1 / (0.5 + 3 * 0.05 * 4 / 10), 1e-15);
}

/* The body takes up all the force, and Sangani and Acrivos give F / (mu U) = 24.83. */
TEST(a_forced_array_of_cylinders_has_its_drag_and_permeability) {
    const char *csv = lbeig_csv("steady --flow forced --N 32 --shape sqrt(0.4/pi)-hypot(x,y) "
                                "--periodic x,y --wall mr1 --force 1e-7");
    assert_near(csv_number(csv, 0, "drag") / (1e-7 * csv_number(csv, 0, "nodes")), 1, 1e-4);
    assert_near(32 * 32 / csv_number(csv, 0, "permeability"), 24.83, 0.25);
    assert_near(csv_number(csv, 0, "porosity"), 0.9, 0.01);
}

TEST(a_cylinder_is_its_shape_and_sides_spelled_out) {
    const char *named = lbeig_csv("steady --flow cylinder --diameter 4 --Re 10 --wall bfl1");
    const char *spelled = lbeig_csv(
        "steady --Nx 56 --Ny 8 --shape 1/14-hypot(x+3/7,y) --wall bfl1 --left bb --left-velocity "
        "U*(1-(y/ymax)^2) --right-density 1 --length ly/2 --Re 10");
    const double drag = csv_number(named, 0, "drag");
    assert_near(csv_number(spelled, 0, "drag"), drag, 1e-12);
    assert_near(csv_number(named, 0, "drag_coefficient"), 2 * drag / (0.05 * 0.05 * 4), 1e-12);
    assert_near(csv_number(named, 0, "lift"), 0, 1e-14);
    const char *spanned =
        lbeig_csv("steady --flow cylinder --diameter 4 --Re 10 --wall bfl1 --Nz 2 --periodic z");
    assert_near(csv_number(spanned, 0, "drag_coefficient") /
                    csv_number(named, 0, "drag_coefficient"),
                1, 0.01);
}

TEST(a_body_between_walls_of_nodes_bounces_back) {
    const char *csv = lbeig_csv("steady --flow cylinder --diameter 4 --Re 5 --wall zou-he,slip");
    assert_string_equal(csv_text(csv, 0, "body"), "bb");
    assert_true(csv_number(csv, 1, "drag") < csv_number(csv, 0, "drag"));
}

TEST(a_turning_disk_carries_its_fluid_as_a_solid) {
    const char *csv = lbeig_csv(
        "steady --domain disk --radius 6.2 --wall bfl1 --body-velocity -U*y,U*x --speed 0.001");
    assert_near(csv_number(csv, 0, "length"), 12.4, 0);
    assert_near(csv_number(csv, 0, "u_max"), 0.001 * hypot(6, 1) / 6.2, 1e-8);
}

TEST(the_case_of_schaefer_and_turek_is_near_their_drag) {
    const char *csv = lbeig_csv("run %s/flows/schaefer-turek.ini", getenv("LBEIG_CASES"));
    assert_near(csv_number(csv, 0, "length"), 10, 1e-12);
    assert_near(csv_number(csv, 0, "drag_coefficient"), 5.5795, 0.17);
    assert_near(csv_number(csv, 0, "lift_coefficient"), 0.0106, 0.004);
}

/* Without a wave along z, D3Q19 with BGK projects exactly on D2Q9. */
TEST(beta_puts_a_plane_flow_on_a_3d_lattice) {
    write_file("box.txt",
               "........\n........\n........\n........\n........\n........\n........\n........\n");
    const char *common = "--flow cavity --Re 10 --collision bgk --physical";
    const double plane = csv_number(lbeig_csv("stability --N 8 %s", common), 0, "lambda_re");
    const char *all = lbeig_csv("modes --N 8 --beta 0 --modes 4 %s", common);
    double nearest = INFINITY;
    for (size_t row = 0; row < csv_rows(all); row++) {
        nearest = fmin(nearest, fabs(csv_number(all, row, "lambda_re") - plane));
    }
    assert_near(nearest, 0, 1e-3);
    const char *square = lbeig_csv("stability --N 8 --beta 2 %s", common);
    const char *mask = lbeig_csv("stability --mask box.txt --beta 2 %s", common);
    assert_string_equal(csv_text(square, 0, "lattice"), "D3Q19");
    assert_near(csv_number(square, 0, "kz"), 2. / 8, 0);
    assert_near(csv_number(mask, 0, "lambda_re"), csv_number(square, 0, "lambda_re"), 1e-9);
}

TEST(the_columns_of_flows_follow_the_released_ones) {
    assert_contains(lbeig_csv("stability --N 4"),
                    "status,message,error_bound,lambda_re,lambda_im,mass_drift,origin,place,worst_"
                    "angle,worst_elevation,transition,fold,blows_up_at,growth_bound,others_bound,"
                    "physical_rate,density_ratio,gamma_r,gamma_i,depth,side_modes\r\n");
    assert_contains(lbeig_csv("modes --N 4 --modes 1"),
                    "status,message,error_bound,lambda_re,lambda_im,mass_drift,origin,place\r\n");
    assert_null(strstr(lbeig("stability --N 4").out, "origin"));
}

TEST(the_screen_says_whose_fault_it_is_and_where) {
    const struct run run =
        lbeig("stability --flow through --Nx 16 --Ny 8 --collision bgk --tau 0.52 "
              "--inlet zou-he --outlet zou-he");
    assert_contains(run.out, "is numerical, lives at the inlet, and doubles every 17.1 steps");
    assert_contains(run.out, "another --inlet");
    assert_contains(lbeig("stability --flow through --Nx 16 --Ny 8 --outlet copy").out,
                    "Mass builds up");
    assert_contains(
        lbeig("stability --flow poiseuille --N 128 --Re 10000 --alpha 1 --physical --collision bgk")
            .out,
        "The flow itself is unstable");
}

TEST(marching_verifies_the_growth_about_a_flow) {
    const char *csv =
        lbeig_csv("stability --flow through --Nx 16 --Ny 8 --collision bgk --tau 0.52 "
                  "--inlet zou-he --outlet zou-he --verify");
    assert_near(csv_number(csv, 0, "measured"), 1.041370164, 1e-5);
}

TEST(a_threshold_carries_the_lambda_of_its_mode) {
    const char *common =
        "stability --flow poiseuille --N 128 --Re 10000 --collision bgk --physical";
    const char *csv = lbeig_csv("%s --critical alpha --range 1:1.3", common);
    assert_string_equal(csv_text(csv, 0, "stable_side"), "above");
    assert_string_equal(csv_text(csv, 0, "origin"), "physical");
    /* The upper branch of the neutral curve. */
    assert_near(csv_number(csv, 0, "critical"), 1.095, 0.03);
    /* Growth counts from |z| = 1 + 1e-9, and L / U is 1280 steps. */
    assert_near(csv_number(csv, 0, "lambda_re"), 1280e-9, 1e-6);
    assert_near(csv_number(csv, 0, "lambda_im"), -0.27, 0.02);
    assert_string_equal(
        csv_text(lbeig_csv("%s --critical alpha --range 1.2:1.3", common), 0, "stable_side"),
        "all");
    const char *both = lbeig_csv("%s --critical alpha --range 0.5:1.3", common);
    assert_string_equal(csv_text(both, 0, "stable_side"), "below");
    assert_near(csv_number(both, 1, "critical"), csv_number(csv, 0, "critical"), 1e-4);
}

TEST(modes_lists_the_physical_ones_alone) {
    const char *csv = lbeig_csv("modes --flow cavity --N 16 --Re 100 --physical --modes 3");
    assert_int_equal(csv_rows(csv), 3);
    assert_near(csv_number(csv, 0, "lambda_re"), -0.541635, 0.02);
    assert_near(csv_number(csv, 2, "lambda_re"), -1.230982, 0.07);
    assert_near(number_of("modes --flow cavity --N 16 --Re 100 --physical", "lambda_re"),
                csv_number(csv, 0, "lambda_re"), 1e-9);
}

TEST(a_tolerance_that_the_direct_solver_ignores_gets_a_warning) {
    assert_fails("steady --flow cavity --N 8 --tol 1e-4", 0, "--tol has no effect");
    assert_fails("steady --flow cavity --N 8 --tol 1e-4 --solver direct", 0, "--tol has no effect");
    assert_string_equal(lbeig("steady --flow cavity --N 8 --solver direct").err, "");
    assert_null(
        strstr(lbeig("steady --flow cavity --N 8 --tol 1e-4 --solver krylov").err, "--tol"));
}

TEST(a_failed_newton_iteration_gives_no_verdict) {
    const struct run run = lbeig("stability --flow cavity --N 8 --Re 1e6 --format csv");
    assert_int_equal(run.status, 1);
    assert_contains(run.err, "the last Re reached");
    assert_string_equal(csv_text(run.out, 0, "verdict"), "unknown");
    assert_contains(run.err, "From rest the run blows up at step");
    assert_true(csv_number(run.out, 0, "blows_up_at") > 0);
    assert_fails(
        "steady --flow cavity --N 8 --Re 1e6 --save-state a.state --fields a.csv --plot a.svg", 1,
        "the last Re reached");
    assert_null(read_file("a.state"));
    assert_null(read_file("a.csv"));
    assert_fails("export --flow cavity --N 8 --Re 1e6", 1, "the last Re reached");
}

TEST(export_writes_the_jacobian_and_the_command_that_made_it) {
    const struct run flow = lbeig("export --flow cavity --N 4 --Re 10");
    assert_contains(flow.out, "--flow cavity --speed 0.1 --Re 10");
    const struct run rest = lbeig("export --N 4 --nu 0.04");
    assert_string_not_equal(strstr(flow.out, "\n144 144"), strstr(rest.out, "\n144 144"));
}

TEST(a_saved_case_repeats_its_sides) {
    write_file("mine.ini", "[closure mine]\nout0 = 1\n");
    const char *csv = lbeig_csv(
        "steady --N 8 --closures mine.ini --top mine --top-velocity speed*min(x^2,abs(x)),0 "
        "--bottom slip --force-y 1e-5 --length lx/2 --Re 5 --save-case again.ini");
    assert_contains(read_file("again.ini"), "[closure mine]");
    assert_string_equal(lbeig_csv("run again.ini"), csv);
    const char *named =
        lbeig_csv("steady --flow cylinder --diameter 4 --Re 5 --save-case again.ini");
    assert_string_equal(lbeig_csv("run again.ini"), named);
    assert_contains(lbeig("run again.ini --flow cavity --N 8").err, "diameter is left out");
}

TEST(a_closure_of_the_user_shadows_a_newer_rule) {
    write_file("old.ini",
               "[case]\ncommand = stokes\nN = 8\nwall = slip\n[closure slip]\nout0 = 1\n");
    assert_near(number_of("run old.ini", "gamma"), number_of("stokes --N 8", "gamma"), 1e-9);
    assert_near(number_of("stokes --N 16 --wall slip", "gamma"), 2 * M_PI * M_PI, 0.02);
    assert_int_equal(csv_rows(lbeig_csv("stokes --N 8 --wall all")), 8);
}

TEST(stokes_draws_and_warns_with_a_node_rule) {
    const struct run run =
        lbeig("stokes --N 8 --wall zou-he,bb --xi 0.5 --collision bgk --tau 0.501 --plot s.svg");
    assert_int_equal(run.status, 0);
    assert_non_null(read_file("s.svg"));
    assert_contains(run.err, "lbeig stability --wall zou-he --domain square --N 8 --collision bgk");
}

TEST(what_contradicts_a_flow_or_has_no_effect_is_refused) {
    static const char *const rows[][2] = {
        {"steady", "nothing drives the fluid"},
        {"stability --Re 100", "--Re: has no effect"},
        {"stability --physical", "--physical: has no effect"},
        {"modes --domain channel --alpha 1", "--alpha: has no effect"},
        {"stokes --flow cavity", "has no effect on stokes"},
        {"steady --flow cavty", "did you mean 'cavity'"},
        {"steady --flow cavity --Re 100 --tau 0.6", "both set the viscosity"},
        {"steady --flow cavity --inlet bb", "--inlet: has no effect without --flow through"},
        {"steady --flow through --diameter 8", "--diameter: has no effect"},
        {"steady --flow cylinder --N 8", "--N: has no effect on --flow cylinder"},
        {"steady --flow cylinder --lattice D3Q19", "needs its span"},
        {"steady --flow cavity --domain disk", "does not suit --domain disk"},
        {"steady --flow through --periodic x", "contradicts --flow through"},
        {"steady --flow forced --domain square --periodic y", "must include x"},
        {"steady --flow forced --Re 10", "needs --speed"},
        {"steady --flow poiseuille --force 1e-6", "contradicts --flow poiseuille"},
        {"stability --flow couette --ux 0.1", "contradicts --flow"},
        {"stability --flow cavity --alpha 1", "--alpha: needs a flow that is the same all along x"},
        {"stability --flow cavity --beta 1 --lattice D2Q9", "three dimensions"},
        {"stability --flow cavity --domain cube --beta 1", "--beta: needs a flow"},
        {"stability --flow cavity --domain lshape --beta 1", "cannot make --domain lshape 3D"},
        {"modes --flow couette --alpha 1 --kx 0.1", "both set the wave number along x"},
        {"steady --flow through --outlet bb", "--outlet: bb cannot hold the density"},
        {"steady --flow through --inlet copy", "--inlet: copy cannot impose the velocity"},
        {"steady --flow through --inlet bb --left zou-he", "both set the rule of the left side"},
        {"steady --flow cavity --wall slip", "--wall: slip cannot impose the velocity of the top"},
        {"steady --flow cavity --wall copy", "copy is no wall"},
        {"steady --flow cavity --wall zou-he --xi 0.3", "--xi: has no effect"},
        {"steady --flow cavity --top zou-he --xi-top 0.3", "--xi-top: has no effect"},
        {"steady --flow couette --top bb --bottom bb --wall cli", "--wall: has no effect"},
        {"steady --flow couette --left slip", "this domain has no left side"},
        {"steady --flow cavity --body bb", "this domain has no body"},
        {"steady --flow cylinder --body slip", "--body: slip needs a flat side"},
        {"steady --N 8 --left-velocity 0.05", "no way out"},
        {"steady --top-velocity 0.1 --top-density 1", "or its density, but not both"},
        {"steady --top-velocity 0,05", "--top-velocity: the speed must be below 1"},
        {"steady --top-velocity 0.1,0,0", "more axes"},
        {"steady --top-velocity 0.1*w", "--top-velocity: "},
        {"steady --top-velocity 0.1*sin(t)", "no steady state"},
        {"steady --N 8 --top-velocity sqrt(x)/10", "the top side has the velocity"},
        {"steady --top-density 0", "the density must be positive"},
        {"steady --top slip --top-velocity x/10", "--top: slip cannot impose"},
        {"steady --flow cavity --length 0", "--length: must be positive"},
        {"steady --flow cavity --Re 1,2 --save-state a.state", "one problem"},
        {"steady --flow cavity --save-state a.vtk", "--fields writes"},
        {"couette --wall zou-he", "--wall: "},
    };
    for (size_t i = 0; i < COUNT(rows); i++) {
        assert_fails(rows[i][0], 2, rows[i][1]);
    }
}

TEST(a_saved_state_needs_no_more_work) {
    const char *flow = "--flow cavity --N 12 --Re 200";
    const char *first = lbeig_csv("steady %s --save-state a.state", flow);
    const char *again = lbeig_csv("steady %s --base a.state --save-case base.ini", flow);
    assert_near(csv_number(again, 0, "iterations"), 0, 0);
    assert_near(csv_number(again, 0, "psi_min"), csv_number(first, 0, "psi_min"), 1e-15);
    assert_string_equal(lbeig_csv("run base.ini"), again);
    assert_near(csv_number(lbeig_csv("modes %s --base a.state --physical", flow), 0, "lambda_re"),
                csv_number(lbeig_csv("modes %s --physical", flow), 0, "lambda_re"), 1e-9);
    assert_fails("steady --flow cavity --base a.state --save-state a.state", 2, "is an input");
    assert_fails("steady --flow cavity --base none.state", 2, "--base: ");
}

TEST(fields_of_another_grid_are_a_first_guess) {
    static const char *const files[] = {"a.csv", "a.vtk", "a.state"};
    lbeig_csv("steady --flow cavity --N 20 --Re 600 --fields a.csv --save-state a.state");
    lbeig_csv("steady --flow cavity --N 20 --Re 600 --speed 0.01 --fields a.vtk");
    const char *plain = lbeig_csv("steady --flow cavity --N 24 --Re 600");
    for (size_t i = 0; i < COUNT(files); i++) {
        const char *csv = lbeig_csv("steady --flow cavity --N 24 --Re 600 --base %s", files[i]);
        assert_near(csv_number(csv, 0, "psi_min"), csv_number(plain, 0, "psi_min"), 1e-12);
        assert_true(csv_number(csv, 0, "factorisations") < csv_number(plain, 0, "factorisations"));
    }
}

TEST(steady_draws_a_flow_and_a_sweep) {
    lbeig_csv("steady --flow cylinder --diameter 4 --Re 10 --plot flow.svg");
    assert_contains(read_file("flow.svg"), "Steady flow at Re = 10");
    lbeig_csv("steady --flow cavity --domain cube --N 5 --plot cube.svg");
    assert_contains(read_file("cube.svg"), "slice z = 2.5");
    lbeig_csv("steady --flow poiseuille --domain duct --N 5 --plot duct.svg");
    assert_contains(read_file("duct.svg"), "slice x = ");
    lbeig_csv("steady --flow cavity --N 8 --Re 10,20 --plot sweep.svg");
    assert_contains(read_file("sweep.svg"), "ψ");
    lbeig_csv("steady --flow cavity --shape -1 --lattice D3Q19 --N 4 --Re 1,2 --plot sweep.svg");
    assert_null(strstr(read_file("sweep.svg"), "no values"));
}

TEST(a_verdict_out_of_time_is_unknown) {
    const struct run run =
        lbeig("stability --flow cavity --N 40,48 --Re 100 --time-limit 1e-9 --format csv");
    assert_int_equal(run.status, 1);
    assert_string_equal(csv_text(run.out, 1, "verdict"), "unknown");
    assert_contains(run.err, "a longer --time-limit");
    assert_near(csv_number(lbeig_csv("stability --N 8 --time-limit 1000"), 0, "growth_bound"), 0,
                0);
    assert_fails("stability --wall dl --critical xi --time-limit 5", 2, "ends one verdict");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(poiseuille_flow_peaks_at_the_speed_in_every_conduit),
        cmocka_unit_test(couette_flow_has_walls_at_plus_and_minus_the_speed),
        cmocka_unit_test(a_forced_array_of_cylinders_has_its_drag_and_permeability),
        cmocka_unit_test(a_cylinder_is_its_shape_and_sides_spelled_out),
        cmocka_unit_test(a_body_between_walls_of_nodes_bounces_back),
        cmocka_unit_test(a_turning_disk_carries_its_fluid_as_a_solid),
        cmocka_unit_test(the_case_of_schaefer_and_turek_is_near_their_drag),
        cmocka_unit_test(beta_puts_a_plane_flow_on_a_3d_lattice),
        cmocka_unit_test(the_columns_of_flows_follow_the_released_ones),
        cmocka_unit_test(the_screen_says_whose_fault_it_is_and_where),
        cmocka_unit_test(marching_verifies_the_growth_about_a_flow),
        cmocka_unit_test(a_threshold_carries_the_lambda_of_its_mode),
        cmocka_unit_test(modes_lists_the_physical_ones_alone),
        cmocka_unit_test(a_tolerance_that_the_direct_solver_ignores_gets_a_warning),
        cmocka_unit_test(a_failed_newton_iteration_gives_no_verdict),
        cmocka_unit_test(export_writes_the_jacobian_and_the_command_that_made_it),
        cmocka_unit_test(a_saved_case_repeats_its_sides),
        cmocka_unit_test(a_closure_of_the_user_shadows_a_newer_rule),
        cmocka_unit_test(stokes_draws_and_warns_with_a_node_rule),
        cmocka_unit_test(what_contradicts_a_flow_or_has_no_effect_is_refused),
        cmocka_unit_test(a_saved_state_needs_no_more_work),
        cmocka_unit_test(fields_of_another_grid_are_a_first_guess),
        cmocka_unit_test(steady_draws_a_flow_and_a_sweep),
        cmocka_unit_test(a_verdict_out_of_time_is_unknown),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
