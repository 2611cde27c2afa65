#include "job/settings/domains.h"

#include "input/shape.h"
#include "input/text.h"

enum {
    FLAT = HAS_WALLS | HAS_FLAT | HAS_N,
    ROUND = HAS_WALLS | HAS_ROUND,
    PLANE_BOX = FLAT | HAS_BOX | HAS_SIDES_X | HAS_SIDES_Y
};

static const struct {
    lbeig_domain_kind kind;
    int dimension;      /* without --lattice */
    int most_dimension; /* with it */
    unsigned features;
} domains[DOMAIN_COUNT] = {
    [DOMAIN_BULK] = {LBEIG_BULK, 2, 3, 0},
    [DOMAIN_PERIODIC] = {LBEIG_BULK, 2, 3, HAS_N | HAS_SIZES},
    [DOMAIN_TUBE] = {LBEIG_TUBE, 1, 1, FLAT | HAS_SIDES_X},
    [DOMAIN_CHANNEL] = {LBEIG_CHANNEL, 2, 3, FLAT | HAS_SIZES | HAS_SIDES_Y},
    [DOMAIN_SQUARE] = {LBEIG_SQUARE, 2, 2, PLANE_BOX},
    [DOMAIN_RECTANGLE] = {LBEIG_RECTANGLE, 2, 2, PLANE_BOX | HAS_SIZES},
    [DOMAIN_DISK] = {LBEIG_DISK, 2, 2, ROUND},
    [DOMAIN_LSHAPE] = {LBEIG_LSHAPE, 2, 2, FLAT},
    [DOMAIN_CUBE] = {LBEIG_CUBE, 3, 3, PLANE_BOX | HAS_SIDES_Z},
    [DOMAIN_BOX] = {LBEIG_BOX, 3, 3, PLANE_BOX | HAS_SIDES_Z | HAS_SIZES},
    [DOMAIN_BALL] = {LBEIG_BALL, 3, 3, ROUND},
    [DOMAIN_DUCT] = {LBEIG_DUCT, 3, 3, FLAT | HAS_SIZES | HAS_SIDES_Y | HAS_SIDES_Z},
    [DOMAIN_SHAPE] = {LBEIG_SHAPE, 2, 3, PLANE_BOX | HAS_SIDES_Z | HAS_SIZES | HAS_SHAPE},
    [DOMAIN_MASK] = {LBEIG_MASK, 2, 3, HAS_WALLS | HAS_BOX | HAS_MASK},
    [DOMAIN_PIPE] = {LBEIG_SHAPE, 3, 3, HAS_WALLS | HAS_N},
    [DOMAIN_HALF_SPACE] = {LBEIG_HALF_SPACE, 2, 3, HAS_WALLS | HAS_FLAT | HAS_ONE_SIDE},
};

lbeig_domain_kind domains_kind(int domain) {
    return domains[domain].kind;
}

const char *domains_lattice(int domain) {
    static const char *const lattices[] = {"D1Q3", "D2Q9", "D3Q19"};
    return lattices[domains[domain].dimension - 1];
}

unsigned domains_features(const struct command *command, int domain, int dimension) {
    const int most = domains[domain].most_dimension;
    const int axes = dimension < most ? dimension : most;
    const unsigned axis_features = (axes > 1 ? HAS_Y : 0U) | (axes > 2 ? HAS_Z : 0U);
    return (domains[domain].features | axis_features | OF_COLLISION) & ~command->lacks;
}

static bool offers(const struct command *command, int domain, unsigned needs) {
    return (command->domains & 1U << domain) && !(needs & ~domains_features(command, domain, 3));
}

void domains_list(const struct command *command, unsigned needs, struct names *names) {
    for (int domain = 0; domain < DOMAIN_COUNT; domain++) {
        if (offers(command, domain, needs)) {
            names_add(names, choice_name(OPT(domain), domain), true);
        }
    }
}

bool domains_can_use(const struct command *command, const struct option *option) {
    bool can_use = !command->domains;
    for (int domain = 0; domain < DOMAIN_COUNT && !can_use; domain++) {
        can_use = offers(command, domain, option->needs);
    }
    return can_use;
}

bool domains_is_half_space(const struct settings *settings) {
    const char *domain = settings_text(settings, OPT(domain));
    return settings->command->domains == DOMAIN(HALF_SPACE) ||
           (domain && text_same_name(domain, "half-space"));
}

bool domains_has_3d_mask(const struct settings *settings) {
    return settings->definitions.mask && mask_dimension(settings->definitions.mask) == 3;
}

bool domains_is_extruded(const struct settings *settings, int domain) {
    const unsigned planar =
        DOMAIN(SQUARE) | DOMAIN(RECTANGLE) | DOMAIN(SHAPE) | DOMAIN(MASK) |
        (command_has_group(settings->command, MARCH_OPTIONS) ? DOMAIN(PERIODIC) : 0);
    const struct program *shape = settings->definitions.shape;
    return settings_find(settings, OPT(beta)) && (planar & 1U << domain) &&
           !settings_find(settings, OPT(Nz)) && !(shape && shape_uses_z(shape)) &&
           !domains_has_3d_mask(settings);
}

int domains_dimension(const struct settings *settings, int domain) {
    if (domains_is_extruded(settings, domain)) {
        return 2;
    }
    if (settings->definitions.scheme) {
        return settings->definitions.scheme->dimension;
    }
    const struct setting *lattice = settings_find(settings, OPT(lattice));
    int least = lattice ? 3 : domains[domain].dimension;
    for (size_t i = 0; lattice && i < lattice->values.count; i++) {
        const int dimension = lattice_choice_dimension(lattice->values.items[i]);
        least = dimension < least ? dimension : least;
    }
    return least;
}

/* A mask has the dimension of its file. */
static lbeig_status check_mask(const struct settings *settings, int dimension, lbeig_error *error) {
    const int own = mask_dimension(settings->definitions.mask);
    const char *remedy = own == 3 ? "; --crop :,:,0 takes a slice" : "";
    if (dimension == own) {
        return LBEIG_OK;
    }
    if (settings->definitions.scheme) {
        return REFUSE(error, "mask", "is %dD, and does not suit the scheme, which is %dD%s", own,
                      dimension, remedy);
    }
    return REFUSE(error, "lattice", "%s does not suit --domain mask, whose file is %dD%s",
                  settings_text(settings, OPT(lattice)), own, remedy);
}

lbeig_status domains_check(const struct settings *settings, int domain, lbeig_error *error) {
    const struct command *command = settings->command;
    const char *name = choice_name(OPT(domain), domain);
    const struct option *own = domain == DOMAIN_SHAPE  ? OPT(shape)
                               : domain == DOMAIN_MASK ? OPT(mask)
                                                       : NULL;
    const int dimension = domains_dimension(settings, domain);
    if (!(command->domains & 1U << domain)) {
        struct names allowed = {0};
        domains_list(command, 0, &allowed);
        const bool is_implied = own && settings_find(settings, own);
        return REFUSE(error, is_implied ? name : "domain",
                      "%s does not work on '%s'; choose from %s", command->name, name,
                      allowed.list);
    }
    if (settings_find(settings, OPT(beta)) && dimension > domains[domain].most_dimension) {
        return REFUSE(error, "beta", "cannot make --domain %s 3D; give that geometry as a --shape",
                      name);
    }
    TRY(settings->definitions.mask ? check_mask(settings, dimension, error) : LBEIG_OK);
    const int fewest = domains[domain].kind == LBEIG_BULK || domain == DOMAIN_HALF_SPACE
                           ? 1
                           : domains[domain].dimension;
    const bool is_suited = dimension >= fewest && dimension <= domains[domain].most_dimension;
    if (!is_suited && settings->definitions.scheme) {
        return REFUSE(error, "domain", "%s does not suit the scheme, which is %dD", name,
                      dimension);
    }
    if (!is_suited) {
        return REFUSE(error, "lattice", "%s does not suit --domain %s, which takes one like %s",
                      settings_text(settings, OPT(lattice)), name, domains_lattice(domain));
    }
    const struct setting *periodic = settings_find(settings, OPT(periodic));
    for (size_t i = 0; periodic && i < periodic->values.count; i++) {
        if (periodic->values.items[i] >= dimension) {
            return REFUSE(error, "periodic", "--domain %s has no %c axis", name,
                          'x' + (int)periodic->values.items[i]);
        }
    }
    const struct program *shape = settings->definitions.shape;
    if (own && !settings_find(settings, own)) {
        return REFUSE(error, "domain", "a %s needs --%s %s", name, name, own->placeholder);
    }
    if (shape && shape_uses_z(shape) && dimension < 3) {
        return REFUSE(error, "shape", "uses z, so %s must have three dimensions",
                      settings->definitions.scheme ? "the scheme" : "--lattice");
    }
    return LBEIG_OK;
}
