/* What to analyse: a lattice, a collision, a wall closure and a domain.
 *
 * Units are those of the lattice, dx = dt = 1. A problem is plain data that owns nothing: what it
 * points to must stay alive during the call that takes it, and no longer. */
#ifndef LBEIG_PROBLEM_H
#define LBEIG_PROBLEM_H

#include <lbeig/error.h>
#include <stdbool.h>

/* The most velocities that a lattice has, in all its sets of populations. */
#define LBEIG_MAX_Q 128

/* The most moments that a scheme conserves. */
#define LBEIG_MAX_CONSERVED 12

typedef enum lbeig_collision_kind {
    LBEIG_BGK,         /* s_nu for every moment */
    LBEIG_TRT,         /* s_nu for even moments, s_q for odd ones */
    LBEIG_MRT,         /* s_nu, s_q, s_e and s_eps; in 3D also s_pi, s_m or omega */
    LBEIG_REGULARISED, /* projected: the stress relaxes at s_nu, higher moments at 1 */
    LBEIG_RECURSIVE,   /* recursive regularised: higher moments follow the stress */
    LBEIG_CENTRAL,     /* central moments relax; not on D3Q15 or D3Q19 */
    LBEIG_CUMULANT,    /* cumulants relax; likewise */
    LBEIG_HRR,         /* hybrid recursive: part of the stress is from finite differences */
    LBEIG_KBC          /* entropic; it has no Jacobian where the flow is uniform */
} lbeig_collision_kind;

/* The recursive, hybrid, central and cumulant collisions have their own, and take no other. */
typedef enum lbeig_equilibrium_kind {
    LBEIG_EQUILIBRIUM_DEFAULT, /* the collision's own, or else the next */
    LBEIG_EQUILIBRIUM_SECOND_ORDER,
    LBEIG_EQUILIBRIUM_INCOMPRESSIBLE, /* He and Luo's: the velocity is j, and not j / rho */
    LBEIG_EQUILIBRIUM_PRODUCT,        /* a factor for each axis; not on D3Q15 or D3Q19 */
    LBEIG_EQUILIBRIUM_MAXWELLIAN,     /* D3Q19 with a Maxwellian's moments, to second order */
    LBEIG_EQUILIBRIUM_INCOMPRESSIBLE_MAXWELLIAN
} lbeig_equilibrium_kind;

/* How a body force enters the collision. The velocity is always (j + F/2) / rho. */
typedef enum lbeig_forcing {
    LBEIG_FORCING_DEFAULT, /* a scheme's own, or else the next */
    LBEIG_FORCING_SIMPLE,  /* adds 3 w c.F after the collision */
    LBEIG_FORCING_GUO,
    LBEIG_FORCING_EDM,  /* Kupershtokh's exact difference */
    LBEIG_FORCING_SHIFT /* Shan and Chen's, of the equilibrium's velocity; for BGK */
} lbeig_forcing;

/* A scheme or a collision of your own, from <lbeig/scheme.h>. */
typedef struct lbeig_scheme lbeig_scheme;

/* The rates of central moments and cumulants are numbered from 1 to this. */
#define LBEIG_LAST_OMEGA 10

/* Rates lie in (0, 2). Those that the kind or the lattice does not use are ignored. For central
 * moments and cumulants, an s_q, s_e or s_eps of 0 means 1. */
typedef struct lbeig_collision {
    lbeig_collision_kind kind;
    double s_nu;  /* shear stress: nu = (1/s_nu - 1/2)/3 */
    double s_q;   /* odd moments above the momentum */
    double s_e;   /* energy, hence the bulk viscosity; 0 means s_nu */
    double s_eps; /* the other even moments; 0 means s_nu */
    double s_pi;  /* the two moments pi of fourth order on D3Q19; 0 means s_eps */
    double s_m;   /* its three m of third order, or the xyz of D3Q15; 0 means s_q */
    /* omega[3] to omega[10]; 0 means s_q at odd orders and s_eps at even ones. The entries before
     * them are ignored, since omega_1 is s_nu and omega_2 is s_e. MRT reads them on D3Q27. */
    double omega[LBEIG_LAST_OMEGA + 1];
    lbeig_equilibrium_kind equilibrium;
    double smagorinsky; /* C in the eddy viscosity C^2 |S|, which is added to nu; 0 means none */
    double blend;       /* HRR: the share of the stress that is the populations'; 0.98 is usual */
    /* If so, the equilibrium of MRT on D3Q19 has these free weights, and not BGK's 3, -11/2, -1/2.
     */
    bool has_weights;
    double w_eps, w_epsj, w_xx;
    const lbeig_scheme *formulas; /* that change this collision; or NULL */
} lbeig_collision;

typedef enum lbeig_domain_kind {
    LBEIG_BULK,      /* periodic along every axis */
    LBEIG_TUBE,      /* 1D, between two walls */
    LBEIG_CHANNEL,   /* walls across y; periodic along x, and along z on a 3D lattice */
    LBEIG_SQUARE,    /* n x n */
    LBEIG_RECTANGLE, /* size[0] x size[1] */
    LBEIG_DISK,      /* the nodes strictly inside `radius` */
    LBEIG_LSHAPE,    /* a square less its upper right quadrant */
    LBEIG_CUBE,      /* n x n x n */
    LBEIG_BOX,       /* size[0] x size[1] x size[2] */
    LBEIG_BALL,      /* the nodes strictly inside `radius` */
    LBEIG_DUCT,      /* walls across y and z, periodic along x */
    LBEIG_SHAPE,     /* the part of a box where `level` is negative */
    LBEIG_MASK,      /* the cells of `mask` that are not 0, with walls half-way between nodes */
    LBEIG_HALF_SPACE /* all that lies within one flat `side`; for verdicts and reflections */
} lbeig_domain_kind;

/* Negative in the fluid. The point is scaled so that the box spans [-1, 1] along x, with the same
 * unit on the other axes and the origin at its centre. */
typedef double (*lbeig_level_function)(void *context, const double point[3]);

/* The low and the high side of the box along x, y and z, and every wall that is none of those: the
 * rim of a disk, the notch of an L-shape, or the solid cells that a mask's fluid surrounds. A link
 * takes the first side that it meets. Through a corner it takes the first of top, bottom, left,
 * right, back and front. */
typedef enum lbeig_side {
    LBEIG_SIDE_LEFT,
    LBEIG_SIDE_RIGHT,
    LBEIG_SIDE_BOTTOM,
    LBEIG_SIDE_TOP,
    LBEIG_SIDE_BACK,
    LBEIG_SIDE_FRONT,
    LBEIG_SIDE_BODY,
    LBEIG_SIDE_COUNT
} lbeig_side;

typedef struct lbeig_domain {
    lbeig_domain_kind kind;
    int n;                /* nodes from wall to wall, which are n - 1 + 2 xi apart */
    int size[3];          /* nodes along x, y, z; 0 means n, or 1 along a channel or a duct */
    double xi;            /* distance from the last node to a flat wall, in (0, 1] */
    double side_xi[3][2]; /* the same for the low and the high side of each axis; 0 means xi */
    bool periodic[3];     /* axes that wrap around instead of ending at walls */
    bool is_centred;  /* a scheme counts positions from the centre, and not from the low walls */
    double radius;    /* of a disk or a ball */
    double offset[3]; /* of its centre from a node */
    lbeig_level_function level;
    void *level_context;
    const unsigned char *mask; /* size[0] * size[1] cells (* size[2] in 3D), x fastest, y upwards */
    lbeig_side side;           /* of a half-space */
} lbeig_domain;

/* A rule for the populations that enter the fluid from a wall. */
typedef struct lbeig_closure lbeig_closure;

/* Sets what a side imposes at a point of it, which is scaled as for a level function. Both start
 * as the side's constant values. It is called from the caller's thread alone. */
typedef void (*lbeig_profile_function)(void *context, const double point[3], double velocity[3],
                                       double *density);

/* What a side imposes. Zeroed, it is a wall at rest. */
typedef struct lbeig_side_flow {
    double velocity[3]; /* of a wall that moves along itself, or of the flow through an inlet */
    bool is_parabolic;  /* that is the peak of a parabola across each opening of the side */
    /* A node rule holds this density in place of the velocity, unless it is 0. Anti-bounce-back
     * always holds a density, and then 0 means 1. */
    double density;
    lbeig_profile_function profile; /* or NULL */
    void *profile_context;
    bool holds_both; /* the rule `equilibrium` holds the velocity too, beside a density */
} lbeig_side_flow;

/* Sets the body force at a node, whose point is scaled as for a level function. It is called from
 * the caller's thread alone. */
typedef void (*lbeig_force_function)(void *context, const double point[3], double force[3]);

/* Called from the caller's thread before the step that starts at `time`, which counts steps from 0.
 * It may change the force, which starts as the problem's, and what the sides' profiles give. */
typedef void (*lbeig_clock_function)(void *context, double time, double force[3]);

/* A flow on a box of cells, x fastest: a steady state, or a guess at one from any grid. */
typedef struct lbeig_state {
    int size[3];
    const double *velocity[3]; /* [cells] each, 0 in solid cells; NULL means 0 */
    const double *density;     /* [cells]; NULL means 1 */
    /* Optional: [cells][q] before collision. They are used if size and q are the problem's. */
    const double *populations;
    int q;
    double time;         /* in steps, at which a march left it and goes on */
    const double *array; /* of a step of your own: the same state in its own layout; or NULL */
} lbeig_state;

/* A value for one of the names of a scheme. */
typedef struct lbeig_parameter {
    const char *name;
    double value;
} lbeig_parameter;

typedef struct lbeig_problem {
    /* "D1Q3", "D2Q9", "D3Q15", "D3Q19" or "D3Q27". NULL picks D1Q3, D2Q9 or D3Q19 by the domain. */
    const char *lattice;
    lbeig_collision collision;
    double velocity[3]; /* the uniform flow to linearise about: along periodic axes, or in a
                           half-space */
    const lbeig_closure *wall;
    lbeig_domain domain;
    /* A side's own closure; NULL means `wall`. It has no effect on a domain that lacks the side. */
    const lbeig_closure *side_wall[LBEIG_SIDE_COUNT];

    /* What drives a flow. Spectra and verdicts are then those about its steady state, which they
     * find as <lbeig/steady.h> does, starting from `guess` unless that is NULL. */
    lbeig_side_flow side_flow[LBEIG_SIDE_COUNT];
    double force[3]; /* on every node */
    const lbeig_state *guess;
    /* The U and L of Re = U L / nu and lambda = (L / U) log z. They change no eigenvalue. 0 means
     * the largest speed of the steady state, and the domain's own length. */
    double speed, length;

    const lbeig_scheme *scheme;        /* in place of the lattice and the collision; or NULL */
    const lbeig_parameter *parameters; /* [parameter_count] in place of the scheme's own values */
    int parameter_count;

    /* A `clock` makes a flow depend on time. It can then be marched, but has no steady state. If it
     * repeats after `period` steps, spectra and verdicts are those about its periodic orbit. Each
     * z is then a Floquet multiplier, of a whole period. Rates and times still count steps. */
    int period;
    lbeig_clock_function clock;
    void *clock_context;

    lbeig_forcing forcing;
    lbeig_force_function force_field; /* added to `force`; or NULL */
    void *force_context;
    /* The speed of the rule `convective`, and the share of a pressure's error that `characteristic`
     * takes away in a step. 0 means c_s, and c_s over four lengths of the box. */
    double convective_speed, characteristic_rate;

    /* A step of your own, from <lbeig/callback.h>, in place of all the above; or NULL. */
    const struct lbeig_step *step;
} lbeig_problem;

/* A 32 x 32 square at rest with half-way bounce-back, and TRT at the rates that cancel the
 * fourth-order error of Stokes modes: 1/s_nu - 1/2 = sqrt(3)/6 and 1/s_q - 1/2 = sqrt(3)/3. */
LBEIG_API lbeig_problem lbeig_problem_defaults(void);

/* Checks the settings without building anything. Every analysis does so too. */
LBEIG_API lbeig_status lbeig_problem_check(const lbeig_problem *problem, lbeig_error *error);

/* A built-in closure: bb, bfl1, bfl2, cli, mr1, yli, dl or quartic, or one of the aliases
 * bounce-back, dh and igdh; one of the link rules slip, fullway and anti-bounce-back; or one of the
 * node rules zou-he, neq-bounce-back, regularised, finite-difference, extrapolation, equilibrium,
 * copy, convective and characteristic. Any letter case will do.
 * NULL if there is none of that name. Never freed. */
LBEIG_API const lbeig_closure *lbeig_closure_find(const char *name);

/* The closure's own name, valid as long as the closure. */
LBEIG_API const char *lbeig_closure_name(const lbeig_closure *closure);

#endif
