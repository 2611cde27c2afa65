/* Names as people type them, and suggestions for those they mistype. */
#ifndef JOB_NAMES_H
#define JOB_NAMES_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>

/* Collects the known names. Start from {.typed = ...}, or from {0} for the list alone. */
struct names {
    const char *typed;
    const char *nearest; /* NULL unless one is near enough to suggest */
    size_t distance;
    char list[256]; /* "a, b, c" */
};

void names_add(struct names *names, const char *name, bool listed);

/* "unknown NOUN 'x'; did you mean 'y'? Choose from a, b, c". */
lbeig_status names_refuse(const struct names *names, const char *setting, const char *noun,
                          lbeig_error *error);

#endif
