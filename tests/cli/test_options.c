#include "program.h"

#include "base/vector.h"
#include "job/settings/values.h"

#include <stdio.h>
#include <stdlib.h>

TEST(bad_input_names_the_option_and_what_is_allowed) {
    static const char *const cases[][2] = {
        {"", "Usage"},
        {"my.ini", "lbeig run my.ini"},
        {"stoks", "did you mean 'stokes'"},
        {"stokes --wal bb", "did you mean '--wall'"},
        {"stokes --wall bfl3", "did you mean 'bfl1'"},
        {"stokes --solver arnodli", "did you mean 'arnoldi'"},
        {"stokes --xi 0", "--xi: '0' is not a number in (0, 1]"},
        {"stokes --xi 0.5:1.5:0.5", "'1.5' is not a number in (0, 1]"},
        {"stokes --xi nan", "--xi"},
        {"stokes --xi 0,5", "decimals take a point"},
        {"stokes --xi 1:0.5:0.1", "do not lead"},
        {"stokes --xi 0.1:1:0", "do not lead"},
        {"stokes --xi 0.1:1", "FIRST:LAST:STEP"},
        {"stokes --xi 0.1:1:1e-12", "1000000 points at most"},
        {"stokes --xi 0.001:1:0.001 --N 10:2000", "1000000 points at most"},
        {"stokes --s-nu 2", "in (0, 2)"},
        {"stokes --tau 0.5", "above 0.5"},
        {"stokes --N 10x", "--N: '10x' is not a whole number"},
        {"stokes --N 8.5", "whole number"},
        {"stokes --N 8,", "missing"},
        {"stokes --N", "needs a value"},
        {"stokes --N 8 9", "unexpected '9'"},
        {"stokes --N 8 --N 9", "twice"},
        {"stokes --N 300,1", "--N"},
        {"stokes --N 1000000", "--N"},
        {"stokes --N 4 --modes 500", "--modes"},
        {"stokes --threads 0", "--threads"},
        {"stokes --tau 1 --nu 0.1", "contradicts --tau"},
        {"stokes --s-q 1 --magic 0.25", "contradicts --s-q"},
        {"stokes --collision bgk --s-q 1", "no effect on --collision bgk"},
        {"stokes --collision trt --s-e 1", "it is for mrt"},
        {"stokes --radius 5", "it is for disk, ball"},
        {"stokes --domain disk --xi 0.5", "no effect on --domain disk"},
        {"stokes --domain rectangle --N 4 --Nx 5 --Ny 6", "--N: has no effect"},
        {"stokes --periodic x --xi-left 0.5", "leaves no such wall"},
        {"stokes --periodic z", "no z axis"},
        {"stokes --domain square --lattice D3Q19", "does not suit"},
        {"stokes --lattice D1Q3", "does not suit"},
        {"stokes --domain disk --N 8", "whose size is --radius"},
        {"stability --domain bulk --N 8 --wall bb --xi 0.5", "Leave out --wall, --N too"},
        {"couette --Nx 4", "--Nx: has no effect on couette"},
        {"stability --critical xi --summary", "contradicts --critical"},
        {"fluxes --per node --summary", "contradicts --summary"},
        {"stokes --domain disk --wall dl", "--wall"},
        {"stokes --ux 0.1", "no effect on stokes"},
        {"stokes --mode 2", "--plot or --fields"},
        {"stokes --modes 2 --mode 3 --plot a.png", "at most --modes"},
        {"stokes --N 8,9 --fields a.vtk", "no list"},
        {"stokes --plot a.gif", ".png, .svg or .pdf"},
        {"stokes -o a.xlsx", ".csv, .json or .txt"},
        {"stokes --resume", "-o FILE"},
        {"acoustic --domain square", "choose from tube"},
        {"acoustic --s-q 1", "no effect"},
        {"export --N 8,9", "one value"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_fails(cases[i][0], 2, cases[i][1]);
    }
    assert_int_equal(count_files(), 0);
}

TEST(every_command_has_help_with_an_example) {
    const struct run overview = lbeig("--help");
    for (size_t i = 0; lbeig_command_name(i); i++) {
        lbeig_command command;
        assert_int_equal(lbeig_command_describe(lbeig_command_name(i), &command, NULL), LBEIG_OK);
        const struct run run = lbeig("%s --help", command.name);
        assert_int_equal(run.status, 0);
        assert_contains(run.out, command.example);
        assert_contains(overview.out, command.purpose);
    }
    assert_contains(lbeig("--version").out, "ARPACK");
}

TEST(help_lists_only_options_that_have_an_effect) {
    assert_contains(lbeig("stokes --help").out, "--Nx");
    assert_null(strstr(lbeig("couette --help").out, "--Nx"));
    assert_null(strstr(lbeig("poiseuille --help").out, "--Nz"));
}

TEST(the_lattice_and_the_sizes_imply_the_domain) {
    static const char *const cases[][2] = {
        {"--N 3", "square"},
        {"--N 3 --lattice D1Q3", "tube"},
        {"--N 3 --lattice d3q15", "cube"},
        {"--Nx 3 --Ny 4", "rectangle"},
        {"--N 3 --Nz 4", "box"},
        {"--N 3 --Nx 4 --lattice D3Q15", "box"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        const char *csv = lbeig_csv("fluxes --wall bb --steps 1 %s", cases[i][0]);
        assert_string_equal(csv_text(csv, 0, "domain"), cases[i][1]);
    }
}

TEST(tau_alone_says_that_it_is_not_bgk) {
    assert_contains(lbeig("stokes --N 6 --tau 1").out, "--collision bgk");
    assert_null(strstr(lbeig("stokes --N 6 --tau 1 --collision trt").out, "--collision bgk"));
    assert_null(strstr(lbeig("acoustic --N 9 --xi 1 --tau 1").out, "--collision bgk"));
}

static struct values parse(const char *text) {
    static const struct option any = {"any", .arity = ARITY_SWEPT};
    struct values values = {0};
    lbeig_error error;
    assert_ok(values_parse(&any, text, NULL, &values, &error), error);
    return values;
}

TEST(ranges_give_the_decimals_that_were_meant) {
    uint64_t seed = 1;
    for (int trial = 0; trial < 500; trial++) {
        const int first = (int)(1000 * random_uniform(&seed)), count = 1 + trial % 40;
        const int step = 2 * (int)(50 * random_uniform(&seed)) + 1, exponent = -(trial % 9);
        char text[96];
        snprintf(text, sizeof text, "%de%d:%de%d:%de%d", first, exponent,
                 first + (count - 1) * step, exponent, step, exponent);
        const struct values values = parse(text);
        assert_int_equal(values.count, count);
        for (int i = 0; i < count; i++) {
            snprintf(text, sizeof text, "%de%d", first + i * step, exponent);
            assert_near(values.items[i], strtod(text, NULL), 0);
        }
        free(values.items);
    }
}

TEST(lists_mix_numbers_fractions_and_ranges) {
    const double expected[] = {-2, 0, 1.0 / 3, 2.0 / 3, 1, 0, 0.4, 0.8};
    const struct values values = parse("−2, 0:1:1/3,0:1:0.4");
    assert_int_equal(values.count, COUNT(expected));
    assert_memory_equal(values.items, expected, sizeof expected);
    free(values.items);
}

TEST(flags_override_a_file_and_a_file_the_defaults) {
    write_file("my.ini", "[case]\ncommand = Acoustic\ntau = 0.7\nN = 8, 9\n");
    const char *csv = lbeig_csv("run my.ini --nu=0.1");
    assert_int_equal(csv_rows(csv), 4 * 2 * 100);
    assert_near(csv_number(csv, 0, "s_nu"), 1 / (3 * 0.1 + 0.5), 1e-15);
    assert_near(csv_number(csv, 0, "N"), 8, 0);
    assert_null(strstr(csv, "tau"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_input_names_the_option_and_what_is_allowed),
        cmocka_unit_test(every_command_has_help_with_an_example),
        cmocka_unit_test(help_lists_only_options_that_have_an_effect),
        cmocka_unit_test(the_lattice_and_the_sizes_imply_the_domain),
        cmocka_unit_test(tau_alone_says_that_it_is_not_bgk),
        cmocka_unit_test(ranges_give_the_decimals_that_were_meant),
        cmocka_unit_test(lists_mix_numbers_fractions_and_ranges),
        cmocka_unit_test(flags_override_a_file_and_a_file_the_defaults),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
