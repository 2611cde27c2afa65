/* A finer table, written in place of a command's rows: a row for each node of each problem, say. */
#include "base/memory.h"
#include "job/results/results.h"

/* A row of some thirty cells, with its texts. */
#define ROW_BYTES 800

lbeig_status detail_build(const struct settings *settings, const struct column *columns,
                          detail_function fill, struct table *table, lbeig_error *error) {
    rows_prepare(table, settings, columns);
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
