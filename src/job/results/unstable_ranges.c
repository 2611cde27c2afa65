#include "job/results/unstable_ranges.h"

#include "base/bracket.h"
#include "base/memory.h"
#include "input/number.h"
#include "input/text.h"
#include "study/stability/stability.h"

#include <math.h>

enum {
    /* The values of xi are first probed at the ends of so many intervals. Each probe is a march. */
    FIRST_INTERVALS = 6
};

struct sample {
    double xi; /* first, for number_compare() */
    size_t row;
    double growth; /* per step; NaN unless probed */
};

/* One scheme, by increasing xi. */
struct scan {
    const struct settings *settings;
    const struct table *points; /* a row for each, with its settings */
    void (*adapt)(struct point *point);
    size_t count;
    struct sample *samples;
};

static void collect(struct scan *scan, struct group group) {
    const struct table *rows = scan->points;
    double largest = 0;
    for (size_t i = 0; i < group.count; i++) {
        largest = fmax(largest, table_number(rows, group.rows[i], "N"));
    }
    scan->count = 0;
    for (size_t i = 0; i < group.count; i++) {
        const size_t row = group.rows[i];
        if (!(table_number(rows, row, "N") < largest)) {
            scan->samples[scan->count++] = (struct sample){table_number(rows, row, "xi"), row, NAN};
        }
    }
    qsort(scan->samples, scan->count, sizeof *scan->samples, number_compare);
}

static void find_point(const struct scan *scan, const struct sample *sample, struct point *point) {
    point_at(scan->settings, sample->row, point);
    if (scan->adapt) {
        scan->adapt(point);
    }
}

/* A probe that fails has seen no growth. */
static bool grows(const struct scan *scan, size_t index) {
    struct sample *sample = &scan->samples[index];
    if (isnan(sample->growth)) {
        struct point point;
        find_point(scan, sample, &point);
        (void)growth_probe(&point.problem, &sample->growth, NULL);
    }
    return sample->growth > 1;
}

/* Probes both ends, and closes in on the change if they differ. */
static void bisect(const struct scan *scan, size_t low, size_t high) {
    const bool rises = grows(scan, high), differ = grows(scan, low) != rises;
    struct bracket bracket = {(double)(rises ? low : high),
                              .unstable = (double)(rises ? high : low)};
    for (double next; differ && !isnan(next = floor(bracket_next(&bracket, 1)));) {
        bracket_take(&bracket, next, grows(scan, (size_t)next), 0);
    }
}

/* Appends the runs of growing samples, and returns the fastest of them, or NULL. */
static const struct sample *describe(const struct scan *scan, char *text, size_t size) {
    const struct sample *first = NULL, *last = NULL, *fastest = NULL;
    for (size_t i = 0; i <= scan->count; i++) {
        const double growth = i < scan->count ? scan->samples[i].growth : 1;
        if (growth > 1) {
            last = &scan->samples[i];
            first = first ? first : last;
            fastest = fastest && fastest->growth >= growth ? fastest : last;
        } else if (first && !isnan(growth)) {
            text_append(text, size, "%s%g", text[0] ? " and " : "", first->xi);
            if (last != first) {
                text_append(text, size, " to %g", last->xi);
            }
            first = NULL;
        }
    }
    return fastest;
}

static void examine(const struct scan *scan) {
    const size_t last = scan->count - 1;
    for (size_t i = 0; i < FIRST_INTERVALS; i++) {
        bisect(scan, i * last / FIRST_INTERVALS, (i + 1) * last / FIRST_INTERVALS);
    }
    char ranges[256] = "", scheme[LABEL_SIZE], flags[640] = "";
    const struct sample *fastest = describe(scan, ranges, sizeof ranges);
    if (!fastest) {
        return;
    }
    struct point point;
    find_point(scan, fastest, &point);
    point_write_flags(&point, flags, sizeof flags);
    group_label(scan->points, fastest->row, (struct key){"xi", "N", NULL}, false, scheme);
    const bool has_xi = !isnan(fastest->xi);
    host_warn(scan->settings->host,
              "%s is unstable%s%s: each step multiplies a disturbance by %s%.5g; to see why, "
              "run: lbeig stability%s",
              scheme, has_xi ? " at xi = " : "", has_xi ? ranges : "", last > 0 ? "up to " : "",
              fastest->growth, flags);
}

lbeig_status unstable_ranges_warn(const struct settings *settings,
                                  void (*adapt)(struct point *point), lbeig_error *error) {
    if (settings->is_nested) {
        return LBEIG_OK;
    }
    SCOPED(table_release) struct table points = {0};
    rows_prepare(&points, settings, &(struct column){0});
    for (size_t index = 0; index < settings->points; index++) {
        struct point point;
        point_at(settings, index, &point);
        rows_add(&points, &point);
    }
    struct scan scan = {settings, &points, adapt, 0,
                        allocate(settings->points, sizeof *scan.samples)};
    SCOPED(groups_release) struct groups groups = {0};
    const lbeig_status status =
        scan.samples && !points.failed
            ? groups_find(&points, (struct key){"xi", "N", NULL}, &groups, error)
            : OUT_OF_MEMORY(error);
    for (size_t i = 0; i < groups.count && !settings->host->is_cancelled; i++) {
        collect(&scan, groups.items[i]);
        examine(&scan);
    }
    free(scan.samples);
    return status;
}
