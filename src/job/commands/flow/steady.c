/* lbeig steady: the steady state of a flow, by Newton's method. */
#include "study/steady/steady.h"
#include "input/sections.h"
#include "job/results/flow_rows.h"
#include "job/results/results.h"
#include "job/settings/flow_settings.h"

#include <math.h>
#include <string.h>

/* A drift below this is the rounding of the solution. */
#define LEAST_DRIFT SAME_ENTRY

/* A flow that is slower than this share of U gets a warning. The fastest node of even a very coarse
 * cavity has more. */
#define LEAST_SPEED_SHARE 0.25

/* A section with less than this share of the mean open area throttles a sample. A gap resists as
 * the inverse square of its width, so that is as much as 16 ordinary gaps in a row. */
#define NARROW_SHARE 0.25

/* The row of a steady state: its speed, its forces, its permeability and a scheme's moments. */

extern const struct column steady_columns[];

const struct column steady_columns[] = {
    {"u_max", SIGNIFICANT(7), OF(lbeig_steady, u_max)},
    {"psi_min", SIGNIFICANT(7), OF(lbeig_steady, psi_min)},
    {"psi_max", SIGNIFICANT(7), OF(lbeig_steady, psi_max)},
    {"drag", SCIENTIFIC(5)},
    {"lift", SCIENTIFIC(2)},
    {"side_force", .role = COLUMN_DETAIL},
    {"drag_coefficient", DECIMALS(6)},
    {"lift_coefficient", DECIMALS(6)},
    {"porosity", DECIMALS(5)},
    {"permeability", SIGNIFICANT(7)},
    {"connected_porosity", .role = COLUMN_DETAIL},
    {"sealed_pockets", .role = COLUMN_DETAIL},
    {"mass_drift", SCIENTIFIC(1), OF(lbeig_steady, mass_drift)},
    {"residual", SCIENTIFIC(1), OF(lbeig_steady, residual)},
    {"iterations", OF(lbeig_steady, iterations)},
    {"factorisations", .role = COLUMN_DETAIL, OF(lbeig_steady, factorisations)},
    {"solver", .role = COLUMN_DETAIL},
    {"steps", .role = COLUMN_DETAIL, OF(lbeig_steady, steps)},
    {"nodes", .role = COLUMN_DETAIL, OF(lbeig_steady, nodes)},
    {"fallback_links", .role = COLUMN_DETAIL, OF(lbeig_steady, fallback_links)},
    {"fold", SIGNIFICANT(4), OF(lbeig_steady, fold)},
    {.name = ""},
};

static void set_forces(struct table *rows, size_t row, const struct point *point,
                       const lbeig_steady *steady) {
    const double *force = steady->body_force;
    const bool is_3d = point_dimension(point) == 3;
    const double dynamic_force = flow_dynamic_force(point, steady->speed, steady->length);
    table_set(rows, row, "drag", force[0]);
    table_set(rows, row, "lift", force[1]);
    table_set(rows, row, "side_force", is_3d ? force[2] : NAN);
    table_set(rows, row, "drag_coefficient", force[0] / dynamic_force);
    table_set(rows, row, "lift_coefficient", force[1] / dynamic_force);
}

/* Darcy's law, with the velocity averaged over the whole box. It applies if only a force along a
 * periodic x drives the fluid past some body. */
static void set_permeability(struct table *rows, size_t row, const struct point *point,
                             const lbeig_steady *steady) {
    const double force = point->problem.force[0];
    if (flow_named(point->settings) != FLOW_FORCED || force == 0 ||
        point_number(point, OPT(domain), 0) == DOMAIN_PIPE) {
        return;
    }
    double volume = 1, cells = 1;
    const struct mask *mask = point->settings->definitions.mask;
    for (int axis = 0; axis < 3; axis++) {
        /* The domain leaves out a mask's solid frame, which is part of the sample. */
        const double frame = mask ? mask->size[axis] - point->nodes[axis] : 0;
        volume *= point->extent[axis] + frame;
        cells *= point->nodes[axis] + frame;
    }
    table_set(rows, row, "porosity", (double)steady->fluid_nodes / cells);
    table_set(rows, row, "connected_porosity", (double)steady->through_nodes / cells);
    table_set(rows, row, "sealed_pockets", (double)(steady->pockets - steady->through_pockets));
    table_set(rows, row, "permeability",
              point_viscosity(point) * steady->through_flow / force / volume + 0.0);
}

/* What the columns say of each conserved moment of a user's scheme. */
enum statistic {
    LEAST,
    MEAN,
    MOST,
    STATISTICS
};

static struct column moment_column(const char *moment, enum statistic statistic) {
    static const char *const prefixes[STATISTICS] = {"min", "mean", "max"};
    struct column column = {.role = COLUMN_RESULT, SIGNIFICANT(7)};
    snprintf(column.name, sizeof column.name, "%s_%s", prefixes[statistic], moment);
    return column;
}

/* A command's `add_columns`: the least, mean and largest value of a scheme's conserved moments. */
static void steady_rows_add_columns(const struct settings *settings, struct table *rows) {
    const lbeig_scheme *scheme = settings->definitions.scheme;
    for (int m = 0; scheme && m < scheme->conserved; m++) {
        for (enum statistic statistic = LEAST; statistic < STATISTICS; statistic++) {
            table_add_column(rows, moment_column(scheme->slot[SLOT_CONSERVED + m].name, statistic));
        }
    }
}

static struct column steady_rows_mean_column(const char *moment) {
    return moment_column(moment, MEAN);
}

static void set_moments(struct table *rows, size_t row, const lbeig_steady *steady) {
    const lbeig_fields *fields = steady->fields;
    for (int m = 0; m < fields->moment_count; m++) {
        double values[STATISTICS] = {INFINITY, 0, -INFINITY};
        for (size_t cell = 0; cell < fields->cells; cell++) {
            if (fields->fluid[cell]) {
                values[LEAST] = fmin(values[LEAST], fields->moment_re[m][cell]);
                values[MEAN] += fields->moment_re[m][cell] / (double)steady->nodes;
                values[MOST] = fmax(values[MOST], fields->moment_re[m][cell]);
            }
        }
        for (enum statistic statistic = LEAST; statistic < STATISTICS; statistic++) {
            table_set(rows, row, moment_column(fields->moment_names[m], statistic).name,
                      values[statistic]);
        }
    }
}

static void set_scales(struct table *rows, size_t row, const struct point *point,
                       const lbeig_steady *steady) {
    table_set(rows, row, "speed", steady->speed);
    if (!settings_find(point->settings, OPT(Re))) {
        table_set(rows, row, "Re", steady->speed * steady->length / point_viscosity(point));
    }
}

static void steady_rows_add(struct table *rows, const struct point *point,
                            const lbeig_steady *steady) {
    const size_t row = rows_add(rows, point);
    TABLE_FILL(rows, row, lbeig_steady, steady);
    table_set_text(rows, row, "solver", choice_name(OPT(newton_solver), (int)steady->route));
    if (point->problem.scheme) {
        set_moments(rows, row, steady);
    }
    if (flow_is_posed(point->settings)) {
        set_scales(rows, row, point, steady);
    }
    set_forces(rows, row, point, steady);
    set_permeability(rows, row, point, steady);
}

/* ---- The command ---- */

static lbeig_status check_plot(const struct settings *settings, lbeig_error *error) {
    if (settings->points > 1 && !settings_axis(settings, 0)) {
        return REFUSE(error, "plot", "needs a number to draw against; give one a list or a range");
    }
    return LBEIG_OK;
}

static lbeig_status check(const struct point *point, lbeig_error *error) {
    const struct settings *settings = point->settings;
    if (!flow_is_posed(settings) && !flow_may_drive_itself(settings) && !point->problem.step) {
        return REFUSE(error, NULL,
                      "nothing drives the fluid; give --flow, as in 'lbeig steady --flow cavity "
                      "--Re 100', or a side's velocity or density, or --force");
    }
    return settings_find(settings, OPT(plot)) ? check_plot(settings, error) : LBEIG_OK;
}

/* The state of a single problem is kept for the host, though several ranks gather it only to write
 * it. The columns of a scheme file come from its fields. */
static bool wants_whole_state(const struct settings *settings) {
    const bool is_written = settings_find(settings, OPT(fields)) ||
                            settings_find(settings, OPT(save_state)) ||
                            settings_find(settings, OPT(plot));
    return settings->definitions.scheme ||
           (settings->points == 1 && (!settings->host->team || is_written));
}

static lbeig_status compute(const struct point *point, struct results *results,
                            lbeig_error *error) {
    lbeig_problem problem = point_boxed_problem(point);
    lbeig_steady *steady = NULL;
    TRY(flow_guess_give(results, point->settings, &problem, error));
    const bool whole = wants_whole_state(point->settings);
    const lbeig_solver solver = point_shared_solver(point);
    TRY(steady_solve(&problem, &solver, whole, &steady, error));
    steady_rows_add(&results->rows, point, steady);
    if (point->settings->points == 1 && steady->u_max < LEAST_SPEED_SHARE * steady->speed) {
        host_warn(point->settings->host,
                  "the largest speed is %.3g, so Re and all else that is scaled by U = %.3g does "
                  "not describe this flow",
                  steady->u_max, steady->speed);
    }
    if (point->settings->points == 1) {
        results->steady = steady;
    } else {
        lbeig_steady_destroy(steady);
    }
    return LBEIG_OK;
}

/* The note is about the geometry, so it is given only if all rows have the same. */
static void note_pockets(struct results *results) {
    const struct table *rows = &results->rows;
    if (rows->row_count == 0 || table_varies(rows, table_find(rows, "sealed_pockets")) ||
        table_varies(rows, table_find(rows, "connected_porosity"))) {
        return;
    }
    const double sealed = table_number(rows, 0, "sealed_pockets");
    const double connected = table_number(rows, 0, "connected_porosity");
    if (connected == 0) {
        results_note(results,
                     "No path leads through the sample along x, so its permeability is 0.");
    } else if (sealed > 0) {
        results_note(results,
                     "Nothing flows through %.0f sealed pocket%s. The connected porosity is %.5f.",
                     sealed, sealed > 1 ? "s" : "", connected);
    }
}

static void warn_of_narrow_section(const struct settings *settings) {
    const struct mask *mask = settings->definitions.mask;
    if (!mask || flow_named(settings) != FLOW_FORCED) {
        return;
    }
    const int x = section_narrowest(mask, 0);
    const double cells = (double)mask->size[1] * mask->size[2];
    const double porosity = (double)section_area(mask, 0, x) / cells;
    if (porosity < NARROW_SHARE * mask->porosity) {
        host_warn(settings->host,
                  "the narrowest section, x = %d, %s: its porosity is %.2g, and that of the sample "
                  "%.2g; if it is a drawn border, leave it out with --crop",
                  x, porosity > 0 ? "throttles the flow" : "closes the sample", porosity,
                  mask->porosity);
    }
}

static void note_mirrors(struct results *results) {
    const struct table *rows = &results->rows;
    const char *axes = table_text(rows, 0, "mirrored");
    if (axes[0] && table_text_is(rows, 0, "ends", "auto") && strcmp(axes, "none") != 0) {
        results_note(results,
                     "The sample's ends do not join, so it was mirrored along %s. "
                     "--ends periodic wraps it.",
                     axes);
    }
}

/* Only the rows tell which solver `auto` has taken. */
static void warn_of_idle_tolerance(const struct settings *settings, const struct table *rows) {
    if (settings_given(settings, OPT(tol)) && table_count(rows, "solver", "direct") > 0 &&
        table_count(rows, "solver", "krylov") == 0) {
        host_warn(settings->host, "--tol has no effect on the direct solver, which was used and "
                                  "goes on to rounding; it is for --solver krylov");
    }
}

static lbeig_status present(const struct settings *settings, struct results *results,
                            lbeig_error *error) {
    (void)error;
    if (flow_named(settings) != FLOW_CAVITY && flow_named(settings) != FLOW_NONE) {
        table_hide(&results->rows, "psi_min");
        table_hide(&results->rows, "psi_max");
    }
    if (!settings_find(settings, OPT(speed))) {
        table_hide(&results->rows, "drag_coefficient");
        table_hide(&results->rows, "lift_coefficient");
    }
    warn_of_idle_tolerance(settings, &results->rows);
    warn_of_narrow_section(settings);
    note_mirrors(results);
    note_pockets(results);
    const double drift = results->steady ? results->steady->mass_drift : 0;
    if (fabs(drift) > LEAST_DRIFT) {
        results_note(results,
                     "The flow is steady but for its mass, which %s by a share of %.2g a step.",
                     drift > 0 ? "grows" : "shrinks", fabs(drift));
    }
    flow_rows_explain_fold(results);
    if (table_count(&results->rows, "status", "ok") > 0) {
        results_note(results, "A steady state need not be stable; %s judges it.",
                     settings_take_step(settings) ? "a verdict" : "'lbeig stability'");
    }
    return LBEIG_OK;
}

/* The column that a sweep is most likely to be about. */
static const char *main_column(const struct settings *settings, const struct table *rows) {
    static const char *const names[] = {"permeability", "drag_coefficient", "drag"};
    const lbeig_scheme *scheme = settings->definitions.scheme;
    if (scheme) {
        const struct column last =
            steady_rows_mean_column(scheme->slot[scheme_first_let(scheme) - 1].name);
        return table_has_numbers(rows, "u_max") ? "u_max"
                                                : rows->columns[table_find(rows, last.name)].name;
    }
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (table_has_numbers(rows, names[i])) {
            return names[i];
        }
    }
    const bool is_cavity = flow_named(settings) == FLOW_CAVITY;
    return is_cavity && table_has_numbers(rows, "psi_min") ? "psi_min" : "u_max";
}

/* The flow of its first set, if that is a fluid, and each other conserved moment. */
static void draw_scheme(struct figure *figure, const lbeig_fields *fields,
                        const struct domain *domain) {
    if (fields->has_flow) {
        plot_steady(figure, fields, domain, "Steady flow");
    }
    for (int m = fields->has_flow ? 1 + fields->dimension : 0; m < fields->moment_count; m++) {
        plot_moment(figure, fields, domain, m, "Steady state");
    }
}

static void draw(const struct settings *settings, const struct results *results,
                 struct figure *figure) {
    const struct table *rows = &results->rows;
    struct domain domain;
    const bool has_state =
        results->steady && point_plan(&results->point, &domain, NULL) == LBEIG_OK;
    if (check_plot(settings, &figure->cause) != LBEIG_OK) {
        figure->failed = true;
    } else if (has_state && (settings->definitions.scheme || settings_take_step(settings))) {
        draw_scheme(figure, results->steady->fields, &domain);
    } else if (has_state) {
        char title[LABEL_SIZE];
        snprintf(title, sizeof title, "Steady flow at Re = %.5g", table_number(rows, 0, "Re"));
        plot_steady(figure, results->steady->fields, &domain, title);
    } else if (settings_axis(settings, 0)) {
        plot_curves(figure, rows, rows_axis(settings, rows, 0), main_column(settings, rows),
                    (struct panel){0});
    }
}

const struct command steady_command = {
    .name = "steady",
    .purpose = "the steady state of a flow, whether it is stable or not",
    .description =
        "Solves F(f) = f for the nonlinear step by Newton's method, and gives the largest "
        "speed, the extremum of the stream function, the force on any body and the drift "
        "of mass. --flow picks a named flow, and the options of the sides set up any other. "
        "--save-state keeps the result for --base, here or in stability, modes and export.",
    .example = "steady --flow cavity --N 64 --Re 1000 --plot cavity.png",
    .groups = {WALL_OPTIONS, DOMAIN_OPTIONS, COLLISION_OPTIONS, EQUILIBRIUM_OPTIONS, SCHEME_OPTIONS,
               FLOW_OPTIONS, SIDE_OPTIONS, NEWTON_OPTIONS, THREAD_OPTIONS, OUTPUT_OPTIONS,
               PLOT_OPTIONS, STATE_OPTIONS},
    .domains = FLOW_DOMAINS & ~DOMAIN(BULK),
    .runs_on_ranks = true,
    .columns = steady_columns,
    .add_columns = steady_rows_add_columns,
    .check = check,
    .compute = compute,
    .present = present,
    .draw = draw,
};
