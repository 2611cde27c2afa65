/* lbeig growth: the largest gain in energy at given times, or at its peak. */
#include "job/results/flow_rows.h"
#include "job/results/mode_rows.h"
#include "study/waves/waves.h"

#include <float.h>
#include <math.h>

/* A gain that spans a larger ratio is drawn on a logarithmic axis. */
#define WIDEST_LINEAR 1e4

static const struct column columns[] = {
    {"time", .role = COLUMN_INDEX, SIGNIFICANT(6), OF(lbeig_gain, time)},
    {"steps", OF(lbeig_gain, steps)},
    {"gain", SIGNIFICANT(7), OF(lbeig_gain, gain)},
    {"symmetry", .role = COLUMN_RESULT},
    {"residual", SCIENTIFIC(1), OF(lbeig_gain, residual)},
    {.name = ""},
};

/* A curve through a list of times needs no more samples. */
static bool needs_samples_to_draw(const struct settings *settings) {
    return settings->points == 1 && settings_count(settings, OPT(time)) <= 1;
}

static lbeig_status check_plot(const struct settings *settings, lbeig_error *error) {
    if (settings->points > 1 && !settings_axis(settings, 0) &&
        settings_count(settings, OPT(time)) < 2) {
        return REFUSE(error, "plot", "needs a number to draw against; give --time a range");
    }
    return LBEIG_OK;
}

static lbeig_status check(const struct point *point, lbeig_error *error) {
    const struct settings *settings = point->settings;
    if (point_is_bulk(point) && !settings_find(settings, OPT(kx)) &&
        !settings_find(settings, OPT(ky)) && !settings_find(settings, OPT(kz))) {
        return REFUSE(error, "kx", "must be given in the bulk, which is taken at one wave vector");
    }
    TRY(settings_find(settings, OPT(plot)) ? check_plot(settings, error) : LBEIG_OK);
    flow_rows_warn_of_streaks(point);
    return LBEIG_OK;
}

static void add_gain(struct table *rows, const struct point *point, const lbeig_growth *growth,
                     const lbeig_gain *gain) {
    const size_t row = rows_add(rows, point);
    TABLE_FILL(rows, row, lbeig_gain, gain);
    mode_rows_set_symmetry(rows, row, gain->symmetry);
    if (!isfinite(gain->gain)) {
        rows_mark(rows, row, "failed",
                  "the gain overflows; take a shorter --time, and ask 'lbeig stability' why");
    } else if (growth->is_rising) {
        rows_mark(rows, row, "no peak",
                  "the gain was still rising; 'lbeig stability' tells whether it does so for ever, "
                  "and --time gives it at earlier times");
    } else if (isnan(gain->residual)) {
        rows_mark(rows, row, "interrupted", "this is the highest gain so far, and not the peak");
    } else if (!gain->converged) {
        rows_mark(rows, row, "not converged",
                  "a residual is above the tolerance; try a larger --tol or a shorter --time");
    }
}

static lbeig_status solve(const struct point *point, bool with_curve, struct results *results,
                          lbeig_growth **growth, lbeig_error *error) {
    const struct setting *time = settings_find(point->settings, OPT(time));
    lbeig_growth_request request = {.count = time ? time->values.count : 0,
                                    .times = time ? time->values.items : NULL,
                                    .with_curve = with_curve};
    point_wave_vector(point, request.wave);
    lbeig_problem cell;
    lbeig_problem problem =
        point_is_bulk(point) ? *unbounded_problem(&point->problem, &cell) : point->problem;
    TRY(flow_guess_give(results, point->settings, &problem, error));
    return lbeig_transient_growth(&problem, &point->solver, &request, growth, error);
}

/* A single problem that is interrupted goes on to write what it has, and then fails. */
static lbeig_status find_growth(const struct point *point, struct results *results,
                                lbeig_growth **growth, lbeig_error *error) {
    const struct settings *settings = point->settings;
    const bool with_curve = needs_samples_to_draw(settings) && settings_find(settings, OPT(plot));
    settings->host->keeps_partial_results = true;
    const lbeig_status status = solve(point, with_curve, results, growth, error);
    if (status != LBEIG_STOPPED || !*growth || settings->points > 1) {
        return status;
    }
    host_say(settings->host, "interrupted; the gains that were found are kept");
    settings->host->is_cancelled = false;
    results->was_interrupted = true;
    return LBEIG_OK;
}

static lbeig_status compute(const struct point *point, struct results *results,
                            lbeig_error *error) {
    lbeig_growth *growth = NULL;
    TRY_OR_UNDO(find_growth(point, results, &growth, error), lbeig_growth_destroy(growth));
    for (size_t i = 0; i < growth->count; i++) {
        add_gain(&results->rows, point, growth, &growth->gains[i]);
    }
    if (point->settings->points > 1) {
        lbeig_growth_destroy(growth);
        return LBEIG_OK;
    }
    results->growth = growth;
    results->fields = growth->fields;
    growth->fields = NULL;
    return LBEIG_OK;
}

static lbeig_status present(const struct settings *settings, struct results *results,
                            lbeig_error *error) {
    (void)error;
    const lbeig_growth *growth = results->growth;
    if (results->was_interrupted) {
        error_record(&results->outcome, LBEIG_STOPPED, NULL, "the job was cancelled");
    }
    const lbeig_gain *gain = growth ? &growth->gains[growth->largest] : NULL;
    if (!gain || !gain->converged) {
        return LBEIG_OK;
    }
    if (gain->gain > 1 + gain->residual + FLT_EPSILON) {
        results_note(results, "A disturbance can grow %.4g times in amplitude within %d step%s.",
                     sqrt(gain->gain), gain->steps, gain->steps == 1 ? "" : "s");
    } else if (!settings_find(settings, OPT(time))) {
        results_note(results, "No disturbance gains energy at any time that was tried.");
    }
    return LBEIG_OK;
}

static const char *time_label(const struct table *rows) {
    const bool is_in_steps = table_number(rows, 0, "time") == table_number(rows, 0, "steps");
    return is_in_steps ? "time, in steps" : "time, in L/U";
}

static void draw_curve(const lbeig_growth *growth, const struct table *rows,
                       struct figure *figure) {
    const lbeig_gain *largest = &growth->gains[growth->largest];
    figure_panel(figure,
                 (struct panel){"Largest gain in energy", .x.label = time_label(rows),
                                .y = {"gain", .logarithmic = largest->gain > WIDEST_LINEAR}});
    figure_layer(figure, LAYER_LINE, COLOUR_ORANGE, NULL);
    figure_point(figure, 0, 1);
    for (size_t i = 0; i < growth->sample_count; i++) {
        figure_point(figure, growth->samples[i].time, growth->samples[i].gain);
    }
    plot_level(figure, 1);
    figure_layer(figure, LAYER_POINTS, COLOUR_BLACK, NULL);
    figure_point(figure, largest->time, largest->gain);
}

/* A host may ask for the plot only after the run, which has then not sampled the curve. */
static void sample_and_draw_curve(const struct results *results, struct figure *figure) {
    struct results sampled = {0};
    if (solve(&results->point, true, &sampled, &sampled.growth, &figure->cause) == LBEIG_OK) {
        draw_curve(sampled.growth, &results->rows, figure);
    } else {
        figure->failed = true;
    }
    results_release(&sampled);
}

static void draw_sweep(const struct settings *settings, const struct table *rows,
                       struct figure *figure) {
    if (settings_count(settings, OPT(time)) > 1) {
        plot_curves(figure, rows, "time", "gain", (struct panel){.x.label = time_label(rows)});
        return;
    }
    /* The time differs from row to row, and must not tell curves apart. */
    struct table gains = {0};
    table_append(&gains, rows);
    table_hide(&gains, "time");
    plot_curves(figure, &gains, rows_axis(settings, rows, 0), "gain", (struct panel){0});
    figure->failed |= gains.failed;
    table_release(&gains);
}

static void draw(const struct settings *settings, const struct results *results,
                 struct figure *figure) {
    if (check_plot(settings, &figure->cause) != LBEIG_OK) {
        figure->failed = true;
    } else if (settings->points > 1) {
        draw_sweep(settings, &results->rows, figure);
    }
    if (!results->growth) {
        return;
    }
    if (needs_samples_to_draw(settings) && !settings_find(settings, OPT(plot))) {
        sample_and_draw_curve(results, figure);
    } else {
        draw_curve(results->growth, &results->rows, figure);
    }
    struct domain domain;
    if (results->fields && results->fields->cells > 1 &&
        point_plan(&results->point, &domain, NULL) == LBEIG_OK) {
        char title[LABEL_SIZE];
        snprintf(title, sizeof title, "Its response at time %.4g",
                 results->growth->gains[results->growth->largest].time);
        plot_disturbance(figure, results->fields, &domain, "Optimal disturbance");
        plot_disturbance(figure, results->fields->response, &domain, title);
    }
}

const struct command growth_command = {
    .name = "growth",
    .purpose = "how far a disturbance can grow in a finite time",
    .description =
        "Finds the gain: the largest ratio of the energy, the sum of |u|^2, after --time "
        "to that at the start, over all disturbances of the velocity that start at "
        "equilibrium. Without --time it finds the peak of the gain. A large gain "
        "explains a run that blows up though every eigenvalue is inside the unit circle. "
        "--plot draws the curve, the optimal disturbance and its response. The bulk, a "
        "channel and a duct are taken at one wave vector.",
    .example = "growth --flow poiseuille --N 64 --Re 1000 --alpha 1 --plot gain.png",
    .groups = {WALL_OPTIONS, DOMAIN_OPTIONS, COLLISION_OPTIONS, EQUILIBRIUM_OPTIONS, SCHEME_OPTIONS,
               UNIFORM_FLOW_OPTIONS, FLOW_OPTIONS, SIDE_OPTIONS, SCALED_WAVE_OPTIONS, WAVE_OPTIONS,
               GAIN_OPTIONS, THREAD_OPTIONS, OUTPUT_OPTIONS, PLOT_OPTIONS, GAIN_OUTPUT_OPTIONS},
    .defaults = {{OPT(N), "12"}, {OPT(radius), "6"}},
    .domains = FLOW_DOMAINS,
    .is_physical = true,
    .columns = columns,
    .check = check,
    .compute = compute,
    .present = present,
    .draw = draw,
};
