#include "input/decode.h"

#include "base/memory.h"
#include "input/text.h"

#include <stdint.h>
#include <string.h>

enum {
    BYTE_ORDER_MARK = 0xFEFF,
    REPLACEMENT = 0xFFFD,
    HIGH_SURROGATE = 0xD800,
    LOW_SURROGATE = 0xDC00,
    PAST_SURROGATES = 0xE000,
    DOS_END_OF_FILE = 0x1A
};

enum encoding {
    UTF8,
    UTF16_LITTLE,
    UTF16_BIG
};

struct decoder {
    const unsigned char *at;
    size_t left;
    enum encoding encoding;
};

/* Without a mark, UTF-16 shows in the zero byte of each ASCII character, which UTF-8 never has. */
static enum encoding detect_encoding(const unsigned char *bytes, size_t size) {
    if (size >= 2 && memcmp(bytes, "\xFF\xFE", 2) == 0) {
        return UTF16_LITTLE;
    }
    if (size >= 2 && memcmp(bytes, "\xFE\xFF", 2) == 0) {
        return UTF16_BIG;
    }
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < size; i++) {
        zeros[i % 2] += bytes[i] == 0;
    }
    if (zeros[0] + zeros[1] <= size / 8) {
        return UTF8;
    }
    return zeros[1] >= zeros[0] ? UTF16_LITTLE : UTF16_BIG;
}

static uint32_t take(struct decoder *decoder, size_t bytes, uint32_t code) {
    decoder->at += bytes;
    decoder->left -= bytes;
    return code;
}

static uint32_t next_utf8(struct decoder *decoder) {
    uint32_t code = 0;
    const size_t length = text_read_utf8(decoder->at, decoder->left, &code);
    return length ? take(decoder, length, code) : take(decoder, 1, REPLACEMENT);
}

static uint32_t utf16_unit(const struct decoder *decoder, size_t index) {
    const unsigned char *pair = decoder->at + 2 * index;
    const size_t high = decoder->encoding == UTF16_LITTLE;
    return (uint32_t)pair[high] << 8 | pair[1 - high];
}

static uint32_t next_utf16(struct decoder *decoder) {
    if (decoder->left < 2) {
        return take(decoder, 1, REPLACEMENT);
    }
    const uint32_t first = utf16_unit(decoder, 0);
    if (!text_is_surrogate(first)) {
        return take(decoder, 2, first);
    }
    const uint32_t second = decoder->left >= 4 ? utf16_unit(decoder, 1) : 0;
    if (first >= LOW_SURROGATE || second < LOW_SURROGATE || second >= PAST_SURROGATES) {
        return take(decoder, 2, REPLACEMENT);
    }
    return take(decoder, 4, 0x10000 + ((first - HIGH_SURROGATE) << 10) + second - LOW_SURROGATE);
}

static uint32_t next_code(struct decoder *decoder) {
    return decoder->encoding == UTF8 ? next_utf8(decoder) : next_utf16(decoder);
}

/* After a CR, skips the rest of CRLF, or of the CR CR LF that translating it twice leaves. */
static void finish_line_end(struct decoder *decoder) {
    struct decoder ahead = *decoder;
    uint32_t code = ahead.left ? next_code(&ahead) : 0;
    if (code == '\r' && ahead.left) {
        code = next_code(&ahead);
    }
    if (code == '\n') {
        *decoder = ahead;
    }
}

static char *put_utf8(char *out, uint32_t code) {
    static const unsigned char leads[] = {0, 0x00, 0xC0, 0xE0, 0xF0};
    const size_t length = text_utf8_length(code);
    for (size_t i = length - 1; i > 0; i--) {
        out[i] = (char)(0x80 | (code & 0x3F));
        code >>= 6;
    }
    out[0] = (char)(leads[length] | code);
    return out + length;
}

static lbeig_status transcode(const struct source *source, char *out, lbeig_error *error) {
    struct decoder decoder = {source->bytes, source->size,
                              detect_encoding(source->bytes, source->size)};
    struct place place = {source->name, 1};
    while (decoder.left > 0) {
        uint32_t code = next_code(&decoder);
        if (code == BYTE_ORDER_MARK || (code == DOS_END_OF_FILE && decoder.left == 0)) {
            continue;
        }
        if (code == '\r') {
            finish_line_end(&decoder);
        }
        if (code == '\r' || code == 0x2028 || code == 0x2029) { /* line and paragraph separators */
            code = '\n';
        }
        if (code < ' ' && code != '\n' && code != '\t' && code != '\f') {
            return REFUSE_AT(error, place,
                             "control character 0x%02X: this is not plain text in UTF-8 or UTF-16",
                             (unsigned)code);
        }
        place.line += code == '\n';
        out = put_utf8(out, code);
    }
    return LBEIG_OK;
}

lbeig_status decode_text(const struct source *source, char **text, lbeig_error *error) {
    /* At worst each byte becomes a replacement character. */
    *text = allocate(source->size + 1, strlen(UNDECODED));
    if (!*text) {
        return OUT_OF_MEMORY(error);
    }
    const lbeig_status status = transcode(source, *text, error);
    if (status != LBEIG_OK) {
        free(*text);
        *text = NULL;
    }
    return status;
}
