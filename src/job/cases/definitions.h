/* What users define themselves: closures, a shape or a mask. */
#ifndef JOB_DEFINITIONS_H
#define JOB_DEFINITIONS_H

#include "input/closure_set.h"
#include "input/mask.h"
#include "input/shape.h"

enum {
    MAX_CLOSURE_FILES = 32
};

/* Owns all that it points to. Zeroed, it is empty. */
struct definitions {
    struct ini_file *case_file; /* the one that is run, or NULL */
    size_t file_count;
    struct ini_file *files[MAX_CLOSURE_FILES]; /* of --closures */
    struct ini_file sections;                  /* a view of the closures of all these files */
    struct closure_set *closures;              /* one for each of those sections */
    struct formula *shape;
    struct mask *mask;
    char *mask_path; /* from the working folder */
};

struct settings;

/* Reads what --closures, --shape and --mask name, and offers the closures to --wall. */
lbeig_status definitions_load(struct settings *settings, lbeig_error *error);

/* Whether resolved settings use this closure, as a wall or as the fallback of one. */
bool definitions_use(const struct settings *settings, const lbeig_closure *closure);

void definitions_release(struct definitions *definitions);

/* Refuses any section but [case] and [closure NAME]. */
lbeig_status definitions_check_sections(const struct ini_file *file, lbeig_error *error);

/* Whether `path` is one of the files that were read. */
bool definitions_come_from(const struct definitions *definitions, const char *path);

#endif
