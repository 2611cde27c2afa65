/* Schemes of your own: sets of populations, each with its velocities, moments, equilibria and
 * rates, and with a rule at each side. docs/schemes.md gives the format and its limits.
 *
 * A problem that has a scheme takes a velocity, a force or a side flow only if that is a fluid. Its
 * lattice and collision are ignored. Its `wall` and `side_wall` serve where the scheme gives no
 * rule. Between walls it is analysed about its steady state. Without walls it is analysed about its
 * base state, even if a source would move that. */
#ifndef LBEIG_SCHEME_H
#define LBEIG_SCHEME_H

#include <lbeig/error.h>
#include <lbeig/problem.h>

/* Reads a scheme file, or the scheme of a case file. What depends on parameters or on the domain is
 * checked with each problem, and those errors too give the file and the line.
 *
 * *scheme is the caller's to destroy (NULL on failure). It must outlive all modes and steady states
 * that are found with it. Several threads may use it at once. */
LBEIG_API lbeig_status lbeig_scheme_read(const char *path, lbeig_scheme **scheme,
                                         lbeig_error *error);

/* The same from the text of such a file, which messages call `name`. */
LBEIG_API lbeig_status lbeig_scheme_parse(const char *name, const char *text, lbeig_scheme **scheme,
                                          lbeig_error *error);

/* The same for the text of one section [collision NAME], which serves any built-in lattice. It sets
 * the `kind` and the `formulas` of the collision, whose rates still act. */
LBEIG_API lbeig_status lbeig_collision_parse(const char *name, const char *text,
                                             lbeig_collision *collision, lbeig_scheme **formulas,
                                             lbeig_error *error);

/* The names that a problem's `parameters` may set, from index 0: the conserved moments, whose base
 * values they set, and then each constant `let`. NULL past the end. */
LBEIG_API const char *lbeig_scheme_parameter(const lbeig_scheme *scheme, int index);

/* Accepts NULL. */
LBEIG_API void lbeig_scheme_destroy(lbeig_scheme *scheme);

#endif
