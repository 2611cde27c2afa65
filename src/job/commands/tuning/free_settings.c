#include "job/commands/tuning/free_settings.h"

#include "boundary/closure.h"
#include "input/text.h"
#include "input/user_closure.h"
#include "job/cases/definitions.h"
#include "job/settings/scheme_settings.h"
#include "scheme/methods.h"
#include "study/waves/waves.h"

/* A range stands back from an open end by these shares of its length. Rates come close to 2. */
#define LOW_MARGIN 0.02
#define HIGH_MARGIN 0.0005

/* A positive number may shrink and grow by these factors. */
#define MOST_SHRINKAGE 100
#define MOST_GROWTH 10

/* The ends of a range are rounded to this share of its scale. */
#define END_PRECISION 1e-4

/* No lattice carries a faster flow. */
#define FASTEST 0.8

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static bool is_magnitude(const struct option *option) {
    return option->group == UNIFORM_FLOW_OPTIONS || starts_with(option->name, "force") ||
           option_is(option, OPT(speed));
}

static bool can_be_free(const struct option *option) {
    return option->type == OPTION_NUMBER &&
           (option->group == COLLISION_OPTIONS || is_magnitude(option) ||
            starts_with(option->name, "xi") || option_is(option, OPT(Re)) ||
            option_is(option, OPT(convective_speed)) ||
            option_is(option, OPT(characteristic_rate)));
}

/* So that an end of the range can be printed and typed again. */
static struct variable round_ends(struct variable variable) {
    variable.low =
        fmin(round_decimal(variable.low, END_PRECISION * variable.scale), variable.start);
    variable.high =
        fmax(round_decimal(variable.high, END_PRECISION * variable.scale), variable.start);
    return variable;
}

/* A velocity or a force keeps its sign, and never vanishes. */
static struct variable magnitude_variable(struct interval allowed, double value) {
    if (value == 0) {
        return (struct variable){0, fmax(allowed.low, -FASTEST), FASTEST, FASTEST};
    }
    const double size = fabs(value), least = value / MOST_SHRINKAGE;
    const double most = copysign(fmin(MOST_GROWTH * size, fmax(FASTEST, size)), value);
    return (struct variable){value, fmin(least, most), fmax(least, most), size};
}

static struct variable bounded_variable(struct interval allowed, double value) {
    const double below = value - allowed.low, above = allowed.high - value;
    if (isinf(above)) {
        return (struct variable){value, allowed.low + below / MOST_SHRINKAGE,
                                 allowed.low + fmax(MOST_GROWTH * below, 1), below > 0 ? below : 1};
    }
    const double length = below + above;
    const bool is_open = allowed.ends[1] == ')';
    return (struct variable){value, allowed.low + fmin(LOW_MARGIN * length, below / 2),
                             allowed.high - (is_open ? fmin(HIGH_MARGIN * length, above / 2) : 0),
                             is_open ? fmin(below, above) : below};
}

/* What a setting of the collision or of an outlet comes to if it is not given; NaN for any other.
 */
static double implied_value(const struct point *point, const struct option *option) {
    const lbeig_problem whole = {.collision = collision_rates(&point->problem.collision)};
    const lbeig_collision *s = &whole.collision;
    if (option == OPT(tau) || option == OPT(nu)) {
        return option == OPT(tau) ? 1 / s->s_nu : point_viscosity(point);
    }
    if (option == OPT(convective_speed)) {
        return definitions_use(point->settings, &convective_closure) ? sqrt(1. / 3) : NAN;
    }
    if (option == OPT(magic)) {
        return sigma_of(s->s_nu) * sigma_of(s->s_q);
    }
    return option == OPT(s_nu) || (option->needs & HAS_RATES) ? option_read(option, &whole) : NAN;
}

/* False unless the option is free here. */
static bool read_option(const struct point *point, const struct option *option,
                        struct free_setting *found) {
    const struct setting *rival = settings_rival(point->settings, option);
    if (!can_be_free(option) || scheme_rules_out(point->settings, option) ||
        !point_has_rates(point, option->needs) || (rival && rival->option != option) ||
        ((option->needs & HAS_Z) && point_dimension(point) < 3)) {
        return false;
    }
    const double value = point_number(point, option, implied_value(point, option));
    const struct variable variable =
        (is_magnitude(option) ? magnitude_variable : bounded_variable)(option->allowed, value);
    *found = (struct free_setting){option, .variable = round_ends(variable)};
    text_append(found->name, sizeof found->name, "%s", option->name);
    return !isnan(value);
}

struct listing {
    const struct point *point;
    struct free_setting *items;
    size_t count;
};

static void add_constant(struct listing *list, const char *name, double value) {
    const struct settings *settings = list->point->settings;
    for (size_t i = 0; i < settings->count; i++) {
        const char *given = option_parameter(settings->items[i].option);
        value = given && text_same_name(given, name) ? list->point->values[i] : value;
    }
    bool is_new = isfinite(value) && strlen(name) <= SCHEME_MAX_NAME;
    for (size_t i = 0; i < list->count; i++) {
        is_new = is_new && !text_same_name(list->items[i].name, name);
    }
    if (is_new && list->count < MOST_FREE_SETTINGS) {
        const double reach = fmax(fabs(value), 1);
        struct free_setting *added = &list->items[list->count++];
        const struct variable variable = {value, value - reach, value + reach,
                                          value != 0 ? fabs(value) : 1};
        *added = (struct free_setting){.variable = round_ends(variable)};
        text_append(added->name, sizeof added->name, "%s", name);
    }
}

static void add_scheme_constants(struct listing *list) {
    const lbeig_scheme *scheme = list->point->problem.scheme;
    struct model model;
    lbeig_problem node;
    if (!scheme || model_plan(NULL, unbounded_problem(&list->point->problem, &node), &model,
                              NULL) != LBEIG_OK) {
        return;
    }
    for (int i = 0; lbeig_scheme_parameter(scheme, i); i++) {
        const char *name = lbeig_scheme_parameter(scheme, i);
        add_constant(list, name,
                     model.collision.moments->slots[scheme_find_parameter(scheme, name)].number);
    }
    model_release(&model);
}

static void add_closure_constants(struct listing *list) {
    const struct settings *settings = list->point->settings;
    const struct closure_set *set = settings->definitions.closures;
    for (size_t i = 0; i < set->count; i++) {
        const char *name = NULL;
        double value = 0;
        for (size_t k = 0; definitions_use(settings, set->closures[i]) &&
                           (name = user_closure_constant(set->closures[i], k, &value));
             k++) {
            add_constant(list, name, value);
        }
    }
    const lbeig_scheme *formulas = NULL;
    for (size_t i = 0; (formulas = closure_set_formulas(set, i)); i++) {
        const char *name = NULL;
        double value = 0;
        for (int k = 0; definitions_use_formulas(settings, formulas) &&
                        (name = lbeig_scheme_parameter(formulas, k));
             k++) {
            if (closure_set_constant(set, name, &value)) {
                add_constant(list, name, value);
            }
        }
    }
}

/* A setting that is given is listed. Of the others, only the first form of each quantity is, and no
 * rate of a single moment. */
static bool is_listed(const struct listing *list, const struct option *option) {
    bool is_first = !(option->needs & (HAS_OMEGAS | HAS_M_RATE));
    for (size_t i = 0; option->quantity && i < list->count; i++) {
        const char *quantity = list->items[i].option->quantity;
        is_first = is_first && !(quantity && strcmp(quantity, option->quantity) == 0);
    }
    return is_first || settings_find(list->point->settings, option);
}

size_t free_settings_list(const struct point *point, struct free_setting list[MOST_FREE_SETTINGS]) {
    struct listing listing = {point, list, 0};
    const struct option *option = NULL;
    for (size_t i = 0; (option = command_option_at(point->settings->command, i)); i++) {
        if (is_listed(&listing, option) && read_option(point, option, &list[listing.count])) {
            listing.count++;
        }
    }
    add_scheme_constants(&listing);
    add_closure_constants(&listing);
    return listing.count;
}

lbeig_status free_setting_find(const struct point *point, const char *name, const char *asker,
                               struct free_setting *found, lbeig_error *error) {
    struct free_setting list[MOST_FREE_SETTINGS];
    struct names known = {.typed = name};
    const size_t count = free_settings_list(point, list);
    for (size_t i = 0; i < count; i++) {
        if (text_same_name(name, list[i].name)) {
            *found = list[i];
            return LBEIG_OK;
        }
        names_add(&known, list[i].name, true);
    }
    const struct option *option = command_option(point->settings->command, name);
    if (!option) {
        return names_refuse(&known, asker, "setting", error);
    }
    if (read_option(point, option, found)) {
        return LBEIG_OK;
    }
    const struct setting *rival = settings_rival(point->settings, option);
    if (rival && rival->option != option && can_be_free(option)) {
        return REFUSE(error, asker, "%s and %s both set %s, so only one of them can be free",
                      option->name, rival->option->name, option->quantity);
    }
    const bool is_rate = option->needs & HAS_RATES;
    const char *reason = !can_be_free(option) ? "cannot change continuously"
                         : is_rate || scheme_rules_out(point->settings, option)
                             ? "has no effect on this collision"
                             : "has no effect here, or no value to start from";
    return REFUSE(error, asker, "%s %s; the free settings here are %s", option->name, reason,
                  count ? known.list : "none");
}

static double distance_within(const struct free_setting *setting, double end) {
    const struct variable *variable = &setting->variable;
    const double start = variable->start;
    if (!setting->option || start == 0) {
        return fabs(end - start) / variable->scale;
    }
    if (is_magnitude(setting->option)) {
        return fabs(log(end / start));
    }
    const struct interval allowed = setting->option->allowed;
    const bool is_rate = allowed.ends[1] == ')' && isfinite(allowed.high);
    const double factor = (end - allowed.low) / (start - allowed.low);
    return fabs(log(is_rate ? factor * (allowed.high - start) / (allowed.high - end) : factor));
}

double free_setting_distance(const struct free_setting *setting, double value) {
    const struct variable *variable = &setting->variable;
    const double end = fmin(fmax(value, variable->low), variable->high);
    if (end == variable->start) {
        return value == end ? 0 : INFINITY;
    }
    return distance_within(setting, end) * (value - variable->start) / (end - variable->start);
}

struct column free_setting_column(const struct free_setting *setting, const char *prefix) {
    struct column column = {.role = COLUMN_RESULT};
    text_append(column.name, sizeof column.name, "%s%s", prefix, setting->name);
    for (char *dash = column.name; (dash = strchr(dash, '-'));) {
        *dash = '_';
    }
    return column;
}

void free_setting_write_flag(const struct free_setting *setting, double value, char *text,
                             size_t size) {
    text_append(text, size, setting->option ? "--%s %.12g" : "--set %s=%.12g", setting->name,
                value);
}
