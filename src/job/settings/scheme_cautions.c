#include "job/settings/scheme_cautions.h"

#include "boundary/boundary.h"
#include "input/text.h"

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
                      scheme->slot_name[SLOT_CONSERVED + i], side_name(side));
        }
    }
}

/* Marks the slots that the step reads, itself or through a formula that no parameter replaces. */
static void find_read_slots(const struct model *model, const bool is_set[MAX_SLOTS],
                            bool is_read[MAX_SLOTS]) {
    const lbeig_scheme *scheme = model->collision.moments->scheme;
    for (int m = 0; m < scheme->q; m++) {
        formula_mark_slots(&scheme->moment[m].polynomial, is_read);
        formula_mark_slots(&scheme->moment[m].equilibrium, is_read);
        formula_mark_slots(&scheme->moment[m].rate, is_read);
    }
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
        is_read[slot] |= boundary_reads_rate(&model->boundary, scheme->slot_name[slot]);
        if (is_read[slot] && !is_set[slot]) {
            formula_mark_slots(&scheme->let[slot], is_read);
        }
    }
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
                      scheme->slot_name[slot]);
        }
    }
}

void scheme_warn(const struct point *point, const struct model *model) {
    if (!model_needs_base(model) && !moment_scheme_base_is_steady(model->collision.moments)) {
        host_warn(point->settings->host, "the sources do not vanish at the base state, which is "
                                         "analysed as if it were steady");
    }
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
