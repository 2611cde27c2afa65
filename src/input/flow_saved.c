/* A saved state: the line "lbeig state VERSION NX NY NZ Q", and then the values of a flow_state as
 * little-endian doubles. Version 1 is a state at time 0. In version 2 one more double is its time.
 */
#include "input/binary.h"
#include "input/flow_formats.h"
#include "input/text.h"

#include <limits.h>
#include <stdint.h>
#include <string.h>

enum {
    TIMED_VERSION = 2,
    HEADER_NUMBERS = 5,
    CHUNK = 512 /* numbers that are written at once */
};

static void write_reals(const double *values, size_t count, FILE *stream) {
    unsigned char bytes[CHUNK * sizeof *values];
    size_t used = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t bits = 0;
        if (values) {
            memcpy(&bits, &values[i], sizeof bits);
        }
        for (size_t byte = 0; byte < sizeof bits; byte++) {
            bytes[used++] = (unsigned char)(bits >> CHAR_BIT * byte);
        }
        if (used == sizeof bytes || i + 1 == count) {
            fwrite(bytes, 1, used, stream);
            used = 0;
        }
    }
}

void flow_state_write(const lbeig_state *state, FILE *stream) {
    const int *size = state->size;
    const size_t cells = (size_t)size[0] * (size_t)size[1] * (size_t)size[2];
    fprintf(stream, SAVED_STATE_MAGIC "%d %d %d %d %d\n", state->time > 0 ? TIMED_VERSION : 1,
            size[0], size[1], size[2], state->q);
    for (int axis = 0; axis < 3; axis++) {
        write_reals(state->velocity[axis], cells, stream);
    }
    write_reals(state->populations, cells * (size_t)state->q, stream);
    write_reals(&state->time, state->time > 0, stream);
}

/* Moves *at past a positive number and the character `end`. Gives 0 if there is no such thing. */
static int read_count(const struct source *source, size_t *at, char end) {
    int count = 0;
    for (; *at < source->size && source->bytes[*at] != (unsigned char)end; ++*at) {
        if (!text_is_digit(source->bytes[*at]) || count >= INT_MAX / 10) {
            return 0;
        }
        count = 10 * count + (source->bytes[*at] - '0');
    }
    return (*at)++ < source->size ? count : 0;
}

lbeig_status flow_parse_saved(const struct source *source, struct flow_state *flow,
                              lbeig_error *error) {
    size_t at = strlen(SAVED_STATE_MAGIC);
    int header[HEADER_NUMBERS];
    for (int i = 0; i < HEADER_NUMBERS; i++) {
        header[i] = read_count(source, &at, i + 1 < HEADER_NUMBERS ? ' ' : '\n');
        if (header[i] == 0) {
            return REFUSE_FILE(
                error, source,
                "the first line of this state is damaged, as by a copy in text mode");
        }
        if (header[0] > TIMED_VERSION) {
            return REFUSE_FILE(
                error, source,
                "this lbeig reads states up to version %d, not %d; a later release may",
                TIMED_VERSION, header[0]);
        }
    }
    const int *size = &header[1], q = header[4];
    const double count =
        (double)size[0] * size[1] * size[2] * (3. + q) + (header[0] == TIMED_VERSION);
    if (count * sizeof(double) != (double)(source->size - at)) {
        return REFUSE_FILE(error, source,
                           "this state should have %.0f bytes after its first line, and has %zu; "
                           "save it again",
                           count * sizeof(double), source->size - at);
    }
    TRY(flow_state_init(flow, size, q, error));
    for (size_t i = 0; at < source->size; i++, at += sizeof(double)) {
        double *value = i < flow->cells * (3 + (size_t)q) ? &flow->values[i] : &flow->state.time;
        *value = binary_real(source->bytes + at, sizeof *value, false);
    }
    return LBEIG_OK;
}
