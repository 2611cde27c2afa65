#include "eigen/transform.h"

#include "base/memory.h"
#include "eigen/march.h"

#include <math.h>

/* The least h of a window is 1 over this. */
#define GREATEST_SLOWDOWN 64

/* Logarithms of growth: one that no transient reaches, and the most that a power may give, since
 * more would drown the other modes in rounding. */
#define PLAIN_GROWTH 20
#define MOST_GROWTH 9

/* Modes that a power leaves for each one wanted. Fewer would need a longer power, and many more a
 * larger subspace than ARPACK is given. */
#define SURVIVORS_PER_MODE 4

/* A larger subspace tells more survivors apart, and so allows a shorter power: on a cavity, 72
 * spare vectors take 0.4 times the steps of 24. A problem gets one for so many unknowns, within
 * these bounds and this memory. */
#define UNKNOWNS_PER_SPARE 400
#define LEAST_SPARE 24
#define MOST_SPARE 72
#define MOST_SPARE_BYTES 4e8

/* Survivors that stop fading are taken to be neutral if they are few: one unknown in 20, within
 * these bounds. More than that are modes that have not begun to fade. */
#define NEUTRAL_SHARE 0.05
#define FEW_NEUTRAL 40
#define MOST_NEUTRAL 500

/* Each mode holds about 1 / order of a random state's energy. So this is the logarithm of the
 * amplification at which `count` modes survive. */
static double amplification_with(const struct linop *op, double count) {
    return log(count / (double)linop_whole_order(op)) / 2;
}

int power_spare(const struct linop *op) {
    const double order = (double)linop_whole_order(op);
    const double affordable = MOST_SPARE_BYTES / (double)(linop_mean_order(op) * sizeof(double));
    return (int)fmax(fmin(fmin(order / UNKNOWNS_PER_SPARE, affordable), MOST_SPARE), LEAST_SPARE);
}

static double survivors_wanted(const struct linop *op, int count) {
    return SURVIVORS_PER_MODE * fmax(count, SURVIVORS_PER_MODE) +
           2 * (power_spare(op) - LEAST_SPARE);
}

static struct march_plan plan_power(const struct linop *op, int count, double most_steps) {
    const double neutral =
        fmin(fmax(NEUTRAL_SHARE * (double)linop_whole_order(op), FEW_NEUTRAL), MOST_NEUTRAL);
    return (struct march_plan){.first_steps = 3,
                               .stretch = 0.5,
                               .most_steps = most_steps,
                               .faded = amplification_with(op, survivors_wanted(op, count)),
                               .grown = MOST_GROWTH,
                               .sought = SEEK_FADING,
                               .patient_above = amplification_with(op, neutral)};
}

/* In two dimensions the survivors of diffusion fall as 1 / steps. */
double power_expected(const struct linop *op, int count, double steps, double survivors) {
    return steps * survivors / survivors_wanted(op, count);
}

lbeig_status transform_power(struct transform *transform, const struct linop *op,
                             const lbeig_solver *solver, int count, double most_steps,
                             lbeig_error *error) {
    *transform = (struct transform){0};
    const double order = (double)linop_whole_order(op);
    const double survivors = survivors_wanted(op, count);
    const struct march_plan plan = plan_power(op, count, most_steps);
    struct march march;
    TRY(march_run(op, solver, &plan, &march, error));
    if (march.end == MARCH_OUT_OF_TIME &&
        march.amplification > amplification_with(op, SURVIVORS_PER_MODE * survivors)) {
        return FAIL(error, LBEIG_NOT_CONVERGED,
                    "some %.0f modes hardly decay in %d steps, too many for ARPACK to tell apart; "
                    "use the dense solver, a smaller domain or a larger viscosity",
                    fmin(order * exp(2 * march.amplification), order), march.steps);
    }
    const bool grows = march.end == MARCH_GROWN && march.rate > 0;
    const double power = grows ? fmin(MOST_GROWTH / march.rate, march.steps) : march.steps;
    transform->filter = polynomial_power(0, grows ? exp(-march.rate) : 1, (int)power | 1);
    return LBEIG_OK;
}

/* Whether growth would swamp a window under (1 - h) I + h A: by its end a random state has gained
 * norm, and still gains a factor e or more over such a time. A transient does only the first. */
static lbeig_status is_swamped(const struct linop *op, double h, double duration, bool *swamped,
                               lbeig_error *error) {
    const int stretches = 16; /* a power of 2, so that doubling ends on the last step */
    const int first_steps = (int)ceil(duration / h / stretches);
    const struct march_plan plan = {.damping = 1 - h,
                                    .first_steps = first_steps,
                                    .stretch = 1,
                                    .most_steps = stretches * first_steps,
                                    .faded = -INFINITY,
                                    .grown = PLAIN_GROWTH};
    struct march march;
    TRY(march_run(op, NULL, &plan, &march, error));
    *swamped = march.amplification > 0 && march.rate * march.steps > 1;
    return LBEIG_OK;
}

static lbeig_status find_damping(const struct linop *op, double duration, double *h,
                                 lbeig_error *error) {
    for (int slowdown = 1; slowdown <= GREATEST_SLOWDOWN; slowdown *= 2) {
        *h = 1. / slowdown;
        bool swamped = false;
        TRY(is_swamped(op, *h, duration, &swamped, error));
        if (!swamped) {
            return LBEIG_OK;
        }
    }
    return FAIL(error, LBEIG_NOT_CONVERGED,
                "a random state grows under every filter, and swamps the modes wanted; use the "
                "shift-invert solver");
}

lbeig_status transform_window(struct transform *transform, const struct linop *op,
                              const struct window *window, lbeig_error *error) {
    *transform = (struct transform){0};
    if (window->duration > LONGEST_WINDOW) {
        return REFUSE(error, "solver",
                      "the arnoldi solver would march %.2g steps for each of its iterations; use "
                      "shift-invert if it fits, or else a smaller domain or a larger viscosity",
                      window->duration);
    }
    double h = 1;
    TRY(find_damping(op, window->duration, &h, error));
    const int stride = window->stride;
    const int count = (int)ceil(window->duration / (h * stride));
    transform->weights = allocate((size_t)count, sizeof *transform->weights);
    TRY_ALLOCATED(transform->weights, error);
    const double turn = carg(1 - h + h * cexp(I * window->frequency));
    for (int i = 0; i < count; i++) {
        const double envelope = sin(M_PI * (i + 1) / (count + 1)); /* squared: Hann's window */
        transform->weights[i] = 2 * envelope * envelope * cos(turn * stride * i) / (count + 1);
    }
    transform->filter = (struct polynomial){1 - h, h, stride, stride, count, transform->weights};
    return LBEIG_OK;
}

void transform_release(struct transform *transform) {
    linop_release(&transform->resolvent);
    free(transform->weights);
    *transform = (struct transform){0};
}

double transform_gain(const struct transform *transform, double complex z) {
    if (transform_inverts(transform)) {
        return 1 / cabs(z - transform->shift);
    }
    const struct polynomial *p = &transform->filter;
    const double complex base = p->identity + p->step * z;
    const double complex leap = p->count > 1 ? cpow(base, p->stride) : 0;
    double complex sum = 0;
    for (int i = p->count - 1; i >= 0; i--) {
        sum = sum * leap + p->weights[i];
    }
    return cabs(sum) * pow(cabs(base), p->first);
}
