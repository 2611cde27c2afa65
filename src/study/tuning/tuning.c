#include "study/tuning/tuning.h"

#include "study/tuning/accuracy.h"
#include "study/tuning/limit.h"

/* A variable has no effect if it changes a fingerprint or an error by less than this. */
#define LEAST_EFFECT 1e-11

/* Effects are tested at this level of the load: off its easy end, where a fluid may be at rest. */
#define PROBED_LEVEL 0x1p-5

/* A trial of accuracy takes a Stokes error and a verdict. */
#define ACCURACY_WORK 2

static void start_values(const struct tuning_request *request, double *values) {
    for (int i = 0; i < request->family->count; i++) {
        values[i] = request->family->variables[i].start;
    }
}

static lbeig_status measure(const struct tuning_request *request, const double *values,
                            double *size, lbeig_error *error) {
    return request->modes > 0 ? stokes_error(request, request->family->solver, values, size, error)
                              : family_fingerprint(request->family, values, size, error);
}

/* The variable is tried at a few shares of its range. A value that is refused or has no steady
 * state shows an effect too. */
lbeig_status tuning_has_effect(const struct tuning_request *request, int index, bool *has_effect,
                               lbeig_error *error) {
    static const double shares[] = {0.3, 0.7, 0, 1};
    const struct variable *variable = &request->family->variables[index];
    double values[MOST_VARIABLES] = {0}, first = 0, other = 0;
    start_values(request, values);
    if (request->modes == 0) {
        values[request->family->count - 1] = load_at(request, PROBED_LEVEL);
    }
    *has_effect = false;
    TRY(measure(request, values, &first, error));
    for (size_t i = 0; i < sizeof shares / sizeof *shares && !*has_effect; i++) {
        values[index] = variable->low + shares[i] * (variable->high - variable->low);
        const lbeig_status status = measure(request, values, &other, error);
        if (ends_search(status)) {
            return status;
        }
        *has_effect = status != LBEIG_OK || fabs(other - first) > LEAST_EFFECT;
    }
    return LBEIG_OK;
}

lbeig_status tuning_run(const struct tuning_request *request, struct tuning *tuning,
                        lbeig_error *error) {
    const bool has_load = request->modes == 0;
    struct tuner tuner = {request, tuning, .count = request->family->count - has_load,
                          .reserve = has_load ? LIMIT_WORK : ACCURACY_WORK,
                          .random = request->seed};
    *tuning = (struct tuning){.start.critical = NAN};
    start_values(request, tuning->start.values);
    tuning->best = tuning->start;
    judge_init(&tuner.judge, request->family, request->budget);
    const lbeig_status status = (has_load ? limit_tune : accuracy_tune)(&tuner, error);
    tuning->work = tuner.judge.work;
    tuning->verdicts = tuner.judge.verdicts;
    return status;
}
