#include "job/settings/relevance.h"

#include "boundary/closure.h"
#include "input/text.h"
#include "job/settings/domains.h"
#include "scheme/lattice.h"

enum {
    SIDES = HAS_SIDES_X | HAS_SIDES_Y | HAS_SIDES_Z
};

/* The names of the lattices of the sweep, from index 0; NULL past the end. */
static const char *lattice_at(const struct settings *settings, int domain, size_t index) {
    const struct setting *given = settings_find(settings, OPT(lattice));
    if (index >= (given ? given->values.count : 1)) {
        return NULL;
    }
    return given ? choice_name(OPT(lattice), (int)given->values.items[index])
                 : domains_lattice(domain);
}

/* The rates that any of the collisions uses, so that bgk can be compared with a tuned trt. */
static unsigned rate_features(const struct settings *settings, int domain) {
    const struct setting *collision = settings_find(settings, OPT(collision));
    unsigned features = 0;
    for (size_t i = 0; collision && i < collision->values.count; i++) {
        for (size_t j = 0; lattice_at(settings, domain, j); j++) {
            features |=
                collision_features(settings_collision_kind(settings, collision->values.items[i]),
                                   lattice_at(settings, domain, j));
        }
    }
    return features;
}

/* A domain's features, less those that --Nx, --Ny, --Nz, --periodic and --collision take away. */
static unsigned remaining_features(const struct settings *settings, int domain, int dimension) {
    const struct setting *periodic = settings_find(settings, OPT(periodic));
    unsigned features = domains_features(settings->command, domain, dimension);
    bool uses_n = false;
    for (int axis = 0; axis < 3 && axis < dimension; axis++) {
        const bool spans_n =
            domain == DOMAIN_PERIODIC || (features & (unsigned)HAS_SIDES_X << axis);
        uses_n = uses_n || (spans_n && !settings_find(settings, OPT(Nx) + axis));
    }
    if ((features & HAS_SIZES) && !uses_n) {
        features &= ~(unsigned)HAS_N;
    }
    for (size_t i = 0; periodic && (features & HAS_BOX) && i < periodic->values.count; i++) {
        features &= ~((unsigned)HAS_SIDES_X << (int)periodic->values.items[i]);
        if (!(features & (HAS_SIDES_X | HAS_SIDES_Y | (dimension > 2 ? HAS_SIDES_Z : 0U)))) {
            const bool has_inner_walls = features & (HAS_SHAPE | HAS_MASK);
            features &= ~(HAS_FLAT | (has_inner_walls ? 0U : HAS_WALLS));
        }
    }
    return (features & ~(unsigned)OF_COLLISION) | rate_features(settings, domain);
}

static lbeig_status refuse_idle(const struct settings *settings, const struct option *option,
                                int domain, unsigned missing, lbeig_error *error) {
    const char *name = option->name, *domain_name = choice_name(OPT(domain), domain);
    if (!domains_can_use(settings->command, option)) {
        return REFUSE(error, name, "has no effect on %s; 'lbeig %s --help' lists its options",
                      settings->command->name, settings->command->name);
    }
    const unsigned possible = domains_features(settings->command, domain, 3);
    if ((missing & (HAS_N | HAS_SIZES)) && (possible & HAS_ROUND)) {
        return REFUSE(error, name, "has no effect on --domain %s, whose size is --radius",
                      domain_name);
    }
    if (missing & ~possible) {
        struct names suitable = {0};
        domains_list(settings->command, option->needs, &suitable);
        return REFUSE(error, name, "has no effect on --domain %s; it is for %s", domain_name,
                      suitable.list);
    }
    if (missing & (HAS_Y | HAS_Z)) {
        return REFUSE(error, name, "has no effect unless %s has %s dimensions",
                      settings->definitions.scheme ? "the scheme" : "--lattice",
                      missing & HAS_Z ? "three" : "two or three");
    }
    if (missing & HAS_BLEND) {
        return REFUSE(error, name, "has no effect unless --collision is hrr");
    }
    if (missing & (HAS_M_RATE | HAS_PI_RATE | HAS_WEIGHTS)) {
        return REFUSE(error, name, "has no effect unless --collision is mrt and --lattice D3Q19%s",
                      option->needs & (HAS_PI_RATE | HAS_WEIGHTS) ? "" : " or D3Q15");
    }
    if (missing & HAS_RATES) {
        return REFUSE(error, name,
                      "has no effect on --collision %s; it is for %s%scentral and cumulant%s",
                      settings_text(settings, OPT(collision)),
                      missing & HAS_ODD_RATE ? "trt, " : "", missing & HAS_OMEGAS ? "" : "mrt, ",
                      missing & HAS_OMEGAS ? ", and for mrt on D3Q27" : "");
    }
    if (missing & HAS_N) {
        return REFUSE(error, name, "has no effect, since --Nx, --Ny or --Nz give every size");
    }
    return REFUSE(error, name, "has no effect, since --periodic %s leaves no such wall",
                  settings_text(settings, OPT(periodic)));
}

/* Whether a flag, rather than the case file itself, took these features away. */
static bool is_caused_by_flag(const struct settings *settings, unsigned missing) {
    static const struct {
        const struct option *option;
        unsigned features;
    } causes[] = {
        {OPT(collision), OF_COLLISION},
        {OPT(domain), ~(unsigned)OF_COLLISION},
        {OPT(shape), ~(unsigned)OF_COLLISION},
        {OPT(mask), ~(unsigned)OF_COLLISION},
        {OPT(lattice), HAS_Y | HAS_Z | HAS_M_RATE | HAS_PI_RATE | HAS_OMEGAS | HAS_WEIGHTS},
        {OPT(scheme), ~0U},
        {OPT(periodic), HAS_WALLS | HAS_FLAT | SIDES},
        {OPT(Nx), HAS_N},
        {OPT(Ny), HAS_N},
        {OPT(Nz), HAS_N}};
    for (size_t i = 0; i < sizeof causes / sizeof *causes; i++) {
        const struct setting *cause = settings_find(settings, causes[i].option);
        if (cause && cause->source == FROM_FLAG && (missing & causes[i].features)) {
            return true;
        }
    }
    return false;
}

/* Names the other flags that have no effect too, so that one attempt shows all that must go. */
static void add_other_idle(const struct settings *settings, const struct setting *refused,
                           unsigned features, lbeig_error *error) {
    char others[128] = "";
    for (const struct setting *setting = settings->items; setting < refused; setting++) {
        if (setting->source == FROM_FLAG && (setting->option->needs & ~features)) {
            text_list(others, sizeof others, "--");
            text_append(others, sizeof others, "%s", setting->option->name);
        }
    }
    if (error && others[0]) {
        text_append(error->message, sizeof error->message, ". Leave out %s too", others);
    }
}

/* A key of a case file that a flag leaves without effect is not refused, since no flag could remove
 * it. */
static void warn_left_out(const struct settings *settings, const struct setting *setting,
                          const char *reason) {
    host_say(settings->host, "warning: %s: %s is left out: it %s", setting->origin,
             setting->option->name, reason);
}

static lbeig_status drop_idle(struct settings *settings, const struct setting *setting, int domain,
                              unsigned features, lbeig_error *error) {
    const unsigned missing = setting->option->needs & ~features;
    if (setting->source == FROM_FILE && is_caused_by_flag(settings, missing)) {
        lbeig_error reason;
        (void)refuse_idle(settings, setting->option, domain, missing, &reason);
        warn_left_out(settings, setting, reason.message);
    } else if (setting->source != FROM_DEFAULT) {
        const lbeig_status status = refuse_idle(settings, setting->option, domain, missing, error);
        add_other_idle(settings, setting, features, error);
        return status;
    }
    settings_remove(settings, setting->option);
    return LBEIG_OK;
}

lbeig_status relevance_rule_out(struct settings *settings, const struct option *option,
                                const struct option *cause, const char *reason,
                                lbeig_error *error) {
    const struct setting *setting = settings_find(settings, option);
    const struct setting *flag = settings_find(settings, cause);
    if (setting && setting->source == FROM_FILE && flag && flag->source == FROM_FLAG) {
        warn_left_out(settings, setting, reason);
    } else if (setting && setting->source != FROM_DEFAULT) {
        return REFUSE(error, setting->option->name, "%s", reason);
    }
    settings_remove(settings, option);
    return LBEIG_OK;
}

static bool suits_every_lattice(const struct settings *settings, const lbeig_closure *closure,
                                int domain) {
    if (settings->definitions.scheme) {
        return closure->reads == 0;
    }
    const bool is_curved = domains_features(settings->command, domain, 3) & (HAS_ROUND | HAS_SHAPE);
    bool suits = true;
    for (size_t i = 0; suits && lattice_at(settings, domain, i); i++) {
        struct lattice lattice;
        suits = !lattice_init(&lattice, lattice_at(settings, domain, i)) || !closure->check ||
                closure->check(closure, &lattice, is_curved, NULL) == LBEIG_OK;
    }
    return suits;
}

/* "all", and a default list, mean those that are defined on this problem. */
static void narrow_walls(struct settings *settings, int domain) {
    const struct setting *wall = settings_find(settings, OPT(wall));
    const bool is_any = wall && (wall->source == FROM_DEFAULT || text_same_name(wall->text, "all"));
    if (!is_any) {
        return;
    }
    struct values *values = &settings->items[wall - settings->items].values;
    size_t kept = 0;
    for (size_t i = 0; i < values->count; i++) {
        if (suits_every_lattice(settings, settings_wall(settings, values->items[i]), domain)) {
            values->items[kept++] = values->items[i];
        }
    }
    values->count = kept;
}

lbeig_status relevance_check(struct settings *settings, lbeig_error *error) {
    if (!settings->command->domains) {
        return LBEIG_OK;
    }
    const int domain = (int)settings_number(settings, OPT(domain), DOMAIN_SQUARE);
    TRY(domains_check(settings, domain, error));
    const unsigned features =
        remaining_features(settings, domain, domains_dimension(settings, domain));
    for (size_t i = settings->count; i-- > 0;) {
        const struct option *option = settings->items[i].option;
        const bool orders_base = option == OPT(order) && settings_find(settings, OPT(base));
        if ((option->needs & ~features) && !orders_base) {
            TRY(drop_idle(settings, &settings->items[i], domain, features, error));
        }
    }
    narrow_walls(settings, domain);
    return LBEIG_OK;
}
