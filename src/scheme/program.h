/* Straight-line programs: the one form of every formula, collision and rule.
 *
 * A program is traced. Arithmetic on a `scalar` is done at once if its operands are numbers, and is
 * otherwise written down, with no instruction twice. So a collision is stated once, in C or in a
 * file, and its derivative and its departure from a uniform state are traced from that. Compiling
 * keeps the instructions that the results need, and gives them registers. */
#ifndef SCHEME_PROGRAM_H
#define SCHEME_PROGRAM_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>

enum operation {
    OP_INPUT,
    /* These take one operand, */
    OP_NEIGHBOUR, /* its value at another node */
    OP_NEGATE,
    OP_FUNCTION,
    OP_SLOPE, /* of a function */
    /* these two, */
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_CHAIN, /* a b, but 0 for b = 0 even if a is not finite, as the slope of sqrt is at 0 */
    OP_POWER,
    OP_ATAN2,
    OP_HYPOT,
    OP_MIN,
    OP_MAX,
    OP_LESS,
    OP_AT_MOST,
    OP_GREATER,
    OP_AT_LEAST,
    OP_EQUAL,
    OP_UNEQUAL,
    OP_AND,
    OP_OR,
    /* and this a condition and two values. */
    OP_CHOOSE
};

struct function {
    const char *name;
    int arguments; /* 0 for any number, which its operation joins in pairs */
    enum operation operation;
    double (*value)(double), (*slope)(double); /* if it has one argument */
};

/* Ends with a NULL name. */
extern const struct function functions[];

/* NULL if there is none of that name. */
const struct function *function_find(const char *name);

struct operand {
    int source; /* an earlier instruction, or once compiled a register; -1 for the number */
    double number;
};

struct instruction {
    enum operation operation;
    int detail[3]; /* the index of an input or of a function, or the offset of a neighbour */
    struct operand operand[3];
    int level;  /* the most neighbours that follow one another on a way to it */
    int result; /* its register; in a trace, 1 + the last earlier instruction with the same hash */
};

/* One block of memory. */
struct program {
    int count, registers, outputs;
    struct operand *output;
    struct instruction code[];
};

/* ---- Tracing ---- */

#define TRACE_HASHES 2048

/* Zeroed, it is empty. If memory runs out, trace_compile() says so. */
struct trace {
    size_t count, capacity;
    struct instruction *code;
    bool failed;
    int latest[TRACE_HASHES]; /* 1 + the last instruction that has each hash */
};

/* A number, or the result of an instruction. Zeroed, it is the number 0. */
typedef struct scalar {
    struct trace *trace; /* NULL for a number */
    union {
        double number;
        int index;
    };
} scalar;

static inline scalar scalar_of(double number) {
    return (scalar){NULL, {number}};
}

static inline bool scalar_is(scalar a, double number) {
    return !a.trace && a.number == number;
}

/* Stands for the inputs from `first` on. */
void trace_inputs(struct trace *trace, int first, int count, scalar *inputs);

scalar scalar_apply(enum operation operation, scalar a, scalar b);
scalar scalar_function(const struct function *function, scalar a);
scalar scalar_choose(scalar condition, scalar a, scalar b);
scalar scalar_neighbour(scalar a, const int offset[3]);

/* Turns a neighbour of this level into the input `index`, and gives what it read. False if the
 * trace has no more of them. */
bool trace_cut(struct trace *trace, int level, int index, scalar *value, int offset[3]);

/* The program that gives these scalars. It is the caller's to free, and NULL on failure. */
lbeig_status trace_compile(const struct trace *trace, int count, const scalar *outputs,
                           struct program **program, lbeig_error *error);

void trace_release(struct trace *trace);

/* These three follow a program with scalars. The second gives the derivatives of its results along
 * `slopes`. A formula that is smooth in pieces has those of the piece that it is in. */
void program_call(const struct program *program, const scalar *inputs, scalar *results);
void program_differentiate(const struct program *program, const scalar *inputs,
                           const scalar *slopes, scalar *results);

/* The results at `base`, and how those at base + departures differ from them. Sums, products and
 * quotients find that with no subtraction, so a small departure keeps all its digits. */
void program_depart(const struct program *program, const double *base, const scalar *departures,
                    double *at_base, scalar *results);

/* ---- Running ---- */

/* Number i of node n is at[n node_stride + i number_stride]. */
struct view {
    double *at;
    int count;
    ptrdiff_t node_stride, number_stride;
};

/* At many nodes, a block at a time. The views hold the inputs in turn. Results may be infinite or
 * NaN. Any number of threads may run one program, which must have no neighbours. */
void program_run(const struct program *program, size_t nodes, const struct view *inputs,
                 struct view outputs);

/* The one result of a formula, at one point. NULL is no formula, and has the value 0. */
double program_value(const struct program *program, const double *inputs);

bool program_uses(const struct program *program, int input);

/* Whether its one result can only be 0 or 1. */
bool program_is_condition(const struct program *program);

/* For tracing and running alike. */
static inline int operation_arity(enum operation operation) {
    return (operation >= OP_NEIGHBOUR) + (operation >= OP_ADD) + (operation >= OP_CHOOSE);
}

double instruction_value(const struct instruction *at, double a, double b, double c);

#endif
