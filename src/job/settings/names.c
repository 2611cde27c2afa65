#include "job/settings/names.h"

#include "input/text.h"

#include <string.h>

enum {
    LONGEST_NAME = 32,
    SHORTEST_PREFIX = 3, /* fewer letters would start too many names */
    LETTERS_PER_SLIP = 4 /* a name is near if it has one slip, and one more for so many letters */
};

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

/* The fewest insertions, deletions, changes and swaps of neighbours that turn a into b. */
static size_t edit_distance(const char *a, const char *b) {
    const size_t m = strnlen(a, LONGEST_NAME), n = strnlen(b, LONGEST_NAME);
    size_t d[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
    for (size_t i = 0; i <= m; i++) {
        for (size_t j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            d[i][j] = least(least(d[i - 1][j], d[i][j - 1]) + 1,
                            d[i - 1][j - 1] + !text_same_symbol(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && text_same_symbol(a[i - 1], b[j - 2]) &&
                text_same_symbol(a[i - 2], b[j - 1])) {
                d[i][j] = least(d[i][j], d[i - 2][j - 2] + 1);
            }
        }
    }
    return d[m][n];
}

void names_add(struct names *names, const char *name, bool listed) {
    if (listed) {
        text_list(names->list, sizeof names->list, name);
    }
    if (!names->typed) {
        return;
    }
    const size_t length = strlen(names->typed), distance = edit_distance(names->typed, name);
    const bool shares_start = strlen(name) >= SHORTEST_PREFIX && length >= SHORTEST_PREFIX &&
                              !strncmp(name, names->typed, least(length, strlen(name)));
    const bool is_near =
        shares_start || (distance < length && distance <= 1 + length / LETTERS_PER_SLIP);
    if (is_near && (!names->nearest || distance < names->distance)) {
        names->nearest = name;
        names->distance = distance;
    }
}

lbeig_status names_refuse(const struct names *names, const char *setting, const char *noun,
                          lbeig_error *error) {
    if (names->nearest) {
        return REFUSE(error, setting, "unknown %s '%.60s'; did you mean '%s'? Choose from %s", noun,
                      names->typed, names->nearest, names->list);
    }
    return REFUSE(error, setting, "unknown %s '%.60s'; choose from %s", noun, names->typed,
                  names->list);
}
