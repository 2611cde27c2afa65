/* The run itself: the nonlinear step from some start, and how that ends.
 *
 * Step t takes the state from time t to t + 1. A run blows up at the first step after which a
 * density is not positive, or a number is not finite. One that does not has survived so long, which
 * is no proof that it always will. */
#ifndef LBEIG_MARCH_H
#define LBEIG_MARCH_H

#include <lbeig/modes.h>

/* The most growth rates that a run can find. */
#define LBEIG_MAX_RATES 32

/* Zeroed but for its steps, it starts at equilibrium in the problem's uniform state, or at a
 * scheme's initial values, with noise of the size of rounding. */
typedef struct lbeig_run {
    long steps; /* at most */
    long ramp;  /* until this time the sides and the force rise from 0, as half a cosine */
    /* A state on the problem's own grid, with its time; or NULL. Without populations of the same
     * lattice, the run starts at the equilibrium of its velocity and its density. */
    const lbeig_state *start;
    /* Or NULL. It may change that velocity and density, at each node. */
    lbeig_profile_function initial;
    void *initial_context;
    /* A run is steady once it changes by less than this share of its largest speed so far, during
     * the last ninth of its time. 0 means 1e-6. */
    double tolerance;

    int rates;        /* how many Lyapunov exponents to find */
    double wave[3];   /* of their disturbances, along axes that are periodic and one node long */
    bool explains;    /* a run that blows up is repeated with its tangent, to see what grew */
    bool keeps_state; /* the result has the last state and its fields */
} lbeig_run;

typedef enum lbeig_outcome {
    LBEIG_UNSTEADY, /* none of the others, so far */
    LBEIG_STEADY,
    LBEIG_PERIODIC,
    LBEIG_BLOWS_UP
} lbeig_outcome;

/* "unsteady", "steady", "periodic" or "blows up". */
LBEIG_API const char *lbeig_outcome_name(lbeig_outcome outcome);

/* A moment of a run. A number that is not defined is NaN, here and below. For a scheme without a
 * fluid, the size of a node's departure from the uniform state stands for its speed. */
typedef struct lbeig_sample {
    double time;        /* in steps */
    double u_max;       /* the largest speed */
    double energy;      /* the mean of u^2 / 2 */
    double density;     /* the mean */
    double probe;       /* u_y at a fixed node; u_x in 1D, and without a fluid the first moment */
    double force[3];    /* on the body */
    double disturbance; /* before a blow-up: the log of its peak at the scale of the grid */
} lbeig_sample;

typedef struct lbeig_range {
    double mean, least, most;
} lbeig_range;

/* A disturbance that the tangent of the step has carried along the run. */
typedef struct lbeig_disturbance {
    double rate;  /* the log of its growth in a step */
    double error; /* half the difference between the rates over the two halves of that time */
    lbeig_kind kind;
    lbeig_origin origin;
    char place[60];
} lbeig_disturbance;

/* What grew before a blow-up. */
typedef struct lbeig_cause {
    /* The time at which growth at the scale of the grid began, and the largest speed then. NaN if
     * nothing of that scale grew tenfold. */
    double onset, u_max;
    double position[3];            /* of its peak, as in lbeig_fields */
    lbeig_disturbance disturbance; /* once it has grown a hundredfold, or else at the end */
    lbeig_fields *fields;          /* of the same, if the run keeps its state; or NULL */
} lbeig_cause;

typedef struct lbeig_marched {
    lbeig_outcome outcome;
    size_t steps;         /* that it took, or the one at which it blew up */
    double speed, length; /* the problem's U and L, or else the last u_max and the domain's own */
    double u_max;         /* at the end, or before a blow-up that is explained */
    double period;        /* in steps, if it is periodic */
    /* The steps of its main oscillation, if that is regular. A period may hold several. */
    double cycle;
    lbeig_range force[3]; /* on the body, over whole periods or else the last third of the run */
    double mass_drift;    /* the share by which the mass changed in a step, at the end */
    /* A run that has become steady or periodic gets a little noise, and must settle again before it
     * ends early. This is the time of that. A run that finds rates gets none. */
    double nudged_at;

    size_t sample_count;
    lbeig_sample *history;

    /* Largest first, over the second half of the run. If the collision has no Jacobian at its
     * uniform state, they are those of small differences between runs. */
    int rate_count;
    lbeig_disturbance rates[LBEIG_MAX_RATES];
    bool is_tangent;
    lbeig_fields *leading; /* of the first disturbance, if the run keeps its state; or NULL */

    lbeig_cause cause;

    /* If they are kept: at the end, or one step before a blow-up that is explained. */
    lbeig_state state;
    lbeig_fields *fields;
} lbeig_marched;

/* Marches until the outcome and any rates are clear, or for all the steps. `solver` gives only its
 * progress function, and may be NULL. *marched is the caller's to destroy. It is NULL on failure,
 * except that after LBEIG_STOPPED it may hold the run so far. */
LBEIG_API lbeig_status lbeig_march_run(const lbeig_problem *problem, const lbeig_solver *solver,
                                       const lbeig_run *run, lbeig_marched **marched,
                                       lbeig_error *error);

/* Accepts NULL. */
LBEIG_API void lbeig_marched_destroy(lbeig_marched *marched);

#endif
