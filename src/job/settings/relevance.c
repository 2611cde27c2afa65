#include "job/settings/relevance.h"

#include "boundary/closure.h"
#include "input/text.h"
#include "job/console.h"
#include "job/settings/command.h"
#include "job/settings/domains.h"
#include "scheme/lattice.h"

enum {
    SIDES = TRAIT_SIDES_X | TRAIT_SIDES_Y | TRAIT_SIDES_Z
};

bool traits_possible(const struct command *command, const struct option *option) {
    struct names suitable = {0};
    domains_list(command, option->needs, &suitable);
    return !command->domains || suitable.list[0];
}

unsigned traits_of_collision(lbeig_collision_kind kind) {
    if (kind == LBEIG_MRT) {
        return TRAIT_RATES;
    }
    return kind == LBEIG_TRT ? TRAIT_ODD_RATE : 0U;
}

/* The rates that any of the collisions uses, so that bgk can be compared with a tuned trt. */
static unsigned rate_traits(const struct settings *settings) {
    const struct setting *collision = settings_find(settings, "collision");
    unsigned traits = 0;
    for (size_t i = 0; collision && i < collision->values.count; i++) {
        traits |= traits_of_collision((lbeig_collision_kind)collision->values.items[i]);
    }
    return traits;
}

/* What remains of a domain's traits once other options have had their say. */
static unsigned remaining_traits(const struct settings *settings, int domain, int dimension) {
    static const char *const sizes[] = {"Nx", "Ny", "Nz"};
    const struct setting *periodic = settings_find(settings, "periodic");
    unsigned traits = domains_traits(settings->command, domain, dimension);
    bool uses_n = false;
    for (int axis = 0; axis < 3 && axis < dimension; axis++) {
        const bool spans_n =
            domain == DOMAIN_PERIODIC || (traits & (unsigned)TRAIT_SIDES_X << axis);
        uses_n = uses_n || (spans_n && !settings_find(settings, sizes[axis]));
    }
    if ((traits & TRAIT_SIZES) && !uses_n) {
        traits &= ~(unsigned)TRAIT_N;
    }
    for (size_t i = 0; periodic && (traits & TRAIT_BOX) && i < periodic->values.count; i++) {
        traits &= ~((unsigned)TRAIT_SIDES_X << (int)periodic->values.items[i]);
        if (!(traits & (TRAIT_SIDES_X | TRAIT_SIDES_Y | (dimension > 2 ? TRAIT_SIDES_Z : 0U)))) {
            const bool has_inner_walls = traits & (TRAIT_SHAPE | TRAIT_MASK);
            traits &= ~(TRAIT_FLAT | (has_inner_walls ? 0U : TRAIT_WALLS));
        }
    }
    return (traits & ~(unsigned)TRAIT_RATES) | rate_traits(settings);
}

static lbeig_status refuse_idle(const struct settings *settings, const struct option *option,
                                int domain, unsigned missing, lbeig_error *error) {
    const char *name = option->name, *domain_name = choice_name(domain_choices, domain);
    if (!traits_possible(settings->command, option)) {
        return REFUSE(error, name, "has no effect on %s; 'lbeig %s --help' lists its options",
                      settings->command->name, settings->command->name);
    }
    const unsigned possible = domains_traits(settings->command, domain, 3);
    if ((missing & (TRAIT_N | TRAIT_SIZES)) && (possible & TRAIT_ROUND)) {
        return REFUSE(error, name, "has no effect on --domain %s, whose size is --radius",
                      domain_name);
    }
    if (missing & ~possible) {
        struct names suitable = {0};
        domains_list(settings->command, option->needs, &suitable);
        return REFUSE(error, name, "has no effect on --domain %s; it is for %s", domain_name,
                      suitable.list);
    }
    if (missing & (TRAIT_Y | TRAIT_Z)) {
        return REFUSE(error, name, "has no effect unless --lattice has %s dimensions",
                      missing & TRAIT_Z ? "three" : "two or three");
    }
    if (missing & TRAIT_RATES) {
        return REFUSE(error, name, "has no effect on --collision %s; it is for %s",
                      settings_text(settings, "collision"),
                      missing & TRAIT_EVEN_RATES ? "mrt" : "trt and mrt");
    }
    if (missing & TRAIT_N) {
        return REFUSE(error, name, "has no effect, since --Nx, --Ny or --Nz give every size");
    }
    return REFUSE(error, name, "has no effect, since --periodic %s leaves no such wall",
                  settings_text(settings, "periodic"));
}

/* Whether a flag, rather than the case file itself, took these traits away. */
static bool is_flags_doing(const struct settings *settings, unsigned missing) {
    static const struct {
        const char *option;
        unsigned traits;
    } causes[] = {{"collision", TRAIT_RATES},
                  {"domain", ~(unsigned)TRAIT_RATES},
                  {"shape", ~(unsigned)TRAIT_RATES},
                  {"mask", ~(unsigned)TRAIT_RATES},
                  {"lattice", TRAIT_Y | TRAIT_Z},
                  {"periodic", TRAIT_WALLS | TRAIT_FLAT | SIDES},
                  {"Nx", TRAIT_N},
                  {"Ny", TRAIT_N},
                  {"Nz", TRAIT_N}};
    for (size_t i = 0; i < sizeof causes / sizeof *causes; i++) {
        const struct setting *cause = settings_find(settings, causes[i].option);
        if (cause && cause->source == FROM_FLAG && (missing & causes[i].traits)) {
            return true;
        }
    }
    return false;
}

/* So that one attempt shows all that must go. */
static void add_other_idle(const struct settings *settings, const struct setting *refused,
                           unsigned traits, lbeig_error *error) {
    char others[128] = "";
    for (const struct setting *setting = settings->items; setting < refused; setting++) {
        if (setting->source == FROM_FLAG && (setting->option->needs & ~traits)) {
            text_list(others, sizeof others, "--");
            text_append(others, sizeof others, "%s", setting->option->name);
        }
    }
    if (error && others[0]) {
        text_append(error->message, sizeof error->message, ". Leave out %s too", others);
    }
}

/* A key of a case file that a flag has made idle is dropped aloud, since no flag can remove it. */
static lbeig_status drop_idle(struct settings *settings, const struct setting *setting, int domain,
                              unsigned traits, lbeig_error *error) {
    const unsigned missing = setting->option->needs & ~traits;
    if (setting->source == FROM_FILE && is_flags_doing(settings, missing)) {
        lbeig_error reason;
        (void)refuse_idle(settings, setting->option, domain, missing, &reason);
        console_say("warning: %s: %s is left out: it %s", setting->origin, setting->option->name,
                    reason.message);
    } else if (setting->source != FROM_DEFAULT) {
        const lbeig_status status = refuse_idle(settings, setting->option, domain, missing, error);
        add_other_idle(settings, setting, traits, error);
        return status;
    }
    settings_remove(settings, setting->option->name);
    return LBEIG_OK;
}

static bool suits(const lbeig_closure *closure, const char *lattice_name, unsigned traits) {
    struct lattice lattice;
    const bool is_curved = traits & (TRAIT_ROUND | TRAIT_SHAPE);
    return !lattice_init(&lattice, lattice_name) ||
           closure_check(closure, &lattice, is_curved, NULL) == LBEIG_OK;
}

static bool suits_every_lattice(const struct settings *settings, const lbeig_closure *closure,
                                unsigned traits) {
    const struct setting *lattice = settings_find(settings, "lattice");
    for (size_t i = 0; lattice && i < lattice->values.count; i++) {
        const char *name = settings_value_name(settings, lattice, lattice->values.items[i]);
        if (!suits(closure, name, traits)) {
            return false;
        }
    }
    return lattice || suits(closure, traits & TRAIT_Z ? "D3Q19" : "D2Q9", traits);
}

/* "all", and a default list, mean those that are defined on this problem. */
static void narrow_walls(struct settings *settings, unsigned traits) {
    const struct setting *wall = settings_find(settings, "wall");
    const bool is_open =
        wall && (wall->source == FROM_DEFAULT || text_same_name(wall->text, "all"));
    if (!is_open) {
        return;
    }
    struct values *values = &settings->items[wall - settings->items].values;
    size_t kept = 0;
    for (size_t i = 0; i < values->count; i++) {
        if (suits_every_lattice(settings, walls_at(&settings->walls, (size_t)values->items[i]),
                                traits)) {
            values->items[kept++] = values->items[i];
        }
    }
    values->count = kept;
}

lbeig_status traits_apply(struct settings *settings, lbeig_error *error) {
    if (!settings->command->domains) {
        return LBEIG_OK;
    }
    const int domain = (int)settings_number(settings, "domain", DOMAIN_SQUARE);
    TRY(domains_check(settings, domain, error));
    const unsigned traits = remaining_traits(settings, domain, domains_dimension(settings, domain));
    for (size_t i = settings->count; i-- > 0;) {
        if (settings->items[i].option->needs & ~traits) {
            TRY(drop_idle(settings, &settings->items[i], domain, traits, error));
        }
    }
    narrow_walls(settings, traits);
    return LBEIG_OK;
}
