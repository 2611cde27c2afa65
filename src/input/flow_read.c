/* Tells the formats of a flow apart. */
#include "base/memory.h"
#include "input/flow_formats.h"
#include "input/npy.h"
#include "input/source.h"
#include "input/text.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#define VTK_MAGIC "# vtk"

/* Reading needs at most so many times the size of a file. */
#define COPIES 8

static bool starts_with(const struct source *source, const char *magic) {
    const size_t length = strlen(magic);
    return source->size >= length && strncasecmp((const char *)source->bytes, magic, length) == 0;
}

/* An editor may have changed the encoding of a VTK file that is text. */
static lbeig_status parse_text(const struct source *source, struct flow_state *flow,
                               lbeig_error *error) {
    SCOPED(free_at) char *text = NULL;
    const lbeig_status status = decode_text(source, &text, error);
    if (status == LBEIG_BAD_INPUT && error) {
        text_append(error->message, sizeof error->message,
                    "; save the velocity as CSV, legacy VTK or .npy");
    }
    TRY(status);
    const char *start = text + strspn(text, " \t\n");
    const struct source decoded = {source->name, (const unsigned char *)start, strlen(start)};
    return starts_with(&decoded, VTK_MAGIC) ? flow_parse_vtk(&decoded, flow, error)
                                            : flow_parse_csv(source->name, text, flow, error);
}

/* Codes often mark solid cells with NaN. Nothing else that is not finite is of use. */
static lbeig_status check_finite(const struct source *source, struct flow_state *flow,
                                 lbeig_error *error) {
    const size_t count = flow->cells * (3 + (size_t)flow->state.q);
    size_t gaps = 0;
    bool is_infinite = false;
    for (size_t i = 0; i < count; i++) {
        const bool is_gap = isnan(flow->values[i]);
        is_infinite = is_infinite || isinf(flow->values[i]) || (is_gap && flow->state.q > 0);
        gaps += is_gap && i < flow->cells;
        flow->values[i] = is_gap ? 0 : flow->values[i];
    }
    if (is_infinite || gaps == flow->cells) {
        return REFUSE_FILE(error, source, "%s; take a field from before the simulation blew up",
                           is_infinite ? "a number is not finite" : "every velocity is NaN");
    }
    return LBEIG_OK;
}

static lbeig_status parse(const struct source *source, const char *order, struct flow_state *flow,
                          lbeig_error *error) {
    if (starts_with(source, SAVED_STATE_MAGIC)) {
        TRY(flow_parse_saved(source, flow, error));
    } else if (starts_with(source, NPY_MAGIC)) {
        TRY(flow_parse_npy(source, order, flow, error));
    } else {
        TRY(starts_with(source, VTK_MAGIC) ? flow_parse_vtk(source, flow, error)
                                           : parse_text(source, flow, error));
    }
    return check_finite(source, flow, error);
}

lbeig_status flow_state_parse(const struct source *source, const char *order,
                              struct flow_state *flow, lbeig_error *error) {
    *flow = (struct flow_state){0};
    TRY_OR_UNDO(parse(source, order, flow, error), flow_state_release(flow));
    return LBEIG_OK;
}

lbeig_status flow_state_read(const char *path, const char *order, struct flow_state *flow,
                             lbeig_error *error) {
    *flow = (struct flow_state){0};
    SCOPED(source_release) struct source source = {0};
    TRY(source_read(path, (size_t)(memory_limit() / COPIES), &source, error));
    return flow_state_parse(&source, order, flow, error);
}
