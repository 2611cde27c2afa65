/* The usual flows, spelled out side by side. */
#ifndef SUPPORT_FLOWS_H
#define SUPPORT_FLOWS_H

#include "support/problems.h"

#include <lbeig/stability.h>
#include <lbeig/steady.h>

static inline lbeig_problem at_reynolds(lbeig_problem problem, double reynolds) {
    problem.collision.s_nu = 1 / (0.5 + 3 * problem.speed * problem.length / reynolds);
    return problem;
}

static inline lbeig_problem cavity(int n, double speed, double reynolds, const char *wall,
                                   double xi) {
    lbeig_problem problem = problem_of(LBEIG_SQUARE, n, xi, wall);
    problem.side_flow[LBEIG_SIDE_TOP].velocity[0] = speed;
    problem.speed = speed;
    problem.length = n - 1 + 2 * xi;
    return at_reynolds(problem, reynolds);
}

static inline lbeig_problem poiseuille(int n, double speed, double reynolds) {
    lbeig_problem problem = problem_of(LBEIG_CHANNEL, n, 0.5, "bb");
    problem.collision.kind = LBEIG_BGK;
    problem.speed = speed;
    problem.length = n / 2.;
    problem.force[0] = 2 * speed * speed / (reynolds * problem.length);
    return at_reynolds(problem, reynolds);
}

static inline lbeig_problem with_openings(lbeig_problem problem, double speed, const char *inlet,
                                          const char *outlet) {
    problem.side_wall[LBEIG_SIDE_LEFT] = lbeig_closure_find(inlet);
    problem.side_wall[LBEIG_SIDE_RIGHT] = lbeig_closure_find(outlet);
    problem.side_flow[LBEIG_SIDE_LEFT] = (lbeig_side_flow){{speed}, .is_parabolic = true};
    problem.side_flow[LBEIG_SIDE_RIGHT].density = strcmp(outlet, "copy") != 0;
    problem.speed = speed;
    return problem;
}

/* 16 x 8 nodes, with BGK. */
static inline lbeig_problem through(double tau, const char *inlet, const char *outlet) {
    lbeig_problem problem = with_bgk(problem_of(LBEIG_RECTANGLE, 8, 0.5, "bb"), tau);
    problem.domain.size[0] = 16;
    problem.length = 8;
    return with_openings(problem, 0.05, inlet, outlet);
}

static inline lbeig_steady *steady_of(lbeig_problem problem) {
    lbeig_steady *steady = NULL;
    lbeig_error error;
    assert_ok(lbeig_steady_solve(&problem, NULL, &steady, &error), error);
    assert_near(steady->residual, 0, 2e-14);
    return steady;
}

static inline lbeig_stability verdict_of(lbeig_problem problem, const lbeig_question *question) {
    lbeig_stability stability;
    lbeig_error error;
    assert_ok(lbeig_assess_with(&problem, NULL, question, &stability, NULL, &error), error);
    return stability;
}

static inline lbeig_mode mode_near(lbeig_problem problem, double re, double im, double kx) {
    lbeig_modes *modes = NULL;
    lbeig_error error;
    assert_ok(
        lbeig_spectrum(&problem, NULL, &(lbeig_selection){1, true, re, im, {kx}}, &modes, &error),
        error);
    const lbeig_mode mode = *lbeig_modes_get(modes, 0);
    lbeig_modes_destroy(modes);
    assert_true(mode.converged);
    return mode;
}

#endif
