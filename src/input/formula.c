/* A formula is traced as it is read, by precedence climbing. What could be misread is refused:
 * "0,5", "xi = 1" and "0 < xi < 1". */
#include "input/formula.h"

#include "input/number.h"
#include "input/text.h"

#include <math.h>
#include <string.h>

/* Of the recursion that reads a formula. */
#define DEEPEST 1024

#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyz_0123456789"

enum precedence {
    CONDITIONAL,
    DISJUNCTION,
    CONJUNCTION,
    COMPARISON,
    SUM,
    PRODUCT,
    POWER
};

/* A symbol comes before any that it starts with. */
static const struct infix {
    const char *symbol;
    enum precedence precedence;
    enum operation operation;
} infixes[] = {
    {"||", DISJUNCTION, OP_OR},      {"&&", CONJUNCTION, OP_AND},   {"<=", COMPARISON, OP_AT_MOST},
    {">=", COMPARISON, OP_AT_LEAST}, {"==", COMPARISON, OP_EQUAL},  {"!=", COMPARISON, OP_UNEQUAL},
    {"<", COMPARISON, OP_LESS},      {">", COMPARISON, OP_GREATER}, {"+", SUM, OP_ADD},
    {"-", SUM, OP_SUBTRACT},         {"*", PRODUCT, OP_MULTIPLY},   {"/", PRODUCT, OP_DIVIDE},
    {"^", POWER, OP_POWER},
};

struct reader {
    char *at;
    const struct formula_language *language;
    struct trace *trace;
    int parentheses, depth; /* those that are open, and the depth of the recursion */
    /* The first number in these parentheses whose comma could be a decimal one, or NULL. */
    const char *doubtful;
};

/* ---- Words ---- */

bool formula_is_name(const char *text, size_t longest) {
    size_t length = 0;
    while (text[length] && strchr(NAME_CHARACTERS, text_lower(text[length]))) {
        length++;
    }
    return text_is_letter(*text) && !text[length] && length <= longest;
}

bool formula_next_name(const char **text, char *name, size_t size) {
    size_t length = 0;
    while (**text && (length == 0 || strchr(NAME_CHARACTERS, text_lower(**text)))) {
        const char next = text_lower(*(*text)++);
        if (strchr(NAME_CHARACTERS, next) && length + 1 < size) {
            name[length++] = next;
        }
    }
    name[length] = '\0';
    return length > 0;
}

bool formula_reserves(const char *name) {
    return function_find(name) || strcmp(name, "pi") == 0;
}

/* No replacement is more than twice as long as what was typed, which `plain` has room for. The
 * blanks keep a Greek letter from joining a name. */
static const struct {
    const char *typed, *plain;
} spellings[] = {
    {"**", "^"},      {"\u2264", "<="},   {"\u2265", ">="},
    {"\u2260", "!="}, {"\u03BE", " xi "}, {"\u03C0", " pi "},
};

static void respell(const char *text, char *plain) {
    const size_t count = sizeof spellings / sizeof *spellings;
    while (*text) {
        size_t i = 0;
        while (i < count && strncmp(text, spellings[i].typed, strlen(spellings[i].typed)) != 0) {
            i++;
        }
        if (i < count) {
            text += strlen(spellings[i].typed);
            plain = stpcpy(plain, spellings[i].plain);
        } else {
            *plain++ = text_lower(text_next(&text));
        }
    }
}

static size_t number_length(const char *text) {
    const size_t mantissa = strspn(text, "." TEXT_DIGITS);
    if (mantissa == 0 || text[mantissa] != 'e') {
        return mantissa;
    }
    const size_t exponent = mantissa + 1 + (text[mantissa + 1] == '+' || text[mantissa + 1] == '-');
    return text_is_digit(text[exponent]) ? exponent + strspn(text + exponent, TEXT_DIGITS)
                                         : mantissa;
}

/* Whether `text` would start with one number if its first comma were a point. */
static bool may_have_decimal_comma(const char *text) {
    const char *comma = text + strspn(text, TEXT_DIGITS);
    return comma[0] == ',' && text_is_digit(comma[1]) &&
           comma[1 + strspn(comma + 1, TEXT_DIGITS)] != '.';
}

/* The next character but for blanks. */
static char peek(struct reader *self) {
    self->at += strspn(self->at, " ");
    return *self->at;
}

/* Moves past the symbol, if it comes next. */
static bool take(struct reader *self, const char *symbol) {
    const bool is_next = peek(self) && strncmp(self->at, symbol, strlen(symbol)) == 0;
    self->at += is_next ? strlen(symbol) : 0;
    return is_next;
}

static const struct infix *take_infix(struct reader *self, enum precedence least) {
    for (size_t i = 0; i < sizeof infixes / sizeof *infixes; i++) {
        if (infixes[i].precedence >= least && take(self, infixes[i].symbol)) {
            return &infixes[i];
        }
    }
    return NULL;
}

/* ---- Faults ---- */

static lbeig_status refuse_conditional(lbeig_error *error) {
    return REFUSE(error, NULL, "a conditional is written condition ? value : other value");
}

/* For whatever comes next, where the grammar has no use for it. */
static lbeig_status refuse_next(struct reader *self, lbeig_error *error) {
    const char symbol = peek(self);
    if (!symbol) {
        return REFUSE(error, NULL, "the formula ends too early");
    }
    if (symbol == '=') {
        return REFUSE(error, NULL, "'=' would be an assignment; compare with ==, <= or >=");
    }
    if (symbol == ':') {
        return refuse_conditional(error);
    }
    if (strchr(NAME_CHARACTERS ".(", symbol)) {
        return REFUSE(error, NULL, "something is missing before '%.20s'; a product needs its *",
                      self->at);
    }
    if (strchr("+-*/^<>!&|?,)", symbol)) {
        return REFUSE(error, NULL, "cannot read the formula at '%.20s'", self->at);
    }
    return REFUSE(error, NULL,
                  "unexpected character at '%.20s'; the operators are "
                  "+ - * / ^ < <= > >= == != && || ?: and parentheses",
                  self->at);
}

static lbeig_status refuse_name(struct reader *self, const char *name, lbeig_error *error) {
    const struct formula_language *language = self->language;
    char known[sizeof error->message] = "";
    if (peek(self) == '(') {
        for (const struct function *function = functions; function->name; function++) {
            text_list(known, sizeof known, function->name);
        }
        for (size_t i = 0; i < language->operator_count; i++) {
            text_list(known, sizeof known, language->operators[i].name);
        }
        return REFUSE(error, NULL, "unknown function '%s'; the functions are %s", name, known);
    }
    for (size_t i = 0; i < language->count; i++) {
        if (*language->variables[i]) {
            text_list(known, sizeof known, language->variables[i]);
        }
    }
    text_list(known, sizeof known, "pi");
    return REFUSE(error, NULL, "unknown name '%s'; the names are %s", name, known);
}

static lbeig_status refuse_comma(const struct reader *self, lbeig_error *error) {
    return REFUSE(error, NULL,
                  "'%.20s' looks like a decimal comma; write a point, "
                  "or a blank after a comma that separates arguments",
                  self->doubtful);
}

/* A doubtful comma has one reading only if a function of two arguments needs it. */
static lbeig_status check_arguments(const struct reader *self, const struct function *function,
                                    int count, lbeig_error *error) {
    if (self->doubtful && !(function && function->arguments == 2 && count == 2)) {
        return refuse_comma(self, error);
    }
    if (!function && count != 1) {
        return REFUSE(error, NULL,
                      count ? "a comma belongs between a function's arguments; "
                              "a decimal comma must be a point"
                            : "a pair of parentheses is empty");
    }
    if (function && (function->arguments ? count != function->arguments : count == 0)) {
        return REFUSE(error, NULL, "the function '%s' has too %s arguments", function->name,
                      count > function->arguments ? "many" : "few");
    }
    return LBEIG_OK;
}

/* ---- The grammar ---- */

static lbeig_status read_expression(struct reader *self, enum precedence least, scalar *value,
                                    lbeig_error *error);

/* The arguments of a function, or with NULL one value. Two are joined as soon as both are read. */
static lbeig_status read_list(struct reader *self, const struct function *function, scalar *value,
                              lbeig_error *error) {
    const char *outer = self->doubtful;
    self->doubtful = NULL;
    int count = 0;
    for (bool has_more = peek(self) != ')'; has_more; has_more = take(self, ",")) {
        scalar next;
        TRY(read_expression(self, CONDITIONAL, &next, error));
        const bool joins = ++count >= 2 && function && function->arguments != 1;
        *value = joins ? scalar_apply(function->operation, *value, next) : next;
    }
    TRY(peek(self) && peek(self) != ')' ? refuse_next(self, error) : LBEIG_OK);
    TRY(check_arguments(self, function, count, error));
    self->doubtful = outer;
    *value = function && function->arguments == 1 ? scalar_function(function, *value) : *value;
    return LBEIG_OK;
}

/* From just past a '('. */
static lbeig_status read_parentheses(struct reader *self, const struct function *function,
                                     scalar *value, lbeig_error *error) {
    if (++self->parentheses > FORMULA_MAX_DEPTH) {
        return REFUSE(error, NULL, "parentheses are nested deeper than the limit of %d",
                      FORMULA_MAX_DEPTH);
    }
    TRY(read_list(self, function, value, error));
    self->parentheses--;
    return take(self, ")") ? LBEIG_OK : REFUSE(error, NULL, "a '(' is never closed");
}

/* From just past the name of an operator. */
static lbeig_status read_operator(struct reader *self, size_t index, scalar *value,
                                  lbeig_error *error) {
    const struct formula_language *language = self->language;
    const struct formula_operator *syntax = &language->operators[index];
    const char *outer = self->doubtful;
    scalar arguments[FORMULA_MAX_ARGUMENTS + 1];
    int count = 0, variable = 0;
    self->doubtful = NULL;
    if (!take(self, "(")) {
        return REFUSE(error, NULL, "the function '%s' needs its arguments in parentheses",
                      syntax->name);
    }
    do {
        TRY(read_expression(self, CONDITIONAL, &arguments[count++], error));
    } while (count <= syntax->most && take(self, ","));
    TRY(self->doubtful && !syntax->takes_whole_numbers ? refuse_comma(self, error) : LBEIG_OK);
    if (count < syntax->fewest || count > syntax->most) {
        return REFUSE(error, NULL, "the function '%s' has too %s arguments", syntax->name,
                      count > syntax->most ? "many" : "few");
    }
    if (!take(self, ")")) {
        return peek(self) ? refuse_next(self, error) : REFUSE(error, NULL, "a '(' is never closed");
    }
    self->doubtful = outer;
    TRY(language->apply(language->context, index, self->trace, arguments, count, &variable, error));
    trace_inputs(self->trace, variable, 1, value);
    return LBEIG_OK;
}

static lbeig_status read_number(struct reader *self, scalar *value, lbeig_error *error) {
    char *start = self->at;
    if (!self->doubtful && may_have_decimal_comma(start)) {
        self->doubtful = start;
    }
    self->at += number_length(start);
    const char next = *self->at;
    *self->at = '\0';
    *value = scalar_of(0);
    if (!number_parse(start, &value->number)) {
        return REFUSE(error, NULL, "cannot read the number '%.20s'", start);
    }
    *self->at = next;
    return LBEIG_OK;
}

static lbeig_status read_name(struct reader *self, scalar *value, lbeig_error *error) {
    char name[FORMULA_MAX_NAME + 2] = ""; /* one that is too long matches nothing */
    const size_t length = strspn(self->at, NAME_CHARACTERS);
    memcpy(name, self->at, length < sizeof name ? length : sizeof name - 1);
    self->at += length;
    const struct formula_language *language = self->language;
    for (size_t i = 0; i < language->count; i++) {
        if (text_same_name(name, language->variables[i])) {
            trace_inputs(self->trace, (int)i, 1, value);
            return LBEIG_OK;
        }
    }
    for (size_t i = 0; i < language->operator_count; i++) {
        if (strcmp(name, language->operators[i].name) == 0) {
            return read_operator(self, i, value, error);
        }
    }
    const struct function *function = function_find(name);
    if (!function) {
        *value = scalar_of(M_PI);
        return strcmp(name, "pi") == 0 ? LBEIG_OK : refuse_name(self, name, error);
    }
    return take(self, "(")
               ? read_parentheses(self, function, value, error)
               : REFUSE(error, NULL, "the function '%s' needs its arguments in parentheses", name);
}

/* A sign binds less tightly than a power: -x^2 is -(x^2). */
static lbeig_status read_operand(struct reader *self, scalar *value, lbeig_error *error) {
    if (take(self, "(")) {
        return read_parentheses(self, NULL, value, error);
    }
    if (take(self, "+")) {
        return read_expression(self, POWER, value, error);
    }
    if (take(self, "-")) {
        TRY(read_expression(self, POWER, value, error));
        *value = scalar_apply(OP_NEGATE, *value, *value);
        return LBEIG_OK;
    }
    if (number_length(self->at) > 0) {
        return read_number(self, value, error);
    }
    return strspn(self->at, NAME_CHARACTERS) ? read_name(self, value, error)
                                             : refuse_next(self, error);
}

/* From just past a '?', with the condition in *value. */
static lbeig_status read_branches(struct reader *self, scalar *value, lbeig_error *error) {
    scalar branches[2] = {{0}};
    TRY(read_expression(self, CONDITIONAL, &branches[0], error));
    if (!take(self, ":")) {
        return strchr("),", peek(self)) ? refuse_conditional(error) : refuse_next(self, error);
    }
    TRY(read_expression(self, CONDITIONAL, &branches[1], error));
    *value = scalar_choose(*value, branches[0], branches[1]);
    return LBEIG_OK;
}

/* Reads as far as the operators have at least this precedence. Powers group from the right. */
static lbeig_status read_expression(struct reader *self, enum precedence least, scalar *value,
                                    lbeig_error *error) {
    if (++self->depth > DEEPEST) {
        return REFUSE(error, NULL, "the formula is nested too deeply at '%.20s'", self->at);
    }
    *value = scalar_of(0);
    TRY(read_operand(self, value, error));
    bool is_compared = false;
    for (const struct infix *infix; (infix = take_infix(self, least));) {
        if (is_compared && infix->precedence == COMPARISON) {
            return REFUSE(error, NULL, "comparisons cannot be chained; write a < b && b < c");
        }
        is_compared = infix->precedence == COMPARISON;
        scalar right = {0};
        TRY(read_expression(self, infix->precedence == POWER ? POWER : infix->precedence + 1,
                            &right, error));
        *value = scalar_apply(infix->operation, *value, right);
    }
    TRY(least == CONDITIONAL && take(self, "?") ? read_branches(self, value, error) : LBEIG_OK);
    self->depth--;
    return LBEIG_OK;
}

static lbeig_status read_whole(struct reader *self, struct program **program, lbeig_error *error) {
    if (!peek(self)) {
        return REFUSE(error, NULL, "the formula is empty");
    }
    scalar value = {0};
    TRY(peek(self) == ')' ? LBEIG_OK : read_list(self, NULL, &value, error));
    return peek(self) ? REFUSE(error, NULL, "a ')' has no '(' before it")
                      : trace_compile(self->trace, 1, &value, program, error);
}

lbeig_status formula_read(const char *text, const char *const *variables, size_t count,
                          struct program **program, lbeig_error *error) {
    return formula_read_in(&(struct formula_language){variables, count, .operators = NULL}, text,
                           program, error);
}

lbeig_status formula_read_in(const struct formula_language *language, const char *text,
                             struct program **program, lbeig_error *error) {
    *program = NULL;
    if (strlen(text) > FORMULA_MAX_LENGTH) {
        return REFUSE(error, NULL, "the formula is longer than the limit of %d bytes",
                      FORMULA_MAX_LENGTH);
    }
    char plain[2 * FORMULA_MAX_LENGTH + 1] = "";
    respell(text, plain);
    SCOPED(trace_release) struct trace trace = {0};
    struct reader self = {plain, language, .trace = &trace};
    return read_whole(&self, program, error);
}
