/* A formula as a program for a stack, which is run on dual numbers.
 *
 * The real part of a scalar is a value, and its imaginary part is a derivative, as in a complex
 * step. Each operation applies the chain rule to it. Comparisons look at values alone, so a formula
 * that is smooth in pieces has the derivative of the piece that it is in. */
#ifndef SCHEME_EXPRESSION_H
#define SCHEME_EXPRESSION_H

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

#define EXPRESSION_MAX_STACK 2048

enum operation {
    /* These take nothing from the stack, */
    OP_NUMBER,
    OP_VARIABLE,
    /* these one operand, */
    OP_NEGATE,
    OP_FUNCTION,
    /* these two, */
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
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

struct instruction {
    enum operation operation;
    int variable;
    double number;
    const struct function *function;
};

/* One block, in postfix order. NULL is no formula, and has the value 0. */
struct expression {
    size_t count;
    struct instruction code[];
};

/* How a formula depends on some of its variables. */
enum degree {
    CONSTANT,
    LINEAR,
    NONLINEAR
};

static inline int operation_arity(enum operation operation) {
    return (operation >= OP_NEGATE) + (operation >= OP_ADD) + (operation >= OP_CHOOSE);
}

/* There must be room for it. An operation on numbers alone is done at once. */
void expression_append(struct expression *expression, struct instruction instruction);

/* The results may be infinite or NaN. Any number of threads may run one expression. */
double complex expression_evaluate(const struct expression *expression,
                                   const double complex *variables);
double expression_value(const struct expression *expression, const double *variables);

bool expression_uses(const struct expression *expression, int variable);

/* Whether its value can only be 0 or 1. */
bool expression_is_condition(const struct expression *expression);

/* From the degree of each variable. It goes by the form alone, so x*x/x is not linear. */
enum degree expression_degree(const struct expression *expression, const enum degree *variables);

#endif
