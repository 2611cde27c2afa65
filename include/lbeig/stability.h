/* Whether a scheme is stable, walls included, and the spectrum behind the answer.
 *
 * An axis that is periodic and one node long, as along a channel or a duct, stands for an
 * unbounded one: a mode is then f(x) exp(i k.x), with a wave vector k along such axes.
 *
 * `solver` may be NULL for the defaults. A route gives way to another where it cannot answer the
 * question: a power of the step, for one, sees only the outermost modes. */
#ifndef LBEIG_STABILITY_H
#define LBEIG_STABILITY_H

#include <lbeig/modes.h>

typedef enum lbeig_verdict {
    LBEIG_UNKNOWN, /* the search failed, or an error bound reaches across the unit circle */
    LBEIG_STABLE,  /* the search covered the unit circle, and no mode lies outside it */
    LBEIG_UNSTABLE /* a mode lies outside it, by more than its error bound */
} lbeig_verdict;

/* "unknown", "stable" or "unstable". */
LBEIG_API const char *lbeig_verdict_name(lbeig_verdict verdict);

/* A number that is not defined is NaN. */
typedef struct lbeig_stability {
    lbeig_verdict verdict;
    double radius;        /* the largest |z| found, over 1 + d if the walls leak mass */
    double doubling_time; /* in steps, if unstable */
    lbeig_mode leading;   /* the mode of that modulus: a neutral one, if the scheme is stable */
    /* The least damped mode that is not neutral, if the scheme is stable and the domain bounded.
     * Along an unbounded axis, long waves decay as slowly as one likes. */
    lbeig_mode slowest;
    double wave[3];      /* of the leading mode; NaN along axes that are not unbounded */
    size_t wave_vectors; /* how many were evaluated */
    /* The neutral modes found, which are not growth: "conserved at +1; staggered at -1". */
    char neutral[128];
    /* Why the verdict is unknown, and a remedy; or why a stable one lacks its slowest mode, and may
     * lack its leading one; otherwise empty. */
    char reason[256];
    double mass_drift;  /* as in lbeig_summary */
    double velocity[3]; /* of the uniform flow that was judged, if the question leaves it open */
    double fold;        /* of the steady state, as in lbeig_steady */
    /* No mode grows faster than by exp(growth_bound) in a step. That is as sure as a verdict, and
     * may be known without one, even after LBEIG_STOPPED. It is 0 if the scheme is stable. */
    double growth_bound;
    double others_bound; /* if it is unstable: the same for all eigenvalues but the leading one */
    /* Of the fastest mode that was passed over: a physical one under a numerical question, or an
     * interface that slides along a periodic axis. */
    double physical_rate;
    double density_ratio; /* largest over least, if formulas read other nodes; or NaN */
    double side_modes;    /* how many grow at `wave`, in a half-space whose bulk is stable */
} lbeig_stability;

/* Finds the spectral radius of the step, over all wave vectors. LBEIG_BULK is unbounded along every
 * axis here, whatever its size. For LBEIG_HALF_SPACE it is that of the bulk, unless the bulk is
 * stable and a mode of the side grows by more than 1e-8 a step. An unknown verdict is a result, not
 * an error.
 *
 * Unless `modes` is NULL, *modes is the caller's to destroy (NULL on failure). It holds the modes
 * that decided, with their eigenvectors, the leading one first. */
LBEIG_API lbeig_status lbeig_assess(const lbeig_problem *problem, const lbeig_solver *solver,
                                    lbeig_stability *stability, lbeig_modes **modes,
                                    lbeig_error *error);

/* A narrower question than that of lbeig_assess(). Zeroed, it is the same. */
typedef struct lbeig_question {
    bool has_wave;  /* one wave vector is judged, and not all */
    double wave[3]; /* 0 along axes that are not unbounded */
    /* Only the physical modes of a flow count, other than its mass and its sound. They are sought
     * up to the frequency 5 U / L, or that at which the flow carries the wave if that is higher.
     * If none grows but an unresolved mode does, that one leads, and the verdict is unknown. */
    bool is_physical;
    /* In the bulk of a built-in scheme: the flow has the speed of the problem's velocity, in the
     * direction in which it grows fastest, or along x if it is stable in all. Not with the above.
     */
    bool is_any_direction;
    /* Physical modes of a flow that grow are passed over. If no numerical mode grows but an
     * unresolved one does, the verdict is unknown. Not with the last two. */
    bool is_numerical;
} lbeig_question;

/* As lbeig_assess(). `question` may be NULL. */
LBEIG_API lbeig_status lbeig_assess_with(const lbeig_problem *problem, const lbeig_solver *solver,
                                         const lbeig_question *question, lbeig_stability *stability,
                                         lbeig_modes **modes, lbeig_error *error);

/* Marches a random state, and measures by what factor its norm grows in a step once transients
 * have died. This checks lbeig_assess() without an eigensolver. `wave` is that of its result, and
 * is read along unbounded axes only. */
LBEIG_API lbeig_status lbeig_measure_growth(const lbeig_problem *problem,
                                            const lbeig_solver *solver, const double wave[3],
                                            double *growth, lbeig_error *error);

/* A part of the spectrum. Zeroed, it is the whole. */
typedef struct lbeig_selection {
    int count;               /* of modes, or 0 for all */
    bool is_near;            /* those nearest to a point, not those of largest modulus */
    double near_re, near_im; /* that point */
    double wave[3];          /* 0 along axes that are not unbounded */
} lbeig_selection;

/* Exactly the modes selected, in that order and repeated according to their multiplicity. Of a
 * conjugate pair, the mode with z_im > 0 comes first. LBEIG_BULK is a periodic box of its size.
 * *modes is the caller's to destroy (NULL on failure). */
LBEIG_API lbeig_status lbeig_spectrum(const lbeig_problem *problem, const lbeig_solver *solver,
                                      const lbeig_selection *selection, lbeig_modes **modes,
                                      lbeig_error *error);

/* Sets *problem to the member `value` of a family of problems. */
typedef lbeig_status (*lbeig_family_function)(void *context, double value, lbeig_problem *problem,
                                              lbeig_error *error);

/* How a family loses its stability. */
typedef enum lbeig_transition {
    LBEIG_ONSET, /* the radius passes through 1 */
    LBEIG_JUMP,  /* it jumps, since the scheme or its geometry changes abruptly */
    LBEIG_FOLD,  /* the branch of steady states turns back */
    LBEIG_END    /* a steady state with two phases cannot be followed further */
} lbeig_transition;

typedef struct lbeig_threshold {
    double stable, unstable; /* the values that bracket it */
    lbeig_stability onset;   /* of the problem at `unstable` */
    lbeig_transition transition;
} lbeig_threshold;

/* Narrows the bracket in *threshold by bisection, to `precision` or less. It must start as a value
 * where the family is stable and one where it is not, in either order of size. A value that has no
 * verdict is passed by. If such values keep the bracket wider, the status is LBEIG_NOT_CONVERGED.
 */
LBEIG_API lbeig_status lbeig_bisect(lbeig_family_function family, void *context,
                                    const lbeig_solver *solver, double precision,
                                    lbeig_threshold *threshold, lbeig_error *error);

/* The same for a question, which the family may change as it changes the problem. A physical mode
 * is followed by the secant method. So is the worst direction followed from one value to the next,
 * by bisection. */
LBEIG_API lbeig_status lbeig_bisect_with(lbeig_family_function family, void *context,
                                         const lbeig_solver *solver, const lbeig_question *question,
                                         double precision, lbeig_threshold *threshold,
                                         lbeig_error *error);

#endif
