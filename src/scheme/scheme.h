/* A user's moment scheme as its file states it: formulas, with no parameter fixed yet. */
#ifndef SCHEME_SCHEME_H
#define SCHEME_SCHEME_H

#include "scheme/lattice.h"
#include "scheme/program.h"

#include <lbeig/scheme.h>

enum {
    SCHEME_MAX_LETS = 100,
    SCHEME_MAX_NAME = 24 /* characters, so that a column can bear the name */
};

/* Formulas read their variables from slots: these, then the conserved moments, then the lets. */
enum slot {
    SLOT_VELOCITY = 0, /* cx, cy, cz */
    SLOT_POSITION = 3, /* x, y, z */
    SLOT_EXTENT = 6,   /* lx, ly, lz */
    SLOT_CONSERVED = 9,
    MAX_SLOTS = SLOT_CONSERVED + MAX_CONSERVED + SCHEME_MAX_LETS
};

/* What a formula reads, itself or through a let. */
enum dependence {
    ON_VELOCITY = 1 << 0,
    ON_POSITION = 1 << 1,
    ON_STATE = 1 << 2,
    ON_EXTENT = 1 << 3,
    VARIES = ON_VELOCITY | ON_POSITION | ON_STATE
};

/* Zeroed, it is absent, and has the value 0. */
struct scheme_formula {
    const struct program *program;
    unsigned depends;
    int line;
    char excerpt[44]; /* for messages */
};

/* How a set of populations meets a side. */
struct scheme_rule {
    const lbeig_closure *closure; /* NULL for the one that the problem gives that side */
    bool is_anti;                 /* what returns from the wall changes sign */
    int line;                     /* 0 if the file gives no rule */
};

struct scheme_side {
    struct scheme_rule rule[MAX_SETS];
    struct scheme_formula value[MAX_CONSERVED]; /* at the wall; if absent, that of the base */
};

struct lbeig_scheme {
    char file[192], name[64];
    char lattice_name[8 * MAX_SETS]; /* "D2Q9+D2Q5" */
    int dimension, q;
    int c[MAX_Q][3];

    /* A set has as many moments as populations, and both are numbered from its `first`. */
    int sets;
    struct population_set {
        char name[SCHEME_MAX_NAME + 1];
        int first, q, line;
    } set[MAX_SETS];
    struct {
        struct scheme_formula polynomial, equilibrium, rate;
    } moment[MAX_Q];

    int conserved;
    struct conserved_moment {
        int set, moment;
    } quantity[MAX_CONSERVED];
    struct scheme_formula base[MAX_CONSERVED], source[MAX_CONSERVED], initial[MAX_CONSERVED];

    int slots;
    char slot_name[MAX_SLOTS][SCHEME_MAX_NAME + 1]; /* as typed */
    struct scheme_formula let[MAX_SLOTS];           /* absent in the slots before the lets */

    struct scheme_side side[LBEIG_SIDE_COUNT];

    /* Owned: the code of all formulas, and the file's own closures or NULL. */
    size_t program_count, program_capacity;
    struct program **programs;
    struct closure_set *closures;
};

static inline bool formula_is_given(const struct scheme_formula *formula) {
    return formula->program != NULL;
}

static inline int scheme_first_let(const lbeig_scheme *scheme) {
    return SLOT_CONSERVED + scheme->conserved;
}

static inline bool scheme_conserves(const lbeig_scheme *scheme, int moment) {
    for (int i = 0; i < scheme->conserved; i++) {
        if (scheme->quantity[i].moment == moment) {
            return true;
        }
    }
    return false;
}

/* Marks the slots that a formula names. */
void formula_mark_slots(const struct scheme_formula *formula, bool is_read[MAX_SLOTS]);

/* A bit for each set that has no effect on the first, not even through others. */
unsigned scheme_passive_sets(const lbeig_scheme *scheme);

/* Of a formula for each conserved moment. */
bool scheme_gives_any(const struct scheme_formula formulas[MAX_CONSERVED]);

static inline bool scheme_has_initial_values(const lbeig_scheme *scheme) {
    return scheme && scheme_gives_any(scheme->initial);
}

/* The slot of a name that a problem may set, in any letter case; or -1. */
int scheme_find_parameter(const lbeig_scheme *scheme, const char *name);

/* Refuses a name that is none of those, and says why. */
lbeig_status scheme_refuse_parameter(const lbeig_scheme *scheme, const char *name,
                                     lbeig_error *error);

/* Passes `status` on. Unless it is LBEIG_OK, the message first gets "file:line: " in front. */
lbeig_status scheme_blame(const lbeig_scheme *scheme, int line, lbeig_status status,
                          lbeig_error *error);

#define REFUSE_IN(scheme, line, error, ...)                                                        \
    (scheme_blame(scheme, line, REFUSE(error, NULL, __VA_ARGS__), error), LBEIG_BAD_INPUT)

#endif
