/* A program as a loop of vector instructions, for the kernels that a march runs billions of times.
 *
 * A straight-line program needs little of a compiler: sums and products are fused, and values get
 * registers. So a collision from a file runs as fast as the same one in C, with no compiler at
 * hand. The code is that of x86-64 with AVX2 or AVX-512. Any other machine, and one that forbids
 * new code, interprets the program. */
#ifndef SCHEME_NATIVE_H
#define SCHEME_NATIVE_H

#include "scheme/program.h"

/* The most numbers in a vector. Counts of nodes are multiples of it. */
#define NATIVE_LANES 8

/* A kernel reads and writes in up to so many arrays. */
#define NATIVE_ARRAYS 3

/* Where a value lies at each node: so many numbers into one of those. */
struct native_stream {
    int array;
    size_t offset;
};

/* The first `uniforms` inputs are the same at all nodes. `streams` has an entry for every input,
 * and then for the outputs, which may overwrite inputs. */
struct native_layout {
    int uniforms, inputs, outputs;
    const struct native_stream *streams;
};

struct native {
    struct program *program;     /* owned */
    struct native_layout layout; /* with its own copy of the streams */
    int scratch_vectors;
    void *code; /* its constants, and then its instructions; NULL if it is interpreted */
    size_t entry, size;
};

/* The numbers in a vector of this processor: 8, 4, or 0 if it has no such code. */
int native_width(void);

/* Compiles the scalars of a trace, for vectors of that width or less. */
lbeig_status native_init(struct native *self, const struct trace *trace, const scalar *results,
                         struct native_layout layout, int width, lbeig_error *error);
void native_release(struct native *self);

void native_run(const struct native *self, const double *uniforms,
                double *const arrays[NATIVE_ARRAYS], size_t nodes);

#endif
