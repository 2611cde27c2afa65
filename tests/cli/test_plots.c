#include "program.h"

#include "job/commands/stability/stability.h"
#include "report/plots.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const struct map_key growth_key = {"verdict", "growth_rate", "growth"};

static lbeig_status write_figure(const struct figure *figure, const struct table *rows,
                                 const char *path, lbeig_error *error) {
    static struct leftovers leftovers;
    struct file file;
    TRY(file_open(&file, path, &leftovers, error));
    return file_close(&file, figure_write(figure, rows, &file, error), error);
}

static const struct table no_rows;

/* With LBEIG_PICTURES set to a folder, the figures are also drawn there, to be looked at. */
static const char *drawn(struct figure *figure, const char *name) {
    lbeig_error error;
    const char *folder = getenv("LBEIG_PICTURES");
    if (folder) {
        char path[1024];
        snprintf(path, sizeof path, "%s/%s.png", folder, name);
        assert_ok(write_figure(figure, &no_rows, path, &error), error);
    }
    assert_ok(write_figure(figure, &no_rows, "figure.svg", &error), error);
    figure_release(figure);
    return read_file("figure.svg");
}

/* z = 2 xi (1 + i tau) over 10 xi and 4 tau, unstable where xi > 1/2. */
static struct table grid(const char *wall) {
    static const char *const settings[] = {"wall", "xi", "tau"};
    struct table table = {0};
    for (size_t i = 0; i < COUNT(settings); i++) {
        struct column column = {.role = COLUMN_SETTING};
        snprintf(column.name, sizeof column.name, "%s", settings[i]);
        table_add_column(&table, column);
    }
    table_add_column(&table, (struct column){.name = "z_re"});
    table_add_column(&table, (struct column){.name = "z_im"});
    table_add_column(&table, (struct column){.name = "growth_rate"});
    table_add_column(&table, (struct column){.name = "verdict"});
    for (int i = 1; i <= 10; i++) {
        for (int j = 1; j <= 4; j++) {
            const size_t row = table_add_row(&table);
            table_set_text(&table, row, "wall", wall);
            table_set(&table, row, "xi", i / 10.0);
            table_set(&table, row, "tau", j * j / 20.0);
            table_set(&table, row, "z_re", i / 5.0);
            table_set(&table, row, "z_im", i * j * j / 100.0);
            table_set(&table, row, "growth_rate", fmax(log(i / 5.0), 0));
            table_set_text(&table, row, "verdict", i > 5 ? "unstable" : "stable");
        }
    }
    return table;
}

TEST(labels_stay_text) {
    struct table table = grid("a`b`\"c'@d_e^{f}\\0 1");
    struct figure figure = {0};
    plot_curves(&figure, &table, "xi", "z_im", (struct panel){.title = "x_1\ny"});
    const char *svg = drawn(&figure, "labels");
    assert_contains(svg, "a`b`\"c'@d_e^{f}\\0 1, τ = 0.05");
    assert_contains(svg, "x_1 y");
    table_release(&table);
}

/* Each text is a title, a legend and a caption. U+2060 has no width. */
TEST(no_text_breaks_the_xml_of_an_svg) {
    static const char *const texts[][2] = {
        {"a]]>b", "a]\u2060]>b"},
        {"a&#x0;<b", "a&amp;\u2060#x0;&lt;b"},
        {"a\\U+0001z", "a\\\u2060U+0001z"},
        {"cut\xCE off", "cut off"},
        {"not\xEF\xBF\xBF one", "not one"},
        {"over\xC0\xAFlong", "overlong"},
        {"no\xED\xA0\x80 surrogate\xF4\x90\x80\x80!", "no surrogate!"},
    };
    for (size_t i = 0; i < COUNT(texts); i++) {
        struct table table = grid(texts[i][0]);
        struct figure figure = {0};
        struct panel panel = {0};
        lbeig_error error;
        snprintf(panel.title, sizeof panel.title, "%s", texts[i][0]);
        plot_curves(&figure, &table, "xi", "z_im", panel);
        assert_ok(write_figure(&figure, &table, "text.svg", &error), error);
        assert_null(strstr(read_file("text.svg"), texts[i][0]));
        assert_true(occurrences(read_file("text.svg"), texts[i][1]) >= 6);
        figure_release(&figure);
        table_release(&table);
    }
}

TEST(log_log_curves_show_their_slope) {
    struct table table = grid("bb");
    struct figure figure = {0};
    const struct panel panel = {.x.logarithmic = true, .y.logarithmic = true};
    plot_curves(&figure, &table, "xi", "z_im", panel);
    plot_level(&figure, 1);
    plot_curves(&figure, &table, "xi", "absent", panel);
    const char *svg = drawn(&figure, "slopes");
    assert_contains(svg, "bb, τ = 0.8: slope 1.00");
    assert_contains(svg, "rgb(119, 119, 119)"); /* the level, in grey */
    table_release(&table);
}

TEST(a_map_outlines_where_the_verdict_changes) {
    struct table table = grid("dl");
    struct figure figure = {0};
    plot_map(&figure, &table, "xi", "tau", growth_key, (struct panel){.y.logarithmic = true});
    const struct layer *boundary = &figure.panels[0].layers[1];
    assert_int_equal(boundary->count, 4);
    for (size_t i = 0; i < boundary->count; i++) {
        assert_near(boundary->items[i][0], 0.55, 1e-12);
    }
    plot_spectrum(&figure, &table, "verdict", "Spectrum");
    assert_contains(drawn(&figure, "map"), "unstable");
    table_release(&table);
}

TEST(a_map_has_one_colour_bar_and_says_which_panels_are_stable) {
    lbeig_csv("stability --N 4 --wall bb,cli,dl --xi 0.2,0.8 --nu 0.05,0.1 --plot map.svg");
    assert_int_equal(occurrences(read_file("map.svg"), "growth per step"), 1);
    assert_int_equal(occurrences(read_file("map.svg"), ">stable<"), 2);
}

TEST(a_point_without_a_verdict_is_not_drawn_as_stable) {
    struct table table = grid("dl");
    for (size_t row = 0; row < table.row_count; row++) {
        table_set_text(&table, row, "verdict", row == 7 ? "unknown" : "stable");
    }
    struct figure figure = {0};
    plot_map(&figure, &table, "xi", "tau", growth_key, (struct panel){0});
    assert_null(figure.panels[0].stamp);
    assert_int_equal(figure.panels[0].layers[0].count, table.row_count - 1);
    assert_contains(drawn(&figure, "undecided"), "no verdict where white");
    table_release(&table);
}

TEST(a_map_of_too_many_panels_is_refused) {
    struct table table = {0};
    struct figure figure = {0};
    lbeig_error error;
    static const char *const names[] = {"N", "xi", "tau"};
    for (size_t i = 0; i < COUNT(names); i++) {
        struct column column = {.role = COLUMN_SETTING};
        snprintf(column.name, sizeof column.name, "%s", names[i]);
        table_add_column(&table, column);
    }
    for (size_t row = 0; row <= MAX_PANELS; row++) {
        table_set(&table, table_add_row(&table), "N", (double)row);
        table_set(&table, row, "xi", 0.5);
        table_set(&table, row, "tau", 1);
    }
    plot_map(&figure, &table, "xi", "tau", growth_key, (struct panel){0});
    assert_refused(write_figure(&figure, &table, "crowded.svg", &error), error,
                   "12 panels at most");
    assert_null(read_file("crowded.svg"));
    figure_release(&figure);
    table_release(&table);
}

enum {
    MOST_CELLS = 1000
};

/* A domain with fields of amplitude 1. */
struct scene {
    struct domain domain;
    lbeig_fields fields;
    double amplitude[MOST_CELLS];
};

static void set_scene(struct scene *scene, lbeig_domain settings, int dimension) {
    lbeig_error error;
    struct domain *domain = &scene->domain;
    assert_ok(domain_plan(domain, &settings, dimension, &error), error);
    struct lattice lattice;
    assert_true(lattice_init(&lattice, dimension == 3 ? "D3Q19" : "D2Q9"));
    assert_ok(domain_fill(domain, &lattice, &error), error);
    assert_true(domain->cells <= MOST_CELLS);
    scene->fields = (lbeig_fields){.dimension = dimension,
                                   .cells = domain->cells,
                                   .fluid = domain->cell,
                                   .amplitude = scene->amplitude};
    memcpy(scene->fields.size, domain->size, sizeof domain->size);
    memcpy(scene->fields.origin, domain->origin, sizeof domain->origin);
    for (size_t cell = 0; cell < domain->cells; cell++) {
        scene->amplitude[cell] = 1;
    }
}

/* The mode lies on one face of a cube at a time, and decays away from it. */
TEST(a_slice_crosses_the_wall_that_holds_the_mode) {
    struct scene scene;
    set_scene(&scene, (lbeig_domain){.kind = LBEIG_CUBE, .n = 7, .xi = 0.25}, 3);
    for (int face = 0; face < 6; face++) {
        const int normal = face / 2;
        for (size_t cell = 0; cell < scene.fields.cells; cell++) {
            int x[3];
            box_position(scene.fields.size, cell, x);
            const int depth = face % 2 ? 6 - x[normal] : x[normal];
            const double along = hypot(x[(normal + 1) % 3] - 3, x[(normal + 2) % 3] - 3);
            scene.amplitude[cell] = exp(-depth - along / 10);
        }
        struct figure figure = {0};
        plot_amplitude(&figure, &scene.fields, &scene.domain, "Face");
        const struct panel *panel = &figure.panels[0];
        assert_true(panel->x.label[0] == 'x' + normal || panel->y.label[0] == 'x' + normal);
        assert_contains(panel->title, " = 3.25");
        assert_near(panel->x.low, 0, 1e-12);
        assert_near(panel->x.high, 6.5, 1e-12);
        figure_release(&figure);
    }
    domain_release(&scene.domain);
}

TEST(a_mode_on_a_line_is_a_curve) {
    struct scene scene;
    struct figure figure = {0};
    set_scene(&scene, (lbeig_domain){.kind = LBEIG_CHANNEL, .n = 6, .xi = 0.5}, 2);
    plot_amplitude(&figure, &scene.fields, &scene.domain, "Line");
    assert_int_equal(figure.panels[0].layers[0].count, 6);
    assert_contains(drawn(&figure, "line"), "Line");
    domain_release(&scene.domain);
}

/* A slice of a ball at height h is a disk of radius sqrt(R^2 - h^2). */
TEST(a_curved_wall_is_drawn_where_it_is) {
    for (int dimension = 2; dimension <= 3; dimension++) {
        const lbeig_domain round = {.kind = dimension == 2 ? LBEIG_DISK : LBEIG_BALL,
                                    .radius = 3.3,
                                    .offset = {0.2, 0.4, 0.3}};
        struct scene scene;
        struct figure figure = {0};
        set_scene(&scene, round, dimension);
        plot_amplitude(&figure, &scene.fields, &scene.domain, "Round");
        const char *slice = strchr(figure.panels[0].title, '=');
        const double height = slice ? strtod(slice + 1, NULL) : 0;
        const double radius = sqrt(3.3 * 3.3 - height * height);
        const struct layer *image = &figure.panels[0].layers[0], *wall = image + 1;
        double length = 0;
        for (size_t i = 0; i < wall->count; i++) {
            assert_near(hypot(wall->items[i][0], wall->items[i][1]), radius, 1e-4);
            length += hypot(wall->items[i][2], wall->items[i][3]);
        }
        assert_near(length, 2 * M_PI * radius, 1e-2);
        for (size_t i = 0; i < image->count; i++) {
            const double *pixel = image->items[i];
            assert_true(isnan(pixel[2]) || hypot(pixel[0], pixel[1]) < radius);
        }
        figure_release(&figure);
        domain_release(&scene.domain);
    }
}

/* Every dot is held against LAPACK. Some mark growth that no pixel of the image shows. */
TEST(thin_bands_of_growth_are_marked) {
    lbeig_problem problem = lbeig_problem_defaults();
    problem.domain = (lbeig_domain){.kind = LBEIG_BULK, .size = {1, 1}, .xi = 0.5};
    problem.collision = (lbeig_collision){.kind = LBEIG_BGK, .s_nu = 1 / 0.501};
    problem.velocity[0] = 0.1;
    lbeig_stability stability;
    lbeig_error error;
    struct figure figure = {0};
    assert_ok(lbeig_assess(&problem, NULL, &stability, NULL, &error), error);
    assert_ok(bulk_picture(&problem, &stability, &figure, &error), error);
    const struct layer *image = &figure.panels[0].layers[0], *dots = image + 1;
    size_t growing_pixels = 0;
    for (size_t i = 0; i < image->count; i++) {
        growing_pixels += image->items[i][2] > 1e-10;
    }
    assert_true(dots->count > growing_pixels);
    for (size_t i = 0; i < dots->count; i++) {
        const lbeig_selection selection = {.wave = {dots->items[i][0], dots->items[i][1]}};
        lbeig_modes *modes = NULL;
        assert_ok(lbeig_spectrum(&problem, NULL, &selection, &modes, &error), error);
        assert_true(lbeig_modes_get(modes, 0)->gamma_r < 0);
        lbeig_modes_destroy(modes);
    }
    assert_contains(drawn(&figure, "bands"), "edge of growth");
}

/* It comes last, since it puts a gnuplot in front that logs its arguments and its warnings. */
TEST(every_plot_names_its_scheme_and_draws_from_a_file_without_warnings) {
    static const char *const cases[][2] = {
        {"stokes --N 9 --xi 0.8 --wall dl", "wall = dl, N = 9, ξ = 0.8, domain = square"},
        {"stokes --domain disk --radius 4.5", "radius = 4.5"},
        {"stokes --N 8,12 --xi 0.3 --s-nu 1.5", "s_nu = 1.5"},
        {"acoustic --N 20 --xi 0.3,0.6", "N = 20, domain = tube, lattice = D1Q3"},
        {"couette --xi 0.8 --wall dl", "wall = dl, N = 11, ξ = 0.8"},
        {"fluxes --N 6 --xi 0.2,0.4 --steps 1", "N = 6, domain = square"},
        {"modes --N 3 --s-q 1.25", "s_q = 1.25"},
        {"dispersion --collision bgk --tau 0.51", "τ = 0.51"},
        {"stability --N 4 --wall bb --xi 0.2,0.8", "wall = bb, N = 4, domain"},
        {"stability --N 4 --wall bb,dl --xi 0.2,0.8 --nu 0.05,0.1", "N = 4, domain"},
        {"stability --N 3,4 --wall bb --critical xi", "wall = bb, domain"},
    };
    write_file("gnuplot",
               "#!/bin/sh\nPATH=${PATH#*:}\necho \"$2\" >log\nexec gnuplot \"$@\" 2>>log\n");
    assert_int_equal(chmod("gnuplot", 0700), 0);
    char path[8192];
    snprintf(path, sizeof path, ".:%s", getenv("PATH"));
    assert_int_equal(setenv("PATH", path, 1), 0);
    struct stat folder;
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_int_equal(lbeig("%s --plot named.svg", cases[i][0]).status, 0);
        assert_contains(read_file("named.svg"), cases[i][1]);
        assert_string_equal(read_file("log"), stat("/dev/fd", &folder) ? "\n" : "/dev/fd/0\n");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(labels_stay_text),
        cmocka_unit_test(no_text_breaks_the_xml_of_an_svg),
        cmocka_unit_test(log_log_curves_show_their_slope),
        cmocka_unit_test(a_map_outlines_where_the_verdict_changes),
        cmocka_unit_test(a_map_has_one_colour_bar_and_says_which_panels_are_stable),
        cmocka_unit_test(a_point_without_a_verdict_is_not_drawn_as_stable),
        cmocka_unit_test(a_map_of_too_many_panels_is_refused),
        cmocka_unit_test(a_slice_crosses_the_wall_that_holds_the_mode),
        cmocka_unit_test(a_mode_on_a_line_is_a_curve),
        cmocka_unit_test(a_curved_wall_is_drawn_where_it_is),
        cmocka_unit_test(thin_bands_of_growth_are_marked),
        cmocka_unit_test(every_plot_names_its_scheme_and_draws_from_a_file_without_warnings),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
