#include "study/march/lyapunov.h"

#include "study/fields.h"
#include "study/kind.h"
#include "study/march/start.h"

/* The size of a disturbance at a node. A difference of two runs then has half of its digits, and is
 * linear to as many. */
#define SIZE 1e-8

#define MOST_RECORDS 4096

/* A rate has settled if its error is this share of it, or would move the log by no more. Two rates
 * that are close take a while to part, so it must also have so many records. */
#define SETTLED 0.001
#define FEWEST_RECORDS 64

static int copy_of(const struct lyapunov *self, int index) {
    return 1 + index * self->stepper->parts;
}

/* conj(a) . b */
static lbeig_status product_of(const struct stepper *stepper, int a, int b, double complex *product,
                               lbeig_error *error) {
    *product = 0;
    for (int i = 0; i < stepper->parts; i++) {
        for (int k = 0; k < stepper->parts; k++) {
            double sum = 0;
            TRY(a == b && i != k ? LBEIG_OK : stepper_dot(stepper, a + i, b + k, &sum, error));
            *product += i == k ? sum : (k - i) * sum * I;
        }
    }
    return LBEIG_OK;
}

static void subtract(const struct stepper *stepper, int to, double complex factor, int from) {
    stepper_combine(stepper, to, 1, -creal(factor), from);
    if (stepper->parts == 2) {
        stepper_combine(stepper, to, 1, cimag(factor), from + 1);
        stepper_combine(stepper, to + 1, 1, -creal(factor), from + 1);
        stepper_combine(stepper, to + 1, 1, -cimag(factor), from);
    }
}

static lbeig_status orthonormalise(struct lyapunov *self, lbeig_error *error) {
    const struct stepper *stepper = self->stepper;
    const double wanted = SIZE * SIZE * (double)stepper->model->domain.fluid_nodes;
    for (int index = 0; index < self->count; index++) {
        const int copy = copy_of(self, index);
        double complex product = 0;
        for (int earlier = 0; earlier < index; earlier++) {
            TRY(product_of(stepper, copy_of(self, earlier), copy, &product, error));
            subtract(stepper, copy, product / wanted, copy_of(self, earlier));
        }
        TRY(product_of(stepper, copy, copy, &product, error));
        const double growth = sqrt(creal(product) / wanted);
        self->logs[index] += log(growth);
        for (int part = 0; part < stepper->parts && growth > 0; part++) {
            stepper_combine(stepper, copy + part, 1 / growth, 0, copy + part);
        }
    }
    return LBEIG_OK;
}

lbeig_status lyapunov_renormalise(struct lyapunov *self, lbeig_error *error) {
    const size_t width = 1 + (size_t)self->count;
    TRY(orthonormalise(self, error));
    if (self->records == MOST_RECORDS) {
        self->records /= 2;
        self->stride *= 2;
        for (size_t i = 0; i < self->records * width; i++) {
            self->record[i] = self->record[i + i / width * width];
        }
    }
    if (self->calls++ % self->stride == 0) {
        double *record = self->record + self->records++ * width;
        record[0] = (double)self->stepper->time;
        memcpy(record + 1, self->logs, (size_t)self->count * sizeof *record);
    }
    return LBEIG_OK;
}

lbeig_status lyapunov_init(struct lyapunov *self, struct stepper *stepper, lbeig_error *error) {
    *self = (struct lyapunov){stepper, (stepper->copies - 1) / stepper->parts, .stride = 1};
    self->record = allocate(MOST_RECORDS * (1 + (size_t)self->count), sizeof *self->record);
    TRY_ALLOCATED(self->record, error);
    for (int copy = 1; copy < stepper->copies; copy++) {
        stepper_add_noise(stepper, copy, SIZE, (uint64_t)copy);
    }
    return lyapunov_renormalise(self, error);
}

void lyapunov_release(struct lyapunov *self) {
    free(self->record);
    self->record = NULL;
}

void lyapunov_reseed(const struct lyapunov *self) {
    stepper_add_noise(self->stepper, 1, SIZE, self->calls + LBEIG_MAX_RATES);
}

/* By least squares, which an oscillation disturbs less than it does the two ends. */
static double slope_of(const struct lyapunov *self, int index, size_t first, size_t end) {
    const size_t width = 1 + (size_t)self->count;
    const double *record = self->record;
    double middle = 0, covariance = 0, variance = 0;
    for (size_t i = first; i < end; i++) {
        middle += record[i * width] / (double)(end - first);
    }
    for (size_t i = first; i < end; i++) {
        const double time = record[i * width] - middle;
        const size_t column = 1 + (size_t)index;
        covariance += time * (record[i * width + column] - record[first * width + column]);
        variance += time * time;
    }
    return covariance / variance;
}

bool lyapunov_rate(const struct lyapunov *self, int index, lbeig_disturbance *found) {
    const size_t end = self->records, width = 1 + (size_t)self->count;
    const double last = self->record[(end - 1) * width], half = (last - self->record[0]) / 2;
    size_t first = 0;
    while (first + 2 < end && self->record[first * width] < last - half) {
        first++;
    }
    const size_t middle = (first + end) / 2;
    found->rate = slope_of(self, index, first, end);
    found->error =
        fabs(slope_of(self, index, first, middle + 1) - slope_of(self, index, middle, end)) / 2;
    return end >= FEWEST_RECORDS && found->error <= SETTLED * fmax(fabs(found->rate), 1 / half);
}

/* ---- Labels ---- */

/* What a step does to the disturbance stands for its eigenvalue: it changes its size, and turns it
 * by some angle. One whose rate cannot be told from 0 may be conserved, and so gets z = 1. */
static lbeig_status find_multiplier(const struct stepper *stepper, int copy,
                                    const lbeig_disturbance *found, struct eigenpair *pair,
                                    lbeig_error *error) {
    const struct sector *sector = &stepper->sector;
    double sums[3] = {0}; /* before with before, with after, and after with after */
    for (struct row_walk at = {0}; sector_next_row(sector, &at);) {
        for (int part = 0; part < (pair->im ? 2 : 1); part++) {
            const double before = (part ? pair->im : pair->re)[at.index];
            const double after = *stepper_at(stepper, copy + part, at.node.cell, at.j);
            short_add(3, 1 / stepper->model->lattice.w[at.j],
                      (double[]){before * before, before * after, after * after}, sums);
        }
    }
    TRY(team_sum(stepper->model->team, sums, 3, error));
    const double cosine = fmin(fmax(sums[1] / sqrt(sums[0] * sums[2]), -1), 1);
    const bool is_neutral =
        fabs(found->rate) <= 2 * found->error + DBL_EPSILON && cosine > M_SQRT1_2;
    pair->z = is_neutral ? 1 : sqrt(sums[2] / sums[0]) * cexp(I * acos(cosine));
    return LBEIG_OK;
}

lbeig_status lyapunov_describe(const struct lyapunov *self, lbeig_disturbance *found,
                               lbeig_fields **fields, lbeig_error *error) {
    struct stepper *stepper = self->stepper;
    const size_t order = stepper->sector.order, count = (size_t)stepper->copies - 1;
    const double *wave = stepper->parts == 2 ? stepper->wave : NULL;
    TRY(base_from_stepper(stepper, error));
    TRY(memory_check((double)(count * order * sizeof(double)), NULL, "the disturbances", error));
    SCOPED(free_at) double *vectors = allocate(count * order, sizeof *vectors);
    TRY_ALLOCATED(vectors, error);
    for (size_t i = 0; i < count; i++) {
        stepper_read(stepper, 1 + (int)i, 1, vectors + i * order);
    }
    TRY(stepper_advance(stepper, 1, error));
    for (int index = 0; index < self->count; index++) {
        double *re = vectors + (size_t)(copy_of(self, index) - 1) * order;
        struct eigenpair pair = {.re = re, .im = wave ? re + order : NULL};
        struct mode_labels labels;
        TRY(find_multiplier(stepper, copy_of(self, index), &found[index], &pair, error));
        TRY(mode_classify(&stepper->sector, wave, &pair, true, &labels, error));
        found[index].kind = labels.kind;
        found[index].origin = labels.origin;
        memcpy(found[index].place, labels.place, sizeof labels.place);
        TRY(fields && index == 0
                ? fields_of_disturbance(&stepper->sector, stepper->wave, &pair, NULL, fields, error)
                : LBEIG_OK);
    }
    return LBEIG_OK;
}
