#include "job/settings/scheme_settings.h"

#include "boundary/boundary.h"
#include "input/text.h"

#include "job/settings/flow_settings.h"
#include "job/settings/point.h"
#include "job/settings/relevance.h"
#include "operator/model.h"
#include "study/waves/waves.h"

#include <string.h>

/* Rounding a rate near 2 moves a viscosity by less than this share. */
#define SAME_VISCOSITY 1e-6

/* Warnings about parts of a user's scheme that do not do what they seem to at a point. */

static bool has_section_for(const lbeig_scheme *scheme, lbeig_side side) {
    bool is_stated = false;
    for (int i = 0; i < scheme->sets; i++) {
        is_stated = is_stated || scheme->side[side].rule[i].line > 0;
    }
    for (int i = 0; i < scheme->conserved; i++) {
        is_stated = is_stated || formula_is_given(&scheme->side[side].value[i]);
    }
    return is_stated;
}

/* The rim of a disk, say, is the body and not the left side. */
static void warn_of_other_sides(const struct point *point, const struct domain *box) {
    char present[64] = "";
    bool states_any = false;
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        const bool is_stated = has_section_for(point->problem.scheme, side);
        if (is_stated && domain_has_side(box, side)) {
            return;
        }
        states_any = states_any || is_stated;
        if (domain_has_side(box, side)) {
            text_list(present, sizeof present, side_name(side));
        }
    }
    if (states_any && *present) {
        host_warn(point->settings->host,
                  "no [side] of the scheme applies, since this domain has only: %s", present);
    }
}

static void warn_of_idle_values(const struct point *point, const struct model *model,
                                lbeig_side side) {
    const lbeig_scheme *scheme = point->problem.scheme;
    for (int i = 0; i < scheme->conserved; i++) {
        if (boundary_ignores_value(&model->boundary, side, i)) {
            host_warn(point->settings->host,
                      "%s:%d: the value of %s has no effect at the %s side, whose rules do not "
                      "hold it; anti-bounce-back holds a scalar or a density",
                      scheme->file, scheme->side[side].value[i].line,
                      scheme->slot[SLOT_CONSERVED + i].name, side_name(side));
        }
    }
}

/* Marks the slots that the step reads, itself or through a formula that no parameter replaces. */
static void find_read_slots(const struct model *model, const bool is_set[MAX_SLOTS],
                            bool is_read[MAX_SLOTS]) {
    const lbeig_scheme *scheme = model->collision.moments->scheme;
    scheme_mark_populations(scheme, 0, scheme->q, is_read);
    for (int i = 0; i < scheme->conserved; i++) {
        is_read[SLOT_CONSERVED + i] = true;
        formula_mark_slots(&scheme->source[i], is_read);
        formula_mark_slots(&scheme->initial[i], is_read);
        if (!is_set[SLOT_CONSERVED + i]) {
            formula_mark_slots(&scheme->base[i], is_read);
        }
        for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
            if (domain_has_side(&model->domain, side)) {
                formula_mark_slots(&scheme->side[side].value[i], is_read);
            }
        }
    }
    for (int slot = scheme->slots - 1; slot >= scheme_first_let(scheme); slot--) {
        is_read[slot] |= boundary_reads_rate(&model->boundary, scheme->slot[slot].name);
    }
    scheme_mark_lets(scheme, is_set, is_read);
}

/* They are not refused, since a case file may set one that a flag has made idle. */
static void warn_of_idle_parameters(const struct point *point, const struct model *model) {
    const lbeig_problem *problem = &point->problem;
    const lbeig_scheme *scheme = problem->scheme;
    bool is_set[MAX_SLOTS] = {false};
    bool is_read[MAX_SLOTS] = {false};
    for (int i = 0; i < problem->parameter_count; i++) {
        is_set[scheme_find_parameter(scheme, problem->parameters[i].name)] = true;
    }
    find_read_slots(model, is_set, is_read);
    for (int slot = 0; slot < scheme->slots; slot++) {
        if (is_set[slot] && !is_read[slot]) {
            host_warn(point->settings->host,
                      "setting %s has no effect, since no formula that is used here depends on it",
                      scheme->slot[slot].name);
        }
    }
}

static void warn_of_sources(const struct point *point, const struct model *model) {
    if (!model_needs_base(model) && !collision_base_is_steady(&model->collision)) {
        host_warn(point->settings->host, "the sources do not vanish at the base state, which is "
                                         "analysed as if it were steady");
    }
}

void point_warn_of_bulk_sources(const struct point *point) {
    struct model model;
    lbeig_problem node;
    if (model_plan(NULL, unbounded_problem(&point->problem, &node), &model, NULL) == LBEIG_OK) {
        warn_of_sources(point, &model);
        model_release(&model);
    }
}

/* The model need only be planned. */
static void scheme_warn(const struct point *point, const struct model *model) {
    warn_of_sources(point, model);
    if (problem_poses_flow(&point->problem) && model->collision.is_fluid &&
        !model_is_posed_fluid(model)) {
        host_warn(point->settings->host,
                  "the scheme's own sources or side values drive the fluid too; leave them out to "
                  "have the flow of the options alone");
    }
    warn_of_other_sides(point, &model->domain);
    warn_of_idle_parameters(point, model);
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        if (domain_has_side(&model->domain, side)) {
            warn_of_idle_values(point, model, side);
        }
    }
}

/* ---- Its settings ---- */

/* What to do in place of an option that a scheme rules out; NULL for any other. */
static const char *remedy_for(const struct option *option) {
    if (option_is(option, OPT(lattice))) {
        return "the scheme has its own velocities";
    }
    if (option->group == COLLISION_OPTIONS || option->group == EQUILIBRIUM_OPTIONS) {
        return "the scheme has its own rates, and --set NAME=VALUES changes a 'let'";
    }
    return NULL;
}

bool scheme_rules_out(const struct settings *settings, const struct option *option) {
    return settings->definitions.scheme && remedy_for(option);
}

static lbeig_status refuse_idle(struct settings *settings, const struct option *option,
                                lbeig_error *error) {
    char reason[sizeof error->message] = "";
    text_append(reason, sizeof reason, "has no effect on a scheme of your own; %s",
                remedy_for(option));
    return relevance_rule_out(settings, option, OPT(scheme), reason, error);
}

static bool is_scheme_constant(const struct settings *settings, const char *name) {
    const lbeig_scheme *scheme = settings->definitions.scheme;
    return scheme && scheme_find_parameter(scheme, name) >= 0;
}

bool settings_have_constant(const struct settings *settings, const char *name) {
    return is_scheme_constant(settings, name) ||
           closure_set_constant(settings->definitions.closures, name, &(double){0});
}

/* Its column has the name as the scheme spells it. */
static lbeig_status check_parameter(const struct settings *settings,
                                    struct parameter_option *parameter, lbeig_error *error) {
    const lbeig_scheme *scheme = settings->definitions.scheme;
    const char *name = option_parameter(&parameter->option);
    if (!is_scheme_constant(settings, name) && settings_have_constant(settings, name)) {
        parameter->option.column = name;
        return LBEIG_OK;
    }
    if (!scheme) {
        return REFUSE(error, parameter->option.name,
                      "has no effect without --scheme, or a closure, a rule or a collision whose "
                      "'let %s' is a number",
                      name);
    }
    const int slot = scheme_find_parameter(scheme, name);
    if (slot < 0) {
        const lbeig_status status = scheme_refuse_parameter(scheme, name, error);
        if (error) {
            error->setting = parameter->option.name;
        }
        return status;
    }
    parameter->option.column = scheme->slot[slot].name;
    return LBEIG_OK;
}

lbeig_status scheme_settings_check(struct settings *settings, lbeig_error *error) {
    const lbeig_scheme *scheme = settings->definitions.scheme;
    for (size_t i = 0; i < settings->parameter_count; i++) {
        TRY(check_parameter(settings, settings->parameters[i], error));
    }
    for (size_t i = settings->count; i-- > 0;) {
        if (scheme_rules_out(settings, settings->items[i].option)) {
            TRY(refuse_idle(settings, settings->items[i].option, error));
        }
    }
    if (scheme && scheme->dimension < 3 && settings_find(settings, OPT(beta))) {
        return REFUSE(error, "beta", "is a wave along z, and the scheme is %dD", scheme->dimension);
    }
    return LBEIG_OK;
}

/* Lists what --set gives either the scheme or the closures, and returns how many that is. */
static int list_constants(const struct point *point, bool of_scheme, lbeig_parameter *list) {
    const struct settings *settings = point->settings;
    int count = 0;
    for (size_t i = 0; i < settings->count; i++) {
        const char *name = option_parameter(settings->items[i].option);
        if (name && is_scheme_constant(settings, name) == of_scheme) {
            list[count++] = (lbeig_parameter){name, point->values[i]};
        }
    }
    return count;
}

void point_read_scheme(struct point *point) {
    lbeig_problem *problem = &point->problem;
    problem->scheme = point->settings->definitions.scheme;
    problem->lattice = problem->scheme->lattice_name;
    problem->parameters = point->parameters;
    problem->parameter_count = list_constants(point, true, point->parameters);
}

/* The fluid without its flow, which may be at fault. `factor` scales its viscosity first. */
static void measure_fluid(struct point *point, double factor) {
    lbeig_problem *problem = &point->problem, bare = *problem;
    memset(bare.side_flow, 0, sizeof bare.side_flow);
    struct model model;
    struct scaled_problem scaled;
    if (model_plan(NULL, &bare, &model, NULL) != LBEIG_OK) {
        return;
    }
    point->viscosity = model.collision.viscosity;
    point->density = model.collision.conserved[0];
    if (factor != 1 && problem_scale_viscosity(problem, &model.collision, factor, &scaled) &&
        scaled.problem.parameter_count == problem->parameter_count + 1) {
        point->parameters[problem->parameter_count++] = scaled.parameters[0];
    }
    model_release(&model);
}

static double asked_viscosity(const struct point *point) {
    return point->problem.speed * point->problem.length / point_number(point, OPT(Re), NAN);
}

void point_read_scheme_fluid(struct point *point) {
    point->viscosity = NAN;
    point->density = 1;
    if (point->problem.scheme && flow_is_posed(point->settings)) {
        measure_fluid(point, 1);
    }
    if (asked_viscosity(point) / point->viscosity > 0) {
        measure_fluid(point, asked_viscosity(point) / point->viscosity);
        measure_fluid(point, 1);
    }
}

void point_set_closure_constants(const struct point *point) {
    lbeig_parameter constants[MAX_SETTINGS];
    const int count = list_constants(point, false, constants);
    closure_set_change_constants(point->settings->definitions.closures, constants, count);
}

/* Whether a set takes the closure that the options give this side. */
static bool leaves_rule_open(const lbeig_scheme *scheme, lbeig_side side) {
    for (int set = 0; set < scheme->sets - (scheme->stored > 0); set++) {
        if (!scheme->side[side].rule[set].closure) {
            return true;
        }
    }
    return false;
}

bool point_uses_wall(const struct point *point) {
    const lbeig_scheme *scheme = point->problem.scheme;
    struct domain box;
    if (!scheme || domain_plan(&box, &point->problem.domain, scheme->dimension, NULL) != LBEIG_OK) {
        return true;
    }
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        if (domain_has_side(&box, side) && leaves_rule_open(scheme, side) &&
            !flow_rule_setting(point->settings, side)) {
            return true;
        }
    }
    return false;
}

static lbeig_status check_rules_are_used(const struct point *point, lbeig_error *error) {
    static const char *const reason =
        "has no effect, since the scheme gives every set a rule of its own there; write 'wall' or "
        "'anti-wall' for a rule that follows the options";
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        const struct setting *own = flow_rule_setting(point->settings, side);
        if (own && !problem_poses_flow(&point->problem) &&
            !leaves_rule_open(point->problem.scheme, side)) {
            return REFUSE(error, own->option->name, "%s", reason);
        }
    }
    const bool is_idle = settings_given(point->settings, OPT(wall)) && !point_uses_wall(point);
    return is_idle ? REFUSE(error, "wall", "%s", reason) : LBEIG_OK;
}

static lbeig_status check_base(const struct point *point, const struct model *model,
                               lbeig_error *error) {
    const struct flow_state *base = &point->settings->definitions.base;
    const bool fits = base->state.populations && base->state.q == model->lattice.q &&
                      memcmp(base->state.size, model->domain.size, sizeof base->state.size) == 0;
    if (base->values && !fits && !model->collision.is_fluid) {
        return REFUSE(
            error, "base",
            "unless the scheme is one fluid, this must be what 'steady --save-state' wrote on "
            "the same grid; 'initial' in the scheme gives any other first guess");
    }
    return LBEIG_OK;
}

lbeig_status point_check_scheme(const struct point *point, lbeig_error *error) {
    struct model model;
    lbeig_problem node;
    TRY(model_plan(
        NULL, point_is_bulk(point) ? unbounded_problem(&point->problem, &node) : &point->problem,
        &model, error));
    TRY_OR_UNDO(check_base(point, &model, error), model_release(&model));
    scheme_warn(point, &model);
    model_release(&model);
    if (settings_find(point->settings, OPT(Re)) &&
        !(fabs(point->viscosity / asked_viscosity(point) - 1) <= SAME_VISCOSITY)) {
        return REFUSE(error, "Re",
                      "needs a fluid whose viscosity follows from one constant named s_nu, omega, "
                      "tau or nu, which --set leaves alone");
    }
    return check_rules_are_used(point, error);
}
