/* A user's scheme as its file states it: formulas, with no parameter fixed yet. A collision or a
 * rule that is used by name is a scheme without sets, since it serves any lattice. */
#ifndef SCHEME_SCHEME_H
#define SCHEME_SCHEME_H

#include "base/memory.h"
#include "scheme/lattice.h"
#include "scheme/program.h"

#include <lbeig/scheme.h>

enum {
    SCHEME_MAX_LETS = 1000, /* with the uses of operators, and the names of populations */
    SCHEME_MAX_NAME = 24,   /* characters, so that a column can bear the name */
    MOST_ARGUMENTS = 4
};

/* Formulas read their variables from slots: these, then the conserved moments, then the lets. */
enum slot {
    SLOT_VELOCITY = 0, /* cx, cy, cz */
    SLOT_POSITION = 3, /* x, y, z */
    SLOT_EXTENT = 6,   /* lx, ly, lz */
    /* A user's own name hides any of the rest. */
    SLOT_TIME = 9, /* t, and time */
    SLOT_WEIGHT = SLOT_TIME + 2,
    SLOT_F,
    SLOT_EQUILIBRIUM,
    SLOT_RELAXED,
    SLOT_FLOW,                  /* the density and the velocity */
    SLOT_RATES = SLOT_FLOW + 4, /* s_nu, s_q, s_e, s_eps, tau and nu */
    SLOT_NORMAL = SLOT_RATES + 6,
    SLOT_UNKNOWN = SLOT_NORMAL + 3,
    SLOT_AT_WALL,
    SLOT_WALL_FLOW,
    SLOT_CONSERVED = SLOT_WALL_FLOW + 4,
    MAX_SLOTS = SLOT_CONSERVED + MAX_CONSERVED + SCHEME_MAX_LETS
};

/* What a formula reads, itself or through a let. */
enum dependence {
    ON_VELOCITY = 1 << 0, /* it has a value for each */
    ON_POSITION = 1 << 1,
    ON_STATE = 1 << 2, /* the conserved moments */
    ON_TIME = 1 << 3,
    ON_POPULATIONS = 1 << 4,
    ON_NEIGHBOURS = 1 << 5,
    ON_EQUILIBRIUM = 1 << 6,
    ON_RELAXED = 1 << 7,
    ON_RATES = 1 << 8,
    ON_NORMAL = 1 << 9,
    ON_WALL = 1 << 10, /* what a side imposes */
    ON_PAST = 1 << 11,
    VARIES = (1 << 12) - 1,
    ON_EXTENT = 1 << 12,
    ON_FLUID = 1 << 13,
    /* All that is known of a node before it relaxes. */
    ON_NODE = ON_POSITION | ON_STATE | ON_TIME | ON_POPULATIONS | ON_NEIGHBOURS | ON_RATES
};

/* Zeroed, it is absent, and has the value 0. */
struct scheme_formula {
    const struct program *program;
    const short *reads; /* the slot of each of its inputs */
    int read_count;
    unsigned depends;
    int line;
    char excerpt[44]; /* for messages */
};

struct definition {
    char name[SCHEME_MAX_NAME + 1]; /* as typed; empty for the use of an operator */
    enum definition_kind {
        DEFINED_LET,
        DEFINED_POPULATION,
        DEFINED_STORED,
        DEFINED_SUM,
        DEFINED_OPPOSITE,
        DEFINED_EQUILIBRIUM,
        /* The rest read other nodes or times. */
        DEFINED_AT,
        DEFINED_BEFORE,
        DEFINED_DDX,
        DEFINED_DDY,
        DEFINED_DDZ,
        DEFINED_LAPLACIAN
    } kind;
    int index; /* of the population, of the stored value, or of the set of a sum */
    int level; /* how many of those last operators lie within one another in it */
    unsigned depends;
    struct scheme_formula formula, offset;
    /* A constant of a collision or a rule by name may have been given another value. */
    bool is_set;
    double value;
};

/* The formulas of one population, or of all in a collision or a rule by name. */
struct population_formulas {
    struct scheme_formula polynomial, equilibrium, rate; /* of the moment with its number */
    struct scheme_formula feq, after, add;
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

enum scheme_kind {
    IN_SCHEME = 1 << 0,
    IN_COLLISION = 1 << 1,
    IN_RULE = 1 << 2
};

struct lbeig_scheme {
    enum scheme_kind kind;
    char file[192], name[64];
    char lattice_name[8 * MAX_SETS]; /* "D2Q9+D2Q5" */
    int dimension, q;
    int c[MAX_Q][3];

    /* A set has as many moments as populations, and both are numbered from its `first`. One that
     * has `feq` states only those that it conserves. The stored values make a last set. */
    int sets;
    struct population_set {
        char name[SCHEME_MAX_NAME + 1];
        int first, q, line;
    } set[MAX_SETS];
    struct population_formulas moment[MAX_Q];
    int stored;
    struct scheme_formula store[MAX_STORED], store_base[MAX_STORED];
    struct scheme_formula force[3];
    lbeig_forcing forcing;

    /* Of a collision by name: the built-in one that it starts from, and s_nu, s_q, s_e and s_eps.
     */
    lbeig_collision_kind from;
    struct scheme_formula rate[4];
    bool holds_values; /* of a rule by name: it imposes those of its side */

    int conserved;
    struct conserved_moment {
        int set, moment;
    } quantity[MAX_CONSERVED];
    struct scheme_formula base[MAX_CONSERVED], source[MAX_CONSERVED], initial[MAX_CONSERVED];

    int slots;
    struct definition slot[MAX_SLOTS];

    struct scheme_side side[LBEIG_SIDE_COUNT];

    /* What any formula of the collision or the rule depends on; and all that read the time. */
    unsigned depends;
    size_t timed_count, timed_capacity;
    struct scheme_formula *timed;

    struct arena arena;           /* holds the code of all formulas */
    struct closure_set *closures; /* the file's own, or NULL */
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

/* Whether a set relaxes moments, and so states all of them. */
static inline bool set_has_moments(const lbeig_scheme *scheme, const struct population_set *set) {
    return formula_is_given(&scheme->moment[set->first].equilibrium);
}

/* Frees it, but for its closures. Accepts NULL. */
void scheme_release(lbeig_scheme *scheme);

/* Marks the slots that a formula names. */
void formula_mark_slots(const struct scheme_formula *formula, bool is_read[MAX_SLOTS]);

/* The same for the formulas of the populations from `first` up to `end`, and if that is 0 for the
 * force and the stored values too. */
void scheme_mark_populations(const lbeig_scheme *scheme, int first, int end,
                             bool is_read[MAX_SLOTS]);

/* Marks what the marked lets read, but for those that `is_set`, which may be NULL. */
void scheme_mark_lets(const lbeig_scheme *scheme, const bool *is_set, bool is_read[MAX_SLOTS]);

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
