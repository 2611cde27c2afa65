#include "input/geometry/request.h"

#include "input/number.h"
#include "input/text.h"

#include <float.h>
#include <limits.h>
#include <math.h>

/* Copies the text in lower case and plain ASCII, without blanks but those between digits. */
static lbeig_status simplify(const char *text, const char *setting,
                             char copy[REQUEST_LONGEST_TEXT + 1], lbeig_error *error) {
    size_t length = 0;
    while (*text) {
        const char symbol = text_lower(text_next(&text));
        if (length == REQUEST_LONGEST_TEXT) {
            return REFUSE(error, setting, "is longer than %d characters", REQUEST_LONGEST_TEXT);
        }
        const bool parts_digits =
            symbol == ' ' && length > 0 && text_is_digit(copy[length - 1]) && text_is_digit(*text);
        if (symbol != ' ' || parts_digits) {
            copy[length++] = symbol;
        }
    }
    copy[length] = '\0';
    return LBEIG_OK;
}

/* "A", or "A:B" with either end left out. */
static bool parse_range(char *text, struct value_range *range) {
    const char *first = text_split(&text, ':');
    *range = (struct value_range){-INFINITY, INFINITY, !text};
    if (range->is_single) {
        return number_parse(first, &range->first) && number_parse(first, &range->last);
    }
    return (!*first || number_parse(first, &range->first)) &&
           (!*text || number_parse(text, &range->last)) && range->first <= range->last;
}

/* Returns how many ranges the list has, or 0 if it is not one of at most `most`. */
static int parse_ranges(char *text, struct value_range *ranges, int most) {
    int count = 0;
    while (text) {
        if (count == most || !parse_range(text_split(&text, ','), &ranges[count++])) {
            return 0;
        }
    }
    return count;
}

lbeig_status request_parse_fluid(struct request *request, const char *text, lbeig_error *error) {
    char copy[REQUEST_LONGEST_TEXT + 1];
    TRY(simplify(text, "fluid", copy, error));
    text_append(request->fluid_text, sizeof request->fluid_text, "%s", copy);
    request->fluid_count = parse_ranges(copy, request->fluid, REQUEST_MAX_RANGES);
    if (request->fluid_count == 0) {
        return REFUSE(error, "fluid",
                      "'%.60s' is not a list of up to %d values or ranges, such as 0 or 1,2 or "
                      "128:255",
                      text, REQUEST_MAX_RANGES);
    }
    return LBEIG_OK;
}

/* A file of float32 holds 0.1 as the nearest float. */
static bool is_stored_as(double typed, double value) {
    return fabs(typed) <= FLT_MAX && value == (double)(float)typed;
}

bool request_is_fluid(const struct request *request, double value) {
    for (int i = 0; i < request->fluid_count; i++) {
        const struct value_range *range = &request->fluid[i];
        if ((value >= range->first && value <= range->last) || is_stored_as(range->first, value) ||
            is_stored_as(range->last, value)) {
            return true;
        }
    }
    return false;
}

lbeig_status request_parse_size(struct request *request, const char *text, lbeig_error *error) {
    char copy[REQUEST_LONGEST_TEXT + 1];
    TRY(simplify(text, "size", copy, error));
    for (char *at = copy; *at; at++) {
        *at = (char)(strchr("*, ", *at) ? 'x' : *at);
    }
    char *rest = copy;
    bool is_valid = true;
    request->size[2] = 1;
    while (rest && is_valid && request->size_axes < 3) {
        double size = 0;
        is_valid = number_parse(text_split(&rest, 'x'), &size) && size >= 1 && size == floor(size);
        if (size > MASK_MAX_SIDE) {
            return REFUSE(error, "size", "%.0f cells are past the limit of %d a side", size,
                          MASK_MAX_SIDE);
        }
        request->size[request->size_axes++] = is_valid ? (int)size : 0;
    }
    if (rest || !is_valid || request->size_axes < 2) {
        return REFUSE(error, "size", "'%.60s' is not NXxNY or NXxNYxNZ, such as 128x128x64", text);
    }
    return LBEIG_OK;
}

/* A name like uint16 or float32be, or NumPy's short form like >u2. */
static struct binary_type parse_type(const char *text) {
    static const struct {
        const char *name;
        char kind;
        size_t width;
    } types[] = {{"uint8", 'u', 1},   {"uint16", 'u', 2},  {"uint32", 'u', 4}, {"uint64", 'u', 8},
                 {"int8", 'i', 1},    {"int16", 'i', 2},   {"int32", 'i', 4},  {"int64", 'i', 8},
                 {"float32", 'f', 4}, {"float64", 'f', 8}, {"bool", 'b', 1}};
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        const size_t length = strlen(types[i].name);
        const char *end = strncmp(text, types[i].name, length) == 0 ? text + length : NULL;
        if (end && (!*end || strcmp(end, "le") == 0 || strcmp(end, "be") == 0)) {
            return (struct binary_type){types[i].kind, types[i].width, *end == 'b'};
        }
    }
    const char *code = text + (*text && strchr("<>|", *text));
    return strlen(code) == 2 ? (struct binary_type){code[0], (size_t)(code[1] - '0'), *text == '>'}
                             : (struct binary_type){0};
}

lbeig_status request_parse_dtype(struct request *request, const char *text, lbeig_error *error) {
    char copy[REQUEST_LONGEST_TEXT + 1];
    TRY(simplify(text, "dtype", copy, error));
    request->dtype = parse_type(copy);
    if (!binary_is_known(request->dtype)) {
        return REFUSE(error, "dtype",
                      "'%.60s' is not one of uint8, uint16, uint32, uint64, int8, int16, int32, "
                      "int64, float32 and float64; add 'be' for big-endian, as in uint16be",
                      text);
    }
    return LBEIG_OK;
}

lbeig_status request_parse_order(struct request *request, const char *text, lbeig_error *error) {
    char copy[REQUEST_LONGEST_TEXT + 1];
    TRY(simplify(text, "order", copy, error));
    bool is_named[3] = {false};
    int count = 0;
    const char *at = copy;
    while (*at) {
        const bool is_reversed = *at == '-';
        const int axis = at[is_reversed] - 'x';
        if (axis < 0 || axis > 2 || is_named[axis]) {
            break;
        }
        is_named[axis] = true;
        request->is_reversed[axis] = is_reversed;
        request->order[count++] = axis;
        at += is_reversed + 1;
        at += *at == ',';
    }
    if (*at || !is_named[0] || !is_named[1]) {
        return REFUSE(error, "order",
                      "'%.60s' does not name the axes from the fastest to the slowest, as xyz, zyx "
                      "and yx do; x-yz has y running downwards",
                      text);
    }
    if (!is_named[2]) {
        request->order[2] = 2;
    }
    request->has_order = true;
    return LBEIG_OK;
}

void request_axes(const struct request *request, bool is_3d, int axes[3]) {
    int count = 0;
    axes[2] = 2;
    for (int i = 0; i < 3; i++) {
        const int axis = request->has_order ? request->order[i] : i;
        if (is_3d || axis != 2) {
            axes[count++] = axis;
        }
    }
}

static bool is_index_or_open(double end) {
    return isinf(end) || (end >= 0 && end <= INT_MAX && end == floor(end));
}

lbeig_status request_parse_crop(struct request *request, const char *text, lbeig_error *error) {
    char copy[REQUEST_LONGEST_TEXT + 1];
    TRY(simplify(text, "crop", copy, error));
    request->crop_axes = parse_ranges(copy, request->crop, 3);
    bool is_valid = request->crop_axes >= 2;
    for (int axis = 0; axis < request->crop_axes; axis++) {
        const struct value_range *range = &request->crop[axis];
        is_valid = is_valid && is_index_or_open(range->first) && is_index_or_open(range->last);
    }
    if (!is_valid) {
        return REFUSE(error, "crop",
                      "'%.60s' is not FIRST:LAST for each axis, counted from 0, such as "
                      "0:63,0:63,0:63; :,:,10 is the slice z = 10",
                      text);
    }
    return LBEIG_OK;
}
