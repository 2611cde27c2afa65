#include "input/binary.h"

#include <limits.h>
#include <stdint.h>
#include <string.h>

bool binary_is_known(struct binary_type type) {
    const bool is_integer = type.kind == 'u' || type.kind == 'i';
    if (type.width == 1 || type.width == 2) {
        return is_integer || (type.kind == 'b' && type.width == 1);
    }
    return (type.width == 4 || type.width == 8) && (is_integer || type.kind == 'f');
}

static uint64_t read_bits(const unsigned char *bytes, size_t width, bool is_big_endian) {
    uint64_t bits = 0;
    for (size_t byte = 0; byte < width; byte++) {
        bits |= (uint64_t)bytes[is_big_endian ? width - 1 - byte : byte] << CHAR_BIT * byte;
    }
    return bits;
}

double binary_real(const unsigned char *bytes, size_t width, bool is_big_endian) {
    const uint64_t bits = read_bits(bytes, width, is_big_endian);
    const uint32_t low_bits = (uint32_t)bits;
    float single = 0;
    double value = 0;
    memcpy(&single, &low_bits, sizeof single);
    memcpy(&value, &bits, sizeof value);
    return width == sizeof single ? (double)single : value;
}

double binary_number(const unsigned char *bytes, struct binary_type type) {
    if (type.kind == 'f') {
        return binary_real(bytes, type.width, type.is_big_endian);
    }
    const uint64_t bits = read_bits(bytes, type.width, type.is_big_endian);
    if (type.kind == 'b') {
        return bits != 0; /* as NumPy reads it; Pillow's true is 255 */
    }
    const uint64_t sign = type.kind == 'i' && type.width ? 1ULL << (CHAR_BIT * type.width - 1) : 0;
    if (bits & sign) {
        return -(double)(sign - (bits ^ sign));
    }
    return (double)bits;
}
