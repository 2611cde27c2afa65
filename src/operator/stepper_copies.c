/* Reading, writing and measuring the state of a stepper and its disturbances. */
#include "operator/stepper.h"

#include "operator/kernel.h"

#define THREADS(self) num_threads(wavefront_threads(&(self)->schedule.wavefront))

void stepper_read(const struct stepper *self, int copy, size_t stride, double *vector) {
    const struct sector *sector = &self->sector;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        for (int j = 0; j < self->model->lattice.q; j++, vector += stride) {
            *vector = *stepper_at(self, copy, at.cell, j);
        }
    }
}

void stepper_write(const struct stepper *self, int copy, size_t stride, const double *vector) {
    const struct sector *sector = &self->sector;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        for (int j = 0; j < self->model->lattice.q; j++, vector += stride) {
            *stepper_at(self, copy, at.cell, j) = *vector;
        }
    }
}

/* Each cell has its own seed, so that the noise is the same under any team. The seeds are mixed as
 * in Steele, Lea and Flood's SplitMix, since neighbouring ones would give related numbers. */
void stepper_add_noise(const struct stepper *self, int copy, double size, uint64_t seed) {
    const struct lattice *lattice = &self->model->lattice;
    const struct sector *sector = &self->sector;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        uint64_t state = (at.cell + (seed << 32)) * 0x9E3779B97F4A7C15U;
        state = (state ^ state >> 30) * 0xBF58476D1CE4E5B9U;
        state ^= state >> 27;
        for (int j = 0; j < lattice->q && cell_is_fluid(self->model->domain.cell[at.cell]); j++) {
            *stepper_at(self, copy, at.cell, j) += size * lattice->w[j] * random_uniform(&state);
        }
    }
}

/* ---- Sums over the spans, which have solid cells too ---- */

/* The span without any cells past the end, and their kinds. */
static const unsigned char *clip_span(const struct stepper *self, size_t index, struct span *span) {
    *span = self->grid.spans[index];
    span->end = span->end < self->grid.cells ? span->end : self->grid.cells;
    return self->model->domain.cell + self->sector.first + span->begin;
}

static double *start_of(const struct stepper *self, int copy, struct span span, int j) {
    return stepper_at(self, copy, self->sector.first + span.begin, j);
}

VECTORISED static void combine_span(const struct stepper *self, struct span span, int to,
                                    double keep, double factor, int from) {
    for (int j = 0; j < self->model->lattice.q; j++) {
        double *y = start_of(self, to, span, j);
        const double *x = start_of(self, from, span, j);
#pragma omp simd
        for (size_t i = 0; i < span.end - span.begin; i++) {
            y[i] = keep * y[i] + factor * x[i];
        }
    }
}

void stepper_combine(const struct stepper *self, int to, double keep, double factor, int from) {
#pragma omp parallel for THREADS(self)
    for (size_t i = 0; i < self->grid.span_count; i++) {
        combine_span(self, self->grid.spans[i], to, keep, factor, from);
    }
}

/* Those of the cells that are not fluid become 0. */
VECTORISED static double sum_of_fluid(const unsigned char *kind, size_t count, double *values) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < count; i++) {
        const double value = values[i];
        values[i] = ((kind[i] == CELL_EDGE) | (kind[i] == CELL_INTERIOR)) ? value : 0;
        sum += values[i];
    }
    return sum;
}

VECTORISED static double dot_span(const struct stepper *self, size_t index, int a, int b) {
    struct span span;
    const unsigned char *kind = clip_span(self, index, &span);
    double products[MAX_SPAN] = {0};
    for (int j = 0; j < self->model->lattice.q; j++) {
        const double *x = start_of(self, a, span, j), *y = start_of(self, b, span, j);
        const double scale = 1 / self->model->lattice.w[j];
        for (size_t i = 0; i < span.end - span.begin; i++) {
            products[i] += scale * x[i] * y[i];
        }
    }
    return sum_of_fluid(kind, span.end - span.begin, products);
}

lbeig_status stepper_dot(const struct stepper *self, int a, int b, double *product,
                         lbeig_error *error) {
#pragma omp parallel for THREADS(self)
    for (size_t i = 0; i < self->grid.span_count; i++) {
        self->partial[i][0] = dot_span(self, i, a, b);
    }
    *product = 0;
    for (size_t i = 0; i < self->grid.span_count; i++) {
        *product += self->partial[i][0];
    }
    return team_sum(self->model->team, product, 1, error);
}

enum {
    SQUARED_SPEED,
    DENSITY,
    MIXTURE,
    HEALTH,
    OBSERVED,
    LARGEST = HEALTH
};

VECTORISED static void observe_span(struct stepper *self, size_t index) {
    struct span span = self->grid.spans[index];
    _Alignas(sizeof(kernel_block)) double seen[OBSERVED][MAX_SPAN];
    double *state = self->slots + span.begin, *partial = self->partial[index], largest = 0;
    native_run(&self->observer[self->phase], self->given[0], (double *[]){state, state, *seen},
               span.end - span.begin);
    stepper_judge(self, span, seen[HEALTH], self->time);
    const unsigned char *kind = clip_span(self, index, &span);
    const double *weights = self->weights + (self->sector.first + span.begin) % WEIGHT_PERIOD;
    for (size_t i = 0; i < span.end - span.begin; i++) {
        seen[MIXTURE][i] *= weights[i];
    }
    for (int k = 0; k < HEALTH; k++) {
        partial[k] = sum_of_fluid(kind, span.end - span.begin, seen[k]);
    }
#pragma omp simd reduction(max : largest)
    for (size_t i = 0; i < span.end - span.begin; i++) {
        largest = seen[SQUARED_SPEED][i] > largest ? seen[SQUARED_SPEED][i] : largest;
    }
    partial[LARGEST] = largest;
}

lbeig_status stepper_observe(struct stepper *self, struct observation *seen, lbeig_error *error) {
    stepper_find_taps(self);
#pragma omp parallel for THREADS(self)
    for (size_t i = 0; i < self->grid.span_count; i++) {
        observe_span(self, i);
    }
    double sums[HEALTH] = {0}, largest = 0;
    for (size_t i = 0; i < self->grid.span_count; i++) {
        short_add(HEALTH, 1, self->partial[i], sums);
        largest = fmax(largest, self->partial[i][LARGEST]);
    }
    TRY(team_sum(self->model->team, sums, HEALTH, error));
    TRY(team_largest(self->model->team, &largest, error));
    const double nodes = (double)self->model->domain.fluid_nodes;
    *seen = (struct observation){sqrt(largest), sums[SQUARED_SPEED] / nodes / 2,
                                 sums[DENSITY] / nodes, sums[MIXTURE] / sqrt(nodes)};
    return stepper_agree(self, error);
}

lbeig_status stepper_body_force(const struct stepper *self, double force[3], lbeig_error *error) {
    const struct collision *collision = &self->model->collision;
    double sums[4] = {[3] = (double)self->leaving.row_count};
    for (size_t i = 0; i < self->leaving.row_count; i++) {
        const struct body_link *link = &self->body[i];
        const struct gather_row *row = &self->leaving.rows[i];
        const double returned = *stepper_at(self, 0, self->sector.first + row->cell,
                                            collision->lattice->opposite[link->direction]);
        const double momentum =
            self->slots[row->target[0]] + returned + body_link_carried(collision, link->direction);
        for (int axis = 0; axis < 3; axis++) {
            sums[axis] += link->c[axis] * momentum;
        }
    }
    TRY(team_sum(self->model->team, sums, 4, error));
    for (int axis = 0; axis < 3; axis++) {
        force[axis] = sums[3] > 0 ? sums[axis] : NAN;
    }
    return LBEIG_OK;
}
