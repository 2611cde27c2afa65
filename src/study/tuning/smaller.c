#include "study/tuning/smaller.h"

#include <math.h>

/* The first try has about so many nodes, and each further one twice as many along each axis. It
 * must have under this share of the whole's nodes, to be worth a try. */
#define FIRST_NODES 600
#define LARGEST_SHARE 0.3

/* No axis is cut to fewer nodes than this. */
#define FEWEST_NODES 8

/* Two modes are the same if they turn by angles this close in a step. */
#define SAME_ANGLE 0.3

/* A number of nodes stays odd or even, which decides the staggered modes. */
static int fewer(int nodes, double share) {
    return nodes - 2 * (int)(fmax(nodes - fmax(share * nodes, FEWEST_NODES), 0) / 2);
}

/* A force keeps the speed that it gives against the viscosity. */
static void shrink(lbeig_problem *problem, double share) {
    problem->domain.n = fewer(problem->domain.n, share);
    for (int axis = 0; axis < 3; axis++) {
        problem->domain.size[axis] = fewer(problem->domain.size[axis], share);
        problem->force[axis] /= share * share;
    }
    problem->domain.radius *= share;
    problem->length *= share;
    problem->guess = NULL;
}

static bool is_same_mode(const lbeig_mode *a, const lbeig_mode *b) {
    return a->origin == b->origin && fabs(fabs(a->gamma_i) - fabs(b->gamma_i)) < SAME_ANGLE;
}

lbeig_status smaller_find(struct smaller *self, const struct member *whole,
                          const lbeig_stability *stability, const struct model *model,
                          const lbeig_solver *solver, lbeig_error *error) {
    const struct domain *domain = &model->domain;
    const int axes = (domain->size[0] > 1) + (domain->size[1] > 1) + (domain->size[2] > 1);
    const bool may_shrink =
        axes > 0 && !domain->mask && stability->leading.origin != LBEIG_PHYSICAL;
    lbeig_solver with_left = *solver;
    with_left.left_vectors = true;
    *self = (struct smaller){.share = pow(FIRST_NODES / (double)domain->nodes, 1. / fmax(axes, 1))};
    while (may_shrink && pow(self->share, axes) < LARGEST_SHARE) {
        lbeig_problem problem = whole->problem;
        shrink(&problem, self->share);
        lbeig_error cause;
        const lbeig_status status = lbeig_assess_with(&problem, &with_left, &whole->question,
                                                      &self->stability, &self->modes, &cause);
        if (self->stability.verdict == LBEIG_UNSTABLE &&
            is_same_mode(&self->stability.leading, &stability->leading)) {
            return LBEIG_OK;
        }
        lbeig_modes_destroy(self->modes);
        self->modes = NULL;
        TRY(ends_search(status) ? FAIL(error, status, "%s", cause.message) : LBEIG_OK);
        self->share *= 2;
    }
    self->share = 1;
    return LBEIG_OK;
}

static lbeig_status smaller_member(void *context, const double *values, struct member *member,
                                   lbeig_error *error) {
    const struct smaller_family *self = context;
    TRY(self->whole->member(self->whole->context, values, member, error));
    if (self->share < 1) {
        shrink(&member->problem, self->share);
    }
    return LBEIG_OK;
}

void smaller_family_init(struct smaller_family *self, const struct problem_family *whole,
                         double share) {
    *self = (struct smaller_family){*whole, whole, share};
    self->family.member = smaller_member;
    self->family.context = self;
}
