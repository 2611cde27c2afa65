/* Problems in a line, for any test. */
#ifndef SUPPORT_PROBLEMS_H
#define SUPPORT_PROBLEMS_H

#include "operator/model.h"
#include "support/testing.h"

static inline lbeig_problem problem_of(lbeig_domain_kind kind, double size, double xi,
                                       const char *wall) {
    lbeig_problem problem = lbeig_problem_defaults();
    problem.domain = (lbeig_domain){.kind = kind, .n = (int)size, .radius = size, .xi = xi};
    problem.wall = lbeig_closure_find(wall);
    return problem;
}

static inline struct model *model_of(const lbeig_problem *problem) {
    struct model *model = NULL;
    lbeig_error error;
    assert_ok(model_create_plain(problem, &model, &error), error);
    return model;
}

/* The step without walls at a wave vector, by rows. */
static inline void bulk_matrix(const struct model *model, const double wave[3],
                               double complex *matrix) {
    collision_symbol(&model->collision, model->collision.uniform, wave, NULL, 1, matrix);
}

static inline lbeig_problem with_trt(lbeig_problem problem, double s_nu, double s_q) {
    problem.collision = (lbeig_collision){.kind = LBEIG_TRT, .s_nu = s_nu, .s_q = s_q};
    return problem;
}

static inline lbeig_problem with_bgk(lbeig_problem problem, double tau) {
    problem.collision = (lbeig_collision){.kind = LBEIG_BGK, .s_nu = 1 / tau};
    return problem;
}

static inline lbeig_problem bulk_bgk(double tau, double ux) {
    lbeig_problem problem = with_bgk(problem_of(LBEIG_BULK, 8, 0.5, "bb"), tau);
    problem.velocity[0] = ux;
    return problem;
}

#endif
