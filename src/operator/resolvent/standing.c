#include "operator/resolvent/standing.h"

#include "base/vector.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

static double sine_of(const struct wave_axis *axis, long long n) {
    return axis->sine[(n % axis->period + axis->period) % axis->period];
}

static double cosine_of(const struct wave_axis *axis, long long n) {
    return sine_of(axis, n + axis->period / 4);
}

static lbeig_status tabulate(struct wave_axis *axis, int nodes, struct arena *arena,
                             lbeig_error *error) {
    axis->count = (nodes + 1) / 2;
    axis->positions = axis->count + NODES_OUTSIDE + NODES_PAST;
    axis->period = 4 * nodes;
    const size_t entries = (size_t)axis->positions * (size_t)axis->count;
    axis->table[0] = arena_allocate(arena, entries, sizeof(double));
    axis->table[1] = arena_allocate(arena, entries, sizeof(double));
    axis->sine = arena_allocate(arena, (size_t)axis->period + 1, sizeof(double));
    TRY(arena_status(arena, error));
    for (int n = 0; n <= nodes; n++) {
        axis->sine[n] = axis->sine[2 * nodes - n] = sin(M_PI * n / (2 * nodes));
        axis->sine[2 * nodes + n] = axis->sine[4 * nodes - n] = -axis->sine[n];
    }
    size_t at = 0;
    for (int x = -NODES_OUTSIDE; x < axis->count + NODES_PAST; x++) {
        for (int i = 0; i < axis->count; i++, at++) {
            const long long angle = (2LL * i + 1) * (2 * x + 1 - nodes);
            const double scale = sqrt((2 * i + 1 == nodes ? 1. : 2.) / nodes);
            axis->table[0][at] = scale * cosine_of(axis, angle);
            axis->table[1][at] = scale * sine_of(axis, angle);
        }
    }
    return LBEIG_OK;
}

static void mix_components(struct standing_waves *waves) {
    const struct model *model = waves->sector->model;
    for (int j = 0; j < COMPONENTS; j++) {
        for (int m = 0; m < COMPONENTS; m++) {
            const int *c = model->lattice.c[j];
            const int *named = model->lattice.c[m];
            const bool is_image = abs(c[0]) == abs(named[0]) && abs(c[1]) == abs(named[1]);
            const int sign = (named[0] < 0 ? c[0] : 1) * (named[1] < 0 ? c[1] : 1);
            waves->synthesis[j][m] = is_image ? sign : 0;
            waves->analysis[m][j] = waves->synthesis[j][m] / (1 << dot_int(c, c));
        }
    }
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, COMPONENTS, COMPONENTS, COMPONENTS, 1,
                model->collision.matrix, COMPONENTS, waves->synthesis[0], COMPONENTS, 0,
                waves->collided[0], COMPONENTS);
}

typedef double block[COMPONENTS][COMPONENTS];

/* Streaming along an axis turns each pair of an even and an odd component by the angle k. */
static void stream_along(const struct standing_waves *waves, int axis, int i, block matrix) {
    const struct lattice *lattice = &waves->sector->model->lattice;
    const double cosine = cosine_of(&waves->axis[axis], 4 * i + 2);
    const double sine = waves->sector->parity[axis] * sine_of(&waves->axis[axis], 4 * i + 2);
    for (int m = 0; m < COMPONENTS; m++) {
        if (lattice->c[m][axis] <= 0) {
            continue;
        }
        double *even = matrix[m];
        double *odd = matrix[lattice->mirror[axis][m]];
        for (int k = 0; k < COMPONENTS; k++) {
            const double turned = cosine * even[k] - sine * odd[k];
            odd[k] = sine * even[k] + cosine * odd[k];
            even[k] = turned;
        }
    }
}

static void eliminate(block matrix, int pivot, int column) {
    double row[COMPONENTS];
    const double reciprocal = 1 / matrix[pivot][column];
    matrix[pivot][column] = 1;
    for (int k = 0; k < COMPONENTS; k++) {
        row[k] = matrix[pivot][k] * reciprocal;
    }
    for (int i = 0; i < COMPONENTS; i++) {
        const double multiple = matrix[i][column];
        for (int k = 0; k < COMPONENTS; k++) {
            matrix[i][k] -= multiple * row[k];
        }
        matrix[i][column] = -multiple * reciprocal;
    }
    memcpy(matrix[pivot], row, sizeof row);
}

/* Gauss-Jordan with partial pivoting, in place and without moving rows: entry (i, pivots[k]) of the
 * inverse ends up at (pivots[i], k). It runs for every pair of wave numbers, so it is written for
 * this one size, to be inlined. False if the matrix is singular. */
static bool invert(block matrix, int pivots[COMPONENTS]) {
    for (int i = 0; i < COMPONENTS; i++) {
        pivots[i] = i;
    }
    for (int column = 0; column < COMPONENTS; column++) {
        int best = column;
        for (int i = column + 1; i < COMPONENTS; i++) {
            best = fabs(matrix[pivots[i]][column]) > fabs(matrix[pivots[best]][column]) ? i : best;
        }
        const int pivot = pivots[best];
        if (matrix[pivot][column] == 0) {
            return false;
        }
        pivots[best] = pivots[column];
        pivots[column] = pivot;
        eliminate(matrix, pivot, column);
    }
    return true;
}

/* With N odd the last wave number is pi, whose sine is 0 at every node. */
static bool exists(const struct standing_waves *waves, int m, int kx, int ky) {
    return standing_wave(waves, 0, m, 0)[kx] != 0 && standing_wave(waves, 1, m, 0)[ky] != 0;
}

VECTORISED static bool invert_line(const struct standing_waves *waves, double shift, int ky) {
    block streamed;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, COMPONENTS, COMPONENTS, COMPONENTS, 1,
                waves->analysis[0], COMPONENTS, waves->collided[0], COMPONENTS, 0, streamed[0],
                COMPONENTS);
    stream_along(waves, 1, ky, streamed);
    for (int kx = 0; kx < waves->axis[0].count; kx++) {
        block matrix;
        memcpy(matrix, streamed, sizeof matrix);
        stream_along(waves, 0, kx, matrix);
        for (int m = 0; m < COMPONENTS; m++) {
            matrix[m][m] -= shift;
        }
        int pivots[COMPONENTS];
        if (!invert(matrix, pivots)) {
            return false;
        }
        green_block *green = standing_green(waves, kx, ky);
        for (int m = 0; m < COMPONENTS; m++) {
            const double kept = exists(waves, m, kx, ky);
            for (int k = 0; k < COMPONENTS; k++) {
                (*green)[m][pivots[k]][kx % GREEN_LANES] = kept * matrix[pivots[m]][k];
            }
        }
    }
    return true;
}

lbeig_status standing_waves_init(struct standing_waves *waves, const struct sector *sector,
                                 double shift, struct arena *arena, lbeig_error *error) {
    *waves = (struct standing_waves){.sector = sector, .cells = sector->cells};
    TRY(tabulate(&waves->axis[0], sector->model->domain.size[0], arena, error));
    TRY(tabulate(&waves->axis[1], sector->model->domain.size[1], arena, error));
    const size_t blocks = (size_t)waves->axis[1].count * (size_t)standing_blocks(waves);
    waves->green = arena_allocate(arena, blocks, sizeof *waves->green);
    TRY(arena_status(arena, error));
    mix_components(waves);
    bool regular = true;
#pragma omp parallel for reduction(&& : regular) num_threads(standing_setup_threads(waves))
    for (int ky = 0; ky < waves->axis[1].count; ky++) {
        regular = regular && invert_line(waves, shift, ky);
    }
    return regular ? LBEIG_OK : resolvent_singular(shift, error);
}

void standing_waves_to_state(const struct standing_waves *waves, const double *amplitudes,
                             double *scratch, double *state) {
    const int nx = waves->axis[0].count;
    const int ny = waves->axis[1].count;
    double *half_done = scratch + COMPONENTS * waves->cells;
    for (int m = 0; m < COMPONENTS; m++) {
        const size_t start = (size_t)m * waves->cells;
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, ny, nx, nx, 1, amplitudes + start, nx,
                    standing_wave(waves, 0, m, 0), nx, 0, half_done, nx);
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, ny, nx, ny, 1,
                    standing_wave(waves, 1, m, 0), ny, half_done, nx, 0, scratch + start, nx);
    }
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasTrans, nx * ny, COMPONENTS, COMPONENTS, 1, scratch,
                nx * ny, waves->synthesis[0], COMPONENTS, 0, state, COMPONENTS);
}
