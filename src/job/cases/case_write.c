/* From settings to the case file that repeats them. */
#include "base/memory.h"
#include "input/text.h"
#include "job/cases/case_file.h"
#include "job/cases/definitions.h"
#include "report/paths.h"

#include <errno.h>
#include <lbeig/lbeig.h>

/* Whether the reader finds `text` again between these quotes. */
static bool reads_back(const char *text, const char *quote, bool is_heading) {
    const size_t size = strlen(text) + 32;
    char *sample = allocate(size, 1);
    struct ini_file *file = NULL;
    if (sample) {
        snprintf(sample, size, is_heading ? "[a %s%s%s]" : "[a]\nb = %s%s%s", quote, text, quote);
        const struct source source = {"", (const unsigned char *)sample, strlen(sample)};
        (void)ini_file_parse(&source, &file, NULL);
    }
    const bool same = file && strcmp(text, is_heading ? file->sections[0].name
                                                      : file->sections[0].entries[0].value) == 0;
    ini_file_destroy(file);
    free(sample);
    return same;
}

static lbeig_status put_text(const char *text, bool is_heading, FILE *stream, lbeig_error *error) {
    static const char *const quotes[] = {"", "\"", "'"};
    for (size_t i = 0; i < sizeof quotes / sizeof *quotes; i++) {
        if (reads_back(text, quotes[i], is_heading)) {
            fprintf(stream, "%s%s%s%s\n", quotes[i], text, quotes[i], is_heading ? "]" : "");
            return LBEIG_OK;
        }
    }
    return REFUSE(error, "save-case", "'%.60s' cannot stand on one line of a case file", text);
}

static lbeig_status put_entry(const char *key, const char *value, FILE *stream,
                              lbeig_error *error) {
    fprintf(stream, "%s = ", key);
    return put_text(value, false, stream, error);
}

/* With a blank after each comma, so that none is taken for a decimal one. */
static void put_numbers(const struct setting *setting, FILE *stream) {
    fprintf(stream, "%s = ", setting->option->name);
    for (const char *at = setting->text; *at; at++) {
        putc(*at, stream);
        fputs(*at == ',' ? " " : "", stream);
    }
    putc('\n', stream);
}

/* A default stays a comment, since giving it can change what a command shows. */
static lbeig_status put_setting(const struct settings *settings, const struct setting *setting,
                                const char *path, FILE *stream, lbeig_error *error) {
    const struct option *option = setting->option;
    if (option_is(option, OPT(save_case)) || option_is(option, OPT(closures)) ||
        option_is(option, OPT(resume)) || option_is(option, OPT(scheme))) {
        return LBEIG_OK;
    }
    fputs(setting->source == FROM_DEFAULT ? "# " : "", stream);
    if (case_file_misreads(option, setting->text)) {
        put_numbers(setting, stream);
        return LBEIG_OK;
    }
    const char *input = settings_input_path(settings, option);
    if (input && definitions_provided(settings, input)) {
        return REFUSE(error, option->name,
                      "is in memory, where a case file cannot name it; save it to a file first");
    }
    char relative[PATH_MAX];
    if (input && !path_relate(path, input, relative)) {
        return FAIL(error, LBEIG_IO_ERROR, "cannot find the way from %.200s to the %s: %s", path,
                    option->name, strerror(errno));
    }
    return put_entry(option->name, input ? relative : setting->text, stream, error);
}

static lbeig_status put_section(const struct ini_section *section, const char *kind,
                                const char *name, FILE *stream, lbeig_error *error) {
    fprintf(stream, *name ? "\n[%s " : "\n[%s]\n", kind);
    TRY(*name ? put_text(name, true, stream, error) : LBEIG_OK);
    for (size_t i = 0; i < section->count; i++) {
        TRY(put_entry(section->entries[i].key, section->entries[i].value, stream, error));
    }
    return LBEIG_OK;
}

/* The scheme keeps its name, which may have been that of its file. */
static lbeig_status put_scheme(const struct definitions *definitions, FILE *stream,
                               lbeig_error *error) {
    const struct ini_file *file = definitions->scheme_source;
    const struct ini_section *head = &(struct ini_section){0};
    for (size_t i = 0; i < file->count; i++) {
        head = text_same_name(file->sections[i].kind, "scheme") ? &file->sections[i] : head;
    }
    TRY(put_section(head, "scheme", definitions->scheme->name, stream, error));
    for (const struct ini_section *at = file->sections; at < file->sections + file->count; at++) {
        if (at != head && scheme_owns_section(at)) {
            TRY(put_section(at, at->kind, at->name, stream, error));
        }
    }
    return LBEIG_OK;
}

lbeig_status case_file_write(const struct settings *settings, const char *path, FILE *stream,
                             lbeig_error *error) {
    if (settings->host->step.function) {
        return REFUSE(error, NULL, "a case file cannot hold a step of your own");
    }
    fprintf(stream,
            "# Saved by lbeig %s, for 'lbeig run'. The keys in comments were left at their "
            "defaults.\n\n[case]\nformat-version = %d\ncommand = %s\n",
            LBEIG_VERSION, CASE_FORMAT_VERSION, settings->command->name);
    for (size_t i = 0; i < settings->count; i++) {
        TRY(put_setting(settings, &settings->items[i], path, stream, error));
    }
    const struct ini_file *sections = &settings->definitions.sections;
    const struct closure_set *set = settings->definitions.closures;
    for (size_t i = 0; i < set->count; i++) {
        const char *name = lbeig_closure_name(set->closures[i]);
        TRY(definitions_use(settings, set->closures[i])
                ? put_section(ini_file_section(sections, "closure", name), "closure", name, stream,
                              error)
                : LBEIG_OK);
    }
    const lbeig_scheme *formulas = NULL;
    for (size_t i = 0; (formulas = closure_set_formulas(set, i)); i++) {
        const char *kind = formulas->kind == IN_RULE ? "rule" : "collision", *name = formulas->name;
        TRY(definitions_use_formulas(settings, formulas)
                ? put_section(ini_file_section(sections, kind, name), kind, name, stream, error)
                : LBEIG_OK);
    }
    return settings->definitions.scheme ? put_scheme(&settings->definitions, stream, error)
                                        : LBEIG_OK;
}
