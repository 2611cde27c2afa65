/* The tuned collision: one small matrix, the same at all nodes, applied along streams of numbers.
 */
#ifndef OPERATOR_KERNEL_H
#define OPERATOR_KERNEL_H

#include "operator/gather.h"

/* The velocities of the largest lattice that has a kernel. */
#define MOST_TUNED 27

/* It replaces the populations in place, each by its opposite, between cells that bound blocks. */
struct kernel_matrix;
typedef void kernel_function(const struct kernel_matrix *matrix, double *const streams[],
                             size_t begin, size_t end);

/* The first r streams are those at rest, and streams r + i and r + h + i, where h = (q - r)/2, are
 * opposite. A fluid at rest has r = 1 and does not mix their sums with their differences, which
 * halves the work: a `paired` matrix is (h + 1) x (h + 1) for stream 0 and the sums, then h x h for
 * the differences. All matrices are stored by rows. */
struct kernel_matrix {
    int q;
    bool paired;
    kernel_function *run;
    int direction[MOST_TUNED]; /* of each stream */
    double entries[MOST_TUNED * MOST_TUNED];
};

/* Whether the collision is one uniform matrix, of the size of a built-in lattice. */
bool kernel_suits(const struct model *model);

void kernel_matrix_init(struct kernel_matrix *matrix, const struct model *model, bool transposed);

/* The packed step stores its nodes in blocks of so many, each as [q][PACKED_BLOCK]. */
#define PACKED_BLOCK 16

/* Applies a paired matrix in place to the blocks from `begin` to `end`. Each population is at its
 * own slot, or at the one that `source` gives unless that is NULL. */
typedef void packed_kernel(int q, const float *matrix, float *slots, const uint32_t *source,
                           size_t begin, size_t end);

/* Each has one source file, which is compiled for each instruction set. */
kernel_function kernel_portable, kernel_avx2, kernel_avx512;
packed_kernel packed_portable, packed_avx2, packed_avx512;

struct instruction_set {
    const char *name;
    kernel_function *run;
    packed_kernel *run_packed;
};

/* Those that this processor has, fastest first from index 0; NULL past the end. */
const struct instruction_set *instruction_set(int index);

#endif
