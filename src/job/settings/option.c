#include "job/settings/option.h"

#include "scheme/methods.h"
#include "study/order.h"
#include "study/tuning/tuning.h"

#include <lbeig/dispersion.h>
#include <math.h>
#include <stddef.h>
#include <string.h>

/* The kinds of swept number that several options share. */
#define NODES .type = OPTION_INTEGER, .arity = ARITY_SWEPT, .allowed = {"[]", 1, 1e9}
#define FRACTION .arity = ARITY_SWEPT, .allowed = {"(]", 0, 1}
#define RATE .arity = ARITY_SWEPT, .allowed = {"()", 0, 2}
#define ABOVE(low) .arity = ARITY_SWEPT, .allowed = {"()", low, INFINITY}
#define WITHIN_ONE .arity = ARITY_SWEPT, .allowed = {"()", -1, 1}
#define TOLERANCE .arity = ARITY_SWEPT, .allowed = {"[]", 1e-15, 1e-2}

#define INCIDENTAL_FILE .type = OPTION_FILE, .incidental = true
#define PICKS_ROWS .type = OPTION_SWITCH, .picks_rows = true
#define CHOICES(...)                                                                               \
    .type = OPTION_CHOICE, .choices = (const struct choice[]) {                                    \
        __VA_ARGS__, {                                                                             \
            0                                                                                      \
        }                                                                                          \
    }
#define AT(member)                                                                                 \
    .place = 1 + offsetof(lbeig_problem, member),                                                  \
    .is_whole = _Generic(((lbeig_problem *)0)->member, double                                      \
                         : false, int                                                              \
                         : true, unsigned                                                          \
                         : true)

/* Enough for the limits at the start and at the end, and a few trials between. */
#define LEAST_BUDGET (2 * LIMIT_WORK + 10)

#define WEIGHT .arity = ARITY_SWEPT, .allowed = {"[]", -100, 100}, .needs = HAS_WEIGHTS

/* What says how to read a mask. Its reader parses the text. */
#define OF_MASK .type = OPTION_TEXT, .needs = HAS_MASK

const struct option all_options[OPTION_IDS] = {
#define OPTION(id, its_group, ...) {__VA_ARGS__, .group = its_group##_OPTIONS},
#include "job/settings/option_table.h"
#undef OPTION
};

void option_place(const struct option *option, double value, lbeig_problem *problem) {
    value = option->takes_formula && isnan(value) ? 0 : value;
    const int whole = option->is_whole ? (int)value : 0;
    if (option->place) {
        memcpy((char *)problem + option->place - 1,
               option->is_whole ? (const void *)&whole : &value,
               option->is_whole ? sizeof whole : sizeof value);
    }
}

double option_read(const struct option *option, const lbeig_problem *problem) {
    double value = NAN;
    if (option->place && !option->is_whole) {
        memcpy(&value, (const char *)problem + option->place - 1, sizeof value);
    }
    return value;
}

unsigned collision_features(lbeig_collision_kind kind, const char *lattice) {
    const struct collision_method *method = collision_method(kind);
    const unsigned of_mrt = strcmp(lattice, "D3Q15") == 0   ? HAS_M_RATE
                            : strcmp(lattice, "D3Q19") == 0 ? HAS_M_RATE | HAS_PI_RATE | HAS_WEIGHTS
                            : strcmp(lattice, "D3Q27") == 0 ? HAS_OMEGAS
                                                            : 0U;
    return (rate_is_free(method->s_q) ? HAS_ODD_RATE : 0U) |
           (rate_is_free(method->s_e) ? HAS_EVEN_RATES : 0U) |
           (method->has_omegas ? HAS_OMEGAS : 0U) | (kind == LBEIG_MRT ? of_mrt : 0U) |
           (kind == LBEIG_HRR ? HAS_BLEND : 0U);
}

const char *choice_name(const struct option *option, int value) {
    const struct choice *choices = option->choices;
    while (choices->name && choices->value != value) {
        choices++;
    }
    return choices->name ? choices->name : "";
}

const char *option_parameter(const struct option *option) {
    const size_t length = strlen(PARAMETER_PREFIX);
    return strncmp(option->name, PARAMETER_PREFIX, length) == 0 ? option->name + length : NULL;
}
