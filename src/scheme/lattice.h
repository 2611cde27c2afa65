/* A lattice: the velocities of one or more sets of populations. A built-in one has one set, which
 * starts with rest and has every mirror image of each velocity. A user's need have neither. */
#ifndef SCHEME_LATTICE_H
#define SCHEME_LATTICE_H

#include <lbeig/problem.h>
#include <math.h>
#include <stdlib.h>

/* It sizes the vectors of one node, and nothing else. */
#define MAX_Q LBEIG_MAX_Q
#define MAX_CONSERVED LBEIG_MAX_CONSERVED
#define MAX_SETS 13 /* with that of the stored values */
#define MAX_STORED 16
#define MAX_REACH 3

struct lattice {
    const char *name;
    int dimension, q;
    const int (*c)[3];       /* [q] velocities; components past the dimension are 0 */
    int set[MAX_Q];          /* that each population belongs to */
    double w[MAX_Q];         /* weights, which are positive: sum f^2 / w is an energy */
    int opposite[MAX_Q];     /* the direction -c in the same set, or -1 */
    int mirror[3][MAX_Q];    /* likewise that with one component reversed */
    int reach;               /* the largest component of a velocity */
    double cs2, sound_speed; /* c_s^2, and c_s; NaN unless there is a fluid */
    int fluid_q;             /* the first so many populations conserve a density and a momentum */

    int stored; /* the last so many are values that a node keeps for the next step */

    /* What a collision conserves. In a fluid it starts with the mass and the momentum. */
    int conserved;
    double invariant[MAX_CONSERVED][MAX_Q]; /* how much of each a unit of population j holds */
    double carrier[MAX_CONSERVED][MAX_Q]; /* populations with a unit of one, and none of the rest */
};

static inline bool moment_is_momentum(const struct lattice *lattice, int moment) {
    return lattice->fluid_q > 0 && moment >= 1 && moment <= lattice->dimension;
}

/* The known names, from index 0; NULL past the end. */
const char *lattice_name(int index);

/* False if no lattice has that name, in any letter case. */
bool lattice_init(struct lattice *lattice, const char *name);

/* Gives a built-in lattice a last set of so many stored values. */
void lattice_add_stored(struct lattice *lattice, int count);

/* The weight that a direction usually has in a set with the velocities of its own: that of D2Q9
 * and its like, of D2Q5 or of D3Q7, or else an equal share. */
double lattice_usual_weight(const struct lattice *lattice, int j);

/* Finds the opposites, the mirror images and the reach of the velocities. */
void lattice_pair_up(struct lattice *lattice);

/* The direction with velocity c in the set of the direction j, or -1. */
int lattice_image(const struct lattice *lattice, int j, const int c[3]);

/* A mirror or an exchange of axes. Component a of the image is component source[a] of the original,
 * times sign[a]. */
struct isometry {
    int source[3], sign[3];
};

static inline struct isometry isometry_mirror(int axis) {
    struct isometry mirror = {{0, 1, 2}, {1, 1, 1}};
    mirror.sign[axis] = -1;
    return mirror;
}

static inline void isometry_turn(const struct isometry *map, const int c[3], int turned[3]) {
    for (int axis = 0; axis < 3; axis++) {
        turned[axis] = map->sign[axis] * c[map->source[axis]];
    }
}

/* The same in the first set. */
int lattice_direction(const struct lattice *lattice, const int c[3]);

static inline bool is_zero_vector(const double u[3]) {
    return u[0] == 0 && u[1] == 0 && u[2] == 0;
}

static inline double magnitude_of(const double u[3]) {
    return hypot(hypot(u[0], u[1]), u[2]);
}

static inline int largest_component(const int c[3]) {
    const int planar = abs(c[0]) > abs(c[1]) ? abs(c[0]) : abs(c[1]);
    return planar > abs(c[2]) ? planar : abs(c[2]);
}

static inline int dot_int(const int a[3], const int b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double dot_mixed(const int c[3], const double u[3]) {
    return c[0] * u[0] + c[1] * u[1] + c[2] * u[2];
}

#endif
