#include "input/decode.h"

#include "base/memory.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <string.h>

#define UTF8_MARK "\xEF\xBB\xBF"
#define DOS_END_OF_FILE 0x1A

static bool has_utf16_mark(const struct source *source) {
    return source->size >= 2 &&
           (memcmp(source->bytes, "\xFF\xFE", 2) == 0 || memcmp(source->bytes, "\xFE\xFF", 2) == 0);
}

/* *size is the room at `out`, and becomes the length of the text. */
static lbeig_status convert_utf16(const struct source *source, char *out, size_t *size,
                                  lbeig_error *error) {
    iconv_t converter = iconv_open("UTF-8", "UTF-16");
    if ((intptr_t)converter == -1) {
        return FAIL(error, LBEIG_IO_ERROR, "cannot convert UTF-16: %s", strerror(errno));
    }
    char *in = (char *)source->bytes;
    size_t left = source->size, room = *size;
    const bool is_valid = iconv(converter, &in, &left, &out, &room) == 0;
    iconv_close(converter);
    *size -= room;
    return is_valid ? LBEIG_OK : REFUSE(error, NULL, "%s: this is not valid UTF-16", source->name);
}

/* The length of the line end at `at`, or 0. Translating CRLF twice leaves CR CR LF. */
static size_t line_end_length(const char *at) {
    if (strncmp(at, "\r\r\n", 3) == 0) {
        return 3;
    }
    return strncmp(at, "\r\n", 2) == 0 ? 2 : *at == '\r' || *at == '\n';
}

/* In place. Files that were joined have a mark at the start of each. */
static lbeig_status tidy(struct place place, char *text, size_t size, lbeig_error *error) {
    const char *end = text + size - (size > 0 && text[size - 1] == DOS_END_OF_FILE);
    for (const char *at = text; at < end;) {
        const size_t line_end = line_end_length(at);
        if (line_end > 0) {
            *text++ = '\n';
            at += line_end;
            place.line++;
        } else if (strncmp(at, UTF8_MARK, strlen(UTF8_MARK)) == 0) {
            at += strlen(UTF8_MARK);
        } else if ((unsigned char)*at >= ' ' || *at == '\t' || *at == '\f') {
            *text++ = *at++;
        } else {
            return REFUSE_AT(error, place,
                             "control character 0x%02X: this is not plain text in UTF-8, or in "
                             "UTF-16 with its byte-order mark",
                             (unsigned)*at);
        }
    }
    *text = '\0';
    return LBEIG_OK;
}

static lbeig_status fill(const struct source *source, char *text, size_t size, lbeig_error *error) {
    if (has_utf16_mark(source)) {
        TRY(convert_utf16(source, text, &size, error));
    } else if (size > 0) {
        memcpy(text, source->bytes, size);
    }
    return tidy((struct place){source->name, 1}, text, size, error);
}

lbeig_status decode_text(const struct source *source, char **text, lbeig_error *error) {
    /* Two bytes of UTF-16 make at most three of UTF-8. */
    const size_t size = has_utf16_mark(source) ? source->size / 2 * 3 : source->size;
    *text = allocate(size + 1, 1);
    TRY_ALLOCATED(*text, error);
    TRY_OR_UNDO(fill(source, *text, size, error), (free(*text), *text = NULL));
    return LBEIG_OK;
}
