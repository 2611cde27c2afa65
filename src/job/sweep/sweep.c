#include "job/sweep/sweep.h"

#include "base/memory.h"

#include <assert.h>

bool sweep_compute(const struct sweep *sweep, size_t index) {
    const struct settings *settings = sweep->settings;
    struct table *rows = &sweep->results->rows;
    const size_t first = rows->row_count;
    struct point *point = &sweep->results->point;
    point_at(settings, index, point);
    lbeig_error error = {0};
    const lbeig_status status = settings->command->compute(point, sweep->results, &error);
    if (status == LBEIG_STOPPED) {
        settings->host->is_cancelled = true; /* Another rank may have had the signal. */
        table_truncate(rows, first);
    } else if (settings_blame(settings, status, &error) != LBEIG_OK) {
        const char *failure = status == LBEIG_NOT_CONVERGED ? "not converged" : "failed";
        rows_mark(rows, rows_add(rows, point), status == LBEIG_BAD_INPUT ? "refused" : failure,
                  error.message);
    }
    return status != LBEIG_STOPPED;
}

void sweep_finish_point(struct sweep *sweep, size_t index, size_t first) {
    const struct table *rows = &sweep->results->rows;
    assert(!sweep->points[index].finished);
    sweep->points[index] = (struct point_rows){first, rows->row_count - first, true};
    sweep->finished++;
    for (size_t row = first; row < rows->row_count; row++) {
        if (!table_text_is(rows, row, "status", "ok")) {
            host_say_once(sweep->settings->host, table_text(rows, row, "message"));
        }
    }
}

lbeig_status sweep_sort(struct sweep *sweep, lbeig_error *error) {
    struct table *table = &sweep->results->rows;
    TRY(table_check(table, error));
    struct cell **sorted = allocate(table->row_count, sizeof(struct cell *));
    TRY_ALLOCATED(sorted, error);
    size_t next = 0;
    for (size_t index = 0; index < sweep->settings->points; index++) {
        struct point_rows *point = &sweep->points[index];
        for (size_t i = 0; i < point->count; i++) {
            sorted[next + i] = table->rows[point->first + i];
        }
        point->first = next;
        next += point->count;
    }
    assert(next == table->row_count);
    free(table->rows);
    table->rows = sorted;
    table->row_capacity = table->row_count;
    return LBEIG_OK;
}
