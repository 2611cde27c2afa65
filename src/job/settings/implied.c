#include "job/settings/implied.h"

#include "input/text.h"
#include "job/settings/command.h"
#include "job/settings/domains.h"

/* `name` is both an option and a choice of --domain. */
static lbeig_status choose(struct settings *settings, const char *name, lbeig_error *error) {
    const struct setting *domain = settings_find(settings, "domain");
    const struct setting *own = settings_find(settings, name);
    const bool agrees = domain && text_same_name(domain->text, name);
    if (!own || agrees) {
        return LBEIG_OK;
    }
    if (domain && domain->source == own->source) {
        return REFUSE(error, name, "contradicts --domain %.60s, so give only one", domain->text);
    }
    if (domain && domain->source > own->source) {
        settings_remove(settings, name);
        return LBEIG_OK;
    }
    settings_remove(settings, "domain");
    return settings_put(settings, "domain", name, FROM_DEFAULT, NULL, error);
}

lbeig_status implied_geometry(struct settings *settings, lbeig_error *error) {
    TRY(choose(settings, "shape", error));
    return choose(settings, "mask", error);
}

/* A box of the dimension that the lattice or the sizes ask for. */
static int implied_box(const struct settings *settings) {
    const int dimension = domains_dimension(settings, DOMAIN_SQUARE);
    const bool has_sides = settings_find(settings, "Nx") || settings_find(settings, "Ny");
    if (dimension == 1) {
        return DOMAIN_TUBE;
    }
    if (settings_find(settings, "Nz") || (dimension == 3 && has_sides)) {
        return DOMAIN_BOX;
    }
    if (dimension == 3) {
        return DOMAIN_CUBE;
    }
    return has_sides ? DOMAIN_RECTANGLE : DOMAIN_SQUARE;
}

static lbeig_status imply(struct settings *settings, const char *name, const char *value,
                          lbeig_error *error) {
    return settings_find(settings, name)
               ? LBEIG_OK
               : settings_put(settings, name, value, FROM_DEFAULT, NULL, error);
}

lbeig_status implied_defaults(struct settings *settings, lbeig_error *error) {
    if (settings_find(settings, "s-e") || settings_find(settings, "s-eps")) {
        TRY(imply(settings, "collision", "mrt", error));
    }
    if (settings->definitions.shape && shape_uses_z(settings->definitions.shape)) {
        return imply(settings, "lattice", domains_lattice(DOMAIN_BOX), error);
    }
    const unsigned domains = settings->command->domains;
    const int box = implied_box(settings);
    if ((domains & DOMAIN(SQUARE)) && (domains & 1U << box)) {
        TRY(imply(settings, "domain", choice_name(domain_choices, box), error));
    }
    return LBEIG_OK;
}
