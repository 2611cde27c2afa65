/* Compiled once for each instruction set, with KERNEL_NAME naming the result. */
#include "operator/kernel.h"

#include <string.h>

#ifndef KERNEL_NAME
#define KERNEL_NAME kernel_portable
#endif

#if defined(__AVX512F__)
#define LANES 8
#elif defined(__AVX2__)
#define LANES 4
#else
#define LANES 2
#endif

/* Inlined with q a constant, so that every loop over q unrolls into registers. */
#define SPECIALISED static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 27")

typedef double lanes __attribute__((vector_size(LANES * sizeof(double))));

SPECIALISED lanes load(const double *from) {
    lanes value;
    memcpy(&value, from, sizeof value);
    return value;
}

SPECIALISED void store(double *to, lanes value) {
    memcpy(to, &value, sizeof value);
}

SPECIALISED lanes dot(int count, const double *row, const lanes *values) {
    lanes sum = row[0] * values[0];
    UNROLLED
    for (int k = 1; k < count; k++) {
        sum += row[k] * values[k];
    }
    return sum;
}

SPECIALISED void multiply_full(int q, const double *matrix, double *const stream[], size_t cell) {
    lanes f[MAX_Q];
    UNROLLED
    for (int k = 0; k < q; k++) {
        f[k] = load(stream[k] + cell);
    }
    UNROLLED
    for (int j = 0; j < q; j++) {
        store(stream[j] + cell, dot(q, matrix + j * q, f));
    }
}

SPECIALISED void multiply_paired(int q, const double *matrix, double *const stream[], size_t cell) {
    const int h = q / 2;
    const double *odd_matrix = matrix + (h + 1) * (h + 1);
    lanes sums[MAX_Q / 2 + 1];
    lanes differences[MAX_Q / 2];
    sums[0] = load(stream[0] + cell);
    UNROLLED
    for (int i = 0; i < h; i++) {
        const lanes forward = load(stream[1 + i] + cell);
        const lanes backward = load(stream[1 + h + i] + cell);
        sums[1 + i] = forward + backward;
        differences[i] = forward - backward;
    }
    store(stream[0] + cell, dot(h + 1, matrix, sums));
    UNROLLED
    for (int i = 0; i < h; i++) {
        const lanes even = dot(h + 1, matrix + (1 + i) * (h + 1), sums);
        const lanes odd = dot(h, odd_matrix + i * h, differences);
        store(stream[1 + i] + cell, even + odd);
        store(stream[1 + h + i] + cell, even - odd);
    }
}

/* Unrolled as far as D2Q9 needs. Further would take minutes to compile where the sizes vary. */
#define UNROLLED_FOR_D2Q9 _Pragma("GCC unroll 9")

/* sums += column value. Taken by columns, a product keeps many independent sums under way. */
SPECIALISED void add_column(int count, lanes *sums, const double *column, int stride, lanes value) {
    UNROLLED_FOR_D2Q9
    for (int j = 0; j < count; j++) {
        sums[j] += column[j * stride] * value;
    }
}

/* result += output H read. */
SPECIALISED void add_varying(int rows, int inputs, int outputs, const struct kernel_matrix *matrix,
                             size_t cell, const lanes *read, lanes *result) {
    const size_t block = cell / KERNEL_BLOCK * (size_t)(inputs * outputs);
    UNROLLED_FOR_D2Q9
    for (int o = 0; o < outputs; o++) {
        lanes added = {0};
        for (int i = 0; i < inputs; i++) {
            const double *entry =
                (matrix->core + block)[o * matrix->output_stride + i * matrix->input_stride];
            added += load(entry + cell % KERNEL_BLOCK) * read[i];
        }
        add_column(rows, result, matrix->output + o, outputs, added);
    }
}

/* For a matrix that is not applied in place. */
static void accumulate(const struct kernel_matrix *matrix, double *const stream[], size_t cell) {
    const int rows = matrix->rows, columns = matrix->columns;
    lanes result[rows], read[matrix->inputs + 1];
    memset(read, 0, sizeof read);
    for (int j = 0; j < rows; j++) {
        result[j] = load(stream[columns + j] + cell);
    }
    for (int k = 0; k < columns; k++) {
        add_column(matrix->inputs, read, matrix->input + k, columns, load(stream[k] + cell));
        add_column(rows, result, matrix->entries + k, columns, load(stream[k] + cell));
    }
    add_varying(rows, matrix->inputs, matrix->outputs, matrix, cell, read, result);
    for (int j = 0; j < rows; j++) {
        store(stream[columns + j] + cell, result[j]);
    }
}

/* The populations at rest, then the sums of opposite ones, then their differences. */
SPECIALISED lanes load_paired(int rests, int h, double *const stream[], size_t cell, int k) {
    const lanes own = load(stream[k] + cell);
    if (k < rests) {
        return own;
    }
    return k < rests + h ? own + load(stream[k + h] + cell) : load(stream[k - h] + cell) - own;
}

SPECIALISED void multiply_varying(int q, int rests, int inputs, int outputs, bool paired,
                                  const struct kernel_matrix *matrix, double *const stream[],
                                  size_t cell) {
    const int h = (q - rests) / 2;
    lanes result[2 * MAX_Q], read[2 * MAX_Q];
    UNROLLED_FOR_D2Q9
    for (int k = 0; k < q || k < inputs; k++) {
        result[k] = read[k] = (lanes){0};
    }
    UNROLLED_FOR_D2Q9
    for (int k = 0; k < q; k++) {
        const lanes value = load_paired(rests, h, stream, cell, k);
        const int first = paired && k > h ? h + 1 : 0;
        const int end = paired && k <= h ? h + 1 : q;
        add_column(inputs, read, matrix->input + k, q, value);
        add_column(end - first, result + first, matrix->entries + first * q + k, q, value);
    }
    add_varying(q, inputs, outputs, matrix, cell, read, result);
    for (int j = 0; j < rests; j++) {
        store(stream[j] + cell, result[j]);
    }
    UNROLLED_FOR_D2Q9
    for (int j = rests; j < rests + h; j++) {
        store(stream[j] + cell, result[j] + result[j + h]);
        store(stream[j + h] + cell, result[j] - result[j + h]);
    }
}

/* D2Q9 with a second-order equilibrium has a case of its own. */
static void sweep_varying(const struct kernel_matrix *matrix, double *const streams[], size_t begin,
                          size_t end) {
    if (matrix->rows == 9 && matrix->inputs == 3 && matrix->outputs == 3 && matrix->paired) {
        double *stream[9];
        memcpy(stream, streams, sizeof stream);
        for (size_t cell = begin; cell < end; cell += LANES) {
            multiply_varying(9, 1, 3, 3, true, matrix, stream, cell);
        }
        return;
    }
    for (size_t cell = begin; cell < end; cell += LANES) {
        multiply_varying(matrix->rows, matrix->rests, matrix->inputs, matrix->outputs,
                         matrix->paired, matrix, streams, cell);
    }
}

SPECIALISED void sweep(int q, const struct kernel_matrix *matrix, double *const streams[],
                       size_t begin, size_t end) {
    double *stream[MAX_Q]; /* a copy that the stores cannot alias */
    memcpy(stream, streams, (size_t)q * sizeof *stream);
    if (matrix->paired) {
        for (size_t cell = begin; cell < end; cell += LANES) {
            multiply_paired(q, matrix->entries, stream, cell);
        }
    } else {
        for (size_t cell = begin; cell < end; cell += LANES) {
            multiply_full(q, matrix->entries, stream, cell);
        }
    }
}

/* A case for each built-in lattice. Any other q takes the same loops, with bounds that vary. */
void KERNEL_NAME(const struct kernel_matrix *matrix, double *const streams[], size_t begin,
                 size_t end) {
    if (!matrix->is_in_place) {
        for (size_t cell = begin; cell < end; cell += LANES) {
            accumulate(matrix, streams, cell);
        }
        return;
    }
    if (matrix->core) {
        sweep_varying(matrix, streams, begin, end);
        return;
    }
    switch (matrix->rows) {
    case 3:
        sweep(3, matrix, streams, begin, end);
        break;
    case 9:
        sweep(9, matrix, streams, begin, end);
        break;
    case 15:
        sweep(15, matrix, streams, begin, end);
        break;
    case 19:
        sweep(19, matrix, streams, begin, end);
        break;
    case 27:
        sweep(27, matrix, streams, begin, end);
        break;
    default:
        sweep(matrix->rows < MAX_Q ? matrix->rows : MAX_Q, matrix, streams, begin, end);
    }
}
