#include "input/number.h"

#include "input/text.h"

#include <errno.h>
#include <float.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_NUMBER = 1023 /* characters; every double can be written exactly in fewer */
};

/* Copies the characters that can belong to a decimal number, and returns what follows them. With
 * no other letter than the exponent's, strtod sees no "nan", "inf" or hexadecimal. */
static const char *copy_token(const char *text, char token[LONGEST_NUMBER + 1]) {
    size_t length = 0;
    while (length < LONGEST_NUMBER && *text && strchr("0123456789.eE+-", text_peek(text))) {
        token[length++] = text_next(&text);
    }
    token[length] = '\0';
    return text;
}

static bool convert_token(const char *token, double *value) {
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain) {
        return false;
    }
    const locale_t previous = uselocale(plain);
    char *end = NULL;
    errno = 0;
    *value = strtod(token, &end);
    const bool out_of_range = errno == ERANGE && (*value == 0 || isinf(*value));
    uselocale(previous);
    freelocale(plain);
    return end != token && *end == '\0' && !out_of_range;
}

/* Reads one decimal number, and moves *text past it and the blanks that follow. */
static bool read_decimal(const char **text, double *value) {
    char token[LONGEST_NUMBER + 1];
    *text = text_skip_blanks(copy_token(text_skip_blanks(*text), token));
    return convert_token(token, value);
}

bool number_parse(const char *text, double *value) {
    double numerator = 0;
    double denominator = 1;
    if (!read_decimal(&text, &numerator)) {
        return false;
    }
    if (text_peek(text) == '/') {
        text_next(&text);
        if (!read_decimal(&text, &denominator) || denominator == 0) {
            return false;
        }
    }
    const double quotient = numerator / denominator;
    if (*text != '\0' || isinf(quotient) || (quotient == 0 && numerator != 0)) {
        return false;
    }
    *value = quotient;
    return true;
}

/* The last sign that is not an exponent's, or 0. */
static size_t imaginary_start(const char *text) {
    size_t start = 0;
    for (size_t i = 1; text[i - 1] && text[i]; i++) {
        if (strchr("+-", text[i]) && !strchr("eE", text[i - 1])) {
            start = i;
        }
    }
    return start;
}

/* A copy in ASCII without blanks. False if it is empty or too long. */
static bool copy_compact(const char *text, char compact[LONGEST_NUMBER + 1]) {
    size_t length = 0;
    while (*(text = text_skip_blanks(text)) && length < LONGEST_NUMBER) {
        compact[length++] = text_next(&text);
    }
    compact[length] = '\0';
    return length > 0 && !*text;
}

bool number_parse_complex(const char *text, double *re, double *im) {
    char compact[LONGEST_NUMBER + 1];
    if (!copy_compact(text, compact)) {
        return false;
    }
    *re = *im = 0;
    char *unit = compact + strlen(compact) - 1;
    if (!strchr("ij", text_lower(*unit))) {
        return number_parse(text, re);
    }
    const bool is_bare = unit == compact || strchr("+-", unit[-1]);
    *unit = is_bare ? '1' : '\0';
    const size_t start = imaginary_start(compact);
    if (!number_parse(compact + start, im)) {
        return false;
    }
    compact[start] = '\0';
    return start == 0 || number_parse(compact, re);
}

size_t number_format(double number, char text[NUMBER_SIZE]) {
    if (fabs(number) < EXACT_INTEGERS && number == floor(number)) {
        return (size_t)snprintf(text, NUMBER_SIZE, "%lld", (long long)number);
    }
    /* %g drops trailing zeros, so 15 digits also find every shorter decimal. */
    int length = 0;
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        length = snprintf(text, NUMBER_SIZE, "%.*g", digits, number);
        if (digits == DBL_DECIMAL_DIG || strtod(text, NULL) == number) {
            break;
        }
    }
    return (size_t)length;
}

void number_write(double number, FILE *stream) {
    char text[NUMBER_SIZE];
    fwrite(text, 1, number_format(number, text), stream);
}

int number_compare(const void *left, const void *right) {
    const double *a = left, *b = right;
    return (*a > *b) - (*a < *b);
}

/* What stands between blanks or colons. */
struct word {
    const char *start, *end;
};

static bool has_leading_zero(const char *digits) {
    return digits[0] == '0' && strspn(digits, TEXT_DIGITS) > 1;
}

/* Whether the digits on both sides of this comma make one number. */
static bool joins_digits(struct word word, const char *comma) {
    const char *left = comma;
    while (left > word.start && text_is_digit(left[-1])) {
        left--;
    }
    const char *right = comma + 1 + strspn(comma + 1, TEXT_DIGITS);
    const char *unsigned_left = left > word.start && strchr("+-", left[-1]) ? left - 1 : left;
    const bool ends_exponent = unsigned_left > word.start && text_lower(unsigned_left[-1]) == 'e';
    const bool parts_fractions = left > word.start && left[-1] == '/' && *right == '/';
    return left < comma && right > comma + 1 && !ends_exponent && !parts_fractions;
}

/* Three or more whole numbers, each larger than the last. */
static bool is_rising(struct word word) {
    const char *last = word.start;
    size_t last_length = 0;
    size_t count = 0;
    for (const char *item = word.start; item < word.end; item += last_length + 1) {
        const size_t length = strspn(item, TEXT_DIGITS);
        const bool rises =
            length > last_length || (length == last_length && memcmp(item, last, length) > 0);
        if (!rises || has_leading_zero(item) || (item + length < word.end && item[length] != ',')) {
            return false;
        }
        last = item;
        last_length = length;
        count++;
    }
    return count >= 3;
}

static bool is_ambiguous(struct word word, bool whole) {
    if (memchr(word.start, '.', (size_t)(word.end - word.start)) || is_rising(word)) {
        return false;
    }
    for (const char *at = word.start; at < word.end; at++) {
        if (*at == ',' && joins_digits(word, at) && (!whole || has_leading_zero(at + 1))) {
            return true;
        }
    }
    return false;
}

bool comma_is_ambiguous(const char *text, bool whole) {
    while (*text) {
        struct word word = {text, text};
        while (*text && !strchr(" :", text_next(&text))) {
            word.end = text;
        }
        if (is_ambiguous(word, whole)) {
            return true;
        }
    }
    return false;
}
