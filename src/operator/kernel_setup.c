/* Getting a kernel ready: a collision in the form that it takes, and its instruction set. */
#include "operator/kernel.h"

bool kernel_suits(const struct model *model) {
    const int q = model->lattice.q;
    return model->collision.stage_count == 1 && !(model->base && model->base->stages[0].inputs) &&
           (q == 3 || q == 9 || q == 15 || q == 19 || q == MOST_TUNED);
}

/* The populations in the order of the streams. Returns how many are at rest. */
static int order_populations(const struct lattice *lattice, int *order) {
    int rests = 0;
    for (int j = 0; j < lattice->q; j++) {
        if (j == kernel_partner(lattice, j)) {
            order[rests++] = j;
        }
    }
    for (int j = 0, stream = rests; j < lattice->q; j++) {
        if (j < kernel_partner(lattice, j)) {
            order[stream + (lattice->q - rests) / 2] = kernel_partner(lattice, j);
            order[stream++] = j;
        }
    }
    return rests;
}

/* If the matrix commutes with reversal, its first h + 1 rows hold both of its blocks. */
static void pack_blocks(int q, const double *full, double *entry) {
    const int h = q / 2;
    for (const double *row = full; row <= full + h * q; row += q) {
        for (int k = 0; k <= h; k++) {
            *entry++ = k == 0 ? row[0] : (row[k] + row[k + h]) / 2;
        }
    }
    for (const double *row = full + q; row <= full + h * q; row += q) {
        for (int k = 1; k <= h; k++) {
            *entry++ = (row[k] - row[k + h]) / 2;
        }
    }
}

void kernel_matrix_init(struct kernel_matrix *matrix, const struct model *model, bool transposed) {
    const int q = model->lattice.q;
    *matrix = (struct kernel_matrix){q, .run = instruction_set(0)->run};
    matrix->paired =
        order_populations(&model->lattice, matrix->direction) == 1 && model->collision.is_even;
    double full[MOST_TUNED * MOST_TUNED] = {0};
    for (int j = 0; j < q; j++) {
        const double *row =
            model->collision.uniform + kernel_partner(&model->lattice, matrix->direction[j]) * q;
        for (int k = 0; k < q; k++) {
            full[transposed ? k * q + j : j * q + k] = row[matrix->direction[k]];
        }
    }
    if (matrix->paired) {
        pack_blocks(q, full, matrix->entries);
    } else {
        memcpy(matrix->entries, full, sizeof full);
    }
}

/* The instruction set is picked at run time, so that one build runs on any processor. */
const struct instruction_set *instruction_set(int index) {
    static const struct instruction_set kernels[] = {
#ifdef __x86_64__
        {"AVX-512", kernel_avx512, packed_avx512},
        {"AVX2", kernel_avx2, packed_avx2},
#endif
        {"portable", kernel_portable, packed_portable},
    };
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx512f")) {
        index += __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? 1 : 2;
    }
#endif
    return (size_t)index < sizeof kernels / sizeof *kernels ? &kernels[index] : NULL;
}
