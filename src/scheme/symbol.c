/* The stages at a uniform state: their action on a wave, and their symmetries. */
#include "base/vector.h"
#include "scheme/collision.h"

#include <stdlib.h>
#include <string.h>

struct wave {
    const struct collision *collision;
    const double *jacobians;
    int q, terms;
    double complex unit[3]; /* exp(i k) along each axis */
    const double *direction;
    double complex *gathered; /* [taps][terms][q] each tap, by the populations */
};

/* exp(i k . offset), from powers of the units. */
static double complex phase_of(const struct wave *wave, const int offset[3]) {
    double complex phase = 1;
    for (int axis = 0; axis < 3; axis++) {
        const double complex unit = offset[axis] < 0 ? conj(wave->unit[axis]) : wave->unit[axis];
        for (int n = abs(offset[axis]); n > 0; n--) {
            phase = finite_product(phase, unit);
        }
    }
    return phase;
}

/* A row of a stage, taken at the node that is `offset` away. Its terms go `stride` apart. */
static void shifted_row(const struct wave *wave, const struct stage *stage, int index,
                        const int offset[3], double complex *result, int stride) {
    const int q = wave->q, columns = stage->kernel.columns;
    const double *row = wave->jacobians + stage->start + index * columns;
    const double rate = wave->terms > 1 ? dot_mixed(offset, wave->direction) : 0;
    double complex factors[wave->terms];
    factors[0] = phase_of(wave, offset);
    for (int n = 1; n < wave->terms; n++) {
        factors[n] = factors[n - 1] * (rate / n);
    }
    for (int n = 0; n < wave->terms; n++) {
        double complex *term = result + n * stride;
        for (int k = 0; k < q; k++) {
            term[k] = factors[n] * row[k];
        }
        for (int t = 0; q + t < columns; t++) {
            for (int m = 0; m <= n && row[q + t] != 0; m++) {
                const double complex *tap = wave->gathered + (t * wave->terms + n - m) * q;
                const double complex factor = factors[m] * row[q + t];
                for (int k = 0; k < q; k++) {
                    term[k] += finite_product(factor, tap[k]);
                }
            }
        }
    }
}

void collision_symbol(const struct collision *self, const double *jacobians, const double wave[3],
                      const double direction[3], int terms, double complex *symbol) {
    const int q = self->lattice->q;
    double complex gathered[self->tap_count * terms * q + 1];
    struct wave on = {self, jacobians, q, terms, {1, 1, 1}, direction, gathered};
    for (int axis = 0; axis < self->lattice->dimension; axis++) {
        on.unit[axis] = __builtin_complex(cos(wave[axis]), sin(wave[axis]));
    }
    for (int t = 0; t < self->tap_count; t++) {
        const struct tap *tap = &self->taps[t];
        const struct stage *stage = collision_stage_of(self, tap->field);
        shifted_row(&on, stage, tap->field - stage->first_field, tap->offset,
                    gathered + t * terms * q, q);
    }
    for (int j = 0; j < q; j++) {
        const int *c = self->lattice->c[j];
        shifted_row(&on, collision_last(self), j, (int[]){-c[0], -c[1], -c[2]}, symbol + j * q,
                    q * q);
    }
}

/* ---- Symmetries ---- */

bool images_map_row(const struct images *images, int columns, const double *from, int sign,
                    const double *to, double tolerance) {
    for (int k = 0; k < columns; k++) {
        const struct image image = images->column[k];
        if (!(fabs(sign * image.sign * to[image.index] - from[k]) <= tolerance)) {
            return false;
        }
    }
    return true;
}

/* The image of a field is one of the same stage, or minus that. The search starts with itself. */
static bool find_field_image(const struct collision *self, int field, struct images *images) {
    const struct stage *stage = collision_stage_of(self, field);
    const int rows = stage->kernel.rows, columns = stage->kernel.columns;
    const double *matrix = self->uniform + stage->start;
    for (int i = 0, own = field - stage->first_field; i < 2 * rows; i++) {
        const int other = (own + i / 2) % rows, sign = i % 2 ? -1 : 1;
        if (images_map_row(images, columns, matrix + own * columns, sign, matrix + other * columns,
                           SAME_ENTRY)) {
            images->field[field] = (struct image){(short)(stage->first_field + other), (short)sign};
            return true;
        }
    }
    return false;
}

static bool find_tap_image(const struct collision *self, const struct isometry *map, int tap,
                           struct images *images) {
    if (!find_field_image(self, self->taps[tap].field, images)) {
        return false;
    }
    const int q = self->lattice->q;
    const struct image field = images->field[self->taps[tap].field];
    struct tap wanted = {.field = field.index};
    isometry_turn(map, self->taps[tap].offset, wanted.offset);
    for (int t = 0; t < self->tap_count; t++) {
        if (memcmp(&self->taps[t], &wanted, sizeof wanted) == 0) {
            images->column[q + tap] = (struct image){(short)(q + t), field.sign};
            return true;
        }
    }
    return false;
}

/* Each set of populations must go onto itself, with no change of sign. */
bool collision_find_images(const struct collision *self, const struct isometry *map,
                           struct images *images) {
    const int q = self->lattice->q, columns = q + self->tap_count;
    bool commutes = true;
    for (int j = 0, turned[3]; j < q && commutes; j++) {
        isometry_turn(map, self->lattice->c[j], turned);
        images->column[j] = (struct image){(short)lattice_image(self->lattice, j, turned), 1};
        commutes = images->column[j].index >= 0;
    }
    for (int t = 0; t < self->tap_count && commutes; t++) {
        commutes = find_tap_image(self, map, t, images);
    }
    for (int j = 0; j < q && commutes; j++) {
        commutes = images_map_row(images, columns, self->matrix + j * columns, 1,
                                  self->matrix + images->column[j].index * columns, SAME_ENTRY);
    }
    return commutes;
}
