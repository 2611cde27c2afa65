/* Options as data. One entry defines a flag, its help, its validation and its column. */
#ifndef JOB_OPTION_H
#define JOB_OPTION_H

#include <lbeig/job.h>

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
    HAS_RATES = HAS_ODD_RATE | HAS_EVEN_RATES | HAS_OMEGAS | HAS_M_RATE | HAS_PI_RATE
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
    enum option_type type;
    enum option_arity arity;
    unsigned needs;  /* features */
    char letter;     /* after "-", or 0 */
    bool incidental; /* changes no result, so it is no column and no part of a sweep's identity */
    bool picks_rows; /* only says what to report, so it is no column either */
};

/* Groups that commands share, each ending with {0}. A command's own options are in its file. */
extern const struct option wall_options[];         /* --wall, --closures */
extern const struct option domain_options[];       /* --domain, --N, --xi and the other sizes */
extern const struct option collision_options[];    /* --collision and the rates */
extern const struct option scheme_options[];       /* --scheme, --set */
extern const struct option equilibrium_options[];  /* --equilibrium */
extern const struct option uniform_flow_options[]; /* --ux, --uy, --uz */
extern const struct option direction_options[];    /* --direction and --angle of such a flow */
extern const struct option steady_flow_options[];  /* --flow, --speed, --Re, --force, --base */
extern const struct option side_options[];        /* --left, --left-velocity, --left-density, ... */
extern const struct option disturbance_options[]; /* --physical, --alpha, --beta */
extern const struct option scaled_wave_options[]; /* the last two alone */
extern const struct option wave_options[];        /* --kx, --ky, --kz */
extern const struct option count_options[];       /* --modes */
extern const struct option solver_options[];      /* --solver, --tol */
extern const struct option thread_options[];      /* --threads */
extern const struct option output_options[];      /* --format, --output, --resume */
extern const struct option summary_options[];     /* --summary */
extern const struct option plot_options[];        /* --plot */
extern const struct option field_options[];       /* --fields, --mode */
extern const struct option case_options[];        /* --save-case, which every command has */

bool option_is_in(const struct option *group, const struct option *option);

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
    DOMAIN_COUNT
};

enum flow_choice {
    FLOW_CAVITY,
    FLOW_POISEUILLE,
    FLOW_COUETTE,
    FLOW_THROUGH,
    FLOW_CYLINDER,
    FLOW_FORCED,
    FLOW_NONE
};

enum side_part {
    SIDE_RULE,
    SIDE_VELOCITY,
    SIDE_DENSITY,
    SIDE_PARTS
};

static inline const struct option *side_option(lbeig_side side, enum side_part part) {
    return &side_options[SIDE_PARTS * (size_t)side + part];
}

/* The value of a --lattice is 100 d + q. */
static inline int lattice_choice_dimension(double value) {
    return (int)value / 100;
}

/* Sets of domains. */
#define DOMAIN(name) (1U << DOMAIN_##name)
#define FLOW_DOMAINS (DOMAIN(COUNT) - 1)
#define DOMAINS_AT_REST (FLOW_DOMAINS & ~DOMAIN(PIPE)) /* of a command that takes no flow */

extern const struct choice domain_choices[], flow_choices[], solver_choices[], format_choices[];

/* The first name with this value, or "". */
const char *choice_name(const struct choice *choices, int value);

/* Which of HAS_RATES it has on the lattice of this name. */
unsigned collision_features(lbeig_collision_kind kind, const char *lattice);

#endif
