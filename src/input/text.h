/* Scanning UTF-8 that a word processor may have touched. Nothing here depends on the locale. */
#ifndef INPUT_TEXT_H
#define INPUT_TEXT_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

/* Moves *text past one character and returns the ASCII that it stands for: ' ' for any blank,
 * non-breaking ones too, '"' and '\'' for typographic quotes, '-' for a minus or an en dash, '*'
 * and '/' for the signs of multiplication and division. Any other byte comes back as it is. At the
 * end of the string it returns '\0' and stays there.
 *
 * The text itself is never rewritten, so that a path keeps its own characters. */
char text_next(const char **text);

/* What text_next() would return. */
char text_peek(const char *text);

const char *text_skip_blanks(const char *text);

/* Drops the blanks at both ends, in place. */
char *text_trim(char *text);

/* Whether `symbol`, as text_next() returns it, is a quote. */
bool text_is_quote(char symbol);

/* Trims, then drops a pair of quotes that encloses the rest, in place. */
char *text_unquote(char *text);

/* Cuts off what precedes the next `separator` and moves *rest past it. After the last piece *rest
 * is NULL. */
char *text_split(char **rest, char separator);

/* The same at the next comma that is outside all parentheses. */
char *text_split_arguments(char **rest);

#define TEXT_DIGITS "0123456789"

/* These know ASCII only, and unlike <ctype.h> no locale. A line break counts as a blank. */
bool text_is_letter(char symbol);
bool text_is_digit(int symbol);
bool text_is_blank(int symbol);
char text_lower(char symbol);

/* Copies as much as fits in `size` bytes, in lower case. */
void text_copy_lower(const char *text, char *lower, size_t size);

/* Equal but for the case of ASCII letters, and for '-' against '_'. */
bool text_same_symbol(char first, char second);
bool text_same_name(const char *first, const char *second);

bool text_is_utf8(const char *text);

/* Drops, in place, the bytes that are not UTF-8, such as a character that a limit has cut short. */
void text_mend(char *text);

/* A copy for the caller to free, or NULL. */
char *text_copy(const char *text);

/* Appends to the string in `text`, cutting what does not fit. */
void text_append(char *text, size_t size, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The same within a function that has `format` and `...` as its own last parameters. */
#define TEXT_APPEND_ARGUMENTS(text, size, format)                                                  \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        vsnprintf((text) + strlen(text), (size)-strlen(text), format, arguments);                  \
        va_end(arguments);                                                                         \
    } while (0)

/* Adds `item` to a list with commas in a buffer of `size` bytes, as far as it fits. */
void text_list(char *list, size_t size, const char *item);

#endif
