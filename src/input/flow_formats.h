/* The readers behind flow_state_parse(). Each fills an empty flow, which its caller releases if it
 * fails. They leave NaN where a file has it. */
#ifndef INPUT_FLOW_FORMATS_H
#define INPUT_FLOW_FORMATS_H

#include "input/flow_state.h"

#define SAVED_STATE_MAGIC "lbeig state "
#define NPY_MAGIC "\x93NUMPY"

lbeig_status flow_parse_saved(const struct source *source, struct flow_state *flow,
                              lbeig_error *error);

/* An IEEE number of 4 or 8 bytes. */
double flow_decode_real(const unsigned char *bytes, size_t width, bool is_big_endian);

/* `return REFUSE_FILE(error, source, format, ...)`, for a fault that has no line. */
#define REFUSE_FILE(error, source, ...)                                                            \
    REFUSE_AT(error, ((struct place){(source)->name, 0}), __VA_ARGS__)

#endif
