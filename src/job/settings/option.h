/* Options as data: the type of a row of option_table.h. */
#ifndef JOB_OPTION_H
#define JOB_OPTION_H

#include <lbeig/job.h>
#include <string.h>

#define MAX_THREADS 1024

enum option_type {
    OPTION_NUMBER = LBEIG_OPTION_NUMBER,
    OPTION_INTEGER = LBEIG_OPTION_INTEGER,
    OPTION_CHOICE = LBEIG_OPTION_NAME,
    OPTION_SWITCH = LBEIG_OPTION_SWITCH,
    OPTION_TEXT = LBEIG_OPTION_TEXT,
    OPTION_FILE = LBEIG_OPTION_FILE,
    OPTION_WALL /* a choice that the user's closures extend */
};

enum option_arity {
    ARITY_ONE,
    ARITY_SWEPT, /* a list or a range, with a point of the sweep for each value */
    ARITY_LIST   /* a list or a range that every point gets whole */
};

/* What a problem must have for an option to have an effect on it. */
enum feature {
    HAS_WALLS = 1 << 0,
    HAS_FLAT = 1 << 1,
    HAS_N = 1 << 2,
    HAS_SIZES = 1 << 3,
    HAS_SIDES_X = 1 << 4, /* and the next two for y and z */
    HAS_SIDES_Y = 1 << 5,
    HAS_SIDES_Z = 1 << 6,
    HAS_BOX = 1 << 7,
    HAS_ROUND = 1 << 8,
    HAS_Y = 1 << 9,
    HAS_Z = 1 << 10,
    HAS_ODD_RATE = 1 << 11,
    HAS_EVEN_RATES = 1 << 12,
    HAS_SHAPE = 1 << 13,
    HAS_MASK = 1 << 14,
    HAS_OMEGAS = 1 << 15,
    HAS_M_RATE = 1 << 16,
    HAS_PI_RATE = 1 << 17,
    HAS_RATES = HAS_ODD_RATE | HAS_EVEN_RATES | HAS_OMEGAS | HAS_M_RATE | HAS_PI_RATE,
    HAS_BLEND = 1 << 18,
    HAS_WEIGHTS = 1 << 19,
    HAS_ONE_SIDE = 1 << 20,
    OF_COLLISION = HAS_RATES | HAS_BLEND | HAS_WEIGHTS
};

/* A name with the value of the one before it is an alias. A list ends with {0}. */
struct choice {
    const char *name;
    int value;
};

/* Without `ends`, any number will do. */
struct interval {
    const char *ends; /* "()", "(]", "[)" or "[]" */
    double low, high;
};

/* A command takes whole groups. */
enum option_group {
    NO_OPTIONS,
    WALL_OPTIONS,
    DOMAIN_OPTIONS,
    COLLISION_OPTIONS,
    EQUILIBRIUM_OPTIONS,
    SCHEME_OPTIONS,
    UNIFORM_FLOW_OPTIONS,
    DIRECTION_OPTIONS,
    FLOW_OPTIONS,
    SIDE_OPTIONS,
    PHYSICAL_OPTIONS,
    SCALED_WAVE_OPTIONS,
    WAVE_OPTIONS,
    COUNT_OPTIONS,
    SOLVER_OPTIONS,
    THREAD_OPTIONS,
    OUTPUT_OPTIONS,
    SUMMARY_OPTIONS,
    PLOT_OPTIONS,
    FIELD_OPTIONS,
    CASE_OPTIONS,
    CHANNEL_FORCE_OPTIONS,
    CHANNEL_OPTIONS,
    PROFILE_OPTIONS,
    FLUX_OPTIONS,
    FLUX_OUTPUT_OPTIONS,
    NEWTON_OPTIONS,
    STATE_OPTIONS,
    MARCH_OPTIONS,
    MARCH_OUTPUT_OPTIONS,
    ORBIT_OPTIONS,
    VERDICT_OPTIONS,
    VERDICT_OUTPUT_OPTIONS,
    SELECTION_OPTIONS,
    NONNORMAL_OPTIONS,
    GAIN_OPTIONS,
    GAIN_OUTPUT_OPTIONS,
    PLANE_WAVE_OPTIONS,
    ECHO_OPTIONS,
    TUNING_OPTIONS,
    TUNING_OUTPUT_OPTIONS,
    SERIES_OPTIONS,
    MATRIX_OPTIONS,
    PAPER_OPTIONS,
    RUN_OPTIONS
};

struct option {
    const char *name;        /* after "--", and as the key in a case file */
    const char *placeholder; /* for the value, in help */
    const char *help;
    const char *default_text; /* as one would type it, or NULL */
    const char *quantity;     /* options that set the same quantity exclude each other */
    const char *heading;      /* in help; the first option of a group has it */
    const char *column;       /* the name of its column, if that is not its own */
    const struct choice *choices;
    struct interval allowed;
    size_t place;  /* 1 + its offset in lbeig_problem, or 0 */
    bool is_whole; /* that member is an int or an enum, and not a double */
    enum option_group group;
    enum option_type type;
    enum option_arity arity;
    unsigned needs;     /* features */
    char letter;        /* after "-", or 0 */
    bool takes_formula; /* in place of its numbers */
    bool incidental; /* changes no result, so it is no column and no part of a sweep's identity */
    bool picks_rows; /* only says what to report, so it is no column either */
};

/* The three options of a side. --inlet and --outlet name the same quantities. */
#define SIDE_OPTION(side, whose, where, form)                                                      \
    OPTION(side, SIDE, #side, "NAMES", "the rule " where, .type = OPTION_WALL,                     \
           .arity = ARITY_SWEPT, .quantity = "the rule of the " #side " side", .heading = "Sides") \
    OPTION(side##_velocity, SIDE, #side "-velocity", "FORMULAS", "the velocity of " whose form,    \
           .type = OPTION_TEXT, .quantity = "what the " #side " side imposes")                     \
    OPTION(side##_density, SIDE, #side "-density", "FORMULA",                                      \
           "the density of " whose ", as a rule in place of a velocity", .type = OPTION_TEXT,      \
           .quantity = "what the " #side " side imposes")

/* Each option has an id, by which the compiler checks its uses. */
enum option_id {
#define OPTION(id, ...) ID_##id,
#include "job/settings/option_table.h"
#undef OPTION
    OPTION_IDS
};

extern const struct option all_options[OPTION_IDS];

#define OPT(id) (&all_options[ID_##id])

/* Whether they have one name. */
static inline bool option_is(const struct option *a, const struct option *b) {
    return a == b || (a->name[0] == b->name[0] && strcmp(a->name, b->name) == 0);
}

/* Stores a value at the option's place in a problem, if it has one. */
void option_place(const struct option *option, double value, lbeig_problem *problem);

/* The number at that place, or NaN. */
double option_read(const struct option *option, const lbeig_problem *problem);

/* A list of options, which ends with NULL. */
#define OPTION_LIST(...) ((const struct option *const[]){__VA_ARGS__, NULL})

/* The option of a scheme's parameter has this in front of its name. */
#define PARAMETER_PREFIX "set "

/* The parameter that an option sets, or NULL. */
const char *option_parameter(const struct option *option);

/* What a sentence calls the option: that, or else its name. */
static inline const char *option_noun(const struct option *option) {
    return option_parameter(option) ? option_parameter(option) : option->name;
}

enum domain_choice {
    DOMAIN_BULK,
    DOMAIN_PERIODIC,
    DOMAIN_TUBE,
    DOMAIN_CHANNEL,
    DOMAIN_SQUARE,
    DOMAIN_RECTANGLE,
    DOMAIN_DISK,
    DOMAIN_LSHAPE,
    DOMAIN_CUBE,
    DOMAIN_BOX,
    DOMAIN_BALL,
    DOMAIN_DUCT,
    DOMAIN_SHAPE,
    DOMAIN_MASK,
    DOMAIN_PIPE,
    DOMAIN_HALF_SPACE,
    DOMAIN_COUNT
};

enum flow_choice {
    FLOW_CAVITY,
    FLOW_POISEUILLE,
    FLOW_COUETTE,
    FLOW_THROUGH,
    FLOW_CYLINDER,
    FLOW_FORCED,
    FLOW_SHEAR_LAYER,
    FLOW_TAYLOR_GREEN,
    FLOW_NONE
};

enum ends_choice {
    ENDS_AUTO,
    ENDS_PERIODIC,
    ENDS_MIRROR
};

enum explain_choice {
    EXPLAIN_NONE,
    EXPLAIN_CAUSE,
    EXPLAIN_CURE
};

enum state_choice {
    STATE_PULSE,
    STATE_RANDOM
};

enum per_choice {
    PER_DOMAIN,
    PER_NODE,
    PER_LINK
};

enum side_part {
    SIDE_RULE,
    SIDE_VELOCITY,
    SIDE_DENSITY,
    SIDE_PARTS
};

static inline const struct option *side_option(lbeig_side side, enum side_part part) {
    return OPT(left) + SIDE_PARTS * (size_t)side + part;
}

static inline bool option_is_side_value(const struct option *option) {
    return option >= OPT(left) && option <= OPT(body_density) && (option - OPT(left)) % SIDE_PARTS;
}

/* --alpha along x, and --beta along z. */
static inline const struct option *scaled_wave_option(int axis) {
    return axis == 0 ? OPT(alpha) : OPT(beta);
}

/* The value of a --lattice is 100 d + q. */
static inline int lattice_choice_dimension(double value) {
    return (int)value / 100;
}

/* Sets of domains. */
#define DOMAIN(name) (1U << DOMAIN_##name)
#define FLOW_DOMAINS (DOMAIN(HALF_SPACE) - 1)
#define DOMAINS_AT_REST (FLOW_DOMAINS & ~DOMAIN(PIPE)) /* of a command that takes no flow */

/* The first name with this value, or "". */
const char *choice_name(const struct option *option, int value);

/* A collision by name has this value of --collision, plus its index. */
#define FIRST_NAMED_COLLISION 100

/* Which of OF_COLLISION it has on the lattice of this name. */
unsigned collision_features(lbeig_collision_kind kind, const char *lattice);

#endif
