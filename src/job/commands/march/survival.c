/* --critical for runs: the values of one option at which they start to blow up. */
#include "base/bracket.h"
#include "job/commands/march/march.h"

/* Of a threshold, relative to the range. Which run blows up in a given time is seldom sharper. */
#define PRECISION 1e-3

struct search {
    struct point point; /* moved along the range */
    const struct option *option;
    struct table *rows;
};

/* Runs one value, and if it `reports` adds its row. */
static lbeig_status try_value(struct search *self, double value, bool reports, bool *blows_up,
                              lbeig_error *error) {
    point_move(&self->point, self->option, value);
    const lbeig_solver solver = point_shared_solver(&self->point);
    lbeig_run run = march_run_of(&self->point);
    lbeig_marched *marched = NULL;
    run.explains =
        reports && point_number(&self->point, OPT(explain), EXPLAIN_CAUSE) != EXPLAIN_NONE;
    const lbeig_status status =
        lbeig_march_run(&self->point.problem, &solver, &run, &marched, error);
    *blows_up = marched && marched->outcome == LBEIG_BLOWS_UP;
    if (status == LBEIG_OK && reports) {
        march_rows_add(self->rows, &self->point, marched);
    }
    lbeig_marched_destroy(marched);
    return status;
}

static lbeig_status bisect(struct search *self, struct bracket bracket, double precision,
                           lbeig_error *error) {
    bool blows_up = false;
    for (double value; !isnan(value = bracket_next(&bracket, precision));) {
        TRY(try_value(self, value, false, &blows_up, error));
        bracket_take(&bracket, value, blows_up, 0);
    }
    TRY(try_value(self, bracket.unstable, true, &blows_up, error));
    const size_t row = self->rows->row_count - 1;
    table_set(self->rows, row, "critical", bracket.stable);
    table_set_text(self->rows, row, "survives",
                   bracket.stable > bracket.unstable ? "above" : "below");
    return LBEIG_OK;
}

/* Tries each value in turn, and bisects wherever two neighbours differ. */
static lbeig_status scan(struct search *self, const struct values *values, lbeig_error *error) {
    const size_t first_row = self->rows->row_count, last = values->count - 1;
    const double *value = values->items, precision = PRECISION * (value[last] - value[0]);
    bool before = false, now = false;
    for (size_t i = 0; i <= last; i++, before = now) {
        const bool may_be_all = i == last && self->rows->row_count == first_row;
        TRY(try_value(self, value[i], may_be_all, &now, error));
        if (i > 0 && now != before) {
            table_truncate(self->rows, self->rows->row_count - may_be_all);
            TRY(bisect(self, (struct bracket){value[i - now], value[i - before], .last_moved = 0},
                       precision, error));
        } else if (may_be_all) {
            table_set_text(self->rows, first_row, "survives", now ? "none" : "all");
        }
    }
    return LBEIG_OK;
}

lbeig_status survival_search(const struct point *point, struct table *rows, lbeig_error *error) {
    struct search self = {*point, critical_option(point->settings), rows};
    struct values values = {0};
    TRY(critical_values(point->settings, &values, error));
    if (values.count == 2) {
        critical_subdivide(&values);
    }
    const lbeig_status status = scan(&self, &values, error);
    free(values.items);
    return status;
}
