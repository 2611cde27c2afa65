/* What a kind of collision implements. methods.c holds the table of them. */
#ifndef SCHEME_METHODS_H
#define SCHEME_METHODS_H

#include "scheme/collision.h"

struct node_state {
    const scalar *f;
    const scalar *force; /* [3] the caller adds its effect to what a collision returns */
    scalar density, momentum[3], velocity[3];
    /* f_eq and f - f_eq. An equilibrium cannot read these, nor f. */
    scalar equilibrium[MAX_Q], away[MAX_Q];
};

enum rate_source {
    RATE_GIVEN,
    RATE_SHEAR, /* s_nu */
    RATE_ONE
};

struct collision_method {
    node_function *equilibrium;
    node_function *collide; /* the change f* - f, which keeps more digits than f* would */
    enum rate_source s_q, s_e, s_eps;
    void (*prepare)(struct collision *self); /* optional: fills self->table */
};

/* The method of a kind, or NULL. */
const struct collision_method *collision_method(lbeig_collision_kind kind);

node_function usual_equilibrium, recursive_equilibrium, regularised_collide, recursive_collide;
void recursive_prepare(struct collision *self);

static inline scalar along(const int c[3], const scalar u[3]) {
    return c[0] * u[0] + c[1] * u[1] + c[2] * u[2];
}

#endif
