#include "input/formula.h"

#include "base/memory.h"
#include "input/formula_constants.h"

#include <math.h>
#include <muParserDLL.h>
#include <pthread.h>
#include <string.h>

struct formula {
    muParserHandle_t parser;
    pthread_mutex_t lock; /* the parser has one stack, and reads its variables from `values` */
    size_t count;
    double values[FORMULA_MAX_VARIABLES];
    double *constants; /* which the parser reads as variables too */
    bool uses[FORMULA_MAX_VARIABLES];
    bool is_condition;
};

/* Values of mu::EErrorCodes, which the C header leaves out. muParser's own messages are no use
 * here: they pass through one static buffer that all threads share. */
enum {
    UNEXPECTED_END = 2,
    UNEXPECTED_VALUE = 5,
    UNEXPECTED_VARIABLE = 6,
    UNEXPECTED_PARENTHESIS = 7,
    UNEXPECTED_FUNCTION = 12,
    TOO_MANY_ARGUMENTS = 14,
    TOO_FEW_ARGUMENTS = 15,
    MISSING_ELSE = 33,
    MISPLACED_COLON = 34
};

static lbeig_status refuse_grammar(muParserHandle_t parser, const char *plain, lbeig_error *error) {
    const int position = mupGetErrorPos(parser);
    const char *near = position >= 0 && (size_t)position < strlen(plain) ? plain + position : plain;
    switch (mupGetErrorCode(parser)) {
    case UNEXPECTED_END:
        return REFUSE(error, NULL, "the formula ends too early");
    case UNEXPECTED_VALUE:
    case UNEXPECTED_VARIABLE:
    case UNEXPECTED_PARENTHESIS:
    case UNEXPECTED_FUNCTION:
        return REFUSE(error, NULL, "something is missing before '%.20s'; a product needs its *",
                      near);
    case TOO_MANY_ARGUMENTS:
        return REFUSE(error, NULL, "a function has too many arguments");
    case TOO_FEW_ARGUMENTS:
        return REFUSE(error, NULL, "a function has too few arguments");
    case MISSING_ELSE:
    case MISPLACED_COLON:
        return REFUSE(error, NULL, "a conditional is written condition ? value : other value");
    default:
        return REFUSE(error, NULL, "cannot read the formula at '%.20s'", near);
    }
}

/* muParser's own set varies between versions, and its pi has only 13 digits. */
static void define_functions(muParserHandle_t parser) {
    mupClearConst(parser);
    mupClearFun(parser);
    mupDefineConst(parser, "pi", M_PI);
    for (const struct formula_function *function = formula_functions; function->name; function++) {
        if (function->unary) {
            mupDefineFun1(parser, function->name, function->unary, true);
        } else if (function->binary) {
            mupDefineFun2(parser, function->name, function->binary, true);
        } else {
            mupDefineMultFun(parser, function->name, function->variadic, true);
        }
    }
}

static lbeig_status compile(struct formula *formula, const struct formula_syntax *syntax,
                            const char *const *variables, lbeig_error *error) {
    memcpy(formula->uses, syntax->uses, sizeof formula->uses);
    formula->is_condition = syntax->is_condition;
    formula->parser = mupCreate(muBASETYPE_FLOAT);
    if (!formula->parser) {
        return OUT_OF_MEMORY(error);
    }
    define_functions(formula->parser);
    for (size_t i = 0; i < formula->count; i++) {
        mupDefineVar(formula->parser, variables[i], &formula->values[i]);
    }
    mupSetExpr(formula->parser, syntax->plain);
    (void)mupEval(formula->parser); /* the first evaluation is what parses */
    if (mupError(formula->parser)) {
        return refuse_grammar(formula->parser, syntax->plain, error);
    }
    return formula_hide_constants(formula->parser, syntax->plain, &formula->constants, error);
}

lbeig_status formula_create(const char *text, const char *const *variables, size_t count,
                            struct formula **formula, lbeig_error *error) {
    *formula = NULL;
    struct formula_syntax syntax = {0};
    TRY(formula_syntax_read(text, variables, count, &syntax, error));
    struct formula *made = allocate(1, sizeof *made);
    if (!made) {
        return OUT_OF_MEMORY(error);
    }
    *made = (struct formula){.lock = PTHREAD_MUTEX_INITIALIZER, .count = count};
    const lbeig_status status = compile(made, &syntax, variables, error);
    if (status != LBEIG_OK) {
        formula_destroy(made);
        return status;
    }
    *formula = made;
    return LBEIG_OK;
}

void formula_destroy(struct formula *formula) {
    if (!formula) {
        return;
    }
    if (formula->parser) {
        mupRelease(formula->parser);
    }
    pthread_mutex_destroy(&formula->lock);
    free(formula->constants);
    free(formula);
}

double formula_evaluate(struct formula *formula, const double *values) {
    pthread_mutex_lock(&formula->lock);
    memcpy(formula->values, values, formula->count * sizeof *values);
    const double result = mupEval(formula->parser);
    const bool failed = mupError(formula->parser);
    pthread_mutex_unlock(&formula->lock);
    return failed ? NAN : result;
}

bool formula_uses(const struct formula *formula, size_t variable) {
    return formula->uses[variable];
}

bool formula_is_condition(const struct formula *formula) {
    return formula->is_condition;
}

bool formula_reserves(const char *name) {
    return formula_function_find(name) || strcmp(name, "pi") == 0;
}
