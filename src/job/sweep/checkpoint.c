#include "job/sweep/checkpoint.h"

#include "job/console.h"
#include "job/progress.h"
#include "job/settings/command.h"
#include "report/file.h"
#include "report/formats.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

enum {
    IDENTITY_SIZE = 24,
    SECONDS_BETWEEN_SAVES = 2
};

bool checkpoint_path(const struct settings *settings, char path[PATH_MAX]) {
    const char *output = settings_text(settings, "output");
    return output && !file_is_stream(output) &&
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

static uint64_t mix_definitions(uint64_t hash, const struct definitions *definitions) {
    for (size_t i = 0; i < definitions->sections.count; i++) {
        const struct ini_section *section = &definitions->sections.sections[i];
        hash = mix_text(hash, section->name);
        for (size_t j = 0; j < section->count; j++) {
            hash = mix_text(mix_text(hash, section->entries[j].key), section->entries[j].value);
        }
    }
    const struct mask *mask = definitions->mask;
    if (mask) {
        hash = mix(hash, mask->size, sizeof mask->size);
        hash = mix(hash, mask->cells, (size_t)mask->size[0] * (size_t)mask->size[1]);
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

static lbeig_status write_table(const void *table, FILE *stream, lbeig_error *error) {
    csv_write(table, stream);
    return table_check(table, error);
}

lbeig_status checkpoint_save(const struct ledger *ledger, lbeig_error *error) {
    const struct table *rows = &ledger->results->rows;
    char path[PATH_MAX], identity[IDENTITY_SIZE];
    if (!checkpoint_path(ledger->settings, path)) {
        return LBEIG_OK;
    }
    TRY(table_check(rows, error));
    identify(ledger->settings, identity);
    struct table saved = {0};
    table_copy_columns(&saved, rows);
    table_add_column(&saved, (struct column){.name = "point"});
    table_add_column(&saved, (struct column){.name = "sweep"});
    for (size_t index = 0; index < ledger->settings->points; index++) {
        const size_t count = ledger_is_sound(ledger, index) ? ledger->entries[index].count : 0;
        for (size_t i = 0; i < count; i++) {
            const size_t row = table_copy_row(&saved, rows, ledger->entries[index].first + i);
            table_set(&saved, row, "point", (double)index);
            table_set_text(&saved, row, "sweep", identity);
        }
    }
    const lbeig_status status = file_write(path, write_table, &saved, error);
    table_release(&saved);
    return status;
}

void checkpoint_tick(struct ledger *ledger) {
    const double start = seconds_now();
    if (ledger->next_save == 0) {
        ledger->next_save = start + SECONDS_BETWEEN_SAVES;
    }
    if (start < ledger->next_save) {
        return;
    }
    lbeig_error error;
    if (checkpoint_save(ledger, &error) != LBEIG_OK) {
        console_say_once(error.message);
    }
    /* However long the table grows, saving takes a fiftieth of the time at most. */
    ledger->next_save = seconds_now() + fmax(SECONDS_BETWEEN_SAVES, 50 * (seconds_now() - start));
}

/* Whether the rows are of this sweep, in the order of their points. */
static bool belongs(const struct table *saved, const struct ledger *ledger) {
    char identity[IDENTITY_SIZE];
    identify(ledger->settings, identity);
    double previous = 0;
    for (size_t row = 0; row < saved->row_count; row++) {
        const double point = table_number(saved, row, "point");
        if (!table_text_is(saved, row, "sweep", identity) || point != floor(point) ||
            point < previous || point >= (double)ledger->settings->points) {
            return false;
        }
        previous = point;
    }
    return saved->column_count == ledger->results->rows.column_count + 2;
}

static void enter_saved(const struct table *saved, struct ledger *ledger) {
    struct table *rows = &ledger->results->rows;
    size_t first = rows->row_count;
    for (size_t row = 0; row < saved->row_count; row++) {
        const double point = table_number(saved, row, "point");
        table_copy_row(rows, saved, row);
        if (table_number(saved, row + 1, "point") != point) {
            ledger_enter(ledger, (size_t)point, first);
            first = rows->row_count;
        }
    }
}

static lbeig_status load(struct ledger *ledger, const char *path, FILE *stream,
                         lbeig_error *error) {
    struct table saved = {0};
    lbeig_status status = LBEIG_OK;
    if (!csv_read(&saved, stream)) {
        status = REFUSE(error, "resume", "%s is damaged; remove it to start afresh", path);
    } else if (!belongs(&saved, ledger)) {
        status = REFUSE(error, "resume",
                        "%s holds a different sweep; repeat its options, or remove it to start "
                        "afresh",
                        path);
    } else {
        enter_saved(&saved, ledger);
        console_say("resuming after %zu of %zu points", ledger->finished, ledger->settings->points);
    }
    table_release(&saved);
    return status;
}

lbeig_status checkpoint_load(struct ledger *ledger, lbeig_error *error) {
    const bool resumes = settings_on(ledger->settings, "resume");
    char path[PATH_MAX];
    if (!checkpoint_path(ledger->settings, path)) {
        return resumes ? REFUSE(error, "resume", "needs the -o FILE of the interrupted sweep")
                       : LBEIG_OK;
    }
    if (!resumes) {
        if (access(path, F_OK) == 0) {
            console_say("warning: starting afresh, though --resume would continue from %s", path);
        }
        return LBEIG_OK;
    }
    FILE *stream = fopen(path, "r");
    if (!stream && errno == ENOENT) {
        console_say("there is no %s to resume, so the sweep starts afresh", path);
        return LBEIG_OK;
    }
    if (!stream) {
        return REFUSE(error, "resume", "cannot read %s: %s", path, strerror(errno));
    }
    const lbeig_status status = load(ledger, path, stream, error);
    fclose(stream);
    return status;
}

void checkpoint_remove(const struct settings *settings) {
    char path[PATH_MAX];
    if (checkpoint_path(settings, path)) {
        unlink(path);
    }
}
