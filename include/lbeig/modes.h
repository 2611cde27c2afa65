/* Eigenmodes of one time step A, and the two studies of accuracy that rest on them. */
#ifndef LBEIG_MODES_H
#define LBEIG_MODES_H

#include <lbeig/problem.h>
#include <lbeig/solver.h>
#include <stddef.h>

/* What a mode is, judged from its eigenvector. */
typedef enum lbeig_kind {
    LBEIG_KIND_NONE,      /* not judged */
    LBEIG_KIND_CONSERVED, /* mass, or momentum along a periodic axis: z = 1 */
    LBEIG_KIND_ACOUSTIC,  /* density and compressive flow */
    LBEIG_KIND_SHEAR,     /* divergence-free flow */
    LBEIG_KIND_STAGGERED, /* density or momentum that alternates from node to node */
    LBEIG_KIND_KINETIC,   /* mostly moments that are not conserved */
    LBEIG_KIND_WALL,      /* bound to a wall */
    LBEIG_KIND_CORNER,    /* bound to a corner */
    /* Smooth, and mostly conserved moments: what a scheme of your own has for sound and shear. */
    LBEIG_KIND_MACROSCOPIC
} lbeig_kind;

/* "conserved", "acoustic", ...; "" for LBEIG_KIND_NONE. */
LBEIG_API const char *lbeig_kind_name(lbeig_kind kind);

/* Whether a mode belongs to the flow or to the scheme. */
typedef enum lbeig_origin {
    LBEIG_ORIGIN_NONE, /* not judged */
    LBEIG_PHYSICAL,    /* resolved and hydrodynamic; if it grows, its energy budget closes */
    LBEIG_NUMERICAL,   /* no motion of a real fluid */
    LBEIG_UNRESOLVED   /* it may be either, and this grid cannot tell */
} lbeig_origin;

/* "physical", "numerical" or "unresolved"; "" for LBEIG_ORIGIN_NONE. */
LBEIG_API const char *lbeig_origin_name(lbeig_origin origin);

/* A number that the study at hand does not define is NaN. */
typedef struct lbeig_mode {
    double z_re, z_im;       /* the eigenvalue z = exp(-gamma_r + i gamma_i) */
    double gamma_r, gamma_i; /* decay rate and angular frequency, per step */
    double residual;         /* |A v - z v| / |v|, recomputed with the step */
    bool converged;          /* the residual meets the solver's tolerance */
    lbeig_kind kind;
    /* A character for each axis: '+' if the flow is its own mirror image across that axis, '-' if
     * it is minus its image, '.' if the domain was not split there. */
    char symmetry[4];
    double k;         /* acoustic: the wave number, mode * pi / L */
    double c_rel;     /* acoustic: gamma_i / (c_s k) */
    double a_rel;     /* acoustic: gamma_r / (nu_l k^2 / 2) */
    double gamma;     /* stokes: gamma_r L^2 / nu */
    double reference; /* stokes: the continuum value of gamma, where it is known */
    /* By how much a change of the step is amplified in z: 1 if the step is normal. */
    double condition;
    /* How far z may be from a true eigenvalue: condition x max(residual, rounding), or more where
     * z is so ill-conditioned that it may be a multiple eigenvalue that rounding has split. */
    double error_bound;
    double lambda_re, lambda_im; /* (L / U) log z, in a flow */
    lbeig_origin origin;
    char place[60]; /* where it lives: "at the outlet", "in the lid's corner"; "" if not judged */
    double depth;   /* in a half-space: the nodes over which it falls by a factor of e */
} lbeig_mode;

/* How a set of modes was obtained. */
typedef struct lbeig_summary {
    const char *lattice;       /* static */
    lbeig_route route;         /* the route taken; never LBEIG_AUTO */
    size_t nodes;              /* fluid nodes */
    size_t wall_links;         /* links that a wall cuts */
    size_t fallback_links;     /* those of them where the closure lacked a node */
    size_t pockets;            /* separate bodies of fluid, each with a mass mode of its own */
    double length;             /* the L that scales gamma and k */
    double shift_re, shift_im; /* of the last shift-invert solve, or NaN */
    /* The last filter averaged so many states, so many steps apart; or both are 0. */
    int filter_samples, filter_stride;
    size_t applications; /* of the transformed operator, by ARPACK */
    size_t wall_modes; /* stokes: modes bound to a wall that were met, and outlast the last mode */
    double mass_drift; /* of the steady state, in a flow; as in <lbeig/steady.h> */
} lbeig_summary;

/* A list of modes with their eigenvectors. It is independent of the problem it came from. */
typedef struct lbeig_modes lbeig_modes;

/* In both studies `solver` may be NULL for the defaults, and *modes is the caller's to destroy
 * (NULL on failure). A mode that misses the tolerance is returned with `converged` false. */

/* The first `count` standing sound waves of a tube (LBEIG_TUBE), each with gamma_i > 0. */
LBEIG_API lbeig_status lbeig_acoustic(const lbeig_problem *problem, const lbeig_solver *solver,
                                      int count, lbeig_modes **modes, lbeig_error *error);

/* The `count` slowest shear modes of a 2D or 3D fluid at rest, by increasing gamma, repeated
 * according to their multiplicity. */
LBEIG_API lbeig_status lbeig_stokes(const lbeig_problem *problem, const lbeig_solver *solver,
                                    int count, lbeig_modes **modes, lbeig_error *error);

LBEIG_API int lbeig_modes_count(const lbeig_modes *modes);

/* Mode `index`, from 0, valid as long as `modes`. NULL if there is no such mode. */
LBEIG_API const lbeig_mode *lbeig_modes_get(const lbeig_modes *modes, int index);

LBEIG_API const lbeig_summary *lbeig_modes_summary(const lbeig_modes *modes);

typedef enum lbeig_vector_side {
    LBEIG_RIGHT, /* A v = z v */
    LBEIG_LEFT   /* w^H A = z w^H; kept only if the solver had `left_vectors` */
} lbeig_vector_side;

/* The number of unknowns of the whole domain: q for each fluid node. */
LBEIG_API size_t lbeig_modes_order(const lbeig_modes *modes);

/* Writes an eigenvector of mode `index` to vector[2][order], with norm 1: its real parts, and then
 * its imaginary parts. Entry q node + j is population j of a fluid node, counted with x fastest. */
LBEIG_API lbeig_status lbeig_modes_vector(const lbeig_modes *modes, int index,
                                          lbeig_vector_side side, double *vector,
                                          lbeig_error *error);

/* Writes where each of those unknowns lies in an array [cells][q], or in that of a step of your
 * own, to entries[order]. It is -1 for one that such a step does not use. */
LBEIG_API void lbeig_modes_entries(const lbeig_modes *modes, ptrdiff_t *entries);

/* Accepts NULL. */
LBEIG_API void lbeig_modes_destroy(lbeig_modes *modes);

/* The real or the imaginary part of a mode's fields. Arrays have a value for each cell, x
 * fastest, and are 0 in solid cells. */
typedef struct lbeig_field_part {
    double *density;
    double *velocity[3];
    double *vorticity[3]; /* in 2D only the z component is not 0 */
    double *stream;       /* 2D: u = d(stream)/dy, v = -d(stream)/dx, 0 on the outer wall */
} lbeig_field_part;

/* A mode on the box that bounds its domain, scaled so that its largest velocity component is 1
 * and real (its largest density, if it has no flow). */
typedef struct lbeig_fields {
    int dimension;
    int size[3];
    size_t cells;
    double origin[3];     /* position of the first cell; flat low walls and centres are at 0 */
    unsigned char *fluid; /* 1 in the fluid */
    double *amplitude;    /* sqrt(sum |f_j|^2 / w_j): where the mode lives, whatever its kind */
    bool is_complex;      /* if not, `im` is all 0 */
    lbeig_field_part re, im;

    /* A scheme of your own gives its conserved moments, by name, and a mode is scaled by the
     * largest. `re` and `im` are then 0, but in a steady state whose first set is a fluid. */
    bool has_flow; /* `re` and `im` hold something */
    int moment_count;
    const char *moment_names[LBEIG_MAX_CONSERVED]; /* the scheme's */
    double *moment_re[LBEIG_MAX_CONSERVED], *moment_im[LBEIG_MAX_CONSERVED];

    /* NULL unless the solver had `left_vectors`. The adjoint has the fields of the populations
     * w_j l_j, for the left eigenvector l, so its velocity says where a force excites the mode. The
     * sensitivity is the most that z moves for a change of the step of size 1 within one cell. */
    struct lbeig_fields *adjoint;
    double *sensitivity;
    /* Of an optimal disturbance: what it grows into, on the same scale. Otherwise NULL. */
    struct lbeig_fields *response;
} lbeig_fields;

/* *fields is the caller's to destroy. */
LBEIG_API lbeig_status lbeig_modes_fields(const lbeig_modes *modes, int index,
                                          lbeig_fields **fields, lbeig_error *error);

/* Accepts NULL. */
LBEIG_API void lbeig_fields_destroy(lbeig_fields *fields);

#endif
