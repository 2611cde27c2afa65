/* Reads users' formulas. docs/closures.md gives the syntax. */
#ifndef INPUT_FORMULA_H
#define INPUT_FORMULA_H

#include "base/error.h"
#include "scheme/program.h"

enum {
    FORMULA_MAX_LENGTH = 8000, /* bytes */
    FORMULA_MAX_DEPTH = 100,   /* of parentheses */
    FORMULA_MAX_NAME = 40      /* characters of a variable's name */
};

/* Compiles `text` as a function of `count` variables, whose names are in lower case. *program is
 * the caller's to free, and NULL on failure. */
lbeig_status formula_read(const char *text, const char *const *variables, size_t count,
                          struct program **program, lbeig_error *error);

/* Whether `text` is a letter, then letters, digits or _, and at most `longest` in all. */
bool formula_is_name(const char *text, size_t longest);

/* Whether `name`, in lower case, belongs to a function or a constant. */
bool formula_reserves(const char *name);

#endif
