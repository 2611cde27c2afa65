/* Running a program. trace.c makes one. */
#include "scheme/program.h"

#include "base/vector.h"

#include <math.h>
#include <string.h>

/* ---- Functions ---- */

static double abs_slope(double x) {
    return (x > 0) - (x < 0);
}

static double sqrt_slope(double x) {
    return 0.5 / sqrt(x);
}

static double log_slope(double x) {
    return 1 / x;
}

static double log10_slope(double x) {
    return 1 / (x * M_LN10);
}

static double cos_slope(double x) {
    return -sin(x);
}

static double tan_slope(double x) {
    return 1 / (cos(x) * cos(x));
}

static double asin_slope(double x) {
    return 1 / sqrt(1 - x * x);
}

static double acos_slope(double x) {
    return -1 / sqrt(1 - x * x);
}

static double atan_slope(double x) {
    return 1 / (1 + x * x);
}

static double tanh_slope(double x) {
    return 1 / (cosh(x) * cosh(x));
}

static double step_slope(double x) {
    return 0 * x;
}

const struct function functions[] = {
    {"abs", 1, OP_FUNCTION, fabs, abs_slope},
    {"sqrt", 1, OP_FUNCTION, sqrt, sqrt_slope},
    {"exp", 1, OP_FUNCTION, exp, exp},
    {"log", 1, OP_FUNCTION, log, log_slope},
    {"ln", 1, OP_FUNCTION, log, log_slope},
    {"log10", 1, OP_FUNCTION, log10, log10_slope},
    {"sin", 1, OP_FUNCTION, sin, cos},
    {"cos", 1, OP_FUNCTION, cos, cos_slope},
    {"tan", 1, OP_FUNCTION, tan, tan_slope},
    {"asin", 1, OP_FUNCTION, asin, asin_slope},
    {"acos", 1, OP_FUNCTION, acos, acos_slope},
    {"atan", 1, OP_FUNCTION, atan, atan_slope},
    {"sinh", 1, OP_FUNCTION, sinh, cosh},
    {"cosh", 1, OP_FUNCTION, cosh, sinh},
    {"tanh", 1, OP_FUNCTION, tanh, tanh_slope},
    {"floor", 1, OP_FUNCTION, floor, step_slope},
    {"ceil", 1, OP_FUNCTION, ceil, step_slope},
    {"pow", 2, .operation = OP_POWER},
    {"atan2", 2, .operation = OP_ATAN2},
    {"hypot", 2, .operation = OP_HYPOT},
    {"min", 0, .operation = OP_MIN},
    {"max", 0, .operation = OP_MAX},
    {.name = NULL},
};

const struct function *function_find(const char *name) {
    for (const struct function *function = functions; function->name; function++) {
        if (strcmp(function->name, name) == 0) {
            return function;
        }
    }
    return NULL;
}

/* ---- One point ---- */

double instruction_value(const struct instruction *at, double a, double b, double c) {
    switch (at->operation) {
    case OP_NEGATE:
        return -a;
    case OP_FUNCTION:
        return functions[at->detail[0]].value(a);
    case OP_SLOPE:
        return functions[at->detail[0]].slope(a);
    case OP_ADD:
        return a + b;
    case OP_SUBTRACT:
        return a - b;
    case OP_MULTIPLY:
        return a * b;
    case OP_DIVIDE:
        return a / b;
    case OP_CHAIN:
        return b == 0 ? 0 : a * b;
    case OP_POWER:
        return pow(a, b);
    case OP_ATAN2:
        return atan2(a, b);
    case OP_HYPOT:
        return hypot(a, b);
    case OP_MIN:
        return b < a || isnan(b) ? b : a;
    case OP_MAX:
        return b > a || isnan(b) ? b : a;
    case OP_LESS:
        return a < b;
    case OP_AT_MOST:
        return a <= b;
    case OP_GREATER:
        return a > b;
    case OP_AT_LEAST:
        return a >= b;
    case OP_EQUAL:
        return a == b;
    case OP_UNEQUAL:
        return a != b;
    case OP_AND:
        return a != 0 && b != 0;
    case OP_OR:
        return a != 0 || b != 0;
    case OP_CHOOSE:
        return a != 0 ? b : c;
    default:
        return a; /* A number is the same at every node. */
    }
}

static double number_of(struct operand operand, const double *registers) {
    return operand.source < 0 ? operand.number : registers[operand.source];
}

__attribute__((flatten)) double program_value(const struct program *program, const double *inputs) {
    if (!program) {
        return 0;
    }
    double registers[program->registers];
    for (const struct instruction *at = program->code; at < program->code + program->count; at++) {
        registers[at->result] = at->operation == OP_INPUT
                                    ? inputs[at->detail[0]]
                                    : instruction_value(at, number_of(at->operand[0], registers),
                                                        number_of(at->operand[1], registers),
                                                        number_of(at->operand[2], registers));
    }
    return number_of(program->output[0], registers);
}

bool program_uses(const struct program *program, int input) {
    for (int i = 0; program && i < program->count; i++) {
        if (program->code[i].operation == OP_INPUT && program->code[i].detail[0] == input) {
            return true;
        }
    }
    return false;
}

bool program_is_condition(const struct program *program) {
    return program->count > 0 && program->code[program->count - 1].operation >= OP_LESS &&
           program->code[program->count - 1].operation <= OP_OR;
}

/* ---- Blocks of nodes ---- */

#define WIDTH 4
typedef double lanes __attribute__((vector_size(WIDTH * sizeof(double))));

/* The registers of a block should fit in the first cache. But a shorter block than the second would
 * spend more time on reading each instruction than on its arithmetic. */
#define CACHED_VECTORS 1024
#define FEWEST_VECTORS 4

struct block {
    size_t first, nodes;
    int vectors; /* in each register */
    lanes *registers;
};

/* A register, or a number that stands still. */
struct cursor {
    const lanes *at;
    int step;
};

static inline struct cursor cursor_on(const struct block *block, struct operand operand,
                                      lanes *number) {
    *number = operand.number - (lanes){0};
    return operand.source < 0
               ? (struct cursor){number, 0}
               : (struct cursor){block->registers + operand.source * block->vectors, 1};
}

static inline double *view_entry(struct view view, size_t node, int index) {
    return view.at + (ptrdiff_t)node * view.node_stride + index * view.number_stride;
}

/* Lanes past the last node repeat it. */
static inline void load(const struct block *block, const struct view *view, int index, lanes *to) {
    for (; index >= view->count; view++) {
        index -= view->count;
    }
    const double *from = view_entry(*view, block->first, index);
    for (size_t n = 0; n < (size_t)block->vectors * WIDTH; n++) {
        to[n / WIDTH][n % WIDTH] = *from;
        from += n + 1 < block->nodes ? view->node_stride : 0;
    }
}

#define EACH_VECTOR(value)                                                                         \
    for (int v = 0; v < block->vectors; v++, a.at += a.step, b.at += b.step) {                     \
        result[v] = (value);                                                                       \
    }                                                                                              \
    break

static inline void execute(const struct block *block, const struct instruction *at, lanes *result) {
    lanes numbers[3];
    struct cursor a = cursor_on(block, at->operand[0], &numbers[0]);
    struct cursor b = cursor_on(block, at->operand[1], &numbers[1]);
    switch (at->operation) {
    case OP_NEGATE:
        EACH_VECTOR(-*a.at);
    case OP_ADD:
        EACH_VECTOR(*a.at + *b.at);
    case OP_SUBTRACT:
        EACH_VECTOR(*a.at - *b.at);
    case OP_MULTIPLY:
        EACH_VECTOR(*a.at * *b.at);
    case OP_DIVIDE:
        EACH_VECTOR(*a.at / *b.at);
    default: {
        const struct cursor c = cursor_on(block, at->operand[2], &numbers[2]);
        for (int n = 0; n < block->vectors * WIDTH; n++) {
            const int v = n / WIDTH, lane = n % WIDTH;
            result[v][lane] = instruction_value(at, a.at[v * a.step][lane], b.at[v * b.step][lane],
                                                c.at[v * c.step][lane]);
        }
    }
    }
}

VECTORISED static void run_block(const struct program *program, const struct block *block,
                                 const struct view *inputs, struct view outputs) {
    for (const struct instruction *at = program->code; at < program->code + program->count; at++) {
        lanes *result = block->registers + at->result * block->vectors;
        if (at->operation == OP_INPUT) {
            load(block, inputs, at->detail[0], result);
        } else {
            execute(block, at, result);
        }
    }
    for (int i = 0; i < program->outputs; i++) {
        lanes number;
        const struct cursor from = cursor_on(block, program->output[i], &number);
        for (size_t n = 0; n < block->nodes; n++) {
            // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): an instruction has set it.
            *view_entry(outputs, block->first + n, i) =
                from.at[(int)n / WIDTH * from.step][n % WIDTH];
        }
    }
}

void program_run(const struct program *program, size_t nodes, const struct view *inputs,
                 struct view outputs) {
    const int cached = CACHED_VECTORS / program->registers;
    const size_t most = (size_t)(cached > FEWEST_VECTORS ? cached : FEWEST_VECTORS) * WIDTH;
    _Alignas(sizeof(lanes)) lanes registers[(size_t)program->registers * most / WIDTH];
    for (size_t first = 0; first < nodes; first += most) {
        const size_t count = nodes - first < most ? nodes - first : most;
        const struct block block = {first, count, (int)((count + WIDTH - 1) / WIDTH), registers};
        run_block(program, &block, inputs, outputs);
    }
}
