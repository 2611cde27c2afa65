#include "job/sweep/finished.h"

#include "base/memory.h"
#include "job/console.h"
#include "job/settings/command.h"

void point_fail(const struct point *point, const char *status, const lbeig_error *error,
                struct results *results) {
    char text[1024] = "";
    console_describe(point->settings, error, text, sizeof text);
    results_mark(results, results_add_row(results, point), status, text);
}

void point_compute(const struct settings *settings, size_t index, lbeig_progress_function progress,
                   void *context, struct results *results) {
    struct point point;
    point_at(settings, index, &point);
    point.solver.progress = progress;
    point.solver.progress_context = context;
    lbeig_error error = {0};
    const lbeig_status status = settings->command->compute(&point, results, &error);
    if (status == LBEIG_BAD_INPUT) {
        point_fail(&point, "refused", &error, results);
    } else if (status != LBEIG_OK) {
        point_fail(&point, status == LBEIG_NOT_CONVERGED ? "not converged" : "failed", &error,
                   results);
    }
}

void ledger_enter(struct ledger *ledger, size_t index, size_t first) {
    struct results *results = ledger->results;
    ledger->entries[index] = (struct entry){first, results->rows.row_count - first, true};
    ledger->finished++;
    for (size_t row = 0; row < results->messages.row_count; row++) {
        console_say_once(table_text(&results->messages, row, "text"));
    }
    table_clear_rows(&results->messages);
    for (size_t row = first; row < results->rows.row_count; row++) {
        if (!table_text_is(&results->rows, row, "status", "ok")) {
            results->failed_rows++;
            results->refused =
                results->refused || table_text_is(&results->rows, row, "status", "refused");
            console_say_once(table_text(&results->rows, row, "message"));
        }
    }
}

bool ledger_is_sound(const struct ledger *ledger, size_t index) {
    const struct entry *entry = &ledger->entries[index];
    for (size_t i = 0; i < entry->count; i++) {
        if (!table_text_is(&ledger->results->rows, entry->first + i, "status", "ok")) {
            return false;
        }
    }
    return entry->finished;
}

lbeig_status ledger_sort(struct ledger *ledger, lbeig_error *error) {
    struct table *table = &ledger->results->rows;
    TRY(table_check(table, error));
    struct cell **sorted = allocate(table->row_count, sizeof(struct cell *));
    if (!sorted) {
        return OUT_OF_MEMORY(error);
    }
    size_t next = 0;
    for (size_t index = 0; index < ledger->settings->points; index++) {
        struct entry *entry = &ledger->entries[index];
        for (size_t i = 0; i < entry->count; i++) {
            sorted[next + i] = table->rows[entry->first + i];
        }
        entry->first = next;
        next += entry->count;
    }
    free(table->rows);
    table->rows = sorted;
    table->row_capacity = table->row_count;
    return LBEIG_OK;
}
