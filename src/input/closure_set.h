/* What the sections [closure NAME], [rule NAME] and [collision NAME] of a case file define. */
#ifndef INPUT_CLOSURE_SET_H
#define INPUT_CLOSURE_SET_H

#include "input/ini_file.h"

#include <lbeig/closure.h>

/* In the order of the file. */
struct closure_set {
    size_t count, rule_count, collision_count;
    struct lbeig_closure *rules; /* each has its formulas for its context */
    lbeig_scheme **collisions;
    lbeig_closure *closures[];
};

bool closure_set_owns_section(const struct ini_section *section);

/* Sections of other kinds are left to the caller. A fallback may name a built-in closure or any
 * other of the file. *set is the caller's to destroy, NULL on failure, and independent of `file`.
 */
lbeig_status closure_set_create(const struct ini_file *file, struct closure_set **set,
                                lbeig_error *error);

void closure_set_destroy(struct closure_set *set);

/* The built-in closures whose names `set` has left free, and then its own, unless it is NULL. From
 * 0; NULL past the end. */
const lbeig_closure *closure_set_at(const struct closure_set *set, size_t index);

/* The same, then its own node rules, and then the other rules that a side may have. So a user's
 * name hides a built-in one. */
const lbeig_closure *closure_set_rule_at(const struct closure_set *set, size_t index);

/* A built-in closure or one of `set`, which may be NULL, in any letter case. NULL if none. */
const lbeig_closure *closure_set_find(const struct closure_set *set, const char *name);

/* One of its node rules, or NULL. */
const lbeig_closure *closure_set_own_rule(const struct closure_set *set, const char *name);

/* The formulas of its rules and then of its collisions, from index 0; NULL past the end. */
lbeig_scheme *closure_set_formulas(const struct closure_set *set, size_t index);

/* Whether any of its definitions has a `let` of this name that is a number, and which. */
bool closure_set_constant(const struct closure_set *set, const char *name, double *value);

/* Gives each such `let` the value of its name in the list, or else its own again. */
void closure_set_change_constants(const struct closure_set *set, const lbeig_parameter *constants,
                                  int count);

#endif
