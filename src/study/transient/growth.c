/* The gain at given times, and the search for its peak. That scans the times 1, 2, 3, 4, 6, 8, 12,
 * ... steps until it is well past the highest gain, which golden section then refines. */
#include <lbeig/growth.h>

#include "base/bracket.h"
#include "eigen/lanczos.h"
#include "study/steady/steady.h"
#include "study/transient/class_gain.h"

#include <float.h>
#include <math.h>

#define MOST_STEPS 1e9

/* Residuals of the scan and of its refinement. The error of a gain is about their square, or as
 * much as they are where singular values cluster. */
#define SCAN_TOLERANCE 3e-3
#define PEAK_TOLERANCE 3e-4

/* The scan goes on for so many units of time about a flow, and at least for so many steps for each
 * node along the box. It also goes on to this many times the time of the highest gain. */
#define LEAST_FLOW_TIMES 4
#define LEAST_CROSSINGS 8
#define PAST_PEAK 3

/* From this gain on, rounding errors alone grow as large as the flow. */
#define HIGHEST_GAIN (1 / (DBL_EPSILON * DBL_EPSILON))

/* The time of a peak is refined to this share of itself. */
#define PEAK_PRECISION 4e-3

/* A class whose scan stays below this share of the highest gain cannot hold the peak. */
#define CONTENDER_SHARE 0.7

/* A curve has between this many even intervals and twice as many. */
#define CURVE_INTERVALS 24

/* About how many products with a power of the step one gain takes, and the search for a peak. */
#define PRODUCTS_PER_GAIN 16
#define PRODUCTS_PER_PEAK 400

/* The share of the memory that dense powers may take. */
#define DENSE_SHARE 0.25

/* States that a class holds besides the rows of its observer: its own, and those of its step. */
#define STATES_PER_CLASS 8

struct study {
    lbeig_solver solver;
    struct model *model;
    lbeig_growth *growth;
    size_t sample_capacity;
    int class_count;
    struct class_gain classes[MAX_CLASSES];
    double highest[MAX_CLASSES]; /* gain of each class so far */
    struct class_gain *leader;   /* the class of the last gain */

    /* How the next gains are found. */
    double tolerance;
    double products; /* that are still to come */
    double progress;
    double least_gain; /* classes that have never reached it are left out */
};

static lbeig_status keep_sample(struct study *self, lbeig_gain sample, lbeig_error *error) {
    lbeig_growth *growth = self->growth;
    TRY_ALLOCATED(
        reserve(&growth->samples, &self->sample_capacity, growth->sample_count + 1, sizeof sample),
        error);
    size_t place = growth->sample_count++;
    for (; place > 0 && growth->samples[place - 1].steps > sample.steps; place--) {
        growth->samples[place] = growth->samples[place - 1];
    }
    growth->samples[place] = sample;
    return LBEIG_OK;
}

/* The largest gain of any class, which is kept as a sample. */
static lbeig_status find_gain(struct study *self, int steps, lbeig_gain *found,
                              lbeig_error *error) {
    *found = (lbeig_gain){steps / self->growth->unit, steps, .gain = -1, .residual = NAN};
    for (int i = 0; i < self->class_count; i++) {
        struct class_gain *class = &self->classes[i];
        if (self->highest[i] < self->least_gain) {
            continue;
        }
        double gain = 0;
        class->powers.progress = self->progress;
        TRY(powers_prepare(&class->powers, steps, self->products, error));
        TRY(class_gain_find(class, steps, self->tolerance, &gain, error));
        self->highest[i] = fmax(self->highest[i], gain);
        if (gain > found->gain) {
            found->gain = gain;
            self->leader = class;
        }
    }
    for (int axis = 0; axis < self->model->lattice.dimension; axis++) {
        found->symmetry[axis] = parity_symbol(self->leader->class.symmetry.parity[axis]);
    }
    return keep_sample(self, *found, error);
}

/* Finds gains[index] to the solver's tolerance, and its fields if it is the largest so far. */
static lbeig_status report_gain(struct study *self, int steps, size_t index, lbeig_error *error) {
    lbeig_growth *growth = self->growth;
    lbeig_gain found;
    self->tolerance = self->solver.tolerance / 2; /* the other half is for rounding */
    self->least_gain = 0;
    TRY(find_gain(self, steps, &found, error));
    if (isfinite(found.gain)) {
        TRY(class_gain_verify(self->leader, &found.gain, &found.residual, error));
    }
    found.converged = found.residual <= self->solver.tolerance;
    if (isfinite(found.gain) &&
        (!growth->fields || found.gain > growth->gains[growth->largest].gain)) {
        lbeig_fields_destroy(growth->fields);
        TRY(class_gain_fields(self->leader, &growth->fields, error));
        growth->largest = index;
    }
    growth->gains[index] = found;
    growth->count = index + 1;
    return LBEIG_OK;
}

static int steps_of(const struct study *self, double time) {
    return (int)lround(time * self->growth->unit);
}

static lbeig_status find_at_times(struct study *self, const lbeig_growth_request *request,
                                  lbeig_error *error) {
    double total = 0, done = 0;
    for (size_t i = 0; i < request->count; i++) {
        const double steps = round(request->times[i] * self->growth->unit);
        if (steps < 1 || steps > MOST_STEPS) {
            return REFUSE(error, "time", "%g is %.3g steps, and must be between 1 and %.0e",
                          request->times[i], request->times[i] * self->growth->unit, MOST_STEPS);
        }
        total += steps;
    }
    for (size_t i = 0; i < request->count; i++) {
        const int steps = steps_of(self, request->times[i]);
        self->progress = request->count > 1 ? done / total : -1;
        self->products = PRODUCTS_PER_GAIN * (double)(request->count - i);
        TRY(report_gain(self, steps, i, error));
        done += steps;
    }
    return LBEIG_OK;
}

/* The times of the scan have two binary digits at most, which suits dense powers. */
static int scan_after(int steps) {
    const bool is_power_of_two = (steps & (steps - 1)) == 0;
    return is_power_of_two ? steps + (steps + 1) / 2 : steps / 3 * 4;
}

/* In steps. The bulk has no width but the length of its wave. */
static double least_scan(const struct study *self) {
    double width = longest_side(&self->model->domain);
    const double *wave = self->classes[0].class.wave;
    if (self->model->domain.cells == 1 && !is_zero_vector(wave)) {
        width = 2 * M_PI / magnitude_of(wave);
    }
    return fmax(LEAST_FLOW_TIMES * self->growth->unit, LEAST_CROSSINGS * width);
}

/* Leaves the highest gain in gains[0], or the first of several that are within its tolerance. */
static lbeig_status scan(struct study *self, lbeig_error *error) {
    lbeig_growth *growth = self->growth;
    lbeig_gain *peak = growth->gains, found = {0};
    self->tolerance = SCAN_TOLERANCE;
    for (int steps = 1;; steps = scan_after(steps)) {
        const double before = found.gain;
        TRY(find_gain(self, steps, &found, error));
        if (growth->count == 0 || found.gain > (1 + SCAN_TOLERANCE) * peak->gain) {
            *peak = found;
            growth->count = 1;
        }
        const bool rises = found.gain > (1 + SCAN_TOLERANCE) * before;
        if (found.gain > HIGHEST_GAIN || scan_after(steps) > MOST_STEPS) {
            growth->is_rising = rises;
            return LBEIG_OK;
        }
        if (!rises && steps >= fmax(least_scan(self), PAST_PEAK * (double)peak->steps)) {
            return LBEIG_OK;
        }
    }
}

/* Golden section, between the samples on either side of the peak. */
static lbeig_status refine(struct study *self, lbeig_error *error) {
    lbeig_gain *peak = self->growth->gains, found;
    struct golden section = {0, peak->steps, scan_after(peak->steps), peak->gain};
    for (int steps = 1; steps < peak->steps; steps = scan_after(steps)) {
        section.low = steps;
    }
    self->tolerance = PEAK_TOLERANCE;
    self->least_gain = CONTENDER_SHARE * peak->gain;
    while (section.high - section.low > fmax(2, PEAK_PRECISION * peak->steps)) {
        TRY(find_gain(self, (int)lround(golden_next(&section)), &found, error));
        *peak = golden_take(&section, found.steps, found.gain) ? found : *peak;
    }
    return LBEIG_OK;
}

static lbeig_status find_peak(struct study *self, lbeig_error *error) {
    self->products = PRODUCTS_PER_PEAK;
    TRY(scan(self, error));
    if (self->growth->is_rising) {
        return LBEIG_OK;
    }
    TRY(refine(self, error));
    return report_gain(self, self->growth->gains->steps, 0, error);
}

static bool is_sampled(const lbeig_growth *growth, int steps) {
    for (size_t i = 0; i < growth->sample_count; i++) {
        if (growth->samples[i].steps == steps) {
            return true;
        }
    }
    return false;
}

/* Samples evenly up to the last time. */
static lbeig_status fill_curve(struct study *self, lbeig_error *error) {
    const lbeig_growth *growth = self->growth;
    const int last = growth->samples[growth->sample_count - 1].steps;
    const int stride = 1 << (int)fmax(floor(log2((double)last / CURVE_INTERVALS)), 0);
    self->tolerance = SCAN_TOLERANCE;
    self->products = PRODUCTS_PER_PEAK;
    for (int steps = stride; steps < last; steps += stride) {
        lbeig_gain found;
        self->progress = pow((double)steps / last, 2);
        TRY(is_sampled(growth, steps) ? LBEIG_OK : find_gain(self, steps, &found, error));
    }
    return LBEIG_OK;
}

static lbeig_status check_memory(const struct model *model, bool is_complex, lbeig_error *error) {
    const double q = model->lattice.q, components = model->lattice.conserved;
    const double numbers = (STATES_PER_CLASS + 2 * components) * q + LANCZOS_VECTORS * components;
    return memory_check(numbers * (double)model->domain.nodes * (is_complex ? 2 : 1) *
                            sizeof(double),
                        domain_size_setting(&model->domain), "the search for a gain", error);
}

static lbeig_status open_classes(struct study *self, const double wave[3], lbeig_error *error) {
    const struct model *model = self->model;
    TRY(wave_check(model, wave, error));
    TRY(own_model_require_matrix(model, "a gain", error));
    if (model->lattice.conserved == 0) {
        return REFUSE(error, "scheme", "conserves no moment, so there is no energy to measure");
    }
    TRY(check_memory(model, !is_zero_vector(wave), error));
    /* A mirror of any other scheme than a fluid need not keep the sum of the squares of its
     * moments. */
    struct symmetry_class classes[MAX_CLASSES] = {whole_class};
    const int count = model->collision.is_fluid ? symmetry_classes(model, classes) : 1;
    const double bytes =
        self->solver.route == LBEIG_ARNOLDI ? 0 : DENSE_SHARE * memory_limit() / count;
    for (; self->class_count < count; self->class_count++) {
        TRY(class_gain_init(&self->classes[self->class_count], model, &classes[self->class_count],
                            wave_unless_zero(wave), &self->solver, bytes, error));
    }
    self->leader = self->classes;
    return LBEIG_OK;
}

static lbeig_status run(struct study *self, const lbeig_problem *problem,
                        const lbeig_growth_request *request, lbeig_error *error) {
    self->growth = allocate(1, sizeof *self->growth);
    TRY_ALLOCATED(self->growth, error);
    self->growth->gains = allocate(request->count + 1, sizeof *self->growth->gains);
    TRY_ALLOCATED(self->growth->gains, error);
    TRY(model_create_steady(problem, &self->solver, &self->model, error));
    self->growth->unit = model_time_unit(self->model);
    TRY(open_classes(self, request->wave, error));
    TRY(request->count ? find_at_times(self, request, error) : find_peak(self, error));
    return request->with_curve ? fill_curve(self, error) : LBEIG_OK;
}

static lbeig_status check_times(const lbeig_growth_request *request, lbeig_error *error) {
    if (request->count > 0) {
        REQUIRE(error, request->times);
    }
    for (size_t i = 0; i < request->count; i++) {
        if (!(request->times[i] > 0)) {
            return REFUSE(error, "time", "must be positive, and is %g", request->times[i]);
        }
    }
    return LBEIG_OK;
}

lbeig_status lbeig_transient_growth(const lbeig_problem *problem, const lbeig_solver *solver,
                                    const lbeig_growth_request *request, lbeig_growth **growth,
                                    lbeig_error *error) {
    static const lbeig_growth_request peak_request;
    REQUIRE(error, growth);
    *growth = NULL;
    request = request ? request : &peak_request;
    struct study self = {.progress = -1};
    TRY(check_times(request, error));
    TRY(solver_resolve(solver, &self.solver, error));
    const lbeig_status status = run(&self, problem, request, error);
    for (int i = 0; i < self.class_count; i++) {
        class_gain_release(&self.classes[i]);
    }
    model_destroy(self.model);
    if (status == LBEIG_OK || (status == LBEIG_STOPPED && self.growth->count > 0)) {
        *growth = self.growth;
    } else {
        lbeig_growth_destroy(self.growth);
    }
    return status;
}

void lbeig_growth_destroy(lbeig_growth *growth) {
    if (growth) {
        free(growth->gains);
        free(growth->samples);
        lbeig_fields_destroy(growth->fields);
        free(growth);
    }
}
