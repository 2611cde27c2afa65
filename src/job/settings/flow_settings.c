#include "job/settings/flow_settings.h"

#include "boundary/closure.h"
#include "input/shape.h"
#include "input/text.h"
#include "job/settings/domains.h"

#include "job/settings/relevance.h"

#define FLOW(name) (1U << FLOW_##name)
#define OPEN_FLOWS (FLOW(THROUGH) | FLOW(CYLINDER))
#define BOXES (DOMAIN(SQUARE) | DOMAIN(RECTANGLE) | DOMAIN(CUBE) | DOMAIN(BOX))
#define FILLED_BOXES (BOXES | DOMAIN(SHAPE) | DOMAIN(MASK))
#define CONDUITS (DOMAIN(CHANNEL) | DOMAIN(DUCT) | DOMAIN(PIPE))
#define USUAL_SPEED "0.05"

static const struct {
    unsigned domains;
    unsigned walled_axes; /* which may not be periodic: bit 0 is x */
} flows[FLOW_NONE] = {
    [FLOW_CAVITY] = {FILLED_BOXES | DOMAIN(LSHAPE), 3},
    [FLOW_POISEUILLE] = {CONDUITS, 0},
    [FLOW_COUETTE] = {DOMAIN(CHANNEL), 0},
    [FLOW_THROUGH] = {FILLED_BOXES | DOMAIN(LSHAPE), 1},
    [FLOW_CYLINDER] = {DOMAIN(RECTANGLE) | DOMAIN(BOX), 1},
    [FLOW_FORCED] = {FILLED_BOXES | CONDUITS, 0},
    [FLOW_SHEAR_LAYER] = {DOMAIN(PERIODIC), 0},
    [FLOW_TAYLOR_GREEN] = {DOMAIN(PERIODIC), 0},
};

/* Options that only some flows have a use for, and their defaults there. */
static const struct {
    const struct option *option;
    const char *value;
    unsigned flows;
} own_options[] = {{OPT(inlet), "bb", OPEN_FLOWS},
                   {OPT(outlet), "anti-bounce-back", OPEN_FLOWS},
                   {OPT(diameter), "16", FLOW(CYLINDER)},
                   {OPT(blockage), "0.5", FLOW(CYLINDER)}};

enum flow_choice flow_named(const struct settings *settings) {
    return (enum flow_choice)settings_number(settings, OPT(flow), FLOW_NONE);
}

bool flow_is_a_start(enum flow_choice flow) {
    return flow == FLOW_SHEAR_LAYER || flow == FLOW_TAYLOR_GREEN;
}

bool flow_speed_is_uniform(const struct settings *settings) {
    const char *domain = settings_text(settings, OPT(domain));
    return command_has_group(settings->command, DIRECTION_OPTIONS) && domain &&
           text_same_name(domain, "bulk");
}

static bool has_force(const struct settings *settings) {
    return settings_find_any(settings, OPTION_LIST(OPT(force), OPT(force_y), OPT(force_z)));
}

bool flow_may_drive_itself(const struct settings *settings) {
    const struct closure_set *own = settings->definitions.closures;
    return settings->definitions.scheme || (own && closure_set_formulas(own, 0));
}

bool flow_is_posed(const struct settings *settings) {
    if (!command_has_group(settings->command, FLOW_OPTIONS) || domains_is_half_space(settings)) {
        return false;
    }
    const bool drives_itself = flow_may_drive_itself(settings) &&
                               settings_given(settings, OPT(speed)) &&
                               !flow_speed_is_uniform(settings);
    bool is_posed = settings_find(settings, OPT(flow)) || has_force(settings) || drives_itself ||
                    settings_find_any(settings, OPTION_LIST(OPT(initial), OPT(initial_density))) ||
                    (command_has_group(settings->command, MARCH_OPTIONS) &&
                     !settings->definitions.scheme && settings_find(settings, OPT(base)));
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        const struct side_formulas *formulas = &settings->definitions.sides[side];
        is_posed = is_posed || formulas->velocity[0] || formulas->density;
    }
    return is_posed;
}

const struct setting *flow_rule_setting(const struct settings *settings, lbeig_side side) {
    return settings_rival(settings, side_option(side, SIDE_RULE));
}

static lbeig_status refuse_idle(struct settings *settings, const struct option *option,
                                const char *reason, lbeig_error *error) {
    return relevance_rule_out(settings, option, option == OPT(xi) ? OPT(wall) : OPT(flow), reason,
                              error);
}

static lbeig_status refuse_all_idle(struct settings *settings, const struct option *const *list,
                                    const char *reason, lbeig_error *error) {
    for (; *list; list++) {
        TRY(refuse_idle(settings, *list, reason, error));
    }
    return LBEIG_OK;
}

static lbeig_status imply_own_options(struct settings *settings, lbeig_error *error) {
    for (size_t i = 0; i < sizeof own_options / sizeof *own_options; i++) {
        const char *reason = own_options[i].flows == OPEN_FLOWS
                                 ? "has no effect without --flow through or --flow cylinder"
                                 : "has no effect without --flow cylinder";
        TRY(own_options[i].flows & 1U << flow_named(settings)
                ? settings_imply(settings, own_options[i].option, own_options[i].value, error)
                : refuse_idle(settings, own_options[i].option, reason, error));
    }
    return LBEIG_OK;
}

/* Under a given force the speed is a result, so it is never implied. */
static lbeig_status imply_speed(struct settings *settings, lbeig_error *error) {
    const enum flow_choice flow = flow_named(settings);
    bool is_needed = (flow != FLOW_NONE && flow != FLOW_FORCED) ||
                     side_formulas_use_speed(&settings->definitions.start) ||
                     side_formulas_use_speed(&settings->definitions.force);
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        is_needed = is_needed || side_formulas_use_speed(&settings->definitions.sides[side]);
    }
    if (is_needed) {
        return settings_imply(settings, OPT(speed), flow == FLOW_CAVITY ? "0.1" : USUAL_SPEED,
                              error);
    }
    if (settings_find(settings, OPT(Re)) && !settings_find(settings, OPT(speed))) {
        return REFUSE(error, "Re",
                      "needs --speed, the U of U L / nu, since nothing else in this flow gives "
                      "one; or give --nu in its place");
    }
    return LBEIG_OK;
}

/* A side that is given a density needs a rule that can hold one. */
static lbeig_status imply_rules(struct settings *settings, lbeig_error *error) {
    const bool is_node_rule =
        settings_count(settings, OPT(wall)) == 1 &&
        settings_wall(settings, settings_number(settings, OPT(wall), 0))->node;
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT && !is_node_rule; side++) {
        if (settings->definitions.sides[side].density) {
            TRY(settings_imply(settings, side_option(side, SIDE_RULE), "anti-bounce-back", error));
        }
    }
    return LBEIG_OK;
}

static lbeig_status imply_lattice(struct settings *settings, lbeig_error *error) {
    const struct setting *lattice = settings_find(settings, OPT(lattice));
    if (!settings_find(settings, OPT(beta)) || settings->definitions.scheme) {
        return LBEIG_OK;
    }
    for (size_t i = 0; lattice && i < lattice->values.count; i++) {
        if (lattice_choice_dimension(lattice->values.items[i]) < 3) {
            return REFUSE(error, "beta",
                          "is a wave along z, so --lattice must have three dimensions");
        }
    }
    return settings_imply(settings, OPT(lattice), domains_lattice(DOMAIN_BOX), error);
}

/* A shape or a mask is a sample of a medium, which repeats. A plain box needs its walls. */
static const char *forced_axes(const struct settings *settings, int domain) {
    static const char *const axes[] = {"x", "x,y", "x,y,z"};
    const struct program *shape = settings->definitions.shape;
    const bool is_3d = domains_has_3d_mask(settings) || (shape && shape_uses_z(shape));
    const int dimension = is_3d ? 3 : domains_dimension(settings, domain);
    return BOXES & 1U << domain ? "x" : axes[dimension - 1];
}

static lbeig_status imply_domain(struct settings *settings, lbeig_error *error) {
    const enum flow_choice flow = flow_named(settings);
    const bool is_sized =
        settings_find(settings, OPT(Nx)) || settings_find(settings, OPT(periodic));
    if (flow_is_a_start(flow)) {
        TRY(command_has_group(settings->command, MARCH_OPTIONS)
                ? LBEIG_OK
                : REFUSE(error, "flow",
                         "%s decays, and has no steady state but rest; use 'lbeig march'",
                         choice_name(OPT(flow), (int)flow)));
        return settings_imply(settings, OPT(domain), "periodic", error);
    }
    if (flow == FLOW_CYLINDER) {
        const bool has_span = settings_find(settings, OPT(Nz));
        if (!has_span && domains_dimension(settings, DOMAIN_RECTANGLE) == 3) {
            return REFUSE(error, settings->definitions.scheme ? "scheme" : "lattice",
                          "a cylinder in 3D needs its span, --Nz, or a wave along it, --beta");
        }
        return settings_imply(settings, OPT(domain), has_span ? "box" : "rectangle", error);
    }
    const int usual = is_sized ? DOMAIN_RECTANGLE : DOMAIN_CHANNEL;
    const int domain = (int)settings_number(settings, OPT(domain), usual);
    if (flow == FLOW_FORCED && (FILLED_BOXES & 1U << domain)) {
        return settings_imply(settings, OPT(periodic), forced_axes(settings, domain), error);
    }
    const bool is_channel = flow == FLOW_POISEUILLE || flow == FLOW_COUETTE || flow == FLOW_FORCED;
    return is_channel ? settings_imply(settings, OPT(domain), "channel", error) : LBEIG_OK;
}

static lbeig_status check_speed(struct settings *settings, lbeig_error *error) {
    const struct setting *speed = settings_find(settings, OPT(speed));
    if (speed && flow_speed_is_uniform(settings)) {
        return refuse_all_idle(settings, OPTION_LIST(OPT(ux), OPT(uy), OPT(uz)),
                               "contradicts --speed: both give the uniform flow", error);
    }
    for (size_t i = 0; speed && i < speed->values.count; i++) {
        TRY(speed->values.items[i] == 0 ? REFUSE(error, "speed", NO_FLOW_AT_REST) : LBEIG_OK);
    }
    return command_has_group(settings->command, DIRECTION_OPTIONS)
               ? refuse_all_idle(settings, OPTION_LIST(OPT(direction), OPT(angle)),
                                 "has no effect without --speed and --domain bulk", error)
               : LBEIG_OK;
}

lbeig_status flow_settings_imply(struct settings *settings, lbeig_error *error) {
    const char *no_flow = flow_may_drive_itself(settings)
                              ? "needs a flow; give --flow, a side's velocity or density, or "
                                "--force, or the --speed of a flow that the scheme drives itself"
                              : "has no effect on a fluid that nothing drives; give --flow, "
                                "a side's velocity or density, or --force";
    if (!command_has_group(settings->command, FLOW_OPTIONS) || domains_is_half_space(settings)) {
        return LBEIG_OK;
    }
    const enum flow_choice flow = flow_named(settings);
    TRY(imply_own_options(settings, error));
    TRY(check_speed(settings, error));
    if (!flow_is_posed(settings)) {
        TRY(flow_speed_is_uniform(settings) ? LBEIG_OK
                                            : refuse_idle(settings, OPT(speed), no_flow, error));
        TRY(settings_on(settings, OPT(physical)) ? REFUSE(error, "physical", "%s", no_flow)
                                                 : LBEIG_OK);
        TRY(settings_on(settings, OPT(numerical)) ? REFUSE(error, "numerical", "%s", no_flow)
                                                  : LBEIG_OK);
        TRY(refuse_idle(settings, OPT(period), no_flow, error));
        TRY(flow_may_drive_itself(settings)
                ? LBEIG_OK
                : refuse_all_idle(settings, OPTION_LIST(OPT(alpha), OPT(beta), OPT(base)), no_flow,
                                  error));
        return refuse_all_idle(settings, OPTION_LIST(OPT(Re), OPT(length)), no_flow, error);
    }
    if (flow != FLOW_NONE) {
        TRY(refuse_all_idle(settings, OPTION_LIST(OPT(ux), OPT(uy), OPT(uz)),
                            "contradicts --flow: both give the base flow", error));
    }
    if (flow == FLOW_POISEUILLE) {
        TRY(refuse_idle(settings, OPT(force),
                        "contradicts --flow poiseuille, whose force follows from --speed; use "
                        "--flow forced",
                        error));
    }
    TRY(flow == FLOW_FORCED && !has_force(settings)
            ? settings_imply(settings, OPT(force), "1e-8", error)
            : LBEIG_OK);
    TRY(imply_speed(settings, error));
    TRY(imply_rules(settings, error));
    TRY(imply_lattice(settings, error));
    return imply_domain(settings, error);
}

static lbeig_status check_domain(const struct settings *settings, lbeig_error *error) {
    const enum flow_choice flow = flow_named(settings);
    const int domain = (int)settings_number(settings, OPT(domain), DOMAIN_SQUARE);
    if (flows[flow].domains & 1U << domain) {
        return LBEIG_OK;
    }
    char suitable[128] = "";
    for (int other = 0; other < DOMAIN_COUNT; other++) {
        if (flows[flow].domains & 1U << other) {
            text_list(suitable, sizeof suitable, choice_name(OPT(domain), other));
        }
    }
    return REFUSE(error, "flow", "%s does not suit --domain %s; it is for %s",
                  choice_name(OPT(flow), (int)flow), choice_name(OPT(domain), domain), suitable);
}

static lbeig_status check_periodic(const struct settings *settings, lbeig_error *error) {
    const enum flow_choice flow = flow_named(settings);
    const struct setting *periodic = settings_find(settings, OPT(periodic));
    unsigned axes = 0;
    for (int axis = 0; axis < 3; axis++) {
        axes |= (unsigned)setting_has_value(periodic, axis) << axis;
    }
    if (axes & flows[flow].walled_axes) {
        return REFUSE(error, "periodic", "contradicts --flow %s, which needs its sides along %s",
                      choice_name(OPT(flow), (int)flow), flow == FLOW_CAVITY ? "x and y" : "x");
    }
    if (flow == FLOW_FORCED && periodic && !(axes & 1)) {
        return REFUSE(error, "periodic", "must include x, along which --flow forced runs");
    }
    return LBEIG_OK;
}

static lbeig_status check_wall(const struct settings *settings, lbeig_error *error) {
    const struct setting *wall = settings_find(settings, OPT(wall));
    for (size_t i = 0; wall && i < wall->values.count; i++) {
        const lbeig_closure *rule = settings_wall(settings, wall->values.items[i]);
        if (rule->hold == HOLDS_NOTHING) {
            return REFUSE(error, "wall",
                          "%.60s is no wall; it is for one side, as in --outlet %.60s", rule->name,
                          rule->name);
        }
    }
    return LBEIG_OK;
}

/* Whether every rule that is given for a side of the box puts it on its nodes. */
static bool has_only_node_rules(const struct settings *settings) {
    bool has_only = settings_find(settings, OPT(wall)) || domains_is_half_space(settings);
    for (size_t i = 0; i < settings->count; i++) {
        const struct setting *setting = &settings->items[i];
        const bool is_rule = setting->option->type == OPTION_WALL &&
                             setting->option != side_option(LBEIG_SIDE_BODY, SIDE_RULE);
        for (size_t j = 0; is_rule && j < setting->values.count; j++) {
            has_only = has_only && settings_wall(settings, setting->values.items[j])->node;
        }
    }
    return has_only;
}

lbeig_status flow_settings_check(struct settings *settings, lbeig_error *error) {

    TRY(check_wall(settings, error));
    if (has_only_node_rules(settings)) {
        TRY(refuse_idle(settings, OPT(xi), NO_XI_ON_NODES, error));
    }
    if (flow_named(settings) == FLOW_NONE) {
        return LBEIG_OK;
    }
    TRY(check_domain(settings, error));
    TRY(check_periodic(settings, error));
    return flow_named(settings) != FLOW_CYLINDER
               ? LBEIG_OK
               : refuse_all_idle(settings, OPTION_LIST(OPT(N), OPT(Nx), OPT(Ny)),
                                 "has no effect on --flow cylinder, whose size is --diameter and "
                                 "--blockage",
                                 error);
}
