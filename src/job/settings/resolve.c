#include "job/settings/resolve.h"

#include "input/shape.h"
#include "input/text.h"
#include "job/cases/definitions.h"
#include "job/settings/domains.h"
#include "job/settings/ends.h"
#include "job/settings/flow_settings.h"
#include "job/settings/half_space.h"
#include "job/settings/point.h"
#include "job/settings/relevance.h"
#include "job/settings/scheme_settings.h"

/* Its name is a choice of --domain too. Keeps the one of the two that counts. */
static lbeig_status imply_domain(struct settings *settings, const struct option *option,
                                 lbeig_error *error) {
    const struct setting *domain = settings_find(settings, OPT(domain));
    const struct setting *own = settings_find(settings, option);
    if (!own || (domain && text_same_name(domain->text, option->name))) {
        return LBEIG_OK;
    }
    if (domain && domain->source == own->source) {
        return REFUSE(error, option->name, "contradicts --domain %.60s, so give only one",
                      domain->text);
    }
    if (domain && domain->source > own->source) {
        settings_remove(settings, option);
        return LBEIG_OK;
    }
    settings_remove(settings, OPT(domain));
    return settings_imply(settings, OPT(domain), option->name, error);
}

/* A box of the dimension that the lattice or the sizes ask for. */
static int implied_box(const struct settings *settings) {
    const int dimension = domains_dimension(settings, DOMAIN_SQUARE);
    const bool has_sides = settings_find(settings, OPT(Nx)) || settings_find(settings, OPT(Ny));
    if (dimension == 1) {
        return DOMAIN_TUBE;
    }
    if (settings_find(settings, OPT(Nz)) || (dimension == 3 && has_sides)) {
        return DOMAIN_BOX;
    }
    if (dimension == 3) {
        return DOMAIN_CUBE;
    }
    return has_sides ? DOMAIN_RECTANGLE : DOMAIN_SQUARE;
}

/* Adds the collision, lattice and domain that the given values, once parsed, ask for. */
static lbeig_status add_implied(struct settings *settings, lbeig_error *error) {
    if (settings_find_any(settings, OPTION_LIST(OPT(s_e), OPT(s_eps), OPT(s_pi), OPT(s_m),
                                                OPT(w_eps), OPT(w_epsj), OPT(w_xx)))) {
        TRY(settings_imply(settings, OPT(collision), "mrt", error));
    }
    TRY(settings_find(settings, OPT(blend)) ? settings_imply(settings, OPT(collision), "hrr", error)
                                            : LBEIG_OK);
    const struct program *shape = settings->definitions.shape;
    if ((shape && shape_uses_z(shape)) || domains_has_3d_mask(settings)) {
        return settings->definitions.scheme
                   ? LBEIG_OK
                   : settings_imply(settings, OPT(lattice), domains_lattice(DOMAIN_BOX), error);
    }
    const unsigned domains = settings->command->domains;
    const int box = implied_box(settings);
    if ((domains & DOMAIN(SQUARE)) && (domains & 1U << box)) {
        TRY(settings_imply(settings, OPT(domain), choice_name(OPT(domain), box), error));
    }
    return LBEIG_OK;
}

/* In 3D, what works axis by axis has D3Q27 in place of the usual lattice. */
static lbeig_status imply_product_lattice(struct settings *settings, lbeig_error *error) {
    const int domain = (int)settings_number(settings, OPT(domain), DOMAIN_SQUARE);
    const struct setting *lattice = settings_find(settings, OPT(lattice));
    const char *usual = lattice ? lattice->text : domains_lattice(domain);
    /* Only there has the recursive collision the fourth moments that a flow's streaks need. */
    const bool needs_moments =
        settings_ask_about_flow(settings) && (settings_have_collision(settings, LBEIG_RECURSIVE) ||
                                              settings_have_collision(settings, LBEIG_HRR));
    const bool is_product =
        needs_moments || settings_have_collision(settings, LBEIG_CENTRAL) ||
        settings_have_collision(settings, LBEIG_CUMULANT) ||
        setting_has_value(settings_find(settings, OPT(equilibrium)), LBEIG_EQUILIBRIUM_PRODUCT);
    if (!is_product || settings_given(settings, OPT(lattice)) || !text_same_name(usual, "D3Q19")) {
        return LBEIG_OK;
    }
    settings_remove(settings, OPT(lattice));
    return settings_imply(settings, OPT(lattice), "D3Q27", error);
}

static lbeig_status add_defaults(struct settings *settings, lbeig_error *error) {
    const struct option *option = NULL;
    for (size_t i = 0; (option = command_option_at(settings->command, i)); i++) {
        const char *text = command_default(settings->command, option);
        if (text && !settings_rival(settings, option) && !scheme_rules_out(settings, option)) {
            TRY(settings_put(settings, option->name, text, FROM_DEFAULT, NULL, error));
        }
    }
    return LBEIG_OK;
}

/* So that the order of rows and columns does not depend on the order of the flags. */
static void sort_as_declared(struct settings *settings) {
    struct setting *next = settings->items;
    const struct option *option = NULL;
    for (size_t i = 0; (option = settings_option_at(settings, i)); i++) {
        const struct setting *found = settings_find(settings, option);
        if (found) {
            const struct setting moved = *found;
            settings->items[found - settings->items] = *next;
            *next++ = moved;
        }
    }
}

static lbeig_status count_points(struct settings *settings, lbeig_error *error) {
    settings->points = 1;
    for (size_t i = 0; i < settings->count; i++) {
        const struct setting *setting = &settings->items[i];
        if (setting->option->arity != ARITY_SWEPT) {
            continue;
        }
        if (setting->values.count > LBEIG_MAX_POINTS / settings->points) {
            return REFUSE(
                error, setting->option->name,
                "with the other lists this is too long; a sweep can have %d points at most",
                LBEIG_MAX_POINTS);
        }
        settings->points *= setting->values.count;
    }
    return LBEIG_OK;
}

/* So that a list reads the same in the output, however it was spaced. */
static void drop_blanks(char *text) {
    char *kept = text;
    while (*text) {
        const size_t blanks = (size_t)(text_skip_blanks(text) - text);
        if (blanks == 0) {
            *kept++ = *text++;
        }
        text += blanks;
    }
    *kept = '\0';
}

static lbeig_status parse_new_values(struct settings *settings, lbeig_error *error) {
    for (size_t i = 0; i < settings->count; i++) {
        struct setting *setting = &settings->items[i];
        if (setting->values.count > 0) {
            continue;
        }
        TRY(values_parse(setting->option, setting->text, settings->definitions.closures,
                         &setting->values, error));
        const bool has_ranges =
            option_is(setting->option, OPT(fluid)) || option_is(setting->option, OPT(crop));
        if (has_ranges || (setting->values.count > 0 && setting->option->type != OPTION_WALL)) {
            drop_blanks(setting->text);
        }
    }
    return LBEIG_OK;
}

lbeig_status settings_resolve(struct settings *settings, lbeig_error *error) {
    TRY(definitions_load_scheme(settings, error));
    if (settings->command->prepare) {
        TRY(settings->command->prepare(settings, error));
    }
    TRY(scheme_settings_check(settings, error));
    TRY(imply_domain(settings, OPT(shape), error));
    TRY(imply_domain(settings, OPT(mask), error));
    TRY(definitions_load(settings, error));
    TRY(parse_new_values(settings, error));
    TRY(flow_settings_imply(settings, error));
    TRY(parse_new_values(settings, error));
    TRY(ends_apply(settings, error));
    TRY(parse_new_values(settings, error));
    TRY(add_implied(settings, error));
    TRY(add_defaults(settings, error));
    TRY(parse_new_values(settings, error));
    TRY(imply_product_lattice(settings, error));
    TRY(parse_new_values(settings, error));
    sort_as_declared(settings);
    TRY(domains_is_half_space(settings) ? half_space_check_settings(settings, error) : LBEIG_OK);
    TRY(flow_settings_check(settings, error));
    TRY(relevance_check(settings, error));
    return count_points(settings, error);
}
