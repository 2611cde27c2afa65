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

struct native {
    struct program *program; /* owned */
    int uniforms, inputs;    /* of the inputs, the first so many are the same at all nodes */
    int scratch_vectors;
    void *code; /* its constants, and then its instructions; NULL if it is interpreted */
    size_t entry, size;
};

/* The numbers in a vector of this processor: 8, 4, or 0 if it has no such code. */
int native_width(void);

/* Compiles the scalars of a trace for vectors of that width or less. */
lbeig_status native_init(struct native *self, const struct trace *trace, int uniforms, int inputs,
                         int outputs, const scalar *results, int width, lbeig_error *error);
void native_release(struct native *self);

/* streams[i] holds input i at each node, and the outputs follow the inputs. An output may overwrite
 * an input. The streams of uniform and of unused inputs are not read. */
void native_run(const struct native *self, const double *uniforms, double *const *streams,
                size_t nodes);

#endif
