/* The nonlinear step of simulation.h, made to be run millions of times, with disturbances that its
 * tangent carries along.
 *
 * It streams in place on the grid of gather.h, and its kernels are native code. The grid is there
 * once for the state, which departs from the uniform one, and once for each disturbance: these are
 * its copies. Results do not depend on the number of threads. Under a team each process holds its
 * own cells, and the functions that can fail are collective. */
#ifndef OPERATOR_STEPPER_H
#define OPERATOR_STEPPER_H

#include "base/vector.h"
#include "operator/schedule.h"
#include "scheme/native.h"

#include <stdatomic.h>

/* The arrays of a kernel. A stage reads the state, and reads and writes one copy. A call has all in
 * the third, in vectors: what is given, the columns of the state, those of a copy, and the results.
 */
enum {
    IN_STATE,
    IN_COPY,
    IN_LOCAL
};

struct native_kernel {
    struct native code[2][2]; /* for the state and for a disturbance; a stage's for each phase */
    int rows, columns;
    int read_count;
    short reads[2 * MAX_Q]; /* the columns that it uses */
    unsigned givens;        /* a bit for each input before those that it uses */
};

/* Kernels that run at some nodes only. Row i of the gather has the columns that call i reads, and
 * its target is the first of the slots that get the results. */
struct edge_calls {
    struct gather gather;
    size_t capacity;
    struct edge_call {
        int kernel;
        int x[3], link; /* its node, and the population whose link is cut; or -1 */
        struct cut cut;
        double given[GIVEN_COUNT];
    } * calls;
};

/* A prime, so that the weights of cells repeat along no axis. */
#define WEIGHT_PERIOD 509

struct stepper {
    struct model *model;
    const lbeig_problem *problem;
    struct sector sector;
    struct grid grid;
    /* The state is copy 0. Disturbance k has the `parts` from 1 + k parts on: re, and for a wave
     * im.
     */
    int copies, parts;
    int phase;
    bool is_tangent; /* if not, a disturbance is the difference of two runs, and must be small */
    double wave[3];
    double *slots;
    size_t copy_size;

    /* In steps. The caller may set the first two. */
    long time, ramp;
    atomic_long blew_up; /* the first time whose state was found unsound, or LONG_MAX */

    /* The rest is its own. The kernels are those of the stages, the readings and the sites. */
    size_t kernel_count;
    struct native_kernel *kernels;
    struct native observer[2];
    struct site_kernels sites;
    struct gather *taps, saved, remembered, streaming, ruled, leaving;
    size_t placed; /* the first slot of the arrays of what is given at each node; or 0 */
    struct edge_calls early, rules;
    size_t one; /* the slot of a constant term */
    size_t body_capacity;
    struct body_link *body; /* beside the rows of `leaving` */
    struct schedule schedule;
    double force[3];                   /* at full strength, at this time */
    double (*given)[GIVEN_EVERYWHERE]; /* for each step in hand */
    int steps;
    int field_passes;                         /* those before the last stage */
    double weights[WEIGHT_PERIOD + MAX_SPAN]; /* of the fingerprint */
    long renewed;                             /* the time that the force and the sides have */
    double (*partial)[4];                     /* [spans] what is added up over them */
    struct arena arena;
};

/* Borrows the model and its problem, and starts from the uniform state at time 0, with disturbances
 * of 0. `wave` is theirs, as for step_create(). It keeps the model's force up to date. Its parts
 * point at each other, so it must not be moved. */
lbeig_status stepper_init(struct stepper *self, struct model *model, const lbeig_problem *problem,
                          int disturbances, const double wave[3], lbeig_error *error);
void stepper_release(struct stepper *self);

void stepper_set_wave(struct stepper *self, const double wave[3]);

/* A state is sound if all its numbers are finite and its density is positive. Some steps past the
 * first that is not, this returns early. The last state is not judged. With 0 steps it only brings
 * the force and the sides to the present time. */
lbeig_status stepper_advance(struct stepper *self, long steps, lbeig_error *error);

static inline bool stepper_blew_up(const struct stepper *self) {
    return self->blew_up != LONG_MAX;
}

/* ---- Its copies ---- */

/* Population j in a cell of this process. */
static inline double *stepper_at(const struct stepper *self, int copy, size_t cell, int j) {
    return self->slots + (size_t)copy * self->copy_size + self->grid.start[self->phase][j] + cell -
           self->sector.first;
}

/* As a vector of its sector, whose entries are `stride` apart. */
void stepper_read(const struct stepper *self, int copy, size_t stride, double *vector);
void stepper_write(const struct stepper *self, int copy, size_t stride, const double *vector);

/* Adds seeded noise, of up to `size` times each population's weight. */
void stepper_add_noise(const struct stepper *self, int copy, double size, uint64_t seed);

/* to <- keep to + factor from, and the sum of a b / w. */
void stepper_combine(const struct stepper *self, int to, double keep, double factor, int from);
lbeig_status stepper_dot(const struct stepper *self, int a, int b, double *product,
                         lbeig_error *error);

/* What is seen of the state. Without a fluid, sqrt(sum f^2 / w) of its departure stands for the
 * speed, and the first conserved moment for the density. */
struct observation {
    double largest_speed;
    double energy, density; /* the means of u^2 / 2 and of rho */
    double fingerprint;     /* a fixed random sum of velocities, which a change anywhere moves */
};

/* It also judges the state. */
lbeig_status stepper_observe(struct stepper *self, struct observation *seen, lbeig_error *error);

/* On the body, in the last step; NaN if there is no body or no fluid. */
lbeig_status stepper_body_force(const struct stepper *self, double force[3], lbeig_error *error);

/* ---- Between its files ---- */

/* Lists the gathers and the calls, and compiles the kernels. */
lbeig_status stepper_list(struct stepper *self, lbeig_error *error);

/* Gives the nodes their force field, and the calls what the sides impose now, and refuses values
 * that are of no use. */
lbeig_status stepper_renew_sides(struct stepper *self, lbeig_error *error);

/* Fills the arrays of what is given at each node, if there are any. */
void stepper_place_nodes(const struct stepper *self);

/* Gathers the taps of the present state, if its force needs them. */
void stepper_find_taps(struct stepper *self);

/* Notes that the state is unsound at a time, if it is in a fluid cell of the span. `health` is the
 * last result of the last stage there. */
void stepper_judge(struct stepper *self, struct span span, const double *health, long time);

/* Gives every process the earliest such time. */
lbeig_status stepper_agree(struct stepper *self, lbeig_error *error);

#endif
