/* The bytes of a user's file, and errors that point into it. */
#ifndef INPUT_SOURCE_H
#define INPUT_SOURCE_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>

struct source {
    const char *name; /* for messages; borrowed */
    const unsigned char *bytes;
    size_t size;
};

/* Reads a file or a pipe whole. One that cannot be read, or has more than `limit` bytes, is bad
 * input. The source borrows `path` as its name. A failure leaves it zeroed. */
lbeig_status source_read(const char *path, size_t limit, struct source *source, lbeig_error *error);

/* Frees what source_read() allocated. */
void source_release(struct source *source);

/* Refuses a source of more than `limit` bytes. */
lbeig_status source_check_size(const struct source *source, size_t limit, lbeig_error *error);

/* Files that exist in memory alone. The list owns their names and bytes. Zeroed, it is empty. */
struct source_list {
    struct source *items;
    size_t count, capacity;
};

/* Appends a copy. Refuses a name that the list has already. */
lbeig_status source_list_add(struct source_list *list, const struct source *source,
                             lbeig_error *error);

/* The source of this name, or NULL. */
const struct source *source_list_find(const struct source_list *list, const char *name);

void source_list_release(struct source_list *list);

/* A line of a file, counted from 1. Line 0 stands for the file as a whole. */
struct place {
    const char *name;
    int line;
};

enum {
    PLACE_TEXT_SIZE = 192
};

/* "name:line", with the start of a long name left out. */
void place_describe(struct place place, char text[PLACE_TEXT_SIZE]);

/* Passes `status` on. Unless it is LBEIG_OK, the message first gets "name:line: " in front. */
lbeig_status place_blame(struct place place, lbeig_status status, lbeig_error *error);

/* `return REFUSE_AT(error, place, format, ...)`. */
#define REFUSE_AT(error, place, ...)                                                               \
    (place_blame(place, REFUSE(error, NULL, __VA_ARGS__), error), LBEIG_BAD_INPUT)

/* ---- The last part of a path, and its extension ---- */

/* What follows the last slash. */
const char *path_name(const char *path);

/* What follows the last dot of that, or "". It is compared in any letter case. */
const char *path_extension(const char *path);
bool path_has_extension(const char *path, const char *extension);

/* Text as people save it. Every reader of text files starts here. */

/* Gives a string whose lines end in '\n', whether they ended in LF, CRLF or CR. UTF-16 with its
 * byte-order mark becomes UTF-8, and any other bytes stay as they are. Control characters other
 * than blanks are refused. *text is the caller's to free, and NULL on failure. */
lbeig_status decode_text(const struct source *source, char **text, lbeig_error *error);

#endif
