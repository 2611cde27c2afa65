/* The names and the formulas of a scheme, or of a collision or a rule by name. */
#include "input/scheme_reader.h"

#include "input/formula.h"
#include "input/text.h"

#include <string.h>

/* Of the operators that read other nodes, so many may lie within one another. Each is a stage. */
#define MOST_LEVELS 4

#define IN_ALL (IN_SCHEME | IN_COLLISION | IN_RULE)
#define BY_NAME (IN_COLLISION | IN_RULE)

/* In the order of their slots. */
static const struct {
    const char *names; /* with a blank after each */
    unsigned depends, kinds;
} givens[] = {
    {"cx cy cz ", ON_VELOCITY, IN_ALL},
    {"x y z ", ON_POSITION, IN_ALL},
    {"lx ly lz ", ON_EXTENT, IN_ALL},
    {"t time ", ON_TIME, IN_ALL},
    {"w ", ON_VELOCITY, IN_ALL},
    {"f ", ON_VELOCITY | ON_POPULATIONS, IN_ALL},
    {"feq ", ON_VELOCITY | ON_EQUILIBRIUM, IN_ALL},
    {"relaxed ", ON_VELOCITY | ON_RELAXED, IN_SCHEME | IN_COLLISION},
    {"rho ux uy uz ", ON_STATE | ON_FLUID, BY_NAME},
    {"s_nu s_q s_e s_eps tau nu ", ON_RATES, BY_NAME},
    {"nx ny nz ", ON_NORMAL, IN_RULE},
    {"unknown ", ON_VELOCITY | ON_NORMAL, IN_RULE},
    {"feq_wall ", ON_VELOCITY | ON_WALL, IN_RULE},
    {"rho_wall ux_wall uy_wall uz_wall ", ON_WALL | ON_FLUID, IN_RULE},
};

static const struct {
    struct formula_operator syntax;
    enum definition_kind kind;
    unsigned depends, kinds;
} operators[] = {
    {{"sum", 1, 1, false}, DEFINED_SUM, 0, IN_ALL},
    {{"opposite", 1, 1, false}, DEFINED_OPPOSITE, ON_VELOCITY, IN_ALL},
    {{"at", 2, 4, true}, DEFINED_AT, ON_NEIGHBOURS, IN_ALL},
    {{"ddx", 1, 1, false}, DEFINED_DDX, ON_NEIGHBOURS, IN_ALL},
    {{"ddy", 1, 1, false}, DEFINED_DDY, ON_NEIGHBOURS, IN_ALL},
    {{"ddz", 1, 1, false}, DEFINED_DDZ, ON_NEIGHBOURS, IN_ALL},
    {{"laplacian", 1, 1, false}, DEFINED_LAPLACIAN, ON_NEIGHBOURS, IN_ALL},
    {{"equilibrium", 1, 4, false},
     DEFINED_EQUILIBRIUM,
     ON_VELOCITY | ON_EQUILIBRIUM | ON_FLUID,
     BY_NAME},
    {{"before", 1, 1, false}, DEFINED_BEFORE, ON_PAST, IN_RULE},
};
#define OPERATORS (sizeof operators / sizeof *operators)

/* ---- Names ---- */

void scheme_begin(lbeig_scheme *scheme, enum scheme_kind kind, struct place file) {
    _Static_assert(sizeof scheme->file >= PLACE_TEXT_SIZE, "a place fits");
    place_describe((struct place){file.name, 0}, scheme->file);
    scheme->kind = kind;
    for (size_t i = 0; i < sizeof givens / sizeof *givens; i++) {
        for (const char *name = givens[i].names; *name; name = strchr(name, ' ') + 1) {
            struct definition *given = &scheme->slot[scheme->slots++];
            memcpy(given->name, name, givens[i].kinds & kind ? strcspn(name, " ") : 0);
            given->depends = givens[i].depends;
        }
    }
}

lbeig_status scheme_check_name(const char *name, lbeig_error *error) {
    if (!formula_is_name(name, SCHEME_MAX_NAME)) {
        return REFUSE(error, NULL,
                      "'%.60s' is no name, which is a letter, then letters, digits or _, %d in all "
                      "at most",
                      name, SCHEME_MAX_NAME);
    }
    return LBEIG_OK;
}

static lbeig_status append_slot(lbeig_scheme *scheme, const struct definition *definition,
                                lbeig_error *error) {
    if (scheme->slots - scheme_first_let(scheme) >= SCHEME_MAX_LETS) {
        return REFUSE(error, NULL,
                      "more lets, with the uses of sum(), at() and their like, than "
                      "the limit of %d",
                      SCHEME_MAX_LETS);
    }
    scheme->slot[scheme->slots++] = *definition;
    return LBEIG_OK;
}

lbeig_status scheme_add_slot(lbeig_scheme *scheme, const char *name, struct definition definition,
                             lbeig_error *error) {
    TRY(scheme_check_name(name, error));
    char lower[SCHEME_MAX_NAME + 1];
    text_copy_lower(name, lower, sizeof lower);
    if (formula_reserves(lower)) {
        return REFUSE(error, NULL, "the name '%s' is built in; choose another", name);
    }
    for (int slot = 0; slot < scheme->slots; slot++) {
        char *other = scheme->slot[slot].name;
        if (text_same_name(other, name) && (slot < SLOT_TIME || slot >= SLOT_CONSERVED)) {
            return REFUSE(error, NULL, "the name '%s' is taken%s; choose another", name,
                          strcmp(other, name) ? ", in any letter case" : "");
        }
        if (text_same_name(other, name)) {
            *other = '\0';
        }
    }
    memcpy(definition.name, name, strlen(name) + 1);
    return append_slot(scheme, &definition, error);
}

/* ---- Formulas ---- */

static const char *noun_of(unsigned barred) {
    static const char *const nouns[] = {
        "the velocity",    "the position", "the conserved moments", "the time",
        "the populations", "other nodes",  "the equilibrium",       "the relaxed populations",
        "the rates",       "the normal",   "what the side imposes", "the last step"};
    return nouns[__builtin_ctz(barred)];
}

static lbeig_status check_slot(const lbeig_scheme *scheme, int slot, struct formula_role role,
                               lbeig_error *error) {
    const struct definition *read = &scheme->slot[slot];
    const unsigned barred = read->depends & VARIES & ~role.allowed;
    if (slot < SLOT_TIME && scheme->kind == IN_SCHEME && slot % 3 >= scheme->dimension) {
        return REFUSE(error, NULL, "the velocities are %dD, so there is no '%s'", scheme->dimension,
                      read->name);
    }
    if (role.allowed == ON_VELOCITY && slot < SLOT_TIME && barred) {
        return REFUSE(error, NULL, "'%s' is the position; a moment is a formula in cx, cy and cz",
                      read->name);
    }
    if (barred) {
        return REFUSE(error, NULL, "%s cannot depend on %s, as it does through '%s'%s", role.noun,
                      noun_of(barred), *read->name ? read->name : read->formula.excerpt,
                      barred == ON_VELOCITY && (role.allowed & ON_POPULATIONS)
                          ? "; sum() adds over the velocities"
                          : "");
    }
    return LBEIG_OK;
}

/* Takes over a program whose inputs are slots, and numbers those as the formula reads them. */
static lbeig_status adopt(lbeig_scheme *scheme, struct program *program, struct formula_role role,
                          struct scheme_formula *formula, lbeig_error *error) {
    formula->program = arena_adopt(&scheme->arena, program);
    TRY(arena_status(&scheme->arena, error));
    short *reads = arena_allocate(&scheme->arena, (size_t)program->count, sizeof *reads);
    TRY(arena_status(&scheme->arena, error));
    formula->reads = reads;
    for (struct instruction *at = program->code; at < program->code + program->count; at++) {
        if (at->operation == OP_INPUT) {
            TRY(check_slot(scheme, at->detail[0], role, error));
            formula->depends |= scheme->slot[at->detail[0]].depends;
            reads[formula->read_count] = (short)at->detail[0];
            at->detail[0] = formula->read_count++;
        }
    }
    return LBEIG_OK;
}

static int level_of(const lbeig_scheme *scheme, const struct scheme_formula *formula) {
    int level = 0;
    for (int i = 0; i < formula->read_count; i++) {
        const int own = scheme->slot[formula->reads[i]].level;
        level = own > level ? own : level;
    }
    return level;
}

struct compiling {
    lbeig_scheme *scheme;
    struct scheme_formula blank; /* with the line and the excerpt */
    int set;
    size_t meaning[OPERATORS]; /* of each operator that is offered */
};

static lbeig_status compile_part(const struct compiling *self, const struct trace *trace, int count,
                                 const scalar *values, struct formula_role role,
                                 struct scheme_formula *formula, lbeig_error *error) {
    struct program *program = NULL;
    TRY(trace_compile(trace, count, values, &program, error));
    *formula = self->blank;
    return adopt(self->scheme, program, role, formula, error);
}

/* The use of an operator becomes a let without a name. */
static lbeig_status apply_operator(void *context, size_t offered, const struct trace *trace,
                                   const scalar *arguments, int count, int *slot,
                                   lbeig_error *error) {
    const struct compiling *self = context;
    const size_t index = self->meaning[offered];
    struct definition let = {.kind = operators[index].kind, self->set};
    const int operands = let.kind == DEFINED_AT ? 1 : count;
    TRY(compile_part(self, trace, operands, arguments, (struct formula_role){"", VARIES, 0},
                     &let.formula, error));
    const struct formula_role offset = {"the way to a neighbour", ON_VELOCITY | ON_NORMAL, 0};
    TRY(count > operands
            ? compile_part(self, trace, count - 1, arguments + 1, offset, &let.offset, error)
            : LBEIG_OK);
    if (let.kind == DEFINED_BEFORE && (let.formula.depends & ON_PAST)) {
        return REFUSE(error, NULL, "before() reaches back one step only");
    }
    let.depends = let.formula.depends | let.offset.depends | operators[index].depends;
    let.depends &= let.kind == DEFINED_SUM ? ~(unsigned)ON_VELOCITY : ~0U;
    let.level = level_of(self->scheme, &let.formula) + (let.kind >= DEFINED_AT);
    if (let.level > MOST_LEVELS) {
        return REFUSE(error, NULL,
                      "a neighbour is out of reach; at(), ddx() and their like may lie "
                      "%d deep within one another",
                      MOST_LEVELS);
    }
    *slot = self->scheme->slots;
    return append_slot(self->scheme, &let, error);
}

static void write_excerpt(const char *text, char *excerpt, size_t size) {
    const bool is_cut = strlen(text) >= size;
    text_append(excerpt, size - (is_cut ? strlen("...") : 0), "%s", text);
    text_mend(excerpt);
    text_append(excerpt, size, "%s", is_cut ? "..." : "");
}

static lbeig_status read_program(struct compiling *self, const char *text, struct program **program,
                                 lbeig_error *error) {
    const lbeig_scheme *scheme = self->scheme;
    const char *names[MAX_SLOTS];
    struct formula_operator offered[OPERATORS];
    struct formula_language language = {names, (size_t)scheme->slots, offered,
                                        0,     apply_operator,        self};
    for (int slot = 0; slot < scheme->slots; slot++) {
        names[slot] = scheme->slot[slot].name;
    }
    for (size_t i = 0; i < OPERATORS; i++) {
        self->meaning[language.operator_count] = i;
        offered[language.operator_count] = operators[i].syntax;
        language.operator_count += (operators[i].kinds & scheme->kind) != 0;
    }
    const lbeig_status status = formula_read_in(&language, text, program, error);
    return status != LBEIG_OK && error
               ? FAIL(error, status, "in '%s': %s", self->blank.excerpt, error->message)
               : status;
}

lbeig_status scheme_compile(lbeig_scheme *scheme, const char *text, int line,
                            struct formula_role role, struct scheme_formula *formula,
                            lbeig_error *error) {
    struct compiling self = {scheme, {.line = line}, role.set, {0}};
    struct program *program = NULL;
    write_excerpt(text, self.blank.excerpt, sizeof self.blank.excerpt);
    TRY(read_program(&self, text, &program, error));
    *formula = self.blank;
    TRY(adopt(scheme, program, role, formula, error));
    if (!*role.noun) {
        return LBEIG_OK;
    }
    scheme->depends |= role.allowed & ON_NEIGHBOURS ? formula->depends : 0;
    if ((formula->depends & ON_TIME) &&
        arena_reserve(&scheme->arena, &scheme->timed, &scheme->timed_capacity,
                      scheme->timed_count + 1, sizeof *formula)) {
        scheme->timed[scheme->timed_count++] = *formula;
    }
    return arena_status(&scheme->arena, error);
}

/* ---- Lets, in any order ---- */

struct pending {
    const struct ini_entry *entry;
    const char *name;
    int set;
    enum {
        WAITING,
        OPEN,
        DONE
    } state;
    const struct pending *needs; /* while it is open */
};

struct lets {
    lbeig_scheme *scheme;
    size_t count, capacity;
    struct pending *items;
};

static lbeig_status refuse_circle(const struct pending *first, lbeig_error *error) {
    char circle[sizeof error->message / 2] = "";
    const struct pending *let = first;
    do {
        text_append(circle, sizeof circle, "%s needs ", let->name);
        let = let->needs;
    } while (let != first);
    return REFUSE_AT(error, first->entry->place, "these definitions form a circle: %s%s", circle,
                     first->name);
}

static lbeig_status compile_let(lbeig_scheme *scheme, const struct pending *let,
                                lbeig_error *error) {
    struct definition defined = {.kind = DEFINED_LET};
    TRY(scheme_compile(scheme, let->entry->value, let->entry->place.line,
                       (struct formula_role){"", VARIES, let->set}, &defined.formula, error));
    defined.depends = defined.formula.depends;
    defined.level = level_of(scheme, &defined.formula);
    return scheme_add_slot(scheme, let->name, defined, error);
}

/* Defines first what it names. */
// NOLINTNEXTLINE(misc-no-recursion)
static lbeig_status define(const struct lets *self, struct pending *let, lbeig_error *error) {
    if (let->state != WAITING) {
        return let->state == OPEN ? refuse_circle(let, error) : LBEIG_OK;
    }
    let->state = OPEN;
    char name[SCHEME_MAX_NAME + 2];
    for (const char *rest = let->entry->value; formula_next_name(&rest, name, sizeof name);) {
        for (struct pending *other = self->items; other < self->items + self->count; other++) {
            if (other->state != DONE && text_same_name(other->name, name)) {
                let->needs = other;
                TRY(define(self, other, error));
                break;
            }
        }
    }
    let->state = DONE;
    return place_blame(let->entry->place, compile_let(self->scheme, let, error), error);
}

static lbeig_status list_lets(struct lets *self, const struct ini_section *section, int set,
                              lbeig_error *error) {
    for (size_t i = 0; section && i < section->count; i++) {
        const struct ini_entry *entry = &section->entries[i];
        const char *name = key_after(entry->key, "let");
        if (name && self->count == SCHEME_MAX_LETS) {
            return REFUSE_AT(error, entry->place, "more lets than the limit of %d",
                             SCHEME_MAX_LETS);
        }
        TRY(name ? place_blame(entry->place, scheme_check_name(name, error), error) : LBEIG_OK);
        TRY_ALLOCATED(reserve(&self->items, &self->capacity, self->count + 1, sizeof *self->items),
                      error);
        self->items[self->count] = (struct pending){entry, name, set, WAITING, NULL};
        self->count += name != NULL;
    }
    return LBEIG_OK;
}

lbeig_status scheme_read_lets(lbeig_scheme *scheme, const struct ini_section *head,
                              const struct ini_section *const sets[], lbeig_error *error) {
    struct lets self = {scheme, .count = 0};
    lbeig_status status = list_lets(&self, head, 0, error);
    for (int set = 0; status == LBEIG_OK && set < scheme->sets; set++) {
        status = list_lets(&self, sets[set], set, error);
    }
    for (size_t i = 0; status == LBEIG_OK && i < self.count; i++) {
        status = define(&self, &self.items[i], error);
    }
    free(self.items);
    return status;
}
