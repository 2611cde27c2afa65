#include "study/tuning/tuner.h"

#include "base/vector.h"

/* A trial is rounded to this share of its range, or finer. */
#define RESOLUTION 1e-5

void tuner_values(const struct tuner *tuner, const double *x, double *values) {
    for (int i = 0; i < tuner->count; i++) {
        const struct variable *variable = &tuner->request->family->variables[i];
        const double range = variable->high - variable->low;
        const double value = round_decimal(variable->low + x[i] * range, RESOLUTION * range);
        values[i] = fmin(fmax(value, variable->low), variable->high);
    }
}

void tuner_coordinates(const struct tuner *tuner, const double *values, double *x) {
    for (int i = 0; i < tuner->count; i++) {
        const struct variable *variable = &tuner->request->family->variables[i];
        x[i] = fmin(fmax((values[i] - variable->low) / (variable->high - variable->low), 0), 1);
    }
}

void tuner_random_point(struct tuner *tuner, double *x) {
    for (int i = 0; i < tuner->count; i++) {
        x[i] = (random_uniform(&tuner->random) + 1) / 2;
    }
}

bool tuner_is_spent(const struct tuner *tuner) {
    tuner->tuning->is_cut_short |= tuner->judge.work + tuner->reserve > tuner->judge.budget;
    return tuner->tuning->is_cut_short;
}
