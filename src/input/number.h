/* Numbers as people type them, whatever the locale. */
#ifndef INPUT_NUMBER_H
#define INPUT_NUMBER_H

#include <stdbool.h>
#include <stdio.h>

#define NUMBER_SIZE 32
#define EXACT_INTEGERS 1e15 /* below this, a double holds every whole number */

/* Reads the whole of `text`, blanks around it aside, as a decimal number ("-0.5", ".5", "1e-3") or
 * a fraction of two ("25/14"). U+2212 serves as a minus. False, with *value left as it was, for
 * anything else: NaN, infinity, hexadecimal, a decimal comma, or a size that a double cannot hold.
 */
bool number_parse(const char *text, double *value);

/* The same for "a", "a+bi" or "bi". j serves for i, and a b of 1 may be left out. */
bool number_parse_complex(const char *text, double *re, double *im);

/* For callers in the C locale: the shortest decimal that reads back, and its length. */
size_t number_format(double number, char text[NUMBER_SIZE]);
void number_write(double number, FILE *stream);

/* For qsort() and bsearch() of doubles. */
int number_compare(const void *left, const void *right);

/* ---- Tells lists from numbers written with a decimal comma ---- */

/* Whether a comma in `text` could stand within a number, as in "1,5", "2,5e-3" or "0,1:0,9:0,1".
 * It cannot if a blank follows it, in a list with a decimal point ("0.5,1,2"), or among three or
 * more rising numbers ("8,16,32"). Where only `whole` numbers are allowed, it can only group
 * digits, which shows in a leading zero ("1,024"). */
bool comma_is_ambiguous(const char *text, bool whole);

#endif
