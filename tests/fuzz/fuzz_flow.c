/* Saved states and velocity fields, in every format. */
#include "fuzz.h"
#include "input/flow_state.h"

#include <math.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    struct flow_state flow;
    lbeig_error error = {0};
    if (is_accepted(flow_state_parse(&(struct source){"sample", bytes, size}, NULL, &flow, &error),
                    &error)) {
        const int *box = flow.state.size;
        assert(flow.cells > 0 && flow.cells == (size_t)box[0] * (size_t)box[1] * (size_t)box[2]);
        for (size_t i = 0; i < flow.cells * (3 + (size_t)flow.state.q); i++) {
            assert(isfinite(flow.values[i]));
        }
    } else {
        assert(!flow.values && strncmp(error.message, "sample:", strlen("sample:")) == 0);
    }
    flow_state_release(&flow);
    return 0;
}
