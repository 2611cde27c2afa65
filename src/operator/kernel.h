/* The inner loops of the linearised step: one small matrix, applied along streams of numbers. */
#ifndef OPERATOR_KERNEL_H
#define OPERATOR_KERNEL_H

#include "operator/sector.h"

/* Ranges of cells begin and end at multiples of this. */
#define KERNEL_BLOCK 8
typedef double kernel_block[KERNEL_BLOCK];

/* The Jacobian of a stage. It reads `columns` streams, and adds to the `rows` that follow them. Or
 * it is the collision, and replaces the populations in place.
 *
 * The first r streams are then those at rest, and streams r + i and r + h + i, where h = (q - r)/2,
 * are opposite. A fluid at rest has r = 1 and does not mix their sums with their differences, which
 * halves the work: a `paired` matrix is (h + 1) x (h + 1) for stream 0 and the sums, then h x h for
 * the differences. All matrices are stored by rows. */
struct kernel_matrix {
    const struct model *model;
    int stage;
    bool is_in_place, paired;
    int rows, columns, rests;
    int stream_count;
    struct stream {
        enum quantity quantity;
        int index;
    } streams[3 * MAX_Q];
    double *entries;

    /* About a flow, each cell adds output H input, as a `variation` has it. In place, all three
     * matrices act on the sums and differences; `entries` is q x q, with two blocks of zeros if
     * `paired`. Entry (o, i) of H is core[o output_stride + i input_stride], which holds it for a
     * block of cells, and the next block follows all the entries of this one. */
    kernel_block *core; /* or NULL */
    int inputs, outputs, input_stride, output_stride;
    double *input;  /* [inputs][columns] */
    double *output; /* [rows][outputs] */
};

/* The stream that f*_j goes to: that of -j, or its own if it has no opposite. */
static inline int kernel_partner(const struct lattice *lattice, int j) {
    return lattice->opposite[j] < 0 ? j : lattice->opposite[j];
}

/* The cores of a stage on a sector, each `parts` times over; NULL if its Jacobian is uniform. */
kernel_block *kernel_core_create(const struct sector *sector, int stage, size_t parts,
                                 struct arena *arena);

/* Of the last stage it takes the columns of the populations if it `is_in_place`, and otherwise
 * those of the taps. NULL if the arena has failed. */
struct kernel_matrix *kernel_matrix_create(const struct model *model, int stage, bool is_in_place,
                                           kernel_block *core, struct arena *arena);

/* Makes it the Jacobian or its transpose, times `scale` if the stage is the last. */
void kernel_matrix_fill(struct kernel_matrix *matrix, double scale, bool transposed);

/* About how long one core takes over so many cells. */
double kernel_seconds(const struct model *model, size_t cells);

typedef void kernel_function(const struct kernel_matrix *matrix, double *const streams[],
                             size_t begin, size_t end);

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
