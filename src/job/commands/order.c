/* lbeig order: the order of a closure and its errors, from its Taylor series along a link. */
#include "study/order.h"

#include "input/text.h"
#include "job/results/results.h"
#include "scheme/methods.h"

#include <math.h>

/* The column of a derivative has the name that it has in the series. */
static const struct column columns[] = {
    {"rule", .role = COLUMN_RESULT},
    {"order", .role = COLUMN_RESULT},
    {"forced_order", .role = COLUMN_RESULT},
    {"parabola_force", SIGNIFICANT(4)},
    {"parabola_pressure", SIGNIFICANT(4)},
    {"imposes", .role = COLUMN_RESULT},
    {"p", SIGNIFICANT(3)},
    {"Du", SIGNIFICANT(3)},
    {"D2u", SIGNIFICANT(3)},
    {"Dp", SIGNIFICANT(3)},
    {"F", SIGNIFICANT(3)},
    {"D3u", SIGNIFICANT(3)},
    {"DTu", SIGNIFICANT(3)},
    {"D2p", SIGNIFICANT(3)},
    {"Tp", SIGNIFICANT(3)},
    {"D4u", SIGNIFICANT(3)},
    {"D2Tu", SIGNIFICANT(3)},
    {"D3p", SIGNIFICANT(3)},
    {"DTp", SIGNIFICANT(3)},
    {.name = ""},
};

enum {
    FIRST_SUMMARY = 3, /* the column of parabola_force */
    FIRST_TERM = 6     /* and that of p */
};

static lbeig_status find_order(const struct point *point, struct closure_order *found,
                               lbeig_error *error) {
    const lbeig_problem *problem = &point->problem;
    const int nodes = (int)point_number(point, OPT(nodes), LINK_NODES);
    return closure_order_find(problem->wall, &problem->collision, problem->domain.xi, nodes, found,
                              error);
}

/* A rule that cannot be judged is refused if it was named, and otherwise gets an empty row. */
static lbeig_status check(const struct point *point, lbeig_error *error) {
    if (settings_find(point->settings, OPT(smagorinsky))) {
        return REFUSE(error, "smagorinsky",
                      "has no effect on the series, whose rates are those at zero strain");
    }
    struct closure_order found;
    const bool is_named = !text_same_name(settings_text(point->settings, OPT(wall)), "all");
    return is_named ? find_order(point, &found, error) : LBEIG_OK;
}

static void append_term(char *text, size_t size, double coefficient, const char *name) {
    if (coefficient != 0) {
        const char sign = coefficient < 0 ? '-' : '+';
        text_append(text, size, " %c %.4g %s", sign, fabs(coefficient), name);
    }
}

static void set_terms(struct table *rows, size_t row, const struct closure_order *found) {
    char leading[160] = "u";
    for (int i = 0; i < LINK_DERIVATIVES; i++) {
        const struct derivative_meaning *derivative = &link_derivatives[i];
        table_set(rows, row, derivative->name, found->error.of[i]);
        if (derivative->order == found->order && !is_given_by_wall(derivative)) {
            append_term(leading, sizeof leading, found->error.of[i], derivative->name);
        }
    }
    table_set(rows, row, "F", found->error.force);
    if (found->order >= link_derivatives[LINK_DP].order) {
        append_term(leading, sizeof leading, found->error.force, "F");
        table_set(rows, row, "parabola_force", found->parabola_force);
        table_set(rows, row, "parabola_pressure", found->parabola_pressure);
    }
    table_set_text(rows, row, "imposes", leading);
}

/* The conditions hold or fail whatever the even rates are, since the even part of the populations
 * is as smooth as the pressure. They rest on one rate for all odd moments. */
static void warn_of_other_rates(const struct point *point) {
    const lbeig_collision rates = collision_rates(&point->problem.collision);
    bool has_one_even =
        rates.s_e == rates.s_nu && rates.s_eps == rates.s_nu && rates.s_pi == rates.s_nu;
    bool has_one_odd = rates.s_m == rates.s_q;
    for (int n = FIRST_OMEGA; n <= LBEIG_LAST_OMEGA; n++) {
        has_one_odd = has_one_odd && (!omega_is_odd(n) || rates.omega[n] == rates.s_q);
        has_one_even = has_one_even && (omega_is_odd(n) || rates.omega[n] == rates.s_nu);
    }
    if (point->problem.collision.formulas) {
        host_warn(
            point->settings->host,
            "the series takes the rates of the options, and no notice of the collision's formulas");
    } else if (!has_one_odd) {
        host_warn(point->settings->host,
                  "the series takes s_q for every odd moment. This collision "
                  "has other odd rates, which may limit the order to 2");
    } else if (!has_one_even) {
        host_warn(point->settings->host,
                  "the series takes s_nu for every even moment. The order "
                  "holds for this collision too, but its errors of order 3 and 4 differ");
    }
}

static lbeig_status compute(const struct point *point, struct results *results,
                            lbeig_error *error) {
    (void)error;
    struct table *rows = &results->rows;
    const size_t row = rows_add(rows, point);
    struct closure_order found;
    lbeig_error reason;
    if (find_order(point, &found, &reason) != LBEIG_OK) {
        table_set_text(rows, row, "message", reason.message);
        return LBEIG_OK;
    }
    table_set_text(rows, row, "rule", lbeig_closure_name(found.rule));
    table_set(rows, row, "order", found.order);
    table_set(rows, row, "forced_order", found.forced_order);
    set_terms(rows, row, &found);
    warn_of_other_rates(point);
    return LBEIG_OK;
}

static void note_unjudged(struct results *results) {
    for (size_t row = 0; row < results->rows.row_count; row++) {
        const char *message = table_text(&results->rows, row, "message");
        if (message[0] && !strstr(results->notes, message)) {
            results_note(results, "%s.", message);
        }
    }
}

static lbeig_status present(const struct settings *settings, struct results *results,
                            lbeig_error *error) {
    (void)error;
    struct table *rows = &results->rows;
    const bool shows_terms = settings_on(settings, OPT(terms));
    for (int i = FIRST_SUMMARY; columns[i].name[0]; i++) {
        if ((i >= FIRST_TERM) != shows_terms) {
            table_hide(rows, columns[i].name);
        }
    }
    if (!settings_find(settings, OPT(nodes))) {
        table_hide(rows, "rule");
    }
    table_hide(rows, "domain");
    results_note(results,
                 "The closure sets u plus these terms to the wall's velocity. D is the derivative "
                 "along the link, T that in time, p the pressure and F the force.");
    results_note(results, "A curved wall has every xi, and so the least order of any.");
    note_unjudged(results);
    return LBEIG_OK;
}

static bool is_ever_leading(const struct table *rows, const char *term, int order) {
    for (size_t row = 0; row < rows->row_count; row++) {
        if (table_number(rows, row, "order") == order && fabs(table_number(rows, row, term)) > 0) {
            return true;
        }
    }
    return false;
}

/* A panel for the order, and one for each term that leads in some row. */
static void draw(const struct settings *settings, const struct results *results,
                 struct figure *figure) {
    const struct table *rows = &results->rows;
    const char *swept = rows_axis(settings, rows, 0);
    const char *x = swept ? swept : "xi";
    plot_curves(figure, rows, x, "order", (struct panel){.y = {.low = -0.5, .high = 4.5}});
    for (int i = 0; i < LINK_DERIVATIVES && figure->panel_count < MAX_PANELS; i++) {
        if (is_ever_leading(rows, link_derivatives[i].name, link_derivatives[i].order)) {
            plot_curves(figure, rows, x, link_derivatives[i].name, (struct panel){0});
            plot_level(figure, 0);
        }
    }
}

const struct command order_command = {
    .name = "order",
    .purpose = "the order of a closure and its leading errors, from its Taylor series",
    .description = "Expands a closure along its link, and gives what it imposes at the wall in "
                   "place of the velocity u: the conditions that it meets, its order with and "
                   "without a body force, and the terms of its error. It cannot judge a rule that "
                   "reads across links, such as dl, or a node rule.",
    .example = "order --wall bb,bfl1,mr1 --xi 0.3,0.5 --magic 3/16",
    .groups = {WALL_OPTIONS, DOMAIN_OPTIONS, COLLISION_OPTIONS, SERIES_OPTIONS, THREAD_OPTIONS,
               OUTPUT_OPTIONS, PLOT_OPTIONS},
    .defaults = {{OPT(domain), "channel"}, {OPT(wall), "all"}, {OPT(xi), "0.3"}},
    .domains = DOMAIN(CHANNEL),
    .lacks = HAS_N | HAS_SIZES | HAS_SIDES_Y,
    .columns = columns,
    .check = check,
    .compute = compute,
    .present = present,
    .draw = draw,
};
