/* Refuses the options of sides and waves that have no effect at a point, or no valid value. */
#include "boundary/boundary.h"
#include "boundary/closure.h"
#include "domain/domain.h"
#include "job/cases/definitions.h"
#include "job/settings/flow_settings.h"
#include "job/settings/point.h"
#include "job/settings/scheme_settings.h"

#include <math.h>
#include <string.h>

static lbeig_status check_exists(const struct settings *settings, lbeig_side side,
                                 lbeig_error *error) {
    for (enum side_part part = 0; part < SIDE_PARTS; part++) {
        const struct option *option = side_option(side, part);
        if (settings_given(settings, option)) {
            return REFUSE(error, option->name, "has no effect, since this domain has no %s%s",
                          side_name(side), side == LBEIG_SIDE_BODY ? "" : " side");
        }
    }
    return LBEIG_OK;
}

/* A formula that varies over the side is checked where it is evaluated. */
static lbeig_status check_values(const struct point *point, lbeig_side side, lbeig_error *error) {
    const struct side_formulas *formulas = &point->settings->definitions.sides[side];
    const lbeig_side_flow *flow = &point->problem.side_flow[side];
    const char *name = side_option(side, formulas->density ? SIDE_DENSITY : SIDE_VELOCITY)->name;
    const int dimension = point_dimension(point);
    const double *v = flow->velocity, speed = magnitude_of(v);
    if (dimension < 3 && (formulas->velocity[dimension] || side_formulas_use_z(formulas))) {
        return REFUSE(error, name, "has more axes than the %d of %s", dimension,
                      point->problem.lattice);
    }
    if (!(speed < 1)) {
        return REFUSE(error, name, "the speed must be below 1, in lattice units, and is %g", speed);
    }
    if (formulas->density && !(flow->density > 0 && isfinite(flow->density))) {
        return REFUSE(error, name, "the density must be positive, and is %g", flow->density);
    }
    return LBEIG_OK;
}

static lbeig_status check_wall_is_used(const struct point *point, const struct domain *box,
                                       lbeig_error *error) {
    bool is_used = !settings_given(point->settings, OPT(wall));
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        is_used =
            is_used || (domain_has_side(box, side) && !flow_rule_setting(point->settings, side));
    }
    return is_used ? LBEIG_OK
                   : REFUSE(error, "wall", "has no effect, since every side has a rule of its own");
}

/* In a sweep of rules, a node rule may have no use for a xi that another needs. */
static lbeig_status check_xi_is_used(const struct point *point, lbeig_side side,
                                     lbeig_error *error) {
    const struct setting *own = flow_rule_setting(point->settings, side);
    const bool is_swept = settings_count(point->settings, own ? own->option : OPT(wall)) > 1;
    const bool is_idle = side != LBEIG_SIDE_BODY && point_rule(point, side)->node && !is_swept;
    return is_idle && settings_given(point->settings, OPT(xi_left) + side)
               ? REFUSE(error, OPT(xi_left)[side].name, NO_XI_ON_NODES)
               : LBEIG_OK;
}

static lbeig_status check_waves(const struct point *point, const struct domain *box,
                                lbeig_error *error) {
    for (int axis = 0; axis < 3; axis += 2) {
        if (settings_find(point->settings, scaled_wave_option(axis)) &&
            !(box->periodic[axis] && box->size[axis] == 1)) {
            return REFUSE(error, scaled_wave_option(axis)->name,
                          "needs a flow that is the same all along %c, as in a channel: that axis "
                          "must be periodic and one node long",
                          'x' + axis);
        }
    }
    return LBEIG_OK;
}

/* A wave stands for nodes that are all alike. */
static lbeig_status check_force(const struct point *point, const struct domain *box,
                                lbeig_error *error) {
    const struct side_formulas *force = &point->settings->definitions.force;
    for (int i = 0; i < 9; i++) {
        const int axis = i % 3;
        if (program_uses(force->velocity[i / 3], axis) &&
            (axis >= box->dimension || (box->periodic[axis] && box->size[axis] == 1))) {
            return REFUSE(error, OPT(force)[i / 3].name,
                          "depends on %c, along which this domain has no length", 'x' + axis);
        }
    }
    return LBEIG_OK;
}

static lbeig_status check_outlet_options(const struct point *point, lbeig_error *error) {
    if (settings_given(point->settings, OPT(convective_speed)) &&
        !definitions_use(point->settings, &convective_closure)) {
        return REFUSE(error, "convective-speed",
                      "has no effect unless a side has the rule convective");
    }
    if (settings_given(point->settings, OPT(characteristic_rate)) &&
        !definitions_use(point->settings, &characteristic_closure)) {
        return REFUSE(error, "characteristic-rate",
                      "has no effect unless a side has the rule characteristic");
    }
    return LBEIG_OK;
}

static void warn_of_rounding(const struct point *point) {
    const double diameter = point_number(point, OPT(diameter), 0);
    const double asked = point_number(point, OPT(blockage), 0);
    const int height = point->problem.domain.size[1];
    const double least_shown = 1e-4; /* the warning has four digits */
    if (fabs(diameter / height / asked - 1) > least_shown) {
        host_warn(point->settings->host,
                  "the channel is %d nodes high, so the blockage is %.4g and not %.4g", height,
                  diameter / height, asked);
    }
}

static bool has_own_sides(const struct point *point) {
    bool has_some = point->problem.wall->node || flow_is_posed(point->settings);
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        has_some = has_some || point->problem.side_wall[side];
    }
    return has_some;
}

/* Lays out the box even if the flow is at fault, so that the checks here can name its option. */
static lbeig_status plan_without_flow(const struct point *point, struct domain *box,
                                      lbeig_error *error) {
    struct point bare = *point;
    memset(bare.problem.side_flow, 0, sizeof bare.problem.side_flow);
    bare.problem.collision = lbeig_problem_defaults().collision;
    bare.problem.forcing = LBEIG_FORCING_DEFAULT;
    bare.problem.length = 0;
    return point_plan(&bare, box, error);
}

lbeig_status point_check_flow(const struct point *point, lbeig_error *error) {
    const double length = point->problem.length;
    TRY(check_outlet_options(point, error));
    if (point->problem.collision.formulas && point_is_bulk(point)) {
        point_warn_of_bulk_sources(point);
    }
    if (point->problem.scheme) {
        TRY(point_check_scheme(point, error));
    } else if (!has_own_sides(point)) {
        return LBEIG_OK;
    }
    struct domain box;
    TRY(plan_without_flow(point, &box, error));
    if (point->settings->definitions.length && !(length > 0 && isfinite(length))) {
        return REFUSE(error, "length", "must be positive, and is %g", length);
    }
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        TRY(domain_has_side(&box, side) ? LBEIG_OK : check_exists(point->settings, side, error));
        TRY(check_values(point, side, error));
        TRY(check_xi_is_used(point, side, error));
    }
    if (flow_named(point->settings) == FLOW_CYLINDER) {
        warn_of_rounding(point);
    }
    TRY(check_wall_is_used(point, &box, error));
    TRY(check_force(point, &box, error));
    return check_waves(point, &box, error);
}
