/* Gains with full-way bounce-back, against a nonlinear march of a cavity that is coded here as a
 * user would: solid cells hold populations, and reverse them in place of a collision. */
#include "support/flows.h"

#include <lapacke.h>
#include <lbeig/growth.h>

enum {
    N = 7,
    SIDE = N + 2, /* with the solid cells round the fluid */
    Q = 9,
    UNKNOWNS = 2 * N * N,
    SETTLING_STEPS = 20000
};

#define TAU 0.6
#define AMPLITUDE 1e-6

static const int cx[Q] = {0, 1, 0, -1, 0, 1, -1, -1, 1}, cy[Q] = {0, 0, 1, 0, -1, 1, 1, -1, -1};
static const int opposite[Q] = {0, 3, 4, 1, 2, 7, 8, 5, 6};
static const double w[Q] = {4. / 9,  1. / 9,  1. / 9,  1. / 9, 1. / 9,
                            1. / 36, 1. / 36, 1. / 36, 1. / 36};

struct cavity {
    double lid;
    unsigned char fluid[N][N];
    double f[SIDE][SIDE][Q];
};

struct node {
    double density, u[2];
};

static bool is_fluid(const struct cavity *self, int x, int y) {
    return x >= 1 && x <= N && y >= 1 && y <= N && self->fluid[y - 1][x - 1];
}

static struct node node_of(const double f[Q]) {
    double sums[3] = {0};
    for (int j = 0; j < Q; j++) {
        sums[0] += f[j];
        sums[1] += cx[j] * f[j];
        sums[2] += cy[j] * f[j];
    }
    return (struct node){sums[0], {sums[1] / sums[0], sums[2] / sums[0]}};
}

static double equilibrium(struct node node, int j) {
    const double cu = cx[j] * node.u[0] + cy[j] * node.u[1];
    const double uu = node.u[0] * node.u[0] + node.u[1] * node.u[1];
    return w[j] * node.density * (1 + 3 * cu + 4.5 * cu * cu - 1.5 * uu);
}

/* What the cell (x, y) sends in direction j. The lid's push goes by the density that it meets. */
static double sent(const struct cavity *self, int x, int y, int j) {
    const double *f = self->f[y][x];
    if (is_fluid(self, x, y)) {
        return f[j] + (equilibrium(node_of(f), j) - f[j]) / TAU;
    }
    const bool pushes = y == N + 1 && is_fluid(self, x + cx[j], y + cy[j]);
    const double density = pushes ? node_of(self->f[y + cy[j]][x + cx[j]]).density : 0;
    return f[opposite[j]] + 6 * w[j] * density * cx[j] * self->lid;
}

static void march(struct cavity *self, int steps) {
    for (int step = 0; step < steps; step++) {
        const struct cavity before = *self;
        for (int i = 0; i < SIDE * SIDE * Q; i++) {
            const int y = i / Q / SIDE, x = i / Q % SIDE, j = i % Q;
            const int from_x = (x - cx[j] + SIDE) % SIDE, from_y = (y - cy[j] + SIDE) % SIDE;
            self->f[y][x][j] = sent(&before, from_x, from_y, j);
        }
    }
}

/* The velocities after one of them is changed, at equilibrium and with the same density. */
static void respond(struct cavity state, int unknown, double change, int steps,
                    double u[UNKNOWNS]) {
    const int x = 1 + unknown / 2 % N, y = 1 + unknown / 2 / N;
    const struct node before = node_of(state.f[y][x]);
    struct node after = before;
    after.u[unknown % 2] += is_fluid(&state, x, y) ? change : 0;
    for (int j = 0; j < Q; j++) {
        state.f[y][x][j] += equilibrium(after, j) - equilibrium(before, j);
    }
    march(&state, steps);
    for (int i = 0; i < UNKNOWNS; i++) {
        const int row = i / 2 / N, column = i / 2 % N;
        u[i] = state.fluid[row][column] * node_of(state.f[1 + row][1 + column]).u[i % 2];
    }
}

static double marched_gain(const struct cavity *steady, int steps) {
    static double matrix[UNKNOWNS][UNKNOWNS];
    for (int unknown = 0; unknown < UNKNOWNS; unknown++) {
        double raised[UNKNOWNS], lowered[UNKNOWNS];
        respond(*steady, unknown, AMPLITUDE, steps, raised);
        respond(*steady, unknown, -AMPLITUDE, steps, lowered);
        for (int i = 0; i < UNKNOWNS; i++) {
            matrix[unknown][i] = (raised[i] - lowered[i]) / (2 * AMPLITUDE);
        }
    }
    double values[UNKNOWNS], work[UNKNOWNS];
    assert_int_equal(LAPACKE_dgesvd(LAPACK_COL_MAJOR, 'N', 'N', UNKNOWNS, UNKNOWNS, matrix[0],
                                    UNKNOWNS, values, NULL, 1, NULL, 1, work),
                     0);
    return values[0] * values[0];
}

static void compare(double lid, bool has_body) {
    struct cavity own = {.lid = lid};
    memset(own.fluid, 1, sizeof own.fluid);
    own.fluid[2][3] = own.fluid[3][3] = !has_body;
    for (int i = 0; i < SIDE * SIDE * Q; i++) {
        own.f[i / Q / SIDE][i / Q % SIDE][i % Q] = w[i % Q];
    }
    march(&own, lid > 0 ? SETTLING_STEPS : 0);

    lbeig_problem problem = with_bgk(problem_of(LBEIG_SQUARE, N, 0.5, "fullway"), TAU);
    if (has_body) {
        problem.domain = (lbeig_domain){LBEIG_MASK, .size = {N, N}, .xi = 0.5, .mask = *own.fluid};
    }
    problem.side_flow[LBEIG_SIDE_TOP].velocity[0] = lid;
    problem.speed = problem.length = lid; /* so that times are steps */
    const double times[] = {1, 2, 5, 16, 61};
    const lbeig_growth_request request = {COUNT(times), .times = times};
    lbeig_growth *growth = NULL;
    lbeig_error error;
    assert_ok(lbeig_transient_growth(&problem, NULL, &request, &growth, &error), error);
    for (size_t i = 0; i < COUNT(times); i++) {
        assert_near(growth->gains[i].gain / marched_gain(&own, (int)times[i]), 1, 1e-7);
    }
    lbeig_growth_destroy(growth);
}

TEST(gains_at_rest_are_those_of_a_march) {
    compare(0, false);
    compare(0, true);
}

TEST(gains_under_a_lid_are_those_of_a_march) {
    compare(0.1, false);
    compare(0.1, true);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gains_at_rest_are_those_of_a_march),
        cmocka_unit_test(gains_under_a_lid_are_those_of_a_march),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
