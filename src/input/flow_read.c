/* Tells the formats of a flow apart. */
#include "base/memory.h"
#include "input/flow_formats.h"

lbeig_status flow_state_parse(const struct source *source, struct flow_state *flow,
                              lbeig_error *error) {
    *flow = (struct flow_state){0};
    TRY_OR_UNDO(flow_parse_saved(source, flow, error), flow_state_release(flow));
    return LBEIG_OK;
}

lbeig_status flow_state_read(const char *path, struct flow_state *flow, lbeig_error *error) {
    *flow = (struct flow_state){0};
    struct source source;
    TRY(source_read(path, (size_t)(memory_limit() / 4), &source, error));
    const lbeig_status status = flow_state_parse(&source, flow, error);
    source_release(&source);
    return status;
}
