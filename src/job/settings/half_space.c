#include "job/settings/half_space.h"

#include "boundary/closure.h"
#include "domain/domain.h"

#include "job/settings/flow_settings.h"
#include "job/settings/relevance.h"

#include <math.h>

/* The rule that is given for a side, or NULL. */
static const struct setting *rule_of(const struct settings *settings, lbeig_side side) {
    const struct option *open = side == LBEIG_SIDE_LEFT ? OPT(inlet) : OPT(outlet);
    const struct setting *rule = side <= LBEIG_SIDE_RIGHT ? settings_find(settings, open) : NULL;
    return rule ? rule : flow_rule_setting(settings, side);
}

/* LBEIG_SIDE_COUNT if neither --side nor a rule names one. */
static lbeig_side named_side(const struct settings *settings) {
    lbeig_side side = 0;
    while (side < LBEIG_SIDE_COUNT && !rule_of(settings, side)) {
        side++;
    }
    return (lbeig_side)settings_number(settings, OPT(side), side);
}

static lbeig_status refuse_all(struct settings *settings, const struct option *const *options,
                               const char *reason, lbeig_error *error) {
    for (; *options; options++) {
        TRY(relevance_rule_out(settings, *options, OPT(domain), reason, error));
    }
    return LBEIG_OK;
}

static lbeig_status check_sides(struct settings *settings, lbeig_error *error) {
    const lbeig_side own = named_side(settings);
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        const struct setting *rule = rule_of(settings, side);
        if (rule && (side != own || side == LBEIG_SIDE_BODY)) {
            return REFUSE(error, rule->option->name,
                          "a half-space has one flat side, and no %s; judge that in a box",
                          side == LBEIG_SIDE_BODY ? "body"
                          : side / 2 == own / 2   ? "opposite one"
                                                  : "corner with a second");
        }
        TRY(rule ? refuse_all(settings, OPTION_LIST(OPT(wall)),
                              "has no effect, since the one side has a rule of its own", error)
                 : LBEIG_OK);
        TRY(refuse_all(
            settings,
            OPTION_LIST(side_option(side, SIDE_VELOCITY), side_option(side, SIDE_DENSITY)),
            "has no effect on a half-space, whose side holds the values of the uniform "
            "flow: the density with --outlet, and otherwise the velocity",
            error));
    }
    return LBEIG_OK;
}

lbeig_status half_space_check_settings(struct settings *settings, lbeig_error *error) {
    TRY(refuse_all(settings,
                   OPTION_LIST(OPT(flow), OPT(force), OPT(force_y), OPT(force_z), OPT(Re),
                               OPT(length), OPT(base), OPT(period), OPT(alpha), OPT(beta),
                               OPT(diameter), OPT(blockage), OPT(direction), OPT(physical),
                               OPT(numerical), OPT(verify)),
                   "has no effect on a half-space, whose flow is uniform and has no size", error));
    if (command_has_group(settings->command, VERDICT_OPTIONS)) {
        TRY(refuse_all(
            settings, OPTION_LIST(OPT(angle)),
            "has no effect on a half-space, whose --speed is along x; give --ux and --uy", error));
    }
    if (settings_find(settings, OPT(speed))) {
        TRY(refuse_all(settings, OPTION_LIST(OPT(ux)),
                       "contradicts --speed: both give the flow along x", error));
    }
    return check_sides(settings, error);
}

void half_space_read(struct point *point) {
    lbeig_problem *problem = &point->problem;
    const lbeig_side named = named_side(point->settings);
    const lbeig_side usual = point_dimension(point) > 1 ? LBEIG_SIDE_BOTTOM : LBEIG_SIDE_LEFT;
    const lbeig_side side = problem->domain.side = named < LBEIG_SIDE_COUNT ? named : usual;
    const struct setting *setting = rule_of(point->settings, side);
    if (setting) {
        problem->side_wall[side] =
            settings_wall(point->settings, point_number(point, setting->option, 0));
    }
    const lbeig_closure *rule = point_rule(point, side);
    const bool can_hold =
        rule->hold == HOLDS_DENSITY || (rule->node && rule->hold == HOLDS_VELOCITY);
    problem->side_flow[side].density = can_hold && settings_find(point->settings, OPT(outlet));
    problem->velocity[0] = point_number(point, OPT(speed), problem->velocity[0]);
}

lbeig_sound half_space_sound(const struct point *point, double frequency) {
    return (lbeig_sound){frequency, point_number(point, OPT(angle), 0) * M_PI / 180};
}
