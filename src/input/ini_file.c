#include "input/ini_file.h"

#include "base/memory.h"
#include "input/source.h"
#include "input/text.h"

#include <string.h>

const struct ini_section *ini_file_section(const struct ini_file *file, const char *kind,
                                           const char *name) {
    for (size_t i = 0; i < file->count; i++) {
        const struct ini_section *section = &file->sections[i];
        if (text_same_name(section->kind, kind) && text_same_name(section->name, name)) {
            return section;
        }
    }
    return NULL;
}

const struct ini_entry *ini_section_entry(const struct ini_section *section, const char *key) {
    for (size_t i = 0; i < section->count; i++) {
        if (text_same_name(section->entries[i].key, key)) {
            return &section->entries[i];
        }
    }
    return NULL;
}

const char *key_after(const char *key, const char *word) {
    for (; *word; word++) {
        if (text_lower(text_next(&key)) != *word) {
            return NULL;
        }
    }
    return !*key || text_peek(key) == ' ' ? text_skip_blanks(key) : NULL;
}

/* Whether no more than blanks and a comment are left of the line. */
static bool is_finished(const char *rest) {
    const char next = *text_skip_blanks(rest);
    return next == '\0' || next == ';' || next == '#';
}

/* Ends `text` after the first `closer`, past its opening character, that finishes the line. */
static bool cut_after(char *text, char closer) {
    const char *at = text;
    text_next(&at);
    while (*at) {
        const bool closes = text_next(&at) == closer;
        if (closes && is_finished(at)) {
            text[at - text] = '\0';
            return true;
        }
    }
    return false;
}

/* The same for a heading's ']', which does not count within a quoted name. */
static bool cut_heading(char *line) {
    const char *at = text_skip_blanks(line + 1);
    while (*at && *at != ']' && text_peek(at) != ' ') {
        text_next(&at);
    }
    at = text_skip_blanks(at);
    const char quote = text_next(&at);
    while (text_is_quote(quote) && *at) {
        if (text_peek(at) == quote) {
            return cut_after(line + (at - line), ']');
        }
        text_next(&at);
    }
    return cut_after(line, ']');
}

static void cut_comment(char *text) {
    for (const char *at = text; *at;) {
        if (text_next(&at) == ' ' && (*at == ';' || *at == '#')) {
            text[at - text] = '\0';
        }
    }
}

/* The accents of a legacy code page may appear in comments only, since which page is a guess. */
static lbeig_status check_decoded(const char *text, lbeig_error *error) {
    if (!text_is_utf8(text)) {
        return REFUSE(error, NULL,
                      "this line has a character of an unknown encoding; save the file as UTF-8");
    }
    return LBEIG_OK;
}

static lbeig_status parse_heading(char *line, struct ini_section *section, lbeig_error *error) {
    if (!cut_heading(line)) {
        return REFUSE(error, NULL, "the heading '%.60s' must end with ']'", line);
    }
    TRY(check_decoded(line, error));
    line[strlen(line) - 1] = '\0';
    char *kind = text_trim(line + 1);
    if (*kind == '\0') {
        return REFUSE(error, NULL, "the heading is empty");
    }
    const char *end = kind;
    while (*end && text_peek(end) != ' ') {
        text_next(&end);
    }
    section->kind = kind;
    section->name = text_unquote(kind + (end - kind));
    kind[end - kind] = '\0';
    return LBEIG_OK;
}

static lbeig_status add_section(struct ini_file *file, char *line, struct place place,
                                lbeig_error *error) {
    struct ini_section section = {.place = place};
    TRY(parse_heading(line, &section, error));
    const struct ini_section *earlier = ini_file_section(file, section.kind, section.name);
    if (earlier) {
        return REFUSE(error, NULL, "the section [%.60s%s%.60s] is repeated; it is first on line %d",
                      section.kind, *section.name ? " " : "", section.name, earlier->place.line);
    }
    if (file->count == INI_FILE_MAX_SECTIONS) {
        return REFUSE(error, NULL, "more sections than the limit of %d", INI_FILE_MAX_SECTIONS);
    }
    TRY_ALLOCATED(
        reserve((void *)&file->sections, &file->capacity, file->count + 1, sizeof section), error);
    file->sections[file->count++] = section;
    return LBEIG_OK;
}

/* Leaves the key in `line`, and returns what follows its '=' or ':'. NULL if it is no entry. */
static char *split_entry(char *line) {
    char head[INI_FILE_MAX_KEY + 2];
    (void)snprintf(head, sizeof head, "%s", line);
    cut_comment(head);
    const size_t length = strcspn(head, "=:");
    if (length == 0 || !head[length]) {
        return NULL;
    }
    line[length] = '\0';
    return line + length + 1;
}

static lbeig_status parse_value(char *text, struct ini_entry *entry, lbeig_error *error) {
    char *start = text + (text_skip_blanks(text) - text);
    const char first = text_peek(start);
    if (!text_is_quote(first)) {
        cut_comment(text);
    } else if (!cut_after(start, first)) {
        return REFUSE(error, NULL,
                      "the value of '%s' starts with a quote and does not end with one",
                      entry->key);
    }
    if (*start == '\0') {
        return REFUSE(error, NULL, "'%s' has no value", entry->key);
    }
    entry->value = text_unquote(start);
    return check_decoded(entry->value, error);
}

static lbeig_status parse_entry(char *line, struct ini_entry *entry, lbeig_error *error) {
    char *value = split_entry(line);
    if (!value) {
        return REFUSE(error, NULL,
                      "'%.60s' is not 'key = value', a [section] or a comment "
                      "(a key has at most %d bytes, and a value stays on its line)",
                      line, INI_FILE_MAX_KEY);
    }
    entry->key = text_unquote(line);
    TRY(check_decoded(entry->key, error));
    return parse_value(value, entry, error);
}

static lbeig_status add_entry(struct ini_file *file, char *line, struct place place,
                              lbeig_error *error) {
    struct ini_entry entry = {.place = place};
    TRY(parse_entry(line, &entry, error));
    if (file->count == 0) {
        return REFUSE(error, NULL, "'%s' is outside any section; put a [heading] above it",
                      entry.key);
    }
    struct ini_section *section = &file->sections[file->count - 1];
    const struct ini_entry *earlier = ini_section_entry(section, entry.key);
    if (earlier) {
        return REFUSE(error, NULL, "the key '%s' is repeated; it is first on line %d", entry.key,
                      earlier->place.line);
    }
    if (section->count == INI_FILE_MAX_ENTRIES) {
        return REFUSE(error, NULL, "more keys in a section than the limit of %d",
                      INI_FILE_MAX_ENTRIES);
    }
    TRY_ALLOCATED(
        reserve((void *)&section->entries, &section->capacity, section->count + 1, sizeof entry),
        error);
    section->entries[section->count++] = entry;
    return LBEIG_OK;
}

static lbeig_status parse_lines(const struct source *source, struct ini_file *file,
                                lbeig_error *error) {
    TRY(source_check_size(source, INI_FILE_MAX_BYTES, error));
    TRY(decode_text(source, &file->text, error));
    file->name = text_copy(source->name);
    TRY_ALLOCATED(file->name, error);
    struct place place = {file->name, 1};
    for (char *rest = file->text; rest; place.line++) {
        char *line = text_trim(text_split(&rest, '\n'));
        if (*line == '[') {
            TRY(place_blame(place, add_section(file, line, place, error), error));
        } else if (!is_finished(line)) {
            TRY(place_blame(place, add_entry(file, line, place, error), error));
        }
    }
    return LBEIG_OK;
}

lbeig_status ini_file_parse(const struct source *source, struct ini_file **file,
                            lbeig_error *error) {
    *file = allocate(1, sizeof **file);
    TRY_ALLOCATED(*file, error);
    const lbeig_status status = parse_lines(source, *file, error);
    if (status != LBEIG_OK) {
        ini_file_destroy(*file);
        *file = NULL;
    }
    return status;
}

lbeig_status ini_file_read(const char *path, struct ini_file **file, lbeig_error *error) {
    *file = NULL;
    SCOPED(source_release) struct source source = {0};
    TRY(source_read(path, INI_FILE_MAX_BYTES, &source, error));
    return ini_file_parse(&source, file, error);
}

void ini_file_destroy(struct ini_file *file) {
    if (!file) {
        return;
    }
    for (size_t i = 0; i < file->count; i++) {
        free(file->sections[i].entries);
    }
    free(file->sections);
    free(file->name);
    free(file->text);
    free(file);
}
