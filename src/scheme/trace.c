/* Tracing a program, compiling it, and following one with scalars. */
#include "scheme/program.h"

#include "base/memory.h"

#include <assert.h>
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

/* Registers live on the stack. */
#define MOST_REGISTERS 4096

/* A whole power up to this one is multiplied out. */
#define HIGHEST_PRODUCT 4

/* What rounding may leave of a sum that cancels, as a share of its last term. */
#define CANCELLED (16 * DBL_EPSILON)

static const scalar zero;

/* ---- Instructions ---- */

static struct operand operand_of(scalar a) {
    return a.trace ? (struct operand){a.index, 0} : (struct operand){-1, a.number};
}

static unsigned hash_of(const struct instruction *at) {
    uint64_t hash = at->operation;
    for (int i = 0; i < 3; i++) {
        uint64_t bits = 0;
        memcpy(&bits, &at->operand[i].number, sizeof bits);
        const int small = at->operand[i].source + at->detail[i];
        hash =
            (hash + (bits ^ bits >> 32) + (uint64_t)small) * 0x9E3779B97F4A7C15U; /* 2^64 / phi */
    }
    return (unsigned)(hash >> 32) % TRACE_HASHES;
}

static bool is_same(const struct instruction *a, const struct instruction *b) {
    bool same = a->operation == b->operation;
    for (int i = 0; i < 3 && same; i++) {
        same = a->detail[i] == b->detail[i] && a->operand[i].source == b->operand[i].source &&
               a->operand[i].number == b->operand[i].number;
    }
    return same;
}

static scalar append(struct trace *trace, struct instruction *at) {
    int *latest = &trace->latest[hash_of(at)];
    for (int i = *latest; i > 0; i = trace->code[i - 1].result) {
        if (is_same(&trace->code[i - 1], at)) {
            return (scalar){trace, .index = i - 1};
        }
    }
    if (!reserve(&trace->code, &trace->capacity, trace->count + 1, sizeof *at)) {
        trace->failed = true;
        return scalar_of(NAN);
    }
    at->result = *latest;
    trace->code[trace->count] = *at;
    *latest = (int)++trace->count;
    return (scalar){trace, .index = *latest - 1};
}

/* Writes the instruction down, unless its operands are all numbers. */
static scalar emit(enum operation operation, const int detail[3], scalar a, scalar b, scalar c) {
    struct instruction at = {operation,
                             {detail[0], detail[1], detail[2]},
                             {operand_of(a), operand_of(b), operand_of(c)},
                             .level = 0};
    struct trace *trace = a.trace ? a.trace : b.trace ? b.trace : c.trace;
    if (!trace) {
        return scalar_of(instruction_value(&at, a.number, b.number, c.number));
    }
    for (int i = 0; i < 3; i++) {
        const int level = at.operand[i].source < 0 ? 0 : trace->code[at.operand[i].source].level;
        at.level = level > at.level ? level : at.level;
    }
    at.level += operation == OP_NEIGHBOUR;
    return append(trace, &at);
}

static const int no_detail[3];

void trace_inputs(struct trace *trace, int first, int count, scalar *inputs) {
    const struct operand none = operand_of(zero);
    for (int i = 0; i < count; i++) {
        inputs[i] = append(
            trace, &(struct instruction){OP_INPUT, {first + i}, .operand = {none, none, none}});
    }
}

/* Whether it is -x, and if so that x. */
static bool is_negated(scalar a, scalar *x) {
    const bool negates = a.trace && a.trace->code[a.index].operation == OP_NEGATE;
    if (negates) {
        *x = (scalar){a.trace, .index = a.trace->code[a.index].operand[0].source};
    }
    return negates;
}

static scalar negative(scalar a) {
    return is_negated(a, &a) ? a : emit(OP_NEGATE, no_detail, a, zero, zero);
}

static scalar with_sign(int sign, scalar a) {
    return sign > 0 ? a : negative(a);
}

/* Zeros are left out, as most components of a lattice's velocities give those. Signs move outwards,
 * where a later sum or a factor takes them. So opposite directions share their instructions. */
static scalar sum(scalar a, int sign, scalar b) {
    sign = is_negated(b, &b) ? -sign : sign;
    if (is_negated(a, &a)) {
        return negative(sum(a, -sign, b));
    }
    if (sign < 0 && a.trace && b.trace && a.index == b.index) {
        return zero;
    }
    if (scalar_is(a, 0) || scalar_is(b, 0)) {
        return scalar_is(b, 0) ? a : with_sign(sign, b);
    }
    if (a.trace && b.trace && b.index < a.index) {
        return with_sign(sign, sum(b, sign, a));
    }
    return emit(sign > 0 ? OP_ADD : OP_SUBTRACT, no_detail, a, b, zero);
}

static scalar product(scalar a, scalar b) {
    if (is_negated(a, &a) || is_negated(b, &b)) {
        return negative(product(a, b));
    }
    if (a.trace && (!b.trace || b.index < a.index)) {
        return product(b, a);
    }
    if (b.trace && !a.trace && a.number < 0) {
        return negative(product(scalar_of(-a.number), b));
    }
    if (b.trace && (scalar_is(a, 0) || scalar_is(a, 1))) {
        return a.number == 0 ? zero : b;
    }
    return emit(OP_MULTIPLY, no_detail, a, b, zero);
}

static scalar quotient(scalar a, scalar b) {
    const bool is_plain = scalar_is(b, 1) || (b.trace && scalar_is(a, 0));
    return is_plain ? a : emit(OP_DIVIDE, no_detail, a, b, zero);
}

static scalar chain(scalar partial, scalar slope) {
    return scalar_is(slope, 0) ? zero : emit(OP_CHAIN, no_detail, partial, slope, zero);
}

static scalar power(scalar a, scalar b) {
    for (int n = 0; n <= HIGHEST_PRODUCT && a.trace; n++) {
        if (scalar_is(b, n)) {
            return n == 0 ? scalar_of(1) : product(a, power(a, scalar_of(n - 1)));
        }
    }
    return emit(OP_POWER, no_detail, a, b, zero);
}

scalar scalar_apply(enum operation operation, scalar a, scalar b) {
    switch (operation) {
    case OP_ADD:
    case OP_SUBTRACT:
        return sum(a, operation == OP_ADD ? 1 : -1, b);
    case OP_MULTIPLY:
        return product(a, b);
    case OP_DIVIDE:
        return quotient(a, b);
    case OP_POWER:
        return power(a, b);
    case OP_NEGATE:
        return negative(a);
    default:
        return emit(operation, no_detail, a, b, zero);
    }
}

scalar scalar_function(const struct function *function, scalar a) {
    return emit(OP_FUNCTION, (int[3]){(int)(function - functions)}, a, zero, zero);
}

scalar scalar_choose(scalar condition, scalar a, scalar b) {
    if (!condition.trace || (!a.trace && scalar_is(b, a.number))) {
        return scalar_is(condition, 0) ? b : a;
    }
    return emit(OP_CHOOSE, no_detail, condition, a, b);
}

scalar scalar_neighbour(scalar a, const int offset[3]) {
    const bool is_here = memcmp(offset, no_detail, sizeof no_detail) == 0;
    return is_here ? a : emit(OP_NEIGHBOUR, offset, a, zero, zero);
}

bool trace_cut(struct trace *trace, int level, int index, scalar *value, int offset[3]) {
    for (struct instruction *at = trace->code; at < trace->code + trace->count; at++) {
        if (at->operation == OP_NEIGHBOUR && at->level == level) {
            *value = (scalar){trace, .index = at->operand[0].source};
            memcpy(offset, at->detail, sizeof at->detail);
            at->operation = OP_INPUT;
            at->detail[0] = index;
            at->operand[0] = operand_of(zero);
            return true;
        }
    }
    return false;
}

void trace_release(struct trace *trace) {
    free(trace->code);
    trace->code = NULL;
}

/* ---- Compiling ---- */

/* Sets last_use[i] to the last instruction that needs the result of instruction i, or 0 if none
 * does. The outputs come after all. Returns how many are needed. */
static int find_uses(const struct trace *trace, int count, const scalar *outputs, int *last_use) {
    for (int i = 0; i < count; i++) {
        if (outputs[i].trace) {
            last_use[outputs[i].index] = (int)trace->count;
        }
    }
    int needed = 0;
    for (int i = (int)trace->count - 1; i >= 0; i--) {
        needed += last_use[i] > 0;
        for (int k = 0; k < 3 && last_use[i] > 0; k++) {
            const int source = trace->code[i].operand[k].source;
            if (source >= 0 && last_use[source] == 0) {
                last_use[source] = i;
            }
        }
    }
    return needed;
}

/* A result takes the register that was given up last, which is still in the cache. */
static void assign_registers(const struct trace *trace, int *last_use, int *register_of, int *spare,
                             struct program *program) {
    int spares = 0;
    for (int i = 0; i < (int)trace->count; i++) {
        if (last_use[i] == 0) {
            continue;
        }
        struct instruction at = trace->code[i];
        for (struct operand *operand = at.operand; operand < at.operand + 3; operand++) {
            const int source = operand->source;
            operand->source = source < 0 ? source : register_of[source];
            if (source >= 0 && last_use[source] == i) {
                spare[spares++] = operand->source;
                last_use[source] = 0;
            }
        }
        at.result = register_of[i] = spares > 0 ? spare[--spares] : program->registers++;
        program->code[program->count++] = at;
    }
    program->registers += program->registers == 0;
}

lbeig_status trace_compile(const struct trace *trace, int count, const scalar *outputs,
                           struct program **program, lbeig_error *error) {
    *program = NULL;
    int *last_use = trace->failed ? NULL : allocate(3 * trace->count, sizeof *last_use);
    TRY_ALLOCATED(last_use, error);
    int *register_of = last_use + trace->count;
    const size_t needed = (size_t)find_uses(trace, count, outputs, last_use);
    struct program *made = allocate(1, sizeof *made + needed * sizeof *made->code +
                                           (size_t)count * sizeof *made->output);
    TRY_OR_UNDO(made ? LBEIG_OK : OUT_OF_MEMORY(error), free(last_use));
    assign_registers(trace, last_use, register_of, register_of + trace->count, made);
    made->output = (struct operand *)(made->code + needed);
    for (; made->outputs < count; made->outputs++) {
        struct operand *output = &made->output[made->outputs];
        *output = operand_of(outputs[made->outputs]);
        output->source = output->source < 0 ? output->source : register_of[output->source];
    }
    free(last_use);
    if (made->registers > MOST_REGISTERS) {
        free(made);
        return REFUSE(error, NULL, "the formulas hold over %d values at once", MOST_REGISTERS);
    }
    *program = made;
    return LBEIG_OK;
}

/* ---- Following a program ---- */

/* A value with its change, which is a derivative or else its departure from the base. For a
 * derivative, the value is its own base. */
struct varied {
    scalar value, base, change;
};

static scalar replay(const struct instruction *at, scalar a, scalar b, scalar c) {
    if (at->operation == OP_CHOOSE) {
        return scalar_choose(a, b, c);
    }
    return at->operation <= OP_SLOPE && at->operation != OP_NEGATE
               ? emit(at->operation, at->detail, a, zero, zero)
               : scalar_apply(at->operation, a, b);
}

/* The rules that hold for derivatives and for departures alike. False for any other operation. */
static bool vary_exactly(const struct instruction *at, const struct varied x[3],
                         struct varied *result) {
    const struct varied a = x[0], b = x[1];
    if (at->operation == OP_MULTIPLY) {
        const bool is_turned = scalar_is(b.base, 0); /* so that the base 0 takes a term away */
        const struct varied first = is_turned ? b : a, second = is_turned ? a : b;
        result->change =
            sum(product(first.base, second.change), 1, product(first.change, second.value));
    } else if (at->operation == OP_DIVIDE) {
        result->change = quotient(sum(a.change, -1, product(result->base, b.change)), b.value);
    } else if (at->operation <= OP_NEGATE || at->operation == OP_ADD ||
               at->operation == OP_SUBTRACT) {
        result->change = replay(at, a.change, b.change, zero);
    } else {
        return false;
    }
    return true;
}

static scalar derivative(const struct instruction *at, const struct varied x[3], scalar value) {
    const scalar a = x[0].value, b = x[1].value, da = x[0].change, db = x[1].change;
    switch (at->operation) {
    case OP_FUNCTION:
        return chain(emit(OP_SLOPE, at->detail, a, zero, zero), da);
    case OP_POWER:
        return sum(chain(chain(power(a, sum(b, -1, scalar_of(1))), b), da), 1,
                   chain(product(value, scalar_function(function_find("log"), a)), db));
    case OP_ATAN2:
        return chain(quotient(scalar_of(1), sum(product(a, a), 1, product(b, b))),
                     sum(product(b, da), -1, product(a, db)));
    case OP_HYPOT: /* At its apex it has the slope 0, as abs has. */
        return chain(quotient(scalar_of(1), value), sum(product(a, da), 1, product(b, db)));
    case OP_MIN:
    case OP_MAX:
        return scalar_choose(scalar_apply(OP_EQUAL, value, a), da, db);
    case OP_CHOOSE:
        return scalar_choose(a, db, x[2].change);
    default:
        return zero;
    }
}

static struct varied differentiate(const struct instruction *at, const struct varied x[3]) {
    const scalar value = replay(at, x[0].value, x[1].value, x[2].value);
    struct varied result = {value, value, zero};
    const bool varies =
        !(scalar_is(x[0].change, 0) && scalar_is(x[1].change, 0) && scalar_is(x[2].change, 0));
    if (varies && !vary_exactly(at, x, &result)) {
        result.change = derivative(at, x, value);
    }
    return result;
}

/* A value that is not finite at the base, as in a branch that is not taken there, departs from 0.
 */
static struct varied depart(const struct instruction *at, const struct varied x[3]) {
    const double base = instruction_value(at, x[0].base.number, x[1].base.number, x[2].base.number);
    const bool adds = at->operation == OP_ADD || at->operation == OP_SUBTRACT;
    const bool cancels = adds && fabs(base) <= CANCELLED * fabs(x[1].base.number);
    struct varied result = {.base = scalar_of(isfinite(base) && !cancels ? base : 0)};
    if (at->operation == OP_CHOOSE) {
        result.change =
            scalar_choose(x[0].value, sum(sum(x[1].base, -1, result.base), 1, x[1].change),
                          sum(sum(x[2].base, -1, result.base), 1, x[2].change));
    } else if (!isfinite(base) || !vary_exactly(at, x, &result)) {
        result.change = sum(replay(at, x[0].value, x[1].value, zero), -1, result.base);
    }
    const bool is_sum = scalar_is(result.base, 0) || !result.change.trace ||
                        at->operation == OP_NEIGHBOUR || (adds && isfinite(base));
    result.value = is_sum ? sum(result.base, 1, result.change)
                          : replay(at, x[0].value, x[1].value, x[2].value);
    return result;
}

static struct varied varied_of(struct operand operand, const struct varied *registers) {
    const scalar number = scalar_of(operand.number);
    return operand.source < 0 ? (struct varied){number, number, zero} : registers[operand.source];
}

/* The inputs have `values`, or else they depart from `base`. */
static void follow(const struct program *program, const scalar *values, const double *base,
                   const scalar *changes, struct varied *results) {
    assert(values || base);
    struct varied registers[program->registers];
    for (const struct instruction *at = program->code; at < program->code + program->count; at++) {
        if (at->operation == OP_INPUT) {
            const scalar change = changes ? changes[at->detail[0]] : zero;
            const scalar from = values ? values[at->detail[0]] : scalar_of(base[at->detail[0]]);
            registers[at->result] =
                (struct varied){base ? sum(from, 1, change) : from, from, change};
            continue;
        }
        const struct varied x[3] = {varied_of(at->operand[0], registers),
                                    varied_of(at->operand[1], registers),
                                    varied_of(at->operand[2], registers)};
        registers[at->result] = (base ? depart : differentiate)(at, x);
    }
    for (int i = 0; i < program->outputs; i++) {
        results[i] = varied_of(program->output[i], registers);
    }
}

void program_call(const struct program *program, const scalar *inputs, scalar *results) {
    struct varied found[program->outputs];
    follow(program, inputs, NULL, NULL, found);
    for (int i = 0; i < program->outputs; i++) {
        results[i] = found[i].value;
    }
}

void program_differentiate(const struct program *program, const scalar *inputs,
                           const scalar *slopes, scalar *results) {
    struct varied found[program->outputs];
    follow(program, inputs, NULL, slopes, found);
    for (int i = 0; i < program->outputs; i++) {
        results[i] = found[i].change;
    }
}

void program_depart(const struct program *program, const double *base, const scalar *departures,
                    double *at_base, scalar *results) {
    struct varied found[program->outputs];
    follow(program, NULL, base, departures, found);
    for (int i = 0; i < program->outputs; i++) {
        at_base[i] = found[i].base.number;
        results[i] = found[i].change;
    }
}
