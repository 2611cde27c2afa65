#include "job/results/convergence.h"

#include "input/text.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    HISTORY = 4, /* sizes: three give an order without a reference, and one more checks it */
    /* Rounding moves an eigenvalue near 1 by up to so many machine epsilons. */
    ROUNDINGS_IN_Z = 10
};

/* A row, which comes last, and the next smaller sizes. They are NaN where there are no more. */
struct history {
    double length[HISTORY], gamma[HISTORY], error[HISTORY];
    double reference;
    double rounding; /* of the last gamma, which is proportional to -log z */
};

/* The group's sound row with the largest length below `length`; past the end if there is none. */
static size_t next_smaller(const struct table *rows, struct group group, double length) {
    size_t best = rows->row_count;
    double best_length = 0;
    for (size_t i = 0; i < group.count; i++) {
        const double candidate = table_number(rows, group.rows[i], "length");
        if (candidate < length && candidate > best_length &&
            table_text_is(rows, group.rows[i], "status", "ok")) {
            best = group.rows[i];
            best_length = candidate;
        }
    }
    return best;
}

/* A history ends before two sizes that are too close, unless they are the last two. */
static struct history history_of(const struct table *rows, struct group group, size_t row) {
    struct history history = {.reference = table_number(rows, row, "reference")};
    history.rounding =
        ROUNDINGS_IN_Z * DBL_EPSILON *
        fabs(table_number(rows, row, "gamma") / log(table_number(rows, row, "z_re")));
    for (int i = HISTORY - 1; i >= 0; i--) {
        history.length[i] = table_number(rows, row, "length");
        if (i < HISTORY - 2 && fit_sizes_are_close(history.length + i)) {
            history.length[i] = NAN;
            row = rows->row_count;
        }
        history.gamma[i] = table_number(rows, row, "gamma");
        history.error[i] = history.gamma[i] - table_number(rows, row, "reference");
        row = next_smaller(rows, group, history.length[i]);
    }
    return history;
}

/* The error must fall over the last three sizes. Just after it has crossed zero or peaked, its
 * slope is not yet the order. */
static enum fit_doubt judge_errors(const struct history *history) {
    enum fit_doubt doubt = FIT_SOUND;
    for (int i = HISTORY - 2; i > 0 && !isnan(history->error[i]) && doubt == FIT_SOUND; i--) {
        doubt = fit_judge(history->length + i, history->error + i, history->rounding);
    }
    return doubt;
}

/* Without a reference, the differences between sizes stand in for errors. It takes four sizes to
 * give three of them. */
static enum fit_doubt judge_differences(const struct history *history) {
    const double *length = history->length, *gamma = history->gamma;
    if (fit_sizes_are_close(length + HISTORY - 2)) {
        return FIT_CLOSE_SIZES;
    }
    if (fabs(gamma[HISTORY - 1] - gamma[HISTORY - 2]) < history->rounding) {
        return FIT_ROUNDING;
    }
    for (int i = HISTORY - 3; i >= 0 && !isnan(gamma[i]); i--) {
        if (isnan(fit_order(length + i, gamma + i))) {
            return FIT_UNSETTLED;
        }
    }
    return FIT_SOUND;
}

static void extrapolate(struct table *rows, size_t row, const struct history *history) {
    const bool has_reference = !isnan(history->reference);
    const enum fit_doubt doubt = has_reference ? judge_errors(history) : judge_differences(history);
    if (doubt != FIT_SOUND) {
        convergence_explain(rows, row, "order", doubt);
        return;
    }
    const int last_three = HISTORY - 3, last_two = HISTORY - 2;
    const double *length = history->length + last_two, *error = history->error + last_two;
    const double fitted = fit_order(history->length + last_three, history->gamma + last_three);
    const double observed = log(error[0] / error[1]) / log(length[1] / length[0]);
    const double usual = observed < 1.5 ? 1 : 2; /* whichever is nearer */
    const double used = isnan(fitted) ? usual : fitted;
    const double limit = fit_limit(length, history->gamma + last_two, used);
    table_set(rows, row, "order", has_reference ? observed : fitted);
    if (fabs(limit - history->reference) > fabs(error[1])) {
        convergence_explain(rows, row, "richardson", FIT_WORSE_LIMIT);
        return;
    }
    table_set(rows, row, "richardson", limit);
    table_set(rows, row, "richardson_order", used);
}

lbeig_status convergence_add(struct results *results, const char *size, lbeig_error *error) {
    struct table *rows = &results->rows;
    struct groups groups;
    TRY(groups_find(rows, (struct key){.first = size}, &groups, error));
    table_add_column(rows, (struct column){"order", DECIMALS(2)});
    table_add_column(rows, (struct column){"richardson", DECIMALS(6)});
    table_add_column(rows, (struct column){"richardson_order", DECIMALS(2)});
    for (size_t i = 0; i < groups.count; i++) {
        for (size_t j = 0; j < groups.items[i].count; j++) {
            const size_t row = groups.items[i].rows[j];
            const struct history history = history_of(rows, groups.items[i], row);
            if (table_text_is(rows, row, "status", "ok") && !isnan(history.gamma[HISTORY - 2])) {
                extrapolate(rows, row, &history);
            }
        }
    }
    groups_release(&groups);
    convergence_note(results, rows);
    return table_check(rows, error);
}

void convergence_explain(struct table *table, size_t row, const char *column,
                         enum fit_doubt doubt) {
    if (doubt == FIT_SOUND) {
        return;
    }
    const char *earlier = table_text(table, row, "message");
    char message[1024];
    snprintf(message, sizeof message, "%s%sno %s, since %s", earlier, earlier[0] ? "; " : "",
             column, fit_doubt_text(doubt));
    table_set_text(table, row, "message", message);
}

/* Lists each wall once, as " bb," and so on, if a row of it has a message with these words. */
static void list_walls(const struct table *table, const char *words, char *list, size_t size) {
    for (size_t row = 0; row < table->row_count; row++) {
        char item[64];
        snprintf(item, sizeof item, " %.60s,", table_text(table, row, "wall"));
        if (strstr(table_text(table, row, "message"), words) && !strstr(list, item)) {
            text_append(list, size, "%s", item);
        }
    }
}

void convergence_note(struct results *results, const struct table *table) {
    for (enum fit_doubt doubt = FIT_SOUND + 1; doubt < FIT_DOUBTS; doubt++) {
        char walls[128] = "";
        list_walls(table, fit_doubt_text(doubt), walls, sizeof walls);
        if (walls[0]) {
            results_note(results, "No %s where %s:%.*s.",
                         doubt == FIT_WORSE_LIMIT ? "limit" : "order", fit_doubt_text(doubt),
                         (int)strlen(walls) - 1, walls);
        }
    }
}
