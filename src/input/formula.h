/* Users' formulas, evaluated by muParser. docs/closures.md gives the syntax. */
#ifndef INPUT_FORMULA_H
#define INPUT_FORMULA_H

#include "input/formula_syntax.h"

struct formula;

/* Compiles `text` as a function of `count` variables, whose names are in lower case. *formula is
 * the caller's to destroy, and NULL on failure. */
lbeig_status formula_create(const char *text, const char *const *variables, size_t count,
                            struct formula **formula, lbeig_error *error);

void formula_destroy(struct formula *formula);

/* `values` has one for each variable. The result may be infinite or NaN. Safe from several threads,
 * which take turns. */
double formula_evaluate(struct formula *formula, const double *values);

bool formula_uses(const struct formula *formula, size_t variable);

/* Whether the whole formula is a comparison, whose value is 0 or 1. */
bool formula_is_condition(const struct formula *formula);

/* Whether `name`, in lower case, belongs to a function or a constant. */
bool formula_reserves(const char *name);

#endif
