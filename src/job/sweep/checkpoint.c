#include "job/sweep/checkpoint.h"

#include "input/text.h"
#include "report/formats.h"
#include "report/paths.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <omp.h>
#include <string.h>
#include <unistd.h>

enum {
    IDENTITY_SIZE = 24,
    SECONDS_BETWEEN_SAVES = 2,
    WORK_PER_SAVE = 50 /* however long the table grows, saving takes 2 % of the time at most */
};

bool checkpoint_path(const struct settings *settings, char path[PATH_MAX]) {
    const char *output = settings_text(settings, OPT(output));
    return output && command_takes(settings->command, OPT(resume)) && !path_is_stream(output) &&
           snprintf(path, PATH_MAX, "%s.partial", output) < PATH_MAX;
}

/* FNV-1a. */
static uint64_t mix(uint64_t hash, const void *bytes, size_t count) {
    for (size_t i = 0; i < count; i++) {
        hash = (hash ^ ((const unsigned char *)bytes)[i]) * 0x100000001B3U;
    }
    return hash;
}

static uint64_t mix_text(uint64_t hash, const char *text) {
    return mix(hash, text, strlen(text) + 1);
}

static uint64_t mix_section(uint64_t hash, const struct ini_section *section) {
    hash = mix_text(hash, section->name);
    for (size_t j = 0; j < section->count; j++) {
        hash = mix_text(mix_text(hash, section->entries[j].key), section->entries[j].value);
    }
    return hash;
}

static uint64_t mix_definitions(uint64_t hash, const struct definitions *definitions) {
    for (size_t i = 0; i < definitions->sections.count; i++) {
        hash = mix_section(hash, &definitions->sections.sections[i]);
    }
    const struct ini_file *scheme = definitions->scheme_source;
    for (size_t i = 0; scheme && i < scheme->count; i++) {
        hash = scheme_owns_section(&scheme->sections[i]) ? mix_section(hash, &scheme->sections[i])
                                                         : hash;
    }
    const struct mask *mask = definitions->mask;
    if (mask) {
        hash = mix(hash, mask->size, (size_t)mask_dimension(mask) * sizeof *mask->size);
        hash = mix(hash, mask->cells, mask_cells(mask));
    }
    return hash;
}

/* The release that last changed how a checkpoint is written. Later ones resume its files. */
#define CHECKPOINT_FORMAT "0.1.0"

/* A hash of all that the rows depend on. */
static void identify(const struct settings *settings, char identity[IDENTITY_SIZE]) {
    uint64_t hash = mix_text(0xCBF29CE484222325U, CHECKPOINT_FORMAT);
    hash = mix_definitions(hash, &settings->definitions);
    hash = mix_text(hash, settings->command->name);
    for (size_t i = 0; i < settings->count; i++) {
        const struct setting *setting = &settings->items[i];
        const struct values *values = &setting->values;
        if (!setting->option->incidental) {
            hash = mix_text(hash, setting->option->name);
            hash = values->count ? mix(hash, values->items, values->count * sizeof *values->items)
                                 : mix_text(hash, setting->text);
        }
    }
    snprintf(identity, IDENTITY_SIZE, "s%016" PRIx64, hash);
}

static bool is_sound(const struct table *rows, struct point_rows point) {
    for (size_t row = point.first; row < point.first + point.count; row++) {
        if (!table_text_is(rows, row, "status", "ok")) {
            return false;
        }
    }
    return true;
}

static lbeig_status write_table(const struct table *table, const char *path, struct host *host,
                                lbeig_error *error) {
    struct file file;
    TRY(file_open(&file, path, &host->leftovers, error));
    csv_write(table, file.stream);
    return file_close(&file, table_check(table, error), error);
}

lbeig_status checkpoint_save(const struct sweep *sweep, lbeig_error *error) {
    const struct table *rows = &sweep->results->rows;
    char path[PATH_MAX], identity[IDENTITY_SIZE];
    if (sweep->settings->host->is_silent || !checkpoint_path(sweep->settings, path)) {
        return LBEIG_OK;
    }
    TRY(table_check(rows, error));
    identify(sweep->settings, identity);
    SCOPED(table_release) struct table saved = {0};
    table_copy_columns(&saved, rows);
    table_add_column(&saved, (struct column){.name = "point"});
    table_add_column(&saved, (struct column){.name = "sweep"});
    for (size_t index = 0; index < sweep->settings->points; index++) {
        const size_t count = is_sound(rows, sweep->points[index]) ? sweep->points[index].count : 0;
        for (size_t i = 0; i < count; i++) {
            const size_t row = table_copy_row(&saved, rows, sweep->points[index].first + i);
            table_set(&saved, row, "point", (double)index);
            table_set_text(&saved, row, "sweep", identity);
        }
    }
    return write_table(&saved, path, sweep->settings->host, error);
}

void checkpoint_tick(struct sweep *sweep) {
    const double start = omp_get_wtime();
    if (sweep->next_save == 0) {
        sweep->next_save = start + SECONDS_BETWEEN_SAVES;
    }
    if (start < sweep->next_save) {
        return;
    }
    lbeig_error error;
    if (checkpoint_save(sweep, &error) != LBEIG_OK) {
        host_say_once(sweep->settings->host, error.message);
    }
    sweep->next_save =
        omp_get_wtime() + fmax(SECONDS_BETWEEN_SAVES, WORK_PER_SAVE * (omp_get_wtime() - start));
}

/* Whether the rows are of this sweep, in the order of their points. */
static bool belongs(const struct table *saved, const struct sweep *sweep) {
    char identity[IDENTITY_SIZE];
    identify(sweep->settings, identity);
    double previous = 0;
    for (size_t row = 0; row < saved->row_count; row++) {
        const double point = table_number(saved, row, "point");
        if (!table_text_is(saved, row, "sweep", identity) || point != floor(point) ||
            point < previous || point >= (double)sweep->settings->points) {
            return false;
        }
        previous = point;
    }
    return saved->column_count <= sweep->results->rows.column_count + 2;
}

static lbeig_status resume(struct sweep *sweep, const struct table *saved, const char *path,
                           lbeig_error *error) {
    TRY(table_check(saved, error));
    if (!belongs(saved, sweep)) {
        return REFUSE(
            error, "resume",
            "%s holds a different sweep; repeat its options, or remove it to start afresh", path);
    }
    struct table *rows = &sweep->results->rows;
    size_t first = rows->row_count;
    for (size_t row = 0; row < saved->row_count; row++) {
        const double point = table_number(saved, row, "point");
        table_copy_row(rows, saved, row);
        if (table_number(saved, row + 1, "point") != point) {
            sweep_finish_point(sweep, (size_t)point, first);
            first = rows->row_count;
        }
    }
    host_say(sweep->settings->host, "resuming after %zu of %zu points", sweep->finished,
             sweep->settings->points);
    return LBEIG_OK;
}

lbeig_status checkpoint_load(struct sweep *sweep, lbeig_error *error) {
    const bool resumes = settings_on(sweep->settings, OPT(resume));
    char path[PATH_MAX];
    if (!checkpoint_path(sweep->settings, path)) {
        return resumes ? REFUSE(error, "resume", "needs the -o FILE of the interrupted sweep")
                       : LBEIG_OK;
    }
    if (!resumes) {
        return access(path, F_OK) != 0
                   ? LBEIG_OK
                   : REFUSE(error, "output",
                            "%.300s holds the rows of an interrupted sweep; add --resume to "
                            "continue it, or remove it to start afresh",
                            path);
    }
    FILE *stream = fopen(path, "r");
    if (!stream && errno == ENOENT) {
        host_say(sweep->settings->host, "there is no %s to resume, so the sweep starts afresh",
                 path);
        return LBEIG_OK;
    }
    if (!stream) {
        return REFUSE(error, "resume", "cannot read %s: %s", path, strerror(errno));
    }
    SCOPED(table_release) struct table saved = {0};
    const bool is_readable = csv_read(&saved, stream) || saved.failed;
    fclose(stream);
    const lbeig_status status =
        is_readable ? resume(sweep, &saved, path, error)
                    : REFUSE(error, "resume", "%s is damaged; remove it to start afresh", path);
    return status;
}

void checkpoint_remove(const struct settings *settings) {
    char path[PATH_MAX];
    if (checkpoint_path(settings, path)) {
        unlink(path);
    }
}
