/* What comes out of a job, for every command. */
#include "cli/program.h"
#include "jobs.h"

#include <complex.h>
#include <lbeig/lbeig.h>

/* A job, and the same as the program's arguments. */
static const char *const commands[][2] = {
    {"acoustic N=10,20 xi=0.3,0.6 wall=bb", "acoustic --N 10,20 --xi 0.3,0.6 --wall bb"},
    {"stokes n=8 Modes=2 tau=0.8", "stokes --N 8 --modes 2 --tau 0.8"},
    {"couette xi=0.3 wall=dl profile=yes", "couette --xi 0.3 --wall dl --profile"},
    {"poiseuille xi=0.3,0.7 summary=yes", "poiseuille --xi 0.3,0.7 --summary"},
    {"fluxes N=4 wall=bb steps=1,2", "fluxes --N 4 --wall bb --steps 1,2"},
    {"stability N=4 wall=dl xi=0.1", "stability --N 4 --wall dl --xi 0.1"},
    {"modes N=3 s_nu=1.5", "modes --N 3 --s-nu 1.5"},
    {"dispersion k=0.5,1", "dispersion --k 0.5,1"},
};

TEST(a_job_gives_what_the_program_prints) {
    for (size_t i = 0; i < COUNT(commands); i++) {
        lbeig_job *job = finished_job(commands[i][0], NULL);
        const char *arguments = commands[i][1], *csv = lbeig_csv("%s", arguments);
        assert_string_equal(text_of(job, LBEIG_CSV), csv);
        assert_string_equal(text_of(job, LBEIG_JSON), lbeig("%s --format json", arguments).out);
        assert_string_equal(text_of(job, LBEIG_SCREEN), lbeig("%s --plot a.svg", arguments).out);
        assert_string_equal(text_of(job, LBEIG_PLOT), read_file("a.svg"));
        assert_int_equal(rows_of(job), csv_rows(csv));
        assert_near(number_of(job, 0, "s_nu"), csv_number(csv, 0, "s_nu"), 0);
        lbeig_job_destroy(job);
    }
}

TEST(a_table_has_numbers_and_text_by_name) {
    lbeig_job *job = finished_job("stokes N=16,32 wall=bb,bfl2", NULL);
    const lbeig_table *table = lbeig_job_table(job);
    assert_string_equal(lbeig_table_column(table, 0), "wall");
    assert_null(lbeig_table_column(table, 1000));
    assert_string_equal(lbeig_table_text(table, 2, "wall"), "bfl2");
    assert_string_equal(lbeig_table_text(table, 2, "gamma"), "");
    assert_true(isnan(lbeig_table_number(table, 2, "wall")));
    assert_true(isnan(lbeig_table_number(table, 4, "gamma")));
    char walls[4][3];
    assert_int_equal(lbeig_table_texts(table, "wall", walls[0], sizeof *walls), strlen("bfl2"));
    assert_memory_equal(walls, "bb\0bb\0bflbfl", sizeof walls);
    assert_int_equal(lbeig_table_placement(table, "wall"), LBEIG_IN_ROWS);
    assert_int_equal(lbeig_table_placement(table, "xi"), LBEIG_ABOVE_ROWS);
    assert_int_equal(lbeig_table_placement(table, "status"), LBEIG_NOT_SHOWN);
    double gamma[4];
    assert_false(lbeig_table_numbers(table, "wall", gamma));
    assert_false(lbeig_table_numbers(table, "absent", gamma));
    assert_true(lbeig_table_numbers(table, "gamma", gamma));
    for (size_t row = 0; row < COUNT(gamma); row++) {
        assert_near(gamma[row], 52.3447, 0.5); /* the first Stokes eigenvalue of the unit square */
    }
    assert_null(lbeig_job_modes(job));
    assert_int_equal(lbeig_job_matrix(job).order, 0);
    lbeig_job_destroy(job);
}

TEST(a_summary_leaves_the_rows_at_hand) {
    lbeig_job *job = finished_job("acoustic N=100 wall=bb summary=on", NULL);
    assert_int_equal(rows_of(job), 1);
    assert_near(number_of(job, 0, "c_error"), 9.97231e-3, 1e-7); /* Table 1 of the paper */
    assert_int_equal(lbeig_table_row_count(lbeig_job_rows(job)), 100);
    assert_contains(lbeig_job_notes(job), "single-precision pi");
    lbeig_job_destroy(job);
}

/* The largest entry of A v - z v, or of A^H w - conj(z) w. */
static double residual_of(lbeig_matrix a, const lbeig_modes *modes, int index,
                          lbeig_vector_side side) {
    const size_t n = a.order;
    double *v = test_calloc(2 * n, sizeof *v);
    double complex *product = test_calloc(n, sizeof *product);
    lbeig_error error;
    assert_ok(lbeig_modes_vector(modes, index, side, v, &error), error);
    for (size_t row = 0; row < n; row++) {
        for (size_t k = a.row_start[row]; k < a.row_start[row + 1]; k++) {
            const size_t from = side == LBEIG_RIGHT ? a.column[k] : row;
            product[row + a.column[k] - from] += a.value[k] * (v[from] + I * v[n + from]);
        }
    }
    const lbeig_mode *mode = lbeig_modes_get(modes, index);
    const double complex z = mode->z_re + I * (side == LBEIG_RIGHT ? mode->z_im : -mode->z_im);
    double largest = 0, squares = 0;
    for (size_t i = 0; i < n; i++) {
        largest = fmax(largest, cabs(product[i] - z * (v[i] + I * v[n + i])));
        squares += v[i] * v[i] + v[n + i] * v[n + i];
    }
    assert_near(squares, 1, 1e-12);
    test_free(v);
    test_free(product);
    return largest;
}

TEST(eigenvectors_are_those_of_the_exported_matrix) {
    static const char *const pairs[][2] = {
        {"stokes N=9 xi=0.3 wall=bfl2 modes=2", "export N=9 xi=0.3 wall=bfl2"},
        {"acoustic N=20 xi=0.3 wall=bfl1", "export domain=tube N=20 xi=0.3 wall=bfl1 s-nu=1.95"},
        {"modes N=4 wall=cli xi=0.2 near=0.5+0.5i modes=2", "export N=4 wall=cli xi=0.2"},
        {"stability N=5 wall=dl xi=0.1", "export N=5 wall=dl xi=0.1"},
    };
    for (size_t i = 0; i < COUNT(pairs); i++) {
        lbeig_job *job = finished_job(pairs[i][0], &(lbeig_host){.left_vectors = true});
        lbeig_job *export = finished_job(pairs[i][1], NULL);
        const lbeig_modes *modes = lbeig_job_modes(job);
        const lbeig_matrix matrix = lbeig_job_matrix(export);
        assert_int_equal(lbeig_modes_order(modes), matrix.order);
        assert_near(number_of(export, 0, "entries"), (double)matrix.row_start[matrix.order], 0);
        assert_near(lbeig_modes_get(modes, 0)->z_re, number_of(job, 0, "z_re"), 0);
        assert_near(residual_of(matrix, modes, 0, LBEIG_RIGHT), 0, 1e-9);
        assert_near(residual_of(matrix, modes, 0, LBEIG_LEFT), 0, 1e-9);
        lbeig_job_destroy(job);
        lbeig_job_destroy(export);
    }
}

TEST(files_are_written_by_a_setting_or_on_request) {
    lbeig_job *asked = finished_job("stokes N=6 output=a.json fields=a.vtk plot=a.svg", NULL);
    lbeig_job *job = finished_job("stokes N=6", NULL);
    lbeig_error error;
    const lbeig_fields *fields = NULL;
    assert_ok(lbeig_job_fields(job, &fields, &error), error);
    assert_int_equal(fields->cells, 36);
    assert_int_equal(csv_rows(text_of(job, LBEIG_FIELDS)), 36);
    assert_ok(lbeig_job_write(job, LBEIG_JSON, "b.json", &error), error);
    assert_ok(lbeig_job_write(job, LBEIG_FIELDS, "b.vtk", &error), error);
    assert_ok(lbeig_job_write(job, LBEIG_PLOT, "b.svg", &error), error);
    assert_string_equal(read_file("a.json"), read_file("b.json"));
    assert_string_equal(read_file("a.vtk"), read_file("b.vtk"));
    assert_string_equal(read_file("a.svg"), read_file("b.svg"));
    assert_refused(lbeig_job_write(job, LBEIG_PLOT, "b.jpg", &error), error, ".png");
    assert_refused(lbeig_job_write(job, LBEIG_CSV, "-", &error), error, "lbeig_job_text");
    assert_int_equal(lbeig_job_write(job, LBEIG_CSV, "no/b.csv", &error), LBEIG_IO_ERROR);
    lbeig_job_destroy(asked);
    lbeig_job_destroy(job);
}

TEST(what_a_job_does_not_have_is_refused_and_replaces_no_file) {
    lbeig_job *export = finished_job("export N=3", NULL);
    lbeig_job *sweep = finished_job("stability N=3 wall=bb,dl", NULL);
    lbeig_error error;
    write_file("old.svg", "old");
    write_file("old.csv", "old");
    const int files = count_files();
    assert_string_equal(text_of(export, LBEIG_SCREEN), lbeig("export --N 3").out);
    assert_refused(lbeig_job_write(export, LBEIG_PLOT, "old.svg", &error), error, "has no plot");
    assert_refused(lbeig_job_write(sweep, LBEIG_PLOT, "old.svg", &error), error, "needs a number");
    assert_refused(lbeig_job_write(sweep, LBEIG_FIELDS, "old.csv", &error), error, "no fields");
    assert_refused(lbeig_job_write(sweep, LBEIG_HISTORY, "old.csv", &error), error, "no history");
    assert_refused(lbeig_job_write(sweep, (lbeig_document)99, "old.csv", &error), error,
                   "99 is no");
    assert_string_equal(read_file("old.svg"), "old");
    assert_string_equal(read_file("old.csv"), "old");
    assert_int_equal(count_files(), files);
    lbeig_job_destroy(export);
    lbeig_job_destroy(sweep);
}

TEST(a_saved_case_opens_with_overrides) {
    lbeig_job *first = finished_job("stokes N=6 tau=0.9 wall=cli", NULL), *second = NULL;
    lbeig_error error;
    assert_ok(lbeig_job_write(first, LBEIG_CASE, "saved.ini", &error), error);
    assert_ok(lbeig_job_open("saved.ini", &second, &error), error);
    assert_string_equal(lbeig_job_command(second), "stokes");
    assert_ok(lbeig_job_set(second, "nu", "0.1", &error), error);
    assert_ok(lbeig_job_run(second, NULL, &error), error);
    assert_near(number_of(second, 0, "s_nu"), 1 / 0.8, 1e-15);
    assert_string_equal(lbeig_table_text(lbeig_job_table(second), 0, "wall"), "cli");
    assert_refused(lbeig_job_write(second, LBEIG_CASE, "saved.ini", &error), error, "an input");
    lbeig_job *third = finished_job("run case=saved.ini", NULL);
    assert_string_equal(text_of(third, LBEIG_CSV), text_of(first, LBEIG_CSV));
    lbeig_job_destroy(first);
    lbeig_job_destroy(second);
    lbeig_job_destroy(third);
}

TEST(reproduce_gives_the_entries_of_the_paper) {
    lbeig_job *job = finished_job("reproduce folder=. pictures=svg", NULL);
    assert_int_equal(rows_of(job), 54);
    for (size_t row = 0; row < rows_of(job); row++) {
        assert_near(number_of(job, row, "compared"), number_of(job, row, "published"),
                    number_of(job, row, "tolerance"));
    }
    assert_contains(lbeig_job_notes(job), "Table 4: 15 of 15");
    assert_contains(read_file("index.md"), "54 of 54");
    lbeig_job_destroy(job);
}

TEST(a_failed_point_keeps_its_row_and_the_others) {
    lbeig_job *job = new_job("stokes N=16 solver=dense tol=1e-15,1e-9");
    lbeig_error error;
    assert_int_equal(lbeig_job_run(job, NULL, &error), LBEIG_NOT_CONVERGED);
    assert_contains(error.message, "1 of 2 rows");
    assert_string_equal(lbeig_table_text(lbeig_job_table(job), 0, "status"), "not converged");
    assert_string_equal(lbeig_table_text(lbeig_job_table(job), 1, "status"), "ok");
    assert_contains(lbeig_job_message(job, 0), "larger --tol");
    lbeig_job_destroy(job);
}

TEST(every_listed_option_can_be_set_to_its_default) {
    size_t defaults = 0;
    for (size_t i = 0; lbeig_command_name(i); i++) {
        lbeig_command command;
        lbeig_option option;
        lbeig_error error;
        assert_ok(lbeig_command_describe(lbeig_command_name(i), &command, &error), error);
        const char *help = lbeig("help %s", command.name).out;
        lbeig_job *job = new_job(command.name);
        for (size_t j = 0; lbeig_command_option(command.name, j, &option); j++) {
            assert_contains(help, option.name);
            assert_contains(help, option.heading);
            assert_contains(option.help, option.purpose);
            assert_int_equal(option.type == LBEIG_OPTION_NAME, option.names[0] != '\0');
            if (option.default_value) {
                assert_ok(lbeig_job_set(job, option.name, option.default_value, &error), error);
                defaults++;
            }
        }
        lbeig_job_destroy(job);
    }
    assert_true(defaults > 50);
}

TEST(a_steady_job_gives_its_state_and_its_fields) {
    lbeig_job *job = finished_job("steady flow=couette N=5 wall=zou-he speed=0.02", NULL);
    const lbeig_fields *fields = NULL;
    lbeig_error error;
    assert_ok(lbeig_job_fields(job, &fields, &error), error);
    for (int i = 0; i < 5; i++) {
        assert_near(fields->re.velocity[0][i], 0.01 * (i - 2), 1e-12);
    }
    assert_near(lbeig_job_steady(job)->u_max, number_of(job, 0, "u_max"), 0);
    assert_non_null(strstr(text_of(job, LBEIG_FIELDS), "x,y,density,ux,uy"));
    assert_refused(lbeig_job_text(job, LBEIG_STATE, &(const char *){0}, &error), error, "no text");
    assert_ok(lbeig_job_write(job, LBEIG_STATE, "couette.state", &error), error);
    lbeig_job_destroy(job);
    job = finished_job("steady flow=couette N=5 wall=zou-he speed=0.02 base=couette.state", NULL);
    assert_int_equal(lbeig_job_steady(job)->iterations, 0);
    lbeig_job_destroy(job);
}

static const char ell[] = "0000\n0000\n0011\n0011\n";
static const char halfway[] = "[closure mine]\nout0 = 1\n";

TEST(files_in_memory_are_read_like_those_on_disk) {
    lbeig_error error;
    lbeig_job *job = new_job("stokes mask=ell closures=rules wall=mine");
    assert_ok(lbeig_job_provide(job, "ell", ell, strlen(ell), &error), error);
    assert_ok(lbeig_job_provide(job, "rules", halfway, strlen(halfway), &error), error);
    assert_refused(lbeig_job_provide(job, "ell", "", 0, &error), error, "provided twice");
    assert_ok(lbeig_job_run(job, NULL, &error), error);
    assert_refused(lbeig_job_write(job, LBEIG_CASE, "ell.ini", &error), error, "is in memory");
    FILE *file = fopen("ell.txt", "w");
    fputs(ell, file);
    fclose(file);
    lbeig_job *from_disk = finished_job("stokes mask=ell.txt wall=bb", NULL);
    assert_near(number_of(job, 0, "z_re"), number_of(from_disk, 0, "z_re"), 1e-12);
    lbeig_job_destroy(from_disk);
    lbeig_job_destroy(job);
}

TEST(the_step_of_the_modes_is_given_with_its_matrix_and_without) {
    enum {
        ORDER = 9 * 5 * 5
    };
    lbeig_job *job = finished_job("modes flow=cavity N=5 Re=5 modes=2", NULL);
    lbeig_job *exported = finished_job("export flow=cavity N=5 Re=5", NULL);
    lbeig_error error;
    assert_ok(lbeig_job_assemble(job, &error), error);
    const lbeig_matrix matrix = lbeig_job_matrix(job), expected = lbeig_job_matrix(exported);
    assert_int_equal(matrix.order, ORDER);
    assert_memory_equal(matrix.row_start, expected.row_start, (ORDER + 1) * sizeof(size_t));
    for (size_t row = 0; row < ORDER; row++) {
        double unit[ORDER] = {0}, its_entries[ORDER];
        unit[row] = 1;
        assert_ok(lbeig_job_apply(job, LBEIG_LEFT, unit, its_entries, &error), error);
        for (size_t i = matrix.row_start[row]; i < matrix.row_start[row + 1]; i++) {
            assert_near(matrix.value[i], expected.value[i], 1e-13);
            assert_near(its_entries[matrix.column[i]], expected.value[i], 1e-13);
        }
    }
    lbeig_job_destroy(exported);
    lbeig_job_destroy(job);
    job = finished_job("modes domain=channel N=5 kx=1 modes=2", NULL);
    assert_refused(lbeig_job_assemble(job, &error), error, "whose step is complex");
    lbeig_job_destroy(job);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_job_gives_what_the_program_prints),
        cmocka_unit_test(a_table_has_numbers_and_text_by_name),
        cmocka_unit_test(a_summary_leaves_the_rows_at_hand),
        cmocka_unit_test(eigenvectors_are_those_of_the_exported_matrix),
        cmocka_unit_test(files_are_written_by_a_setting_or_on_request),
        cmocka_unit_test(what_a_job_does_not_have_is_refused_and_replaces_no_file),
        cmocka_unit_test(a_saved_case_opens_with_overrides),
        cmocka_unit_test(reproduce_gives_the_entries_of_the_paper),
        cmocka_unit_test(a_failed_point_keeps_its_row_and_the_others),
        cmocka_unit_test(every_listed_option_can_be_set_to_its_default),
        cmocka_unit_test(a_steady_job_gives_its_state_and_its_fields),
        cmocka_unit_test(files_in_memory_are_read_like_those_on_disk),
        cmocka_unit_test(the_step_of_the_modes_is_given_with_its_matrix_and_without),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
