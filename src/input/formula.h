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

/* Compiles `text` as a function of `count` variables. *program is the caller's to free, and NULL on
 * failure. */
lbeig_status formula_read(const char *text, const char *const *variables, size_t count,
                          struct program **program, lbeig_error *error);

/* It is written like a function, but its result is a further variable, which the caller defines. */
struct formula_operator {
    const char *name;
    int fewest, most;         /* arguments */
    bool takes_whole_numbers; /* so that none of its commas can be a decimal one */
};

#define FORMULA_MAX_ARGUMENTS 4

struct formula_language {
    const char *const *variables; /* any may be empty */
    size_t count;
    const struct formula_operator *operators; /* a variable hides one of its name */
    size_t operator_count;
    lbeig_status (*apply)(void *context, size_t index, const struct trace *trace,
                          const scalar *arguments, int count, int *variable, lbeig_error *error);
    void *context;
};

lbeig_status formula_read_in(const struct formula_language *language, const char *text,
                             struct program **program, lbeig_error *error);

/* Moves past the next word of a formula that may be a name, and copies it. False at the end. */
bool formula_next_name(const char **text, char *name, size_t size);

/* Whether `text` is a letter, then letters, digits or _, and at most `longest` in all. */
bool formula_is_name(const char *text, size_t longest);

/* Whether `name`, in lower case, belongs to a function or a constant. */
bool formula_reserves(const char *name);

#endif
