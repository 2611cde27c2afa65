/* Masks, in every format. An input that starts with '@' has a line of options before its file.
 * "@0|4x3x2|uint8|zyx|:,:,1" gives fluid, size, dtype, order and crop, any of which may be empty.
 */
#include "fuzz.h"
#include "input/mask.h"
#include "input/text.h"

enum {
    LONGEST_LINE = 200
};

/* Moves the source past the line. */
static struct mask_options take_options(struct source *source, char line[LONGEST_LINE]) {
    const bool has_line = source->size > 0 && source->bytes[0] == '@';
    const unsigned char *end = has_line ? memchr(source->bytes, '\n', source->size) : NULL;
    if (!end || end - source->bytes > LONGEST_LINE) {
        return (struct mask_options){0};
    }
    const size_t length = (size_t)(end - source->bytes);
    memcpy(line, source->bytes + 1, length - 1);
    line[length - 1] = '\0';
    *source = (struct source){source->name, end + 1, source->size - length - 1};
    const char *texts[5] = {0};
    for (size_t i = 0; line && i < sizeof texts / sizeof *texts; i++) {
        const char *text = text_split(&line, '|');
        texts[i] = *text ? text : NULL;
    }
    return (struct mask_options){texts[0], texts[1], texts[2], texts[3], texts[4], false};
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    struct source source = {"sample", bytes, size};
    char line[LONGEST_LINE];
    const struct mask_options options = take_options(&source, line);
    struct mask *mask = NULL;
    lbeig_error error = {0};
    if (is_accepted(mask_parse(&source, &options, &mask, &error), &error)) {
        const size_t cells = mask_cells(mask);
        size_t fluid = 0;
        for (size_t i = 0; i < cells; i++) {
            assert(mask->cells[i] <= 1);
            fluid += mask->cells[i];
        }
        assert(fluid > 0 && mask->porosity == (double)fluid / (double)cells && mask->fluid[0]);
    } else {
        assert(!mask &&
               (error.setting || strncmp(error.message, "sample:", strlen("sample:")) == 0));
    }
    mask_destroy(mask);
    return 0;
}
