#include "scheme/native.h"

#include "base/memory.h"

#include <math.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

typedef double vector[NATIVE_LANES];

/* The arguments arrive in rdi, rsi, rdx, rcx and r8. */
typedef void machine_loop(vector *scratch, double *first, double *second, double *third,
                          size_t nodes);

/* The scratch starts with the operands of a call, then has the uniform inputs, and then values for
 * which there was no register. */
#define CALL_OPERANDS 3

/* ---- Encoding: Intel 64 and IA-32 Software Developer's Manual, volume 2, chapter 2 ---- */

/* The map of each packed double instruction, and its opcode there. */
enum opcode {
    CALL = 0, /* of instruction_value(), for all that the others cannot do */
    LOAD = 0x110,
    STORE = 0x111,
    ROOT = 0x151,
    ADD = 0x158,
    MULTIPLY = 0x159,
    SUBTRACT = 0x15C,
    DIVIDE = 0x15E,
    AND_NOT = 0x1DF,
    XOR = 0x1EF,
    /* These three act on their third operand c: a b + c, a b - c and c - a b. */
    PRODUCT_PLUS = 0x2B8,
    PRODUCT_MINUS = 0x2BA,
    MINUS_PRODUCT = 0x2BC,
    OPPOSITE_PRODUCT = 0x2BE, /* and -a b - c */
    /* These bits change the sign of any of the four. */
    OTHER_SIGN = PRODUCT_PLUS ^ OPPOSITE_PRODUCT,
    /* Without this one, they act on their first operand. */
    ON_THIRD = 0x20
};

struct place {
    enum {
        NOWHERE,
        REGISTER,
        SCRATCH,
        CONSTANT,
        STREAM
    } kind;
    int array;
    int64_t index; /* of a register or a vector; in a stream, of a number */
};

/* A value is the result of one instruction, an input or a constant. */
struct value {
    enum opcode opcode; /* LOAD if it needs no instruction */
    int operand[3];     /* earlier values, or -1 */
    const struct instruction *source;
    struct place home; /* where memory has it */
    int in_register;   /* or -1 */
    int last_use;      /* or 0 */
};

enum {
    MOST_REGISTERS = 32
};

struct assembler {
    struct arena arena;
    int width, registers;
    int value_count, constant_count, scratch_count, spare_count;
    struct value *values;
    double *constants;
    int *spare;                 /* places in the scratch that are free again */
    int holder[MOST_REGISTERS]; /* the value in each, or -1 */
    size_t size, capacity;
    unsigned char *bytes;
};

static void put(struct assembler *self, const void *bytes, size_t count) {
    if (arena_reserve(&self->arena, &self->bytes, &self->capacity, self->size + count, 1)) {
        memcpy(self->bytes + self->size, bytes, count);
        self->size += count;
    }
}

#define PUT_TEXT(self, text) put(self, text, sizeof(text) - 1)

static void put_number(struct assembler *self, int64_t number, size_t bytes) {
    put(self, &number, bytes);
}

/* The byte that names a register and an operand in memory, and the displacement of that. A stream
 * that is too far for 32 bits has its own in rax. */
static void encode_memory(struct assembler *self, int reg, struct place at, bool is_far) {
    static const int array_registers[NATIVE_ARRAYS] = {6, 2, 1};
    const int base = at.kind == STREAM ? array_registers[at.array] : 7;
    const int64_t bytes = at.index * (int64_t)(at.kind == STREAM ? sizeof(double) : sizeof(vector));
    if (at.kind == CONSTANT) { /* They end where the instructions start: [rip + ...] */
        put_number(self, 0x05 | reg << 3, 1);
        put_number(self,
                   bytes - self->constant_count * (int64_t)sizeof(vector) - (int64_t)self->size - 4,
                   4);
    } else if (is_far) {
        put_number(self, 0x04 | reg << 3 | base << 8, 2);
    } else {
        put_number(self, 0x80 | reg << 3 | base, 1);
        put_number(self, bytes, 4);
    }
}

/* An instruction on two registers and a third operand. VEX and EVEX store the high bits of their
 * numbers inverted. */
static void encode(struct assembler *self, enum opcode opcode, int first, int second,
                   struct place third) {
    const int map = (int)opcode >> 8, last = third.kind == REGISTER ? (int)third.index : 0;
    const int extensions = (~first & 8) << 4 | (~last & 24) << 2 | map;
    const int middle = 0x85 | (~second & 15) << 3;
    const bool is_far = third.index > INT32_MAX / (int64_t)sizeof(double);
    if (is_far) {
        PUT_TEXT(self, "\x48\xB8"); /* mov rax */
        put_number(self, third.index * (int64_t)sizeof(double), 8);
    }
    if (self->width == NATIVE_LANES) {
        put_number(self, 0x62 | (extensions | (~first & 16)) << 8 | middle << 16, 3);
        put_number(self, 0x40 | (~second & 16) >> 1, 1);
    } else {
        put_number(self, 0xC4 | extensions << 8 | middle << 16, 3);
    }
    put_number(self, opcode, 1);
    if (third.kind == REGISTER) {
        put_number(self, 0xC0 | (first & 7) << 3 | (last & 7), 1);
    } else {
        encode_memory(self, first & 7, third, is_far);
    }
}

/* ---- Choosing instructions ---- */

static int add_value(struct assembler *self, enum opcode opcode, int a, int b, int c) {
    self->values[self->value_count] = (struct value){opcode, {a, b, c}, .in_register = -1};
    return self->value_count++;
}

static int add_stored(struct assembler *self, struct place home) {
    const int value = add_value(self, LOAD, -1, -1, -1);
    self->values[value].home = home;
    return value;
}

static uint64_t bits_of(double number) {
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

static int add_constant(struct assembler *self, double number) {
    int index = 0;
    while (index < self->constant_count && bits_of(self->constants[index]) != bits_of(number)) {
        index++;
    }
    self->constants[index] = number;
    self->constant_count += index == self->constant_count;
    return add_stored(self, (struct place){CONSTANT, .index = index});
}

/* A product is fused into every sum that it enters. */
static int add_sum(struct assembler *self, bool adds, int a, int b) {
    const struct value *left = &self->values[a], *right = &self->values[b];
    if (right->opcode == MULTIPLY) {
        return add_value(self, adds ? PRODUCT_PLUS : MINUS_PRODUCT, right->operand[0],
                         right->operand[1], a);
    }
    if (left->opcode == MULTIPLY) {
        return add_value(self, adds ? PRODUCT_PLUS : PRODUCT_MINUS, left->operand[0],
                         left->operand[1], b);
    }
    return add_value(self, adds ? ADD : SUBTRACT, a, b, -1);
}

static int add_negative(struct assembler *self, int a) {
    const struct value value = self->values[a];
    if (value.opcode >= PRODUCT_PLUS) {
        return add_value(self, value.opcode ^ OTHER_SIGN, value.operand[0], value.operand[1],
                         value.operand[2]);
    }
    return value.opcode == SUBTRACT
               ? add_value(self, SUBTRACT, value.operand[1], value.operand[0], -1)
               : add_value(self, XOR, a, add_constant(self, -0.0), -1);
}

static int select_instruction(struct assembler *self, const struct instruction *at,
                              const int x[3]) {
    double (*function)(double) = at->operation == OP_FUNCTION ? functions[at->detail[0]].value : 0;
    if (at->operation == OP_ADD || at->operation == OP_SUBTRACT) {
        return add_sum(self, at->operation == OP_ADD, x[0], x[1]);
    }
    if (at->operation == OP_MULTIPLY || at->operation == OP_DIVIDE) {
        return add_value(self, at->operation == OP_DIVIDE ? DIVIDE : MULTIPLY, x[0], x[1], -1);
    }
    if (at->operation == OP_NEGATE) {
        return add_negative(self, x[0]);
    }
    if (function == fabs) {
        return add_value(self, AND_NOT, add_constant(self, -0.0), x[0], -1);
    }
    const int value = add_value(self, function == sqrt ? ROOT : CALL, x[0], x[1], x[2]);
    self->values[value].source = at;
    return value;
}

static int value_of(struct assembler *self, struct operand operand, const int *held) {
    return operand.source < 0 ? add_constant(self, operand.number) : held[operand.source];
}

static struct place stream_at(const struct native_layout *layout, int index) {
    const struct native_stream stream = layout->streams[index];
    return index < layout->uniforms ? (struct place){SCRATCH, .index = CALL_OPERANDS + index}
                                    : (struct place){STREAM, stream.array, (int64_t)stream.offset};
}

/* `held` gets the value in each register of the program. The stores come last, when no input is
 * needed any more. */
static void select_all(struct assembler *self, const struct native *native, int *held) {
    const struct program *program = native->program;
    for (const struct instruction *at = program->code; at < program->code + program->count; at++) {
        int x[3] = {-1, -1, -1};
        for (int k = 0; k < operation_arity(at->operation); k++) {
            x[k] = value_of(self, at->operand[k], held);
        }
        held[at->result] = at->operation == OP_INPUT
                               ? add_stored(self, stream_at(&native->layout, at->detail[0]))
                               : select_instruction(self, at, x);
    }
    int outputs[program->outputs];
    for (int i = 0; i < program->outputs; i++) {
        outputs[i] = value_of(self, program->output[i], held);
        if (self->values[outputs[i]].home.kind == STREAM) {
            outputs[i] = add_value(self, MULTIPLY, outputs[i], add_constant(self, 1), -1);
        }
    }
    for (int i = 0; i < program->outputs; i++) {
        struct value *store = &self->values[add_value(self, STORE, outputs[i], -1, -1)];
        store->home = stream_at(&native->layout, native->layout.inputs + i);
        store->last_use = self->value_count;
    }
}

static void find_last_uses(struct assembler *self) {
    for (int i = self->value_count - 1; i >= 0; i--) {
        for (int k = 0; k < 3 && self->values[i].last_use > 0; k++) {
            const int operand = self->values[i].operand[k];
            if (operand >= 0 && self->values[operand].last_use == 0) {
                self->values[operand].last_use = i;
            }
        }
    }
}

static bool is_emitted(const struct value *value) {
    return value->last_use > 0 && value->opcode != LOAD;
}

/* ---- Registers ---- */

static struct place place_of(const struct assembler *self, int value) {
    const struct value *at = &self->values[value];
    return at->in_register < 0 ? at->home : (struct place){REGISTER, .index = at->in_register};
}

static int hold(struct assembler *self, int reg, int value) {
    if (self->holder[reg] >= 0) {
        self->values[self->holder[reg]].in_register = -1;
    }
    self->holder[reg] = value;
    if (value >= 0) {
        self->values[value].in_register = reg;
    }
    return reg;
}

static void spill(struct assembler *self, int reg) {
    struct value *value = self->holder[reg] < 0 ? NULL : &self->values[self->holder[reg]];
    if (value && value->home.kind == NOWHERE) {
        value->home = (struct place){SCRATCH, .index = self->spare_count > 0
                                                           ? self->spare[--self->spare_count]
                                                           : self->scratch_count++};
        encode(self, STORE, reg, 0, value->home);
    }
    hold(self, reg, -1);
}

/* One that is empty, or else that whose value is needed last: Belady's rule. */
static int free_register(struct assembler *self, int now) {
    uint64_t candidates = ((uint64_t)1 << self->registers) - 1;
    for (int reg = 0; reg < self->registers; reg++) {
        if (self->holder[reg] < 0) {
            return reg;
        }
    }
    for (int i = 3 * now; i < 3 * self->value_count && (candidates & (candidates - 1)); i++) {
        const int operand = self->values[i / 3].operand[i % 3];
        if (is_emitted(&self->values[i / 3]) && operand >= 0 &&
            self->values[operand].in_register >= 0) {
            candidates &= ~((uint64_t)1 << self->values[operand].in_register);
        }
    }
    const int reg = __builtin_ctzll(candidates);
    spill(self, reg);
    return reg;
}

static int load(struct assembler *self, int value, int now) {
    if (self->values[value].in_register < 0) {
        encode(self, LOAD, hold(self, free_register(self, now), value), 0,
               self->values[value].home);
    }
    return self->values[value].in_register;
}

static void release_operands(struct assembler *self, int now) {
    for (int k = 0; k < 3; k++) {
        const int operand = self->values[now].operand[k];
        struct value *value = operand < 0 ? NULL : &self->values[operand];
        if (!value || value->last_use != now) {
            continue;
        }
        if (value->in_register >= 0) {
            hold(self, value->in_register, -1);
        }
        if (value->home.kind == SCRATCH && value->opcode != LOAD) {
            self->spare[self->spare_count++] = (int)value->home.index;
        }
        value->last_use = -1;
    }
}

/* ---- The loop ---- */

static void call_back(vector *scratch, const struct instruction *at, int width) {
    for (int lane = 0; lane < width; lane++) {
        scratch[0][lane] =
            instruction_value(at, scratch[0][lane], scratch[1][lane], scratch[2][lane]);
    }
}

/* A function may change every vector register, and the five of the arguments. */
static void emit_call(struct assembler *self, int now) {
    const struct value *value = &self->values[now];
    for (int k = 0; k < CALL_OPERANDS; k++) {
        encode(self, STORE, load(self, value->operand[value->operand[k] < 0 ? 0 : k], now), 0,
               (struct place){SCRATCH, .index = k});
    }
    release_operands(self, now);
    for (int reg = 0; reg < self->registers; reg++) {
        spill(self, reg);
    }
    PUT_TEXT(self, "\xC5\xF8\x77\x57\x56\x52\x51\x41\x50\x48\xBE"); /* vzeroupper; push; mov rsi */
    put_number(self, (intptr_t)value->source, 8);
    PUT_TEXT(self, "\xBA"); /* mov edx */
    put_number(self, self->width, 4);
    PUT_TEXT(self, "\x48\xB8"); /* mov rax */
    put_number(self, (intptr_t)call_back, 8);
    PUT_TEXT(self, "\xFF\xD0\x41\x58\x59\x5A\x5E\x5F"); /* call rax; pop */
    encode(self, LOAD, hold(self, 0, now), 0, (struct place){SCRATCH, .index = 0});
}

/* Where the one operand that may stay in memory is. An input that is needed again does not stay,
 * since a stream is seldom aligned. */
static struct place place_operand(struct assembler *self, int value, int now) {
    if (self->values[value].home.kind == STREAM && self->values[value].last_use > now) {
        (void)load(self, value, now);
    }
    return place_of(self, value);
}

static bool gives_up_register(const struct assembler *self, int value, int now) {
    return self->values[value].last_use == now && self->values[value].in_register >= 0;
}

/* Of two operands that commute, the index of the one to put first. */
static int first_of(const struct assembler *self, const int x[2], int now) {
    const bool is_better =
        gives_up_register(self, x[1], now) ||
        (self->values[x[0]].in_register < 0 && self->values[x[1]].home.kind != CONSTANT);
    return is_better && !gives_up_register(self, x[0], now);
}

static void emit_plain(struct assembler *self, int now) {
    const enum opcode opcode = self->values[now].opcode;
    const int *x = self->values[now].operand;
    const int lead = opcode == ADD || opcode == MULTIPLY ? first_of(self, x, now) : 0;
    const int a = x[lead], b = opcode == ROOT ? a : x[!lead], first = load(self, a, now);
    const struct place second = place_operand(self, b, now);
    const int result = gives_up_register(self, a, now)   ? first
                       : gives_up_register(self, b, now) ? (int)second.index
                                                         : free_register(self, now);
    release_operands(self, now);
    encode(self, opcode, hold(self, result, now), opcode == ROOT ? 0 : first, second);
}

/* The result takes the register of an operand, which is copied first if it is needed again. */
static void emit_fused(struct assembler *self, int now) {
    const int *x = self->values[now].operand;
    const int lead = first_of(self, x, now), a = x[lead], c = x[2];
    int first = load(self, a, now), result = first;
    const struct place second = place_operand(self, x[!lead], now);
    const bool takes_first = gives_up_register(self, a, now) && !gives_up_register(self, c, now);
    if (takes_first) {
        first = load(self, c, now);
    } else if (self->values[c].last_use == now) {
        result = load(self, c, now);
    } else {
        result = free_register(self, now);
        encode(self, LOAD, result, 0, place_of(self, c));
    }
    release_operands(self, now);
    encode(self, self->values[now].opcode ^ (takes_first ? ON_THIRD : 0), hold(self, result, now),
           first, second);
}

static void emit_loop(struct assembler *self) {
    PUT_TEXT(self, "\xF3\x0F\x1E\xFA"); /* endbr64 */
    const int64_t top = (int64_t)self->size;
    for (int now = 0; now < self->value_count; now++) {
        const struct value *value = &self->values[now];
        if (value->opcode == STORE) {
            encode(self, STORE, load(self, value->operand[0], now), 0, value->home);
            release_operands(self, now);
        } else if (is_emitted(value)) {
            (value->opcode == CALL   ? emit_call
             : value->operand[2] < 0 ? emit_plain
                                     : emit_fused)(self, now);
        }
    }
    for (const char *reg = "\xC6\xC2\xC1"; *reg; reg++) {
        PUT_TEXT(self, "\x48\x83"); /* add rsi, rdx and rcx */
        put(self, reg, 1);
        put_number(self, self->width * (int)sizeof(double), 1);
    }
    PUT_TEXT(self, "\x49\x83\xE8"); /* sub r8 */
    put_number(self, self->width, 1);
    PUT_TEXT(self, "\x0F\x87"); /* ja */
    put_number(self, top - (int64_t)self->size - 4, 4);
    PUT_TEXT(self, "\xC5\xF8\x77\xC3"); /* vzeroupper; ret */
}

/* Its pages are never writable and executable at once. */
static void install(const struct assembler *from, struct native *self) {
    self->scratch_vectors = from->scratch_count;
    self->entry = (size_t)from->constant_count * sizeof(vector);
    self->size = self->entry + from->size;
    double *code =
        mmap(NULL, self->size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (code == MAP_FAILED) {
        return;
    }
    for (int i = 0; i < from->constant_count * NATIVE_LANES; i++) {
        code[i] = from->constants[i / NATIVE_LANES];
    }
    memcpy(code + from->constant_count * NATIVE_LANES, from->bytes, from->size);
    if (mprotect(code, self->size, PROT_READ | PROT_EXEC) == 0) {
        self->code = code;
    } else {
        (void)munmap(code, self->size);
    }
}

static lbeig_status assemble(struct native *native, struct assembler *self, lbeig_error *error) {
    const struct program *program = native->program;
    const size_t most = 4 * (size_t)(program->count + program->outputs); /* with their constants */
    self->values = arena_allocate(&self->arena, most, sizeof *self->values);
    self->constants = arena_allocate(&self->arena, most, sizeof *self->constants);
    self->spare = arena_allocate(&self->arena, most, sizeof *self->spare);
    int *held = arena_allocate(&self->arena, (size_t)program->registers, sizeof *held);
    TRY(arena_status(&self->arena, error));
    memset(self->holder, -1, sizeof self->holder);
    select_all(self, native, held);
    find_last_uses(self);
    emit_loop(self);
    TRY(arena_status(&self->arena, error));
    install(self, native);
    return LBEIG_OK;
}

int native_width(void) {
#if defined(__x86_64__) && !defined(_WIN32)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        return __builtin_cpu_supports("avx512f") ? NATIVE_LANES : NATIVE_LANES / 2;
    }
#endif
    return 0;
}

lbeig_status native_init(struct native *self, const struct trace *trace, const scalar *results,
                         struct native_layout layout, int width, lbeig_error *error) {
    const size_t count = (size_t)layout.inputs + (size_t)layout.outputs;
    struct native_stream *streams = allocate(count, sizeof *streams);
    TRY_ALLOCATED(streams, error);
    layout.streams = memcpy(streams, layout.streams, count * sizeof *streams);
    *self = (struct native){.layout = layout};
    struct assembler assembler = {.width = width,
                                  .registers = MOST_REGISTERS * width / NATIVE_LANES,
                                  .scratch_count = CALL_OPERANDS + layout.uniforms};
    lbeig_status status = trace_compile(trace, layout.outputs, results, &self->program, error);
    status = status == LBEIG_OK && width > 0 ? assemble(self, &assembler, error) : status;
    arena_release(&assembler.arena);
    TRY_OR_UNDO(status, native_release(self));
    return LBEIG_OK;
}

void native_release(struct native *self) {
    if (self->code) {
        (void)munmap(self->code, self->size);
    }
    free(self->program);
    free((struct native_stream *)self->layout.streams);
    *self = (struct native){0};
}

/* ---- Running ---- */

#define INTERPRETED_NODES 64

static void interpret(const struct native *self, const double *uniforms, double *const *arrays,
                      size_t first, size_t nodes) {
    const struct native_layout *layout = &self->layout;
    double results[layout->outputs][INTERPRETED_NODES];
    struct view views[1 + layout->inputs - layout->uniforms];
    views[0] = (struct view){(double *)uniforms, layout->uniforms, 0, 1};
    for (int i = layout->uniforms; i < layout->inputs; i++) {
        const struct native_stream stream = layout->streams[i];
        views[1 + i - layout->uniforms] =
            (struct view){arrays[stream.array] + stream.offset + first, 1, 1, 0};
    }
    program_run(self->program, nodes, views,
                (struct view){*results, layout->outputs, 1, INTERPRETED_NODES});
    for (int i = 0; i < layout->outputs; i++) {
        const struct native_stream stream = layout->streams[layout->inputs + i];
        memcpy(arrays[stream.array] + stream.offset + first, results[i], nodes * sizeof **results);
    }
}

void native_run(const struct native *self, const double *uniforms,
                double *const arrays[NATIVE_ARRAYS], size_t nodes) {
    for (size_t first = 0; !self->code && first < nodes; first += INTERPRETED_NODES) {
        interpret(self, uniforms, arrays, first,
                  nodes - first < INTERPRETED_NODES ? nodes - first : INTERPRETED_NODES);
    }
    if (!self->code || nodes == 0) {
        return;
    }
    _Alignas(sizeof(vector)) vector scratch[self->scratch_vectors];
    for (int i = 0; i < self->layout.uniforms; i++) {
        for (int lane = 0; lane < NATIVE_LANES; lane++) {
            scratch[CALL_OPERANDS + i][lane] = uniforms[i];
        }
    }
    const void *entry = (const char *)self->code + self->entry;
    machine_loop *loop = NULL;
    memcpy(&loop, &entry, sizeof loop);
    loop(scratch, arrays[0], arrays[1], arrays[2], nodes);
}
