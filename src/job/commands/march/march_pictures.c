/* What `lbeig march --plot` draws. */
#include "domain/domain.h"
#include "job/commands/march/march.h"
#include "job/results/sweep_picture.h"

/* The forces are drawn from this share of the run on, past the shock of its start. */
#define SETTLING_SHARE 0.1

/* A node that is about to blow up would take the whole scale of colour. That ends at so many times
 * the speed of the flow. */
#define SHOWN_SPEEDS 2

/* So would the vorticity on a body, and hide its wake. That scale ends at so many U / L. */
#define SHOWN_VORTICITY 5

static void add_curve(struct figure *figure, const struct table *history, const char *x,
                      const char *y, size_t first, int colour, const char *label) {
    figure_layer(figure, LAYER_LINE, colour, label);
    for (size_t row = first; row < history->row_count; row++) {
        figure_point(figure, table_number(history, row, x), table_number(history, row, y));
    }
}

static void mark_onset(struct figure *figure, const struct table *history, const char *y,
                       double onset) {
    figure_layer(figure, LAYER_POINTS, COLOUR_BLACK, isnan(onset) ? NULL : "growth begins");
    for (size_t row = 0; row < history->row_count; row++) {
        if (table_number(history, row, "step") == onset) {
            figure_point(figure, onset, table_number(history, row, y));
        }
    }
}

static void draw_history(const struct results *results, struct figure *figure) {
    const struct table *history = &results->history;
    const lbeig_marched *marched = results->marched;
    const bool blew_up = marched->outcome == LBEIG_BLOWS_UP;
    const bool is_scaled = results->point.problem.speed > 0 && !blew_up;
    const char *x = is_scaled ? "time" : "step";
    struct panel panel = {.x.label = is_scaled ? "time, in L/U" : "step",
                          .y = {"u_{max}", .logarithmic = blew_up}};
    snprintf(panel.title, sizeof panel.title,
             blew_up ? "It %s at step %zu" : "It is %s after %zu steps",
             lbeig_outcome_name(marched->outcome), marched->steps);
    figure_panel(figure, panel);
    add_curve(figure, history, x, "u_max", 0, 0, NULL);
    if (table_has_numbers(history, "disturbance")) {
        mark_onset(figure, history, "u_max", marched->cause.onset);
        figure_panel(figure, (struct panel){"A disturbance at the scale of the grid", .x = panel.x,
                                            .y = {"its peak", .logarithmic = true}});
        add_curve(figure, history, x, "disturbance", 0, 1, NULL);
        mark_onset(figure, history, "disturbance", marched->cause.onset);
    } else if (table_has_numbers(history, "drag")) {
        const bool has_unit = table_has_numbers(history, "drag_coefficient");
        const size_t first = (size_t)(SETTLING_SHARE * (double)history->row_count);
        figure_panel(figure, (struct panel){"Forces on the body", .x = panel.x,
                                            .y.label = has_unit ? "coefficient" : "force"});
        add_curve(figure, history, x, has_unit ? "drag_coefficient" : "drag", first, 0, "drag");
        add_curve(figure, history, x, has_unit ? "lift_coefficient" : "lift", first, 1, "lift");
    } else {
        figure_panel(figure, (struct panel){"A probe", .x = panel.x, .y.label = "its value"});
        add_curve(figure, history, x, "probe", 0, 1, NULL);
    }
}

/* Ends the scale of colour of the latest panel at a value, unless that is NaN. */
static void limit_colour(struct figure *figure, double most) {
    struct axis *colour = &figure->panels[figure->panel_count - 1].colour;
    if (!figure->failed) {
        colour->low = fmax(colour->low, -most);
        colour->high = fmin(colour->high, most);
    }
}

static void draw_flow(const lbeig_marched *marched, const struct domain *domain, const char *title,
                      struct figure *figure) {
    const lbeig_fields *fields = marched->fields;
    const bool is_plane = fields->dimension == 2 && fields->size[0] > 1 && fields->size[1] > 1;
    const bool blew_up = marched->outcome == LBEIG_BLOWS_UP;
    if (is_plane && !blew_up && marched->outcome != LBEIG_STEADY) {
        const bool has_body = !isnan(marched->force->mean);
        plot_disturbance(figure, fields, domain, title);
        limit_colour(figure, has_body ? SHOWN_VORTICITY * marched->speed / marched->length : NAN);
    } else {
        plot_steady(figure, fields, domain, title);
        limit_colour(figure,
                     blew_up ? SHOWN_SPEEDS * fmax(marched->speed, marched->cause.u_max) : NAN);
    }
}

static void draw_fields(const lbeig_marched *marched, const struct domain *domain,
                        struct figure *figure) {
    const lbeig_fields *fields = marched->fields;
    char title[LABEL_SIZE];
    snprintf(title, sizeof title, "The %s at step %.0f", fields->has_flow ? "flow" : "state",
             marched->state.time);
    if (fields->has_flow) {
        draw_flow(marched, domain, title, figure);
    }
    for (int m = fields->has_flow ? 1 + fields->dimension : 0;
         m < fields->moment_count && figure->panel_count + 1 < MAX_PANELS; m++) {
        plot_moment(figure, fields, domain, m, title);
    }
    if (marched->cause.fields) {
        plot_amplitude(figure, marched->cause.fields, domain, "The disturbance that grew");
    } else if (marched->leading) {
        plot_disturbance(figure, marched->leading, domain, "The leading disturbance");
    }
}

static const char *main_column(const struct table *rows) {
    if (table_count(rows, "outcome", lbeig_outcome_name(LBEIG_BLOWS_UP)) > 0) {
        return "time";
    }
    static const char *const names[] = {"lambda_re", "lyapunov", "strouhal", "drag_coefficient"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (table_has_numbers(rows, names[i])) {
            return names[i];
        }
    }
    return "u_max";
}

void march_draw(const struct settings *settings, const struct results *results,
                struct figure *figure) {
    static const struct map_key key = {"outcome", "blow_up_rate",
                                       "1 / steps to the blow-up (palest: none)"};
    const char *y = main_column(&results->rows);
    const bool is_time = strcmp(y, "time") == 0;
    struct domain domain;
    if (sweep_picture_check(settings, &figure->cause) != LBEIG_OK) {
        figure->failed = true;
    } else if (results->marched) {
        draw_history(results, figure);
        if (results->marched->fields && results->marched->fields->cells > 1 &&
            point_plan(&results->point, &domain, NULL) == LBEIG_OK) {
            draw_fields(results->marched, &domain, figure);
        }
    } else {
        (void)sweep_picture_draw(settings, &results->rows, key, y,
                                 (struct panel){.y = {is_time ? "time that the run lasted" : NULL,
                                                      .logarithmic = is_time}},
                                 "Threshold of survival", figure);
    }
}
