/* Velocity sets. Direction 0 is rest. */
#ifndef SCHEME_LATTICE_H
#define SCHEME_LATTICE_H

#include <lbeig/problem.h>

#define MAX_Q LBEIG_MAX_Q
#define MAX_CONSERVED 4
#define MAX_REACH 3

struct lattice {
    const char *name;
    int dimension, q;
    const int (*c)[3];       /* [q] velocities; components past the dimension are 0 */
    double w[MAX_Q];         /* weights */
    int opposite[MAX_Q];     /* the direction -c */
    int mirror[3][MAX_Q];    /* the direction with one component reversed */
    int reach;               /* the largest component of a velocity */
    double cs2, sound_speed; /* c_s^2, and c_s */

    /* What a collision conserves: the mass, then the momentum along each axis. */
    int conserved;
    double invariant[MAX_CONSERVED][MAX_Q]; /* how much of each a unit of population j holds */
    double carrier[MAX_CONSERVED][MAX_Q]; /* populations with a unit of one, and none of the rest */
};

/* The known names, from index 0; NULL past the end. */
const char *lattice_name(int index);

/* False if no lattice has that name, in any letter case. */
bool lattice_init(struct lattice *lattice, const char *name);

/* The direction with velocity c, or -1. */
int lattice_direction(const struct lattice *lattice, const int c[3]);

/* The density and the momentum of a node. */
void lattice_moments(const struct lattice *lattice, const double *f, double moments[4]);

static inline int dot_int(const int a[3], const int b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double dot_mixed(const int c[3], const double u[3]) {
    return c[0] * u[0] + c[1] * u[1] + c[2] * u[2];
}

#endif
