/* lbeig reflection: how much sound one flat side sends back. */
#include "base/memory.h"
#include "input/text.h"
#include "job/results/results.h"
#include "job/settings/half_space.h"
#include "study/side/side.h"

#include <math.h>

/* A reflection that exceeds 1 by less may do so by rounding. */
#define AMPLIFYING 1e-9

static const struct column columns[] = {
    {"frequency", .role = COLUMN_INDEX, SIGNIFICANT(6)},
    {"reflection", DECIMALS(7), OF(lbeig_reflected, reflection)},
    {"phase", DECIMALS(2)},
    {"shear", SCIENTIFIC(2), OF(lbeig_reflected, shear)},
    {"kinetic", SCIENTIFIC(2), OF(lbeig_reflected, kinetic)},
    {"incidence", DECIMALS(1)},
    {"amplifies", .role = COLUMN_DETAIL},
    STATUS_COLUMNS,
    {.name = ""},
};

static lbeig_status check(const struct point *point, lbeig_error *error) {
    return lbeig_problem_check(&point->problem, error);
}

static void add_row(struct table *rows, const struct point *point, double frequency,
                    const lbeig_reflected *found) {
    const size_t row = rows_add(rows, point);
    table_set(rows, row, "frequency", frequency);
    if (isnan(found->reflection)) {
        rows_mark(rows, row, "refused",
                  "no sound travels to the side and back at this frequency and angle");
        return;
    }
    TABLE_FILL(rows, row, lbeig_reflected, found);
    table_set(rows, row, "phase", found->phase * 180 / M_PI);
    table_set(rows, row, "incidence", found->incidence * 180 / M_PI);
    table_set_text(rows, row, "amplifies", found->reflection > 1 + AMPLIFYING ? "yes" : "no");
}

/* The side is the same at every angle, so only the first tries it. */
static lbeig_status warn_of_growth(const struct point *point, lbeig_error *error) {
    if (point_number(point, OPT(angle), 0) != settings_number(point->settings, OPT(angle), 0)) {
        return LBEIG_OK;
    }
    lbeig_stability stability;
    TRY(half_space_try(&point->problem, &stability, error));
    if (stability.verdict == LBEIG_UNSTABLE) {
        host_warn(point->settings->host,
                  "%s is unstable here: a mode doubles every %.4g steps, and would drown any echo; "
                  "see 'lbeig stability --domain half-space'",
                  lbeig_closure_name(point_rule(point, point->problem.domain.side)),
                  stability.doubling_time);
    }
    return LBEIG_OK;
}

static lbeig_status compute(const struct point *point, struct results *results,
                            lbeig_error *error) {
    const struct values *frequencies = &settings_find(point->settings, OPT(frequency))->values;
    SCOPED(free_at) lbeig_sound *sounds = allocate(frequencies->count, sizeof *sounds);
    SCOPED(free_at) lbeig_reflected *found = allocate(frequencies->count, sizeof *found);
    TRY_ALLOCATED(sounds && found, error);
    for (size_t i = 0; i < frequencies->count; i++) {
        sounds[i] = half_space_sound(point, frequencies->items[i]);
    }
    lbeig_error cause;
    const lbeig_status status =
        lbeig_reflection(&point->problem, sounds, frequencies->count, found, &cause);
    bool has_any = false;
    for (size_t i = 0; i < frequencies->count; i++) {
        has_any = has_any || found[i].reflection > 0;
    }
    if (status != LBEIG_OK && !has_any) {
        error_record(error, status, cause.setting, "%s", cause.message);
        return status;
    }
    for (size_t i = 0; i < frequencies->count; i++) {
        add_row(&results->rows, point, sounds[i].frequency, &found[i]);
    }
    return warn_of_growth(point, error);
}

/* A curve runs over the frequencies, or over the angles if there is only one of those. */
static struct key abscissa(const struct settings *settings) {
    const bool by_angle =
        settings_count(settings, OPT(frequency)) == 1 && settings_count(settings, OPT(angle)) > 1;
    return (struct key){.first = by_angle ? "angle" : "frequency"};
}

static void note_amplification(struct results *results, struct group group, struct key along) {
    const struct table *rows = &results->rows;
    double low = INFINITY, high = -INFINITY, most = 0;
    for (size_t i = 0; i < group.count; i++) {
        if (table_text_is(rows, group.rows[i], "amplifies", "yes")) {
            low = fmin(low, table_number(rows, group.rows[i], along.first));
            high = fmax(high, table_number(rows, group.rows[i], along.first));
            most = fmax(most, table_number(rows, group.rows[i], "reflection"));
        }
    }
    char label[LABEL_SIZE], range[64] = "";
    group_label(rows, group.rows[0], along, false, label);
    text_append(range, sizeof range, high > low ? "%g to %g" : "%g", low, high);
    if (most > 0) {
        results_note(results, "%s amplifies sound by up to %.10g, at the %s %s.",
                     label[0] ? label : "The side", most, along.first, range);
    }
}

static lbeig_status present(const struct settings *settings, struct results *results,
                            lbeig_error *error) {
    SCOPED(groups_release) struct groups groups = {0};
    TRY(groups_find(&results->rows, abscissa(settings), &groups, error));
    for (size_t i = 0; i < groups.count; i++) {
        note_amplification(results, groups.items[i], abscissa(settings));
    }
    if (table_count(&results->rows, "amplifies", "yes") > 0) {
        results_note(results,
                     "Two such sides may make a channel ring, unless its fluid damps more.");
    }
    return LBEIG_OK;
}

static void add_curves(struct figure *figure, const struct table *rows, struct key along,
                       const char *column) {
    SCOPED(groups_release) struct groups groups = figure_groups(figure, rows, along);
    for (size_t i = 0; i < groups.count; i++) {
        const struct group group = groups.items[i];
        char label[LABEL_SIZE];
        group_label(rows, group.rows[0], along, false, label);
        figure_layer(figure, group.count > 1 ? LAYER_LINE : LAYER_POINTS, (int)i, label);
        double last = 0;
        for (size_t k = 0; k < group.count; k++) {
            const double value = table_number(rows, group.rows[k], column);
            /* A phase goes on past half a turn. */
            last = isnan(last) ? value : last + remainder(value - last, 360);
            figure_point(figure, table_number(rows, group.rows[k], along.first), last);
        }
    }
}

static void draw(const struct settings *settings, const struct results *results,
                 struct figure *figure) {
    const struct key along = abscissa(settings);
    const char *x =
        strcmp(along.first, "angle") ? "frequency, in radians a step" : "angle, in degrees";
    figure_panel(figure, (struct panel){.x.label = x, .y.label = "reflection"});
    add_curves(figure, &results->rows, along, "reflection");
    plot_level(figure, 1);
    figure_panel(figure, (struct panel){.x.label = x, .y.label = "phase, in degrees"});
    add_curves(figure, &results->rows, along, "phase");
}

const struct command reflection_command = {
    .name = "reflection",
    .purpose = "how much sound a wall, an inlet or an outlet reflects",
    .description =
        "Sends a plane sound wave at one flat side, in a fluid at rest or in a uniform flow. "
        "reflection is the density of the sound that returns over that of the sound that came, "
        "and phase its lead in degrees, both at the last row of nodes. shear and kinetic are the "
        "amplitudes of the other waves there. The result is exact, for every size of grid.",
    .example = "reflection --outlet zou-he,extrapolation,characteristic --tau 0.55 --plot echo.png",
    .groups = {WALL_OPTIONS, DOMAIN_OPTIONS, COLLISION_OPTIONS, EQUILIBRIUM_OPTIONS, SCHEME_OPTIONS,
               UNIFORM_FLOW_OPTIONS, ECHO_OPTIONS, THREAD_OPTIONS, OUTPUT_OPTIONS, PLOT_OPTIONS},
    .defaults = {{OPT(domain), "half-space"}},
    .domains = DOMAIN(HALF_SPACE),
    .columns = columns,
    .check = check,
    .compute = compute,
    .present = present,
    .draw = draw,
};
