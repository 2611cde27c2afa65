#include "input/source.h"

#include "base/memory.h"

#include <errno.h>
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
