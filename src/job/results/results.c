#include "job/results/results.h"

#include "base/memory.h"
#include "input/text.h"
#include "study/mode_list.h"

void results_release(struct results *results) {
    table_release(&results->rows);
    table_release(&results->summary);
    table_release(&results->signed_summary);
    for (size_t i = 0; i < MAX_VIEWS; i++) {
        table_release(&results->views[i]);
    }
    exported_operator_destroy(results->matrix_free);
    lbeig_modes_destroy(results->modes);
    lbeig_growth_destroy(results->growth);
    free(results->pseudospectrum);
    lbeig_steady_destroy(results->steady);
    lbeig_marched_destroy(results->marched);
    table_release(&results->history);
    flow_state_release(&results->guess);
    exported_step_release(&results->matrix);
    lbeig_fields_destroy(results->fields);
    *results = (struct results){0};
}

const struct table *results_table(const struct results *results) {
    return results->summarised ? &results->summary : &results->rows;
}

const struct table *results_screen_table(const struct results *results, size_t index) {
    if (index < results->view_count) {
        return &results->views[index];
    }
    return index == 0 ? results_table(results) : NULL;
}

lbeig_status results_find_fields(struct results *results, lbeig_error *error) {
    if (!results->modes) {
        return REFUSE(error, NULL,
                      "there are no fields, since the job has no modes of one problem");
    }
    results->domain = &results->modes->model->domain;
    return results->fields
               ? LBEIG_OK
               : lbeig_modes_fields(results->modes, results->shown_mode, &results->fields, error);
}

const lbeig_state *results_state(const struct results *results) {
    if (results->marched && results->marched->fields) {
        return &results->marched->state;
    }
    return results->steady ? &results->steady->state : NULL;
}

lbeig_status results_fields(struct results *results, const lbeig_fields **fields,
                            lbeig_error *error) {
    if (results_state(results)) {
        *fields = results->steady ? results->steady->fields : results->marched->fields;
        return LBEIG_OK;
    }
    TRY(results->fields ? LBEIG_OK : results_find_fields(results, error));
    *fields = results->fields;
    return LBEIG_OK;
}

lbeig_status results_keep_modes(struct results *results, const struct settings *settings,
                                lbeig_modes *modes, int shown, lbeig_error *error) {
    if (settings->points > 1 || lbeig_modes_count(modes) == 0) {
        lbeig_modes_destroy(modes);
        return LBEIG_OK;
    }
    results->modes = modes;
    results->shown_mode = shown;
    /* Every rank helps to find fields, and only the first goes on to write them. */
    const bool are_wanted =
        settings_find(settings, OPT(fields)) || settings_find(settings, OPT(plot));
    return are_wanted ? results_find_fields(results, error) : LBEIG_OK;
}

lbeig_status results_keep_partial(struct results *results, const struct settings *settings,
                                  lbeig_error *error) {
    struct host *host = settings->host;
    double is_cancelled = host->is_cancelled;
    error_record(error, LBEIG_STOPPED, NULL, "the job was cancelled");
    TRY(team_largest(host->team, &is_cancelled, error));
    if (is_cancelled != 0 && settings->points > 1) {
        return LBEIG_STOPPED;
    }
    results->was_interrupted = is_cancelled != 0;
    host->is_cancelled = false;
    return LBEIG_OK;
}

void results_note(struct results *results, const char *format, ...) {
    TEXT_APPEND_ARGUMENTS(results->notes, sizeof results->notes, format);
    text_append(results->notes, sizeof results->notes, "\n");
}

/* A finer table, written in place of a command's rows: a row for each node of each problem, say. */

/* A row of some thirty cells, with its texts. */
#define ROW_BYTES 800

lbeig_status detail_build(const struct settings *settings, const struct column *columns,
                          detail_function fill, struct table *table, lbeig_error *error) {
    rows_prepare(table, settings, columns);
    rows_complete(table, settings);
    for (size_t index = 0; index < settings->points; index++) {
        struct point point;
        point_at(settings, index, &point);
        const lbeig_status status = fill(&point, table, error);
        TRY(status == LBEIG_NO_MEMORY || status == LBEIG_STOPPED ? status : LBEIG_OK);
    }
    return table_check(table, error);
}

lbeig_status detail_check(const struct point *point, double rows, const char *option,
                          lbeig_error *error) {
    return memory_check(rows * (double)point->settings->points * ROW_BYTES, option,
                        "a table of so many rows", error);
}
