#include "input/formula_constants.h"

#include "base/memory.h"
#include "input/formula_syntax.h"
#include "input/number.h"

#include <math.h>
#include <string.h>

/* Names are in capitals, which a plain formula lacks. They are short, because muParser reads 20,000
 * characters at most. */
enum {
    LETTERS = 26,
    NAME_LENGTH = 3
};

_Static_assert(FORMULA_MAX_LENGTH < LETTERS * LETTERS * LETTERS, "each constant needs a name");

static void write_name(size_t index, char name[NAME_LENGTH + 1]) {
    for (int i = 0; i < NAME_LENGTH; i++, index /= LETTERS) {
        name[i] = (char)('A' + index % LETTERS);
    }
    name[NAME_LENGTH] = '\0';
}

/* Of a number, a name or any other character. */
static size_t token_length(const char *text) {
    const size_t number = formula_number_length(text);
    const size_t name = strspn(text, FORMULA_NAME_CHARACTERS);
    return number ? number : name ? name : 1;
}

static bool read_constant(const char *token, double *value) {
    *value = M_PI;
    return strcmp(token, "pi") == 0 || (formula_number_length(token) && number_parse(token, value));
}

/* An exponent stays as it is, so that x^2 is still a product and not a call of pow(). */
static void rewrite(muParserHandle_t parser, const char *plain, char *out, double *constants) {
    bool is_exponent = false;
    for (size_t count = 0; *plain;) {
        const size_t length = token_length(plain);
        memcpy(out, plain, length);
        out[length] = '\0';
        if (!is_exponent && read_constant(out, &constants[count])) {
            write_name(count, out);
            mupDefineVar(parser, out, &constants[count++]);
        }
        is_exponent = *plain == '^' || (is_exponent && *plain == ' ');
        out += strlen(out);
        plain += length;
    }
}

lbeig_status formula_hide_constants(muParserHandle_t parser, const char *plain, double **constants,
                                    lbeig_error *error) {
    /* At worst, every character is a constant. */
    const size_t most = strlen(plain) + 1;
    *constants = allocate(most, sizeof **constants);
    char *text = allocate(most, NAME_LENGTH);
    if (!*constants || !text) {
        free(text);
        return OUT_OF_MEMORY(error);
    }
    rewrite(parser, plain, text, *constants);
    mupSetExpr(parser, text);
    free(text);
    (void)mupEval(parser);
    return mupError(parser) ? REFUSE(error, NULL, "muParser cannot compile the formula") : LBEIG_OK;
}
