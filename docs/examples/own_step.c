/* The modes and the stability of a lattice Boltzmann code that knows nothing of lbeig: a nonlinear
 * D2Q9 BGK step in a box with half-way bounce-back. Its spectrum is shown beside that of lbeig's
 * own model of the same scheme, and the exit status is 0 if they agree.
 *
 *     cc own_step.c $(pkg-config --cflags --libs lbeig) -lm && ./a.out */
#include <lbeig/callback.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    N = 10,
    Q = 9,
    SIZE = N * N * Q,
    MODES = 8
};

static const int cx[Q] = {0, 1, -1, 0, 0, 1, -1, 1, -1};
static const int cy[Q] = {0, 0, 0, 1, -1, 1, -1, -1, 1};
static const int opposite[Q] = {0, 2, 1, 4, 3, 6, 5, 8, 7};
static const double weight[Q] = {4. / 9,  1. / 9,  1. / 9,  1. / 9, 1. / 9,
                                 1. / 36, 1. / 36, 1. / 36, 1. / 36};

static void collide(double tau, const double f[Q], double collided[Q]) {
    double density = 0;
    double ux = 0;
    double uy = 0;
    for (int j = 0; j < Q; j++) {
        density += f[j];
        ux += cx[j] * f[j];
        uy += cy[j] * f[j];
    }
    ux /= density;
    uy /= density;
    for (int j = 0; j < Q; j++) {
        const double cu = cx[j] * ux + cy[j] * uy;
        const double shape = 1 + 3 * cu + 4.5 * cu * cu - 1.5 * (ux * ux + uy * uy);
        collided[j] = f[j] + (weight[j] * density * shape - f[j]) / tau;
    }
}

/* The function that lbeig calls. `context` points to tau. */
static int advance(void *context, const double *before, double *after) {
    for (int node = 0; node < N * N; node++) {
        double collided[Q];
        collide(*(const double *)context, &before[Q * node], collided);
        for (int j = 0; j < Q; j++) {
            const int x = node % N + cx[j];
            const int y = node / N + cy[j];
            if (x >= 0 && x < N && y >= 0 && y < N) {
                after[Q * (N * y + x) + j] = collided[j];
            } else {
                after[Q * node + opposite[j]] = collided[j];
            }
        }
    }
    return 0;
}

static void check(lbeig_status status, const lbeig_error *error) {
    if (status != LBEIG_OK) {
        fprintf(stderr, "%s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

static lbeig_modes *built_in_modes(double tau) {
    lbeig_problem problem = lbeig_problem_defaults();
    problem.collision = (lbeig_collision){.kind = LBEIG_BGK, .s_nu = 1 / tau};
    problem.domain.n = N;
    lbeig_modes *modes = NULL;
    lbeig_error error;
    check(lbeig_spectrum(&problem, NULL, &(lbeig_selection){.count = MODES}, &modes, &error),
          &error);
    return modes;
}

/* The distance of a mode from the nearest of a list, since modes of one modulus have no order. */
static double distance_from(const lbeig_modes *list, const lbeig_mode *mode) {
    double least = INFINITY;
    for (int i = 0; i < lbeig_modes_count(list); i++) {
        const lbeig_mode *other = lbeig_modes_get(list, i);
        least = fmin(least, hypot(mode->z_re - other->z_re, mode->z_im - other->z_im));
    }
    return least;
}

int main(void) {
    double tau = 0.7;
    static double rest[SIZE];
    for (int i = 0; i < SIZE; i++) {
        rest[i] = weight[i % Q];
    }
    const lbeig_step step = {.size = SIZE,
                             .function = advance,
                             .context = &tau,
                             .state = rest,
                             .axes = "yxj",
                             .shape = {N, N, Q}};

    lbeig_error error;
    lbeig_stability stability;
    check(lbeig_step_assess(&step, NULL, &stability, NULL, &error), &error);
    printf("%s: radius %.8f, neutral modes %s\n", lbeig_verdict_name(stability.verdict),
           stability.radius, stability.neutral);

    lbeig_mode modes[MODES];
    check(lbeig_step_modes(&step, NULL, MODES, modes, NULL, &error), &error);
    lbeig_modes *expected = built_in_modes(tau);
    bool agree = stability.verdict == LBEIG_STABLE;
    printf("%12s %12s %9s %14s\n", "z_re", "z_im", "residual", "from built-in");
    for (int i = 0; i < MODES; i++) {
        const double distance = distance_from(expected, &modes[i]);
        const double decay_gap = fabs(modes[i].gamma_r - lbeig_modes_get(expected, i)->gamma_r);
        printf("%12.8f %12.8f %9.1e %14.1e\n", modes[i].z_re, modes[i].z_im, modes[i].residual,
               distance);
        agree = agree && modes[i].converged && distance < 1e-8 && decay_gap < 1e-8;
    }
    lbeig_modes_destroy(expected);
    return agree ? EXIT_SUCCESS : EXIT_FAILURE;
}
