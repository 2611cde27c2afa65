#include "study/side/box_sides.h"

#include "study/side/side.h"

static lbeig_problem half_space_of(const lbeig_problem *problem, const struct model *box,
                                   lbeig_side side) {
    lbeig_problem half = half_space_bulk(problem);
    const int axis = (int)side / 2;
    const double xi = box->domain.side_xi[axis][side % 2];
    half.domain = (lbeig_domain){LBEIG_HALF_SPACE, .xi = xi > 0 ? xi : 0.5, .side = side};
    half.wall = problem->wall;
    half.side_wall[side] = problem->side_wall[side];
    half.side_flow[side].density = problem->side_flow[side].density != 0;
    half.guess = NULL;
    memset(half.force, 0, sizeof half.force);
    if (boundary_hold(&box->boundary, side) >= HOLDS_DENSITY) {
        half.velocity[axis] += problem->side_flow[side ^ 1].velocity[axis];
    } else {
        short_add(3, 1, problem->side_flow[side].velocity, half.velocity);
    }
    return half;
}

/* The fluid of a shape or a mask need not touch a side, unless that has a rule of its own. */
static bool is_flat_side(const lbeig_problem *problem, const struct domain *domain,
                         lbeig_side side) {
    const bool is_filled = !domain->curved && !domain->mask;
    return domain->kind != LBEIG_HALF_SPACE && domain_has_side(domain, side) &&
           (is_filled || problem->side_wall[side]);
}

/* Like sides of a built-in fluid at rest have the same modes. */
static bool is_like_earlier(const lbeig_problem *problem, const struct model *box,
                            lbeig_side side) {
    const lbeig_problem own = half_space_of(problem, box, side);
    bool is_like = false;
    for (lbeig_side other = 0; other < side && !problem->scheme; other++) {
        const lbeig_problem earlier = half_space_of(problem, box, other);
        is_like |= is_flat_side(problem, &box->domain, other) &&
                   boundary_sides_agree(&box->boundary, side, other) &&
                   own.domain.xi == earlier.domain.xi && is_zero_vector(own.velocity) &&
                   is_zero_vector(earlier.velocity);
    }
    return is_like;
}

static lbeig_status try_side(const lbeig_problem *half, lbeig_stability *stability,
                             lbeig_error *error) {
    if (half->scheme || half->collision.formulas || !is_zero_vector(half->velocity)) {
        const lbeig_problem bulk = half_space_bulk(half);
        TRY(lbeig_assess(&bulk, NULL, stability, NULL, error));
        if (stability->verdict != LBEIG_STABLE) {
            return LBEIG_OK;
        }
    }
    return half_space_try(half, stability, error);
}

lbeig_status box_sides_try(const lbeig_problem *problem, struct side_finding *found,
                           lbeig_error *error) {
    *found = (struct side_finding){.room = INT_MAX};
    SCOPED(model_release) struct model box = {0};
    TRY(model_plan(NULL, problem, &box, error));
    for (int axis = 0; axis < box.lattice.dimension; axis++) {
        found->is_unbounded[axis] = axis_is_unbounded(&box, axis);
        found->room =
            found->is_unbounded[axis] ? found->room : (int)fmin(found->room, box.domain.size[axis]);
    }
    for (lbeig_side side = 0; side < LBEIG_SIDE_BODY; side++) {
        if (!is_flat_side(problem, &box.domain, side) || is_like_earlier(problem, &box, side)) {
            continue;
        }
        const lbeig_problem half = half_space_of(problem, &box, side);
        lbeig_stability stability;
        const lbeig_status status = try_side(&half, &stability, error);
        TRY(status == LBEIG_BAD_INPUT || status == LBEIG_NOT_CONVERGED ? LBEIG_OK : status);
        if (status == LBEIG_OK && stability.side_modes > 0 && stability.verdict == LBEIG_UNSTABLE &&
            stability.radius > found->stability.radius) {
            found->grows = true;
            found->side = side;
            found->stability = stability;
        }
    }
    return LBEIG_OK;
}
