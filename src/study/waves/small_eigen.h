/* The eigenproblems of a few small complex matrices at once. A search needs
 * many thousands, and at these orders LAPACK spends most of its time on scaling, checks and calls.
 * The error is that of a few roundings of the norm, which must be far from overflow. */
#ifndef WAVES_SMALL_EIGEN_H
#define WAVES_SMALL_EIGEN_H

#include <complex.h>
#include <stdbool.h>
#include <stdlib.h>

/* Matrices are solved this many at a time, and fewer cost as much. */
#define LANES 8

/* Each array has LANES parts. The eigenvectors of a matrix are by rows, with left[a] . right[b] = 1
 * if a = b and 0 otherwise. They mean nothing where an eigenvalue is multiple. */
struct small_batch {
    int order, count;
    void *work;                   /* the block that holds all, which is the caller's to free */
    double complex *matrices;     /* [order][order] by rows */
    double complex *values;       /* [order] */
    double complex *right, *left; /* [order][order], or NULL */
};

/* False if memory runs out. */
static inline bool small_batch_init(struct small_batch *batch, int order, int count,
                                    bool has_vectors) {
    const size_t square = (size_t)(LANES * order * order), work = (has_vectors ? 2 : 1) * square;
    const size_t numbers = work + (has_vectors ? 3 : 1) * square + (size_t)(LANES * order);
    double complex *block = aligned_alloc(LANES * sizeof(double), numbers * sizeof *block);
    *batch = (struct small_batch){order, count, .work = block};
    if (block) {
        batch->matrices = block + work;
        batch->values = batch->matrices + square;
        batch->right = has_vectors ? batch->values + LANES * order : NULL;
        batch->left = has_vectors ? batch->right + square : NULL;
    }
    return block;
}

/* Solves the first batch->count matrices. False if the iteration fails. */
typedef bool small_solver(const struct small_batch *batch);

/* One source file, compiled for each instruction set. */
small_solver small_eigen_portable, small_eigen_avx2;

static inline bool small_eigen(const struct small_batch *batch) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        return small_eigen_avx2(batch);
    }
#endif
    return small_eigen_portable(batch);
}

#endif
