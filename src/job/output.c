#include "job/output.h"

#include "input/text.h"
#include "job/cases/case_file.h"
#include "job/cases/definitions.h"
#include "job/sweep/checkpoint.h"
#include "report/formats.h"
#include "report/paths.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct option *const destinations[] = {OPT(output),     OPT(plot),    OPT(fields),
                                                    OPT(save_state), OPT(history), OPT(save_case),
                                                    OPT(save_best)};
enum {
    DESTINATIONS = sizeof destinations / sizeof(const struct option *)
};

/* -1 if there is no path, or its extension names none. */
static int format_of_file(const char *path) {
    static const char *const extensions[] = {
        [LBEIG_SCREEN] = "txt", [LBEIG_CSV] = "csv", [LBEIG_JSON] = "json"};
    for (int format = LBEIG_SCREEN; path && format <= LBEIG_JSON; format++) {
        if (path_has_extension(path, extensions[format])) {
            return format;
        }
    }
    return -1;
}

static lbeig_status check_extension(lbeig_document document, const char *path, lbeig_error *error) {
    if (path && document == LBEIG_PLOT && !path_has_extension(path, "png") &&
        !path_has_extension(path, "svg") && !path_has_extension(path, "pdf")) {
        return REFUSE(error, "plot", "'%.200s' must end in .png, .svg or .pdf", path);
    }
    if (path && document == LBEIG_FIELDS && !path_has_extension(path, "csv") &&
        !path_has_extension(path, "vtk")) {
        return REFUSE(error, "fields", "'%.200s' must end in .csv or .vtk", path);
    }
    return LBEIG_OK;
}

static lbeig_status check_not_input(const struct settings *settings, const char *option,
                                    const char *path, lbeig_error *error) {
    if (path && definitions_come_from(&settings->definitions, path)) {
        return REFUSE(error, option,
                      "would replace '%.200s', which is an input; choose another name", path);
    }
    return LBEIG_OK;
}

lbeig_status output_check_clashes(const struct settings *settings, lbeig_error *error) {
    for (size_t i = 0; i < DESTINATIONS; i++) {
        const char *path = settings_text(settings, destinations[i]);
        TRY(check_not_input(settings, destinations[i]->name, path, error));
        for (size_t j = 0; path && j < i; j++) {
            const char *other = settings_text(settings, destinations[j]);
            if (other && path_is_same(path, other)) {
                return REFUSE(error, destinations[i]->name,
                              "names the same file as --%s; give each its own",
                              destinations[j]->name);
            }
        }
    }
    return LBEIG_OK;
}

lbeig_status output_check_file(const struct settings *settings, const char *path,
                               lbeig_error *error) {
    struct host *host = settings->host;
    return host->is_silent ? LBEIG_OK : file_check(path, &host->leftovers, error);
}

lbeig_status output_check(const struct settings *settings, lbeig_error *error) {
    const char *output = settings_text(settings, OPT(output));
    if (output && path_extension(output)[0] && format_of_file(output) < 0 &&
        !settings_given(settings, OPT(format))) {
        return REFUSE(error, "output", "'%.200s' must end in .csv, .json or .txt, or have --format",
                      output);
    }
    TRY(check_extension(LBEIG_PLOT, settings_text(settings, OPT(plot)), error));
    TRY(check_extension(LBEIG_FIELDS, settings_text(settings, OPT(fields)), error));
    const char *state = settings_text(settings, OPT(save_state));
    if (state && (strcmp(state, "-") == 0 || path_has_extension(state, "csv") ||
                  path_has_extension(state, "vtk") || path_has_extension(state, "npy"))) {
        return REFUSE(error, "save-state",
                      "writes a binary file of its own format, such as flow.state; --fields writes "
                      "CSV and VTK");
    }
    for (const struct option *const *option =
             OPTION_LIST(OPT(fields), OPT(save_state), OPT(history));
         *option; option++) {
        if (settings_find(settings, *option) && settings->points > 1) {
            return REFUSE(error, (*option)->name, "%s of one problem, so give no list or range",
                          *option == OPT(fields)    ? "writes the fields"
                          : *option == OPT(history) ? "writes the history"
                                                    : "stores the state");
        }
    }
    for (size_t i = 0; i < DESTINATIONS; i++) {
        TRY(output_check_file(settings, settings_text(settings, destinations[i]), error));
    }
    return LBEIG_OK;
}

static void print_screen(const struct settings *settings, const struct results *results,
                         FILE *stream) {
    if (settings->command->print && results->is_complete) {
        settings->command->print(settings, results, stream);
        return;
    }
    const struct table *table = NULL;
    for (size_t i = 0; (table = results_screen_table(results, i)); i++) {
        fputs(i > 0 ? "\n" : "", stream);
        screen_write(table, stream);
    }
    fprintf(stream, "%s%s", results->notes[0] ? "\n" : "", results->notes);
}

static lbeig_status print_plot(const struct settings *settings, struct results *results,
                               const struct file *file, lbeig_error *error) {
    if (!settings->command->draw || !results->is_complete) {
        return REFUSE(error, NULL, "%s has no plot%s", settings->command->name,
                      settings->command->draw ? " unless it has finished" : "");
    }
    TRY(results->modes ? results_find_fields(results, error) : LBEIG_OK);
    SCOPED(figure_release) struct figure figure = {0};
    settings->command->draw(settings, results, &figure);
    return figure_write(&figure, &results->rows, file, error);
}

static lbeig_status print_fields(struct results *results, const struct file *file,
                                 lbeig_error *error) {
    const lbeig_fields *fields = NULL;
    TRY(results_fields(results, &fields, error));
    (path_has_extension(file->path, "vtk") ? fields_write_vtk : fields_write_csv)(fields,
                                                                                  file->stream);
    return LBEIG_OK;
}

static lbeig_status print_state(const struct results *results, FILE *stream, lbeig_error *error) {
    if (results_state(results) && results_state(results)->array) {
        return REFUSE(error, NULL, "the state of a step of your own is its array; save that");
    }
    if (!results_state(results)) {
        return REFUSE(
            error, NULL,
            "there is no state to save: only 'steady' and 'march' keep one, of one problem");
    }
    flow_state_write(results_state(results), stream);
    return LBEIG_OK;
}

static lbeig_status print_history(const struct results *results, FILE *stream, lbeig_error *error) {
    if (!results->marched) {
        return REFUSE(error, NULL, "there is no history: only 'march' keeps one, of one problem");
    }
    csv_write(&results->history, stream);
    return LBEIG_OK;
}

static lbeig_status print(const struct settings *settings, struct results *results,
                          lbeig_document document, const struct file *file, lbeig_error *error) {
    switch (document) {
    case LBEIG_SCREEN:
        print_screen(settings, results, file->stream);
        return LBEIG_OK;
    case LBEIG_CSV:
        csv_write(results_table(results), file->stream);
        return LBEIG_OK;
    case LBEIG_JSON:
        json_write(results_table(results), settings->command->name, file->stream);
        return LBEIG_OK;
    case LBEIG_PLOT:
        return print_plot(settings, results, file, error);
    case LBEIG_FIELDS:
        return print_fields(results, file, error);
    case LBEIG_STATE:
        return print_state(results, file->stream, error);
    case LBEIG_HISTORY:
        return print_history(results, file->stream, error);
    case LBEIG_CASE:
        return case_file_write(settings, file->path, file->stream, error);
    }
    return REFUSE(error, NULL, "%d is no lbeig_document", (int)document);
}

lbeig_status output_write(const struct settings *settings, struct results *results,
                          lbeig_document document, const char *path, lbeig_error *error) {
    struct host *host = settings->host;
    struct file file = {.stream = host->given.output, .path = path, .is_borrowed = true};
    const bool is_for_host = !path || strcmp(path, "-") == 0;
    TRY(check_extension(document, path, error));
    TRY(check_not_input(settings, NULL, path, error));
    if (host->is_silent || (is_for_host && !file.stream)) {
        return LBEIG_OK;
    }
    if (path_is_stream(path)) {
        host_report_end(host);
    }
    TRY(is_for_host ? LBEIG_OK : file_open(&file, path, &host->leftovers, error));
    return file_close(&file, print(settings, results, document, &file, error), error);
}

void output_rescue(const struct settings *settings, struct results *results,
                   lbeig_document document, const char *path, lbeig_error *failure) {
    const char *place = getenv("TMPDIR");
    char folder[PATH_MAX], copy[PATH_MAX] = "";
    snprintf(folder, sizeof folder, "%s/lbeig-XXXXXX", place && *place ? place : "/tmp");
    if (!mkdtemp(folder)) {
        return;
    }
    text_append(copy, sizeof copy, "%s/%s", folder,
                path_is_stream(path) ? "output" : path_name(path));
    if (output_write(settings, results, document, copy, NULL) != LBEIG_OK) {
        rmdir(folder);
    } else if (failure) {
        text_append(failure->message, sizeof failure->message, "; it is kept in %s", copy);
    }
}

lbeig_status output_deliver(const struct settings *settings, struct results *results,
                            lbeig_document document, const char *path, lbeig_error *error) {
    const lbeig_status status = output_write(settings, results, document, path, error);
    if (status == LBEIG_IO_ERROR) {
        output_rescue(settings, results, document, path, error);
    }
    return status;
}

lbeig_status output_text(const struct settings *settings, struct results *results,
                         lbeig_document document, const char *path, char **text,
                         lbeig_error *error) {
    size_t size = 0;
    free(*text);
    *text = NULL;
    struct file file = {open_memstream(text, &size), path, .leftovers = &settings->host->leftovers};
    TRY_ALLOCATED(file.stream, error);
    const lbeig_status status =
        file_close(&file, print(settings, results, document, &file, error), error);
    if (status != LBEIG_OK) {
        free(*text);
        *text = NULL;
    }
    return status;
}

bool output_has_screen(const struct settings *settings) {
    const char *path = settings_text(settings, OPT(output));
    const bool is_table = settings_number(settings, OPT(format), LBEIG_SCREEN) == LBEIG_SCREEN;
    return format_of_file(path) == LBEIG_SCREEN ||
           (is_table && (!path || settings_given(settings, OPT(format))));
}

/* The extension of -o says what the file holds, and --format then is for the host's output. That
 * also gets the rows if their file fails, since a full disk may have no room for a copy either. */
lbeig_status output_write_table(const struct settings *settings, struct results *results,
                                lbeig_error *error) {
    const char *path = settings_text(settings, OPT(output));
    const bool has_format = settings_given(settings, OPT(format));
    const bool has_rows = settings_find(settings, OPT(format)) != NULL; /* and not a matrix */
    const lbeig_document format =
        (lbeig_document)settings_number(settings, OPT(format), LBEIG_SCREEN);
    const int named = format_of_file(path);
    const lbeig_document unnamed = path && !has_format && has_rows ? LBEIG_CSV : format;
    const lbeig_document document = named >= 0 ? (lbeig_document)named : unnamed;
    const lbeig_status status = output_deliver(settings, results, document, path, error);
    if (status == LBEIG_IO_ERROR && has_rows && !path_standard_stream(path)) {
        (void)output_write(settings, results, has_format ? format : document, NULL, NULL);
    }
    TRY(status);
    return named >= 0 && has_format ? output_write(settings, results, format, NULL, error)
                                    : LBEIG_OK;
}

/* Only one failure can be returned, so an earlier one becomes a message. */
static void note_failure(struct host *host, const lbeig_error *next, lbeig_error *last) {
    if (next->status != LBEIG_OK && last->status == LBEIG_IO_ERROR) {
        host_say(host, "%s", last->message);
    }
    *last = next->status != LBEIG_OK ? *next : *last;
}

lbeig_status output_write_all(const struct settings *settings, struct results *results,
                              lbeig_error *error) {
    const struct table *rows = &results->rows;
    const struct {
        const struct option *option;
        lbeig_document document;
        bool exists;
    } extras[] = {{OPT(save_state), LBEIG_STATE, results_state(results)},
                  {OPT(history), LBEIG_HISTORY, results->marched},
                  {OPT(fields), LBEIG_FIELDS, results->fields || results_state(results)},
                  {OPT(plot), LBEIG_PLOT, true}};
    lbeig_error last = {0};
    /* Input that was bad at every point must not replace an existing file. */
    const bool writes =
        !settings->host->is_silent && table_count(rows, "status", "refused") < rows->row_count;
    if (writes && output_write_table(settings, results, &last) == LBEIG_OK) {
        checkpoint_remove(settings);
    }
    for (size_t i = 0; writes && i < sizeof extras / sizeof *extras; i++) {
        const char *path = settings_text(settings, extras[i].option);
        lbeig_error failure = {0};
        if (path && extras[i].exists) {
            (void)output_deliver(settings, results, extras[i].document, path, &failure);
        }
        note_failure(settings->host, &failure, &last);
    }
    note_failure(settings->host, &results->outcome, &last);
    if (error && last.status != LBEIG_OK) {
        *error = last;
    }
    return last.status;
}
