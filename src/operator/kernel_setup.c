/* Getting a kernel ready: a collision in the form that it takes, and its instruction set. */
#include "operator/kernel.h"

static bool is_last(const struct kernel_matrix *matrix) {
    return matrix->stage == matrix->model->collision.stage_count - 1;
}

/* The populations in the order of the streams. Returns how many are at rest. */
static int order_populations(const struct lattice *lattice, int order[MAX_Q]) {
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

/* The rows or the columns of a stage that a matrix takes, and the directions in which they vary. */
struct side {
    int count, index[2 * MAX_Q];
    struct stream stream[2 * MAX_Q];
    int directions, length;
    const double *direction; /* [directions][length] */
};

static void find_sides(struct kernel_matrix *matrix, struct side *rows, struct side *columns) {
    const struct model *model = matrix->model;
    const struct stage *stage = &model->collision.stages[matrix->stage];
    const struct variation *variation =
        matrix->core ? &model->base->stages[matrix->stage] : &(struct variation){0};
    const int q = model->lattice.q, first = is_last(matrix) && !matrix->is_in_place ? q : 0;
    int order[MAX_Q] = {0};
    matrix->rests = order_populations(&model->lattice, order);
    columns->count = matrix->is_in_place ? q : stage->kernel.columns - first;
    for (int i = 0; i < columns->count; i++) {
        const int k = columns->index[i] = matrix->is_in_place ? order[i] : first + i;
        columns->stream[i] =
            k < q ? (struct stream){BEFORE_COLLISION, k} : (struct stream){TAP, k - q};
    }
    rows->count = stage->kernel.rows;
    for (int i = 0; i < rows->count; i++) {
        const int j = rows->index[i] =
            is_last(matrix) ? kernel_partner(&model->lattice, order[i]) : i;
        rows->stream[i] = is_last(matrix) ? (struct stream){AFTER_COLLISION, j}
                                          : (struct stream){FIELD, stage->first_field + j};
    }
    columns->directions = variation->inputs;
    columns->length = stage->kernel.columns;
    columns->direction = variation->input;
    rows->directions = variation->outputs;
    rows->length = stage->kernel.rows;
    rows->direction = variation->output;
}

/* The transpose exchanges the two sides. */
static void take_entries(struct kernel_matrix *matrix, double scale, bool transposed) {
    struct side sides[2];
    find_sides(matrix, &sides[0], &sides[1]);
    const struct collision *collision = &matrix->model->collision;
    const double *uniform = collision->uniform + collision->stages[matrix->stage].start;
    const struct side *to = &sides[transposed], *from = &sides[!transposed];
    const int row_step = transposed ? 1 : sides[1].length,
              column_step = transposed ? sides[1].length : 1;
    matrix->rows = to->count;
    matrix->columns = from->count;
    matrix->inputs = from->directions;
    matrix->outputs = to->directions;
    matrix->input_stride = transposed ? matrix->outputs : 1;
    matrix->output_stride = transposed ? 1 : matrix->inputs;
    matrix->stream_count = from->count + (matrix->is_in_place ? 0 : to->count);
    for (int k = 0; k < from->count; k++) {
        matrix->streams[k] = from->stream[k];
        for (int i = 0; i < matrix->inputs; i++) {
            matrix->input[i * from->count + k] = from->direction[i * from->length + from->index[k]];
        }
    }
    for (int j = 0; j < to->count; j++) {
        matrix->streams[from->count + j] = to->stream[j];
        for (int k = 0; k < from->count; k++) {
            matrix->entries[j * from->count + k] =
                scale * uniform[to->index[j] * row_step + from->index[k] * column_step];
        }
        for (int o = 0; o < matrix->outputs; o++) {
            matrix->output[j * matrix->outputs + o] =
                scale * to->direction[o * to->length + to->index[j]];
        }
    }
}

/* Replaces opposite ones of q numbers, `stride` apart, by half their sum and difference. */
static void halve_pairs(const struct kernel_matrix *matrix, double *numbers, int stride) {
    const int h = (matrix->rows - matrix->rests) / 2;
    for (int i = matrix->rests; i < matrix->rests + h; i++) {
        double *forward = numbers + i * stride;
        double *backward = forward + h * stride;
        const double sum = *forward + *backward;
        *backward = (*forward - *backward) / 2;
        *forward = sum / 2;
    }
}

/* Makes the q x q matrix read sums and differences. */
static void read_pairs(struct kernel_matrix *matrix) {
    for (int i = 0; i < matrix->rows; i++) {
        halve_pairs(matrix, matrix->entries + i * matrix->rows, 1);
    }
}

/* If such a matrix commutes with reversal, its first h + 1 rows hold both of its blocks. */
static void pack_blocks(struct kernel_matrix *matrix) {
    const int q = matrix->rows, h = q / 2;
    double full[q * q];
    memcpy(full, matrix->entries, (size_t)(q * q) * sizeof *full);
    double *entry = matrix->entries;
    for (int i = 0; i <= h; i++, entry += h + 1) {
        memcpy(entry, full + i * q, (size_t)(h + 1) * sizeof *entry);
    }
    for (int i = 1; i <= h; i++, entry += h) {
        memcpy(entry, full + i * q + h + 1, (size_t)h * sizeof *entry);
    }
}

/* Makes all three matrices about a flow read and write sums and differences. */
static void pair_varying(struct kernel_matrix *matrix) {
    const int q = matrix->rows;
    read_pairs(matrix);
    for (int k = 0; k < q; k++) {
        halve_pairs(matrix, matrix->entries + k, q);
    }
    for (int i = 0; i < matrix->inputs; i++) {
        halve_pairs(matrix, matrix->input + i * q, 1);
    }
    for (int o = 0; o < matrix->outputs; o++) {
        halve_pairs(matrix, matrix->output + o, matrix->outputs);
    }
}

void kernel_matrix_fill(struct kernel_matrix *matrix, double scale, bool transposed) {
    take_entries(matrix, is_last(matrix) ? scale : 1, transposed);
    matrix->paired = matrix->is_in_place && matrix->rests == 1 && matrix->model->collision.is_even;
    if (matrix->is_in_place && matrix->core) {
        pair_varying(matrix);
    } else if (matrix->paired) {
        read_pairs(matrix);
        pack_blocks(matrix);
    }
}

struct kernel_matrix *kernel_matrix_create(const struct model *model, int stage, bool is_in_place,
                                           kernel_block *core, struct arena *arena) {
    const struct kernel *kernel = &model->collision.stages[stage].kernel;
    const size_t widest = (size_t)(kernel->rows > kernel->columns ? kernel->rows : kernel->columns);
    struct kernel_matrix *matrix = arena_allocate(arena, 1, sizeof *matrix);
    double *numbers = arena_allocate(arena, 3 * widest * widest, sizeof *numbers);
    if (!numbers) {
        return NULL;
    }
    *matrix = (struct kernel_matrix){model,
                                     stage,
                                     is_in_place,
                                     .entries = numbers,
                                     core,
                                     .input = numbers + widest * widest,
                                     numbers + 2 * widest * widest};
    kernel_matrix_fill(matrix, 1, false);
    return matrix;
}

kernel_block *kernel_core_create(const struct sector *sector, int stage, size_t parts,
                                 struct arena *arena) {
    const struct base *base = sector->model->base;
    const size_t entries =
        base ? (size_t)(base->stages[stage].inputs * base->stages[stage].outputs) : 0;
    const size_t blocks = ((sector->end - sector->first) / KERNEL_BLOCK + 1) * parts;
    kernel_block *core = entries > 0 ? arena_allocate(arena, blocks * entries, sizeof *core) : NULL;
    for (struct walk at = sector_walk(sector); core && at.is_valid; sector_advance(sector, &at)) {
        const double *own = base_core(base, stage, box_cell(sector->model->domain.size, at.x));
        const size_t first = (at.cell - sector->first) * parts;
        for (size_t lane = first; lane < first + parts; lane++) {
            for (size_t i = 0; i < entries; i++) {
                core[lane / KERNEL_BLOCK * entries + i][lane % KERNEL_BLOCK] = own[i];
            }
        }
    }
    return core;
}

/* A population takes half a nanosecond, or twice that about a flow. A tap counts for four. */
double kernel_seconds(const struct model *model, size_t cells) {
    const int streams = model->lattice.q + 4 * model->collision.tap_count;
    return (model->base ? 1e-9 : 5e-10) * streams * (double)cells;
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
