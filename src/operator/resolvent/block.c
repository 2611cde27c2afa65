#include "operator/resolvent/block.h"

#include <cblas.h>
#include <string.h>

/* A product with an inverse is faster than two triangular solves, but its residual grows with the
 * inverse's entries. Past this size of them the factors are kept instead. */
#define LARGEST_INVERSE 100

static size_t column_bytes(struct block a) {
    return (size_t)a.rows * (size_t)a.parts * sizeof *a.at;
}

void block_set_identity(struct block a) {
    for (int j = 0; j < a.columns; j++) {
        memset(block_entry(a, 0, j), 0, column_bytes(a));
        *block_entry(a, j, j) = 1;
    }
}

void block_complement(struct block from, struct block to) {
    for (int j = 0; j < from.columns; j++) {
        const real *source = block_entry(from, 0, j);
        real *target = block_entry(to, 0, j);
        for (int i = 0; i < from.rows * from.parts; i++) {
            target[i] = -source[i];
        }
        *block_entry(to, j, j) += 1;
    }
}

void block_copy(struct block from, struct block to) {
    for (int j = 0; from.rows > 0 && j < from.columns; j++) {
        memcpy(block_entry(to, 0, j), block_entry(from, 0, j), column_bytes(from));
    }
}

void block_copy_adjoint(struct block from, struct block to) {
    if (from.rows == 0 || from.columns == 0) {
        return;
    }
    if (from.parts == 2) {
        COMPLEX_ROUTINE(cblas, omatcopy)
        (CblasColMajor, CblasConjTrans, from.rows, from.columns, (const real[]){1, 0}, from.at,
         from.stride, to.at, to.stride);
    } else {
        REAL_ROUTINE(cblas, omatcopy)
        (CblasColMajor, CblasTrans, from.rows, from.columns, 1, from.at, from.stride, to.at,
         to.stride);
    }
}

void block_scatter(struct block from, const int *rows, const int *columns, struct block to) {
    for (int first = 0, end = 0; first < from.rows; first = end) {
        while (end < from.rows && rows[end] - rows[first] == end - first) {
            end++;
        }
        const size_t bytes = column_bytes(block_part(from, first, 0, end - first, 1));
        for (int j = 0; j < from.columns; j++) {
            memcpy(block_entry(to, rows[first], columns[j]), block_entry(from, first, j), bytes);
        }
    }
}

void block_multiply(real factor, struct block a, struct block b, real kept, struct block c) {
    if (c.parts == 2) {
        COMPLEX_ROUTINE(cblas, gemm)
        (CblasColMajor, CblasNoTrans, CblasNoTrans, c.rows, c.columns, a.columns,
         (const real[]){factor, 0}, a.at, a.stride, b.at, b.stride, (const real[]){kept, 0}, c.at,
         c.stride);
    } else {
        REAL_ROUTINE(cblas, gemm)
        (CblasColMajor, CblasNoTrans, CblasNoTrans, c.rows, c.columns, a.columns, factor, a.at,
         a.stride, b.at, b.stride, kept, c.at, c.stride);
    }
}

SPECIALISED void apply_columns(int parts, size_t count, struct block a, size_t first,
                               bool is_adjoint, int width, const real *x, real *y) {
    const size_t rows = (size_t)a.rows, skipped = first * (size_t)(parts * width);
    columns_apply(parts, count, rows, is_adjoint, width, a.at + first * rows * (size_t)parts,
                  is_adjoint ? x : x + skipped, is_adjoint ? y + skipped : y);
}

SPECIALISED void apply_by_columns(int parts, struct block a, bool is_adjoint, int width,
                                  const real *x, real *y) {
    size_t first = 0;
    for (; first + MOST_COLUMNS <= (size_t)a.columns; first += MOST_COLUMNS) {
        apply_columns(parts, MOST_COLUMNS, a, first, is_adjoint, width, x, y);
    }
    for (; first < (size_t)a.columns; first++) {
        apply_columns(parts, 1, a, first, is_adjoint, width, x, y);
    }
}

VECTORISED void block_apply(struct block a, bool is_adjoint, int width, const real *x, real *y) {
    if (a.parts == 2) {
        apply_by_columns(2, a, is_adjoint, width, x, y);
    } else {
        apply_by_columns(1, a, is_adjoint, width, x, y);
    }
}

static bool decompose(struct block a, lapack_int *pivots) {
    if (a.parts == 2) {
        return COMPLEX_ROUTINE(LAPACKE, getrf_work)(LAPACK_COL_MAJOR, a.rows, a.rows,
                                                    (real_pair *)a.at, a.stride, pivots) == 0;
    }
    return REAL_ROUTINE(LAPACKE, getrf_work)(LAPACK_COL_MAJOR, a.rows, a.rows, a.at, a.stride,
                                             pivots) == 0;
}

static void substitute(const struct divisor *divisor, bool is_adjoint, struct block x) {
    const struct block a = divisor->block;
    if (a.parts == 2) {
        COMPLEX_ROUTINE(LAPACKE, getrs_work)
        (LAPACK_COL_MAJOR, is_adjoint ? 'C' : 'N', a.rows, x.columns, (real_pair *)a.at, a.stride,
         divisor->pivots, (real_pair *)x.at, x.stride);
    } else {
        REAL_ROUTINE(LAPACKE, getrs_work)
        (LAPACK_COL_MAJOR, is_adjoint ? 'T' : 'N', a.rows, x.columns, a.at, a.stride,
         divisor->pivots, x.at, x.stride);
    }
}

static bool is_moderate(struct block a) {
    bool all = true;
    for (const real *entry = a.at, *end = block_end(a); entry < end; entry++) {
        all &= *entry <= LARGEST_INVERSE && *entry >= -LARGEST_INVERSE;
    }
    return all;
}

bool divisor_prepare(struct divisor *divisor, real *work) {
    const struct block a = divisor->block;
    divisor->is_inverted = a.rows == 0;
    if (a.rows > 0 && !decompose(a, divisor->pivots)) {
        return false;
    }
    if (a.parts == 1) {
        divisor->sign = determinant_sign(a.rows, a.at, (size_t)a.stride + 1, divisor->pivots);
    }
    if (a.rows > 0 && a.rows <= MOST_INVERTED) {
        const struct block inverse = block_at(work, a.rows, a.rows, a.parts);
        block_set_identity(inverse);
        substitute(divisor, false, inverse);
        if (is_moderate(inverse)) {
            block_copy(inverse, a);
            divisor->is_inverted = true;
        }
    }
    return true;
}

/* Entry (i, j) of one is entry (j, i) of the other. */
static void transpose(int rows, int columns, size_t parts, const real *from, real *to) {
    for (size_t j = 0; j < (size_t)columns; j++) {
        for (size_t i = 0; i < (size_t)rows * parts; i++) {
            to[(i / parts * (size_t)columns + j) * parts + i % parts] = *from++;
        }
    }
}

void divisor_apply(const struct divisor *a, bool is_adjoint, int width, real *x, real *y) {
    const struct block vectors = block_at(y, a->block.rows, width, a->block.parts);
    const size_t bytes = (size_t)width * column_bytes(vectors);
    if (a->is_inverted) {
        memset(y, 0, bytes);
        block_apply(a->block, is_adjoint, width, x, y);
        return;
    }
    transpose(width, vectors.rows, (size_t)vectors.parts, x, y);
    substitute(a, is_adjoint, vectors);
    transpose(vectors.rows, width, (size_t)vectors.parts, memcpy(x, y, bytes), y);
}

void divisor_divide(const struct divisor *a, struct block x, struct block y) {
    if (a->is_inverted) {
        block_multiply(1, a->block, x, 0, y);
    } else {
        block_copy(x, y);
        substitute(a, false, y);
    }
}
