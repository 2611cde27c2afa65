/* Lists and ranges. The first byte picks an option of `stokes`, and the rest is its value. */
#include "fuzz.h"
#include "input/number.h"
#include "job/settings/settings.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void check_values(const struct option *option, const struct values *values) {
    assert(values->count >= 1 && values->count <= LBEIG_MAX_POINTS);
    for (size_t i = 0; i < values->count; i++) {
        const double value = values->items[i];
        assert(isfinite(value));
        assert(option->type == OPTION_NUMBER || value == floor(value));
        assert(!option->allowed.ends ||
               (value >= option->allowed.low && value <= option->allowed.high));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static const char *const names[] = {"N", "xi", "offset-x", "tol", "wall", "periodic", "mode"};
    const struct command *stokes = NULL;
    if (size == 0 || command_find("stokes", &stokes, NULL) != LBEIG_OK) {
        return 0;
    }
    const struct option *option =
        command_option(stokes, names[bytes[0] % (sizeof names / sizeof *names)]);
    char *text = strndup((const char *)bytes + 1, size - 1);
    assert(text);
    struct values values = {0};
    lbeig_error error = {0};
    if (is_accepted(values_parse(option, text, NULL, &values, &error), &error)) {
        check_values(option, &values);
    }
    const bool ambiguous = comma_is_ambiguous(text, option->type == OPTION_INTEGER);
    assert(!ambiguous || strchr(text, ','));
    free(values.items);
    free(text);
    return 0;
}
