#include "input/source.h"

#include "base/memory.h"
#include "input/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum {
    CHUNK = 1 << 16,
    LONGEST_SHOWN_NAME = 160 /* bytes, so that a long path leaves room for the cause */
};

void place_describe(struct place place, char text[PLACE_TEXT_SIZE]) {
    const size_t length = strlen(place.name);
    const char *tail = place.name + (length > LONGEST_SHOWN_NAME ? length - LONGEST_SHOWN_NAME : 0);
    const char *cut = tail == place.name ? "" : "...";
    char line[16] = "";
    if (place.line > 0) {
        (void)snprintf(line, sizeof line, ":%d", place.line);
    }
    (void)snprintf(text, PLACE_TEXT_SIZE, "%s%s%s", cut, tail, line);
}

lbeig_status place_blame(struct place place, lbeig_status status, lbeig_error *error) {
    if (status == LBEIG_OK || !error) {
        return status;
    }
    char text[PLACE_TEXT_SIZE];
    place_describe(place, text);
    error_record(error, status, error->setting, "%s: %s", text, error->message);
    return status;
}

lbeig_status source_check_size(const struct source *source, size_t limit, lbeig_error *error) {
    const struct place file = {source->name, 0};
    if (source->size > limit) {
        return REFUSE_AT(error, file, "the file is larger than the limit of %g MiB",
                         (double)limit / (1 << 20));
    }
    return LBEIG_OK;
}

static lbeig_status refuse_unreadable(const char *path, lbeig_error *error) {
    if (errno == ENOMEM) {
        return OUT_OF_MEMORY(error);
    }
    const struct place file = {path, 0};
    char reason[128] = "";
    (void)strerror_r(errno, reason, sizeof reason);
    return REFUSE_AT(error, file, "cannot read the file: %s", reason);
}

static lbeig_status read_stream(FILE *file, size_t limit, struct source *source,
                                lbeig_error *error) {
    struct stat facts;
    if (fstat(fileno(file), &facts) == 0 && S_ISREG(facts.st_mode)) {
        TRY(source_check_size(&(struct source){source->name, NULL, (size_t)facts.st_size}, limit,
                              error));
    }
    unsigned char *bytes = NULL;
    size_t capacity = 0;
    while (!feof(file)) {
        TRY_ALLOCATED(reserve((void *)&bytes, &capacity, source->size + CHUNK, 1), error);
        source->bytes = bytes;
        source->size += fread(bytes + source->size, 1, CHUNK, file);
        if (ferror(file)) {
            return refuse_unreadable(source->name, error);
        }
        TRY(source_check_size(source, limit, error));
    }
    return LBEIG_OK;
}

lbeig_status source_read(const char *path, size_t limit, struct source *source,
                         lbeig_error *error) {
    FILE *file = fopen(path, "rb");
    *source = (struct source){.name = file ? path : NULL};
    if (!file) {
        return refuse_unreadable(path, error);
    }
    const lbeig_status status = read_stream(file, limit, source, error);
    (void)fclose(file);
    if (status != LBEIG_OK) {
        source_release(source);
    }
    return status;
}

void source_release(struct source *source) {
    free((void *)source->bytes);
    *source = (struct source){0};
}

lbeig_status source_list_add(struct source_list *list, const struct source *source,
                             lbeig_error *error) {
    if (source_list_find(list, source->name)) {
        return REFUSE(error, NULL, "the file '%.200s' is provided twice", source->name);
    }
    /* One block holds the bytes and then the name, so source_release() frees both. */
    const size_t name_size = strlen(source->name) + 1;
    unsigned char *block = allocate(source->size + name_size, 1);
    if (!block || !reserve(&list->items, &list->capacity, list->count + 1, sizeof *list->items)) {
        free(block);
        return OUT_OF_MEMORY(error);
    }
    memcpy(block, source->bytes, source->size);
    const char *name = memcpy(block + source->size, source->name, name_size);
    list->items[list->count++] = (struct source){name, block, source->size};
    return LBEIG_OK;
}

const struct source *source_list_find(const struct source_list *list, const char *name) {
    for (size_t i = 0; i < list->count; i++) {
        if (strcmp(list->items[i].name, name) == 0) {
            return &list->items[i];
        }
    }
    return NULL;
}

void source_list_release(struct source_list *list) {
    for (size_t i = 0; i < list->count; i++) {
        source_release(&list->items[i]);
    }
    free(list->items);
    *list = (struct source_list){0};
}

const char *path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *path_extension(const char *path) {
    const char *dot = strrchr(path_name(path), '.');
    return dot ? dot + 1 : "";
}

bool path_has_extension(const char *path, const char *extension) {
    return text_same_name(path_extension(path), extension);
}

#define UTF8_MARK "\xEF\xBB\xBF"
#define DOS_END_OF_FILE 0x1A

static bool has_utf16_mark(const struct source *source) {
    return source->size >= 2 &&
           (memcmp(source->bytes, "\xFF\xFE", 2) == 0 || memcmp(source->bytes, "\xFE\xFF", 2) == 0);
}

/* *size is the room at `out`, and becomes the length of the text. */
static lbeig_status convert_utf16(const struct source *source, char *out, size_t *size,
                                  lbeig_error *error) {
    iconv_t converter = iconv_open("UTF-8", "UTF-16");
    if ((intptr_t)converter == -1) {
        return FAIL(error, LBEIG_IO_ERROR, "cannot convert UTF-16: %s", strerror(errno));
    }
    char *in = (char *)source->bytes;
    size_t left = source->size, room = *size;
    const bool is_valid = iconv(converter, &in, &left, &out, &room) == 0;
    iconv_close(converter);
    *size -= room;
    return is_valid ? LBEIG_OK : REFUSE(error, NULL, "%s: this is not valid UTF-16", source->name);
}

/* The length of the line end at `at`, or 0. Translating CRLF twice leaves CR CR LF. */
static size_t line_end_length(const char *at) {
    if (strncmp(at, "\r\r\n", 3) == 0) {
        return 3;
    }
    return strncmp(at, "\r\n", 2) == 0 ? 2 : *at == '\r' || *at == '\n';
}

/* In place. Files that were joined have a mark at the start of each. */
static lbeig_status tidy(struct place place, char *text, size_t size, lbeig_error *error) {
    const char *end = text + size - (size > 0 && text[size - 1] == DOS_END_OF_FILE);
    for (const char *at = text; at < end;) {
        const size_t line_end = line_end_length(at);
        if (line_end > 0) {
            *text++ = '\n';
            at += line_end;
            place.line++;
        } else if (strncmp(at, UTF8_MARK, strlen(UTF8_MARK)) == 0) {
            at += strlen(UTF8_MARK);
        } else if ((unsigned char)*at >= ' ' || *at == '\t' || *at == '\f') {
            *text++ = *at++;
        } else {
            return REFUSE_AT(error, place,
                             "control character 0x%02X: this is not plain text in UTF-8, or in "
                             "UTF-16 with its byte-order mark",
                             (unsigned)*at);
        }
    }
    *text = '\0';
    return LBEIG_OK;
}

static lbeig_status fill(const struct source *source, char *text, size_t size, lbeig_error *error) {
    if (has_utf16_mark(source)) {
        TRY(convert_utf16(source, text, &size, error));
    } else if (size > 0) {
        memcpy(text, source->bytes, size);
    }
    return tidy((struct place){source->name, 1}, text, size, error);
}

lbeig_status decode_text(const struct source *source, char **text, lbeig_error *error) {
    /* Two bytes of UTF-16 make at most three of UTF-8. */
    const size_t size = has_utf16_mark(source) ? source->size / 2 * 3 : source->size;
    *text = allocate(size + 1, 1);
    TRY_ALLOCATED(*text, error);
    TRY_OR_UNDO(fill(source, *text, size, error), (free(*text), *text = NULL));
    return LBEIG_OK;
}
