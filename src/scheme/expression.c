#include "scheme/expression.h"

#include <assert.h>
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

/* ---- Dual numbers ---- */

struct dual {
    double value, slope;
};

/* What an operand adds to a derivative. One that is constant adds nothing, even where the partial
 * derivative by it is not finite, as that of sqrt(0) or of a power of a negative number. */
static double chain(double partial, struct dual operand) {
    return operand.slope == 0 ? 0 : partial * operand.slope;
}

static struct dual power(struct dual a, struct dual b) {
    if (b.value == 2 && b.slope == 0) {
        return (struct dual){a.value * a.value, 2 * a.value * a.slope};
    }
    const double value = pow(a.value, b.value);
    if (a.slope == 0 && b.slope == 0) {
        return (struct dual){value, 0};
    }
    const double by_base = b.value == 0 ? 0 : b.value * pow(a.value, b.value - 1);
    return (struct dual){value, chain(by_base, a) + chain(value * log(a.value), b)};
}

/* At its apex it has the slope 0, as abs has. */
static struct dual hypotenuse(struct dual a, struct dual b) {
    const double value = hypot(a.value, b.value);
    return (struct dual){value, value == 0 ? 0 : (a.value * a.slope + b.value * b.slope) / value};
}

static struct dual angle(struct dual y, struct dual x) {
    const double square = x.value * x.value + y.value * y.value;
    return (struct dual){atan2(y.value, x.value),
                         chain(x.value / square, y) - chain(y.value / square, x)};
}

static bool holds(enum operation operation, double a, double b) {
    switch (operation) {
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
    default:
        return a != 0 || b != 0;
    }
}

static struct dual combine(enum operation operation, struct dual a, struct dual b) {
    switch (operation) {
    case OP_ADD:
        return (struct dual){a.value + b.value, a.slope + b.slope};
    case OP_SUBTRACT:
        return (struct dual){a.value - b.value, a.slope - b.slope};
    case OP_MULTIPLY:
        return (struct dual){a.value * b.value, a.slope * b.value + a.value * b.slope};
    case OP_DIVIDE:
        return (struct dual){a.value / b.value, (a.slope - a.value / b.value * b.slope) / b.value};
    case OP_POWER:
        return power(a, b);
    case OP_ATAN2:
        return angle(a, b);
    case OP_HYPOT:
        return hypotenuse(a, b);
    case OP_MIN:
        return b.value < a.value || isnan(b.value) ? b : a;
    case OP_MAX:
        return b.value > a.value || isnan(b.value) ? b : a;
    default:
        return (struct dual){holds(operation, a.value, b.value), 0};
    }
}

static struct dual apply(const struct function *function, struct dual a) {
    return (struct dual){function->value(a.value),
                         a.slope == 0 ? 0 : function->slope(a.value) * a.slope};
}

/* ---- Programs ---- */

/* Numbers of one part, a value, or of two with its slope. */
static struct dual load(const double *numbers, int index, int parts) {
    const double *number = numbers + (ptrdiff_t)index * parts;
    return (struct dual){number[0], parts == 2 ? number[1] : 0};
}

static struct dual execute(const struct instruction *at, const double *operands,
                           const double *variables, int parts) {
    switch (at->operation) {
    case OP_NUMBER:
        return (struct dual){at->number, 0};
    case OP_VARIABLE:
        return load(variables, at->variable, parts);
    case OP_NEGATE:
        return (struct dual){-operands[0], -load(operands, 0, parts).slope};
    case OP_FUNCTION:
        return apply(at->function, load(operands, 0, parts));
    case OP_CHOOSE:
        return load(operands, operands[0] != 0 ? 1 : 2, parts);
    default:
        return combine(at->operation, load(operands, 0, parts), load(operands, 1, parts));
    }
}

static struct dual run(const struct expression *expression, const double *variables, int parts) {
    double stack[2 * EXPRESSION_MAX_STACK];
    stack[0] = stack[1] = 0;
    int height = 0;
    for (size_t i = 0; expression && i < expression->count; i++, height++) {
        height -= operation_arity(expression->code[i].operation);
        assert(height >= 0 && height < EXPRESSION_MAX_STACK);
        double *top = stack + (ptrdiff_t)height * parts;
        const struct dual result = execute(&expression->code[i], top, variables, parts);
        top[0] = result.value;
        if (parts == 2) {
            top[1] = result.slope;
        }
    }
    return load(stack, 0, parts);
}

double complex expression_evaluate(const struct expression *expression,
                                   const double complex *variables) {
    const struct dual result = run(expression, (const double *)variables, 2);
    return __builtin_complex(result.value, result.slope);
}

/* It gets its own copy of the loop, which does no work on slopes. */
__attribute__((flatten)) double expression_value(const struct expression *expression,
                                                 const double *variables) {
    return run(expression, variables, 1).value;
}

void expression_append(struct expression *expression, struct instruction instruction) {
    const size_t arity = (size_t)operation_arity(instruction.operation);
    const struct instruction *first = expression->code + expression->count - arity;
    double operands[3] = {0};
    bool is_constant = arity > 0;
    for (size_t i = 0; i < arity; i++) {
        is_constant = is_constant && first[i].operation == OP_NUMBER;
        operands[i] = first[i].number;
    }
    if (is_constant) {
        const double number = execute(&instruction, operands, operands, 1).value;
        instruction = (struct instruction){OP_NUMBER, .number = number};
        expression->count -= arity;
    }
    expression->code[expression->count++] = instruction;
}

bool expression_uses(const struct expression *expression, int variable) {
    for (size_t i = 0; expression && i < expression->count; i++) {
        const struct instruction *at = &expression->code[i];
        if (at->operation == OP_VARIABLE && at->variable == variable) {
            return true;
        }
    }
    return false;
}

bool expression_is_condition(const struct expression *expression) {
    const enum operation last = expression->code[expression->count - 1].operation;
    return last >= OP_LESS && last <= OP_OR;
}

static enum degree degree_of(const struct instruction *at, const enum degree *operands,
                             const enum degree *variables) {
    enum degree highest = CONSTANT;
    for (int i = 0; i < operation_arity(at->operation); i++) {
        highest = operands[i] > highest ? operands[i] : highest;
    }
    switch (at->operation) {
    case OP_VARIABLE:
        return variables[at->variable];
    case OP_NEGATE:
    case OP_ADD:
    case OP_SUBTRACT:
        return highest;
    case OP_MULTIPLY:
        return operands[0] == CONSTANT || operands[1] == CONSTANT ? highest : NONLINEAR;
    case OP_DIVIDE:
        return operands[1] == CONSTANT ? highest : NONLINEAR;
    default:
        return highest == CONSTANT ? CONSTANT : NONLINEAR;
    }
}

enum degree expression_degree(const struct expression *expression, const enum degree *variables) {
    enum degree stack[EXPRESSION_MAX_STACK] = {CONSTANT};
    int height = 0;
    for (size_t i = 0; expression && i < expression->count; i++) {
        height -= operation_arity(expression->code[i].operation);
        assert(height >= 0 && height < EXPRESSION_MAX_STACK);
        stack[height] = degree_of(&expression->code[i], &stack[height], variables);
        height++;
    }
    return stack[0];
}
