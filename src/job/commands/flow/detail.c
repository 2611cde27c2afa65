#include "job/commands/flow/detail.h"

#include "base/memory.h"
#include "job/settings/command.h"

/* A row of some thirty cells, with its texts. */
#define ROW_BYTES 800

/* Leaves out the command's own columns, which follow the settings. */
static lbeig_status prepare(const struct settings *settings, const struct column *columns,
                            struct table *table, lbeig_error *error) {
    struct results usual = {0};
    const lbeig_status status = results_prepare(&usual, settings, error);
    const int own = table_find(&usual.rows, settings->command->columns[0].name);
    for (int i = 0; i < own; i++) {
        table_add_column(table, usual.rows.columns[i]);
    }
    for (; columns->name[0]; columns++) {
        table_add_column(table, *columns);
    }
    results_release(&usual);
    return status;
}

lbeig_status detail_build(const struct settings *settings, const struct column *columns,
                          detail_function fill, struct table *table, lbeig_error *error) {
    struct results detail = {0};
    lbeig_status status = prepare(settings, columns, &detail.rows, error);
    for (size_t index = 0; status != LBEIG_NO_MEMORY && index < settings->points; index++) {
        struct point point;
        point_at(settings, index, &point);
        status = fill(&point, &detail, error);
    }
    *table = detail.rows;
    return status == LBEIG_NO_MEMORY ? status : table_check(table, error);
}

lbeig_status detail_check(const struct point *point, double rows, const char *option,
                          lbeig_error *error) {
    return memory_check(rows * (double)point->settings->points * ROW_BYTES, option,
                        "a table of so many rows", error);
}
