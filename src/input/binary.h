/* Numbers as binary files store them. */
#ifndef INPUT_BINARY_H
#define INPUT_BINARY_H

#include <stdbool.h>
#include <stddef.h>

struct binary_type {
    char kind;    /* as in NumPy: 'b' is bool, 'u' unsigned, 'i' signed, 'f' IEEE floating point */
    size_t width; /* bytes */
    bool is_big_endian;
};

/* Whether it is a bool, an integer of 1, 2, 4 or 8 bytes, or a real of 4 or 8. */
bool binary_is_known(struct binary_type type);

double binary_number(const unsigned char *bytes, struct binary_type type);

/* An IEEE number of 4 or 8 bytes. */
double binary_real(const unsigned char *bytes, size_t width, bool is_big_endian);

#endif
