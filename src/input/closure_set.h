/* The closures that the [closure NAME] sections of a case file define. */
#ifndef INPUT_CLOSURE_SET_H
#define INPUT_CLOSURE_SET_H

#include "input/ini_file.h"

#include <lbeig/closure.h>

/* In the order of the file. */
struct closure_set {
    size_t count;
    lbeig_closure *closures[];
};

/* Sections of other kinds are left to the caller. A fallback may name a built-in closure or any
 * other of the file. *set is the caller's to destroy, NULL on failure, and independent of `file`.
 */
lbeig_status closure_set_create(const struct ini_file *file, struct closure_set **set,
                                lbeig_error *error);

void closure_set_destroy(struct closure_set *set);

/* The built-in closures whose names `set` has left free, and then its own, unless it is NULL. From
 * 0; NULL past the end. */
const lbeig_closure *closure_set_at(const struct closure_set *set, size_t index);

/* The same, and then the other rules that a side may have. So a user's closure comes before such a
 * rule of the same name. */
const lbeig_closure *closure_set_rule_at(const struct closure_set *set, size_t index);

/* A built-in closure or one of `set`, which may be NULL, in any letter case. NULL if none. */
const lbeig_closure *closure_set_find(const struct closure_set *set, const char *name);

#endif
