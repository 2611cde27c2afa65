#include "job/output.h"

#include "input/text.h"
#include "job/console.h"
#include "job/settings/command.h"
#include "job/sweep/checkpoint.h"
#include "job/sweep/schedule.h"
#include "report/fields.h"
#include "report/formats.h"
#include "report/paths.h"

static const char *const destinations[] = {"output", "plot", "fields", "save-case"};
enum {
    DESTINATIONS = sizeof destinations / sizeof *destinations
};

struct document {
    enum output_format format;
    const char *command;
    const struct results *results;
};

static bool has_extension(const char *path, const char *extension) {
    return text_same_name(file_extension(path), extension);
}

/* -1 if the extension names none. */
static int format_of_file(const char *path) {
    static const char *const extensions[] = {
        [FORMAT_TABLE] = "txt", [FORMAT_CSV] = "csv", [FORMAT_JSON] = "json"};
    for (int format = FORMAT_TABLE; format <= FORMAT_JSON; format++) {
        if (has_extension(path, extensions[format])) {
            return format;
        }
    }
    return -1;
}

static enum output_format given_format(const struct settings *settings) {
    return (enum output_format)settings_number(settings, "format", FORMAT_TABLE);
}

enum output_format output_format(const struct settings *settings) {
    const char *path = settings_text(settings, "output");
    if (path && format_of_file(path) >= 0) {
        return (enum output_format)format_of_file(path);
    }
    return path && !settings_given(settings, "format") ? FORMAT_CSV : given_format(settings);
}

static lbeig_status check_names(const struct settings *settings, lbeig_error *error) {
    const char *output = settings_text(settings, "output"), *plot = settings_text(settings, "plot");
    const char *fields = settings_text(settings, "fields");
    if (output && file_extension(output)[0] && format_of_file(output) < 0 &&
        !settings_given(settings, "format")) {
        return REFUSE(error, "output", "'%.200s' must end in .csv, .json or .txt, or have --format",
                      output);
    }
    if (plot && !figure_can_write(plot)) {
        return REFUSE(error, "plot", "'%.200s' must end in .png, .svg or .pdf", plot);
    }
    if (fields && !has_extension(fields, "csv") && !has_extension(fields, "vtk")) {
        return REFUSE(error, "fields", "'%.200s' must end in .csv or .vtk", fields);
    }
    if (fields && settings->points > 1) {
        return REFUSE(error, "fields", "writes one mode of one problem, so give no list or range");
    }
    return LBEIG_OK;
}

lbeig_status output_check_clashes(const struct settings *settings, lbeig_error *error) {
    for (size_t i = 0; i < DESTINATIONS; i++) {
        const char *path = settings_text(settings, destinations[i]);
        if (path && definitions_come_from(&settings->definitions, path)) {
            return REFUSE(error, destinations[i],
                          "would replace '%.200s', which is an input; choose another name", path);
        }
        for (size_t j = 0; path && j < i; j++) {
            const char *other = settings_text(settings, destinations[j]);
            if (other && path_is_same(path, other)) {
                return REFUSE(error, destinations[i],
                              "names the same file as --%s; give each its own", destinations[j]);
            }
        }
    }
    return LBEIG_OK;
}

lbeig_status output_check(const struct settings *settings, lbeig_error *error) {
    TRY(check_names(settings, error));
    for (size_t i = 0; i < DESTINATIONS; i++) {
        TRY(file_check(settings_text(settings, destinations[i]), error));
    }
    return LBEIG_OK;
}

static lbeig_status write_document(const void *content, FILE *stream, lbeig_error *error) {
    (void)error;
    const struct document *document = content;
    const struct results *results = document->results;
    const struct table *table = results->summarised ? &results->summary : &results->rows;
    if (document->format == FORMAT_CSV) {
        csv_write(table, stream);
    } else if (document->format == FORMAT_JSON) {
        json_write(table, document->command, stream);
    } else {
        screen_write(results->view_count ? &results->views[0] : table, stream);
        for (size_t i = 1; i < results->view_count; i++) {
            putc('\n', stream);
            screen_write(&results->views[i], stream);
        }
        fprintf(stream, "%s%s", results->notes[0] ? "\n" : "", results->notes);
    }
    return LBEIG_OK;
}

lbeig_status output_table(const char *path, enum output_format format, const char *command,
                          const struct results *results, lbeig_error *error) {
    return file_write(path, write_document, &(struct document){format, command, results}, error);
}

lbeig_status output_rows(const struct settings *settings, const struct results *results,
                         lbeig_error *error) {
    const char *path = settings_text(settings, "output"), *command = settings->command->name;
    TRY(output_table(path, output_format(settings), command, results, error));
    if (path && format_of_file(path) >= 0 && settings_given(settings, "format")) {
        return output_table(NULL, given_format(settings), command, results, error);
    }
    return LBEIG_OK;
}

/* Whether every point was bad input, which must not replace an existing file. */
static bool is_all_refused(const struct table *rows) {
    for (size_t row = 0; row < rows->row_count; row++) {
        if (!table_text_is(rows, row, "status", "refused")) {
            return false;
        }
    }
    return rows->row_count > 0;
}

/* Shows an earlier failure, to make room for the next. */
static void note_failure(lbeig_status next, const lbeig_error *cause, lbeig_error *last) {
    if (next == LBEIG_OK) {
        return;
    }
    if (last->status == LBEIG_IO_ERROR) {
        console_say("%s", last->message);
    }
    *last = *cause;
}

lbeig_status output_write(const struct settings *settings, const struct results *results,
                          lbeig_error *error) {
    const char *plot = settings_text(settings, "plot"), *fields = settings_text(settings, "fields");
    if (is_all_refused(&results->rows)) {
        return sweep_verdict(results, error);
    }
    lbeig_error cause, last = {0};
    note_failure(output_rows(settings, results, &cause), &cause, &last);
    if (last.status == LBEIG_OK) {
        checkpoint_remove(settings);
    }
    if (fields && results->fields) {
        const file_writer writer =
            has_extension(fields, "vtk") ? fields_write_vtk : fields_write_csv;
        note_failure(file_write(fields, writer, results->fields, &cause), &cause, &last);
    }
    if (plot) {
        note_failure(figure_write(&results->figure, &results->rows, plot, &cause), &cause, &last);
    }
    note_failure(sweep_verdict(results, &cause), &cause, &last);
    if (error) {
        *error = last;
    }
    return last.status;
}
