/* Keeps muParser's optimiser from changing what a formula means.
 *
 * The optimiser turns (x - 0.3)/7 into x*(1/7) - 0.3/7, which is not 0 at x = 0.3, and truncates
 * constant operands of && and || to integers. The C interface cannot switch it off. But it only
 * works on constants, so each of those becomes a variable of its own. */
#ifndef INPUT_FORMULA_CONSTANTS_H
#define INPUT_FORMULA_CONSTANTS_H

#include "base/error.h"

#include <muParserDLL.h>

/* Sets the parser's expression to `plain`, which it has already accepted, with variables in place
 * of the constants. *constants holds their values. It is the caller's to free after the parser,
 * even on failure. */
lbeig_status formula_hide_constants(muParserHandle_t parser, const char *plain, double **constants,
                                    lbeig_error *error);

#endif
