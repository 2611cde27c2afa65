#include "input/text.h"

#include "base/memory.h"

enum {
    FIRST_SURROGATE = 0xD800,
    LAST_SURROGATE = 0xDFFF,
    LAST_CODE_POINT = 0x10FFFF
};

/* What a word processor puts in place of what was typed, and the signs of arithmetic. */
static const struct {
    const char *character;
    char ascii;
} lookalikes[] = {
    {"\u00A0", ' '},  {"\u202F", ' '},  {"\u201C", '"'}, {"\u201D", '"'},
    {"\u2018", '\''}, {"\u2019", '\''}, {"\u2212", '-'}, {"\u2013", '-'},
    {"\u00D7", '*'},  {"\u00B7", '*'},  {"\u00F7", '/'},
};

char text_next(const char **text) {
    const char byte = **text;
    if (byte == '\0') {
        return byte;
    }
    const bool is_ascii = (unsigned char)byte < 0x80;
    for (size_t i = 0; !is_ascii && i < sizeof lookalikes / sizeof *lookalikes; i++) {
        const size_t length = strlen(lookalikes[i].character);
        if (strncmp(*text, lookalikes[i].character, length) == 0) {
            *text += length;
            return lookalikes[i].ascii;
        }
    }
    ++*text;
    if (text_is_blank(byte)) {
        return ' ';
    }
    return byte;
}

char text_peek(const char *text) {
    return text_next(&text);
}

const char *text_skip_blanks(const char *text) {
    while (text_peek(text) == ' ') {
        text_next(&text);
    }
    return text;
}

char *text_trim(char *text) {
    text += text_skip_blanks(text) - text;
    const char *end = text;
    for (const char *at = text; *at;) {
        if (text_next(&at) != ' ') {
            end = at;
        }
    }
    text[end - text] = '\0';
    return text;
}

bool text_is_quote(char symbol) {
    return symbol == '"' || symbol == '\'';
}

char *text_unquote(char *text) {
    text = text_trim(text);
    const char *inside = text;
    const char quote = text_next(&inside);
    for (const char *at = inside; text_is_quote(quote) && *at;) {
        const char *last = at;
        if (text_next(&at) == quote && *at == '\0') {
            text[last - text] = '\0';
            return text + (inside - text);
        }
    }
    return text;
}

char *text_split(char **rest, char separator) {
    char *piece = *rest;
    *rest = strchr(piece, separator);
    if (*rest) {
        *(*rest)++ = '\0';
    }
    return piece;
}

char *text_split_arguments(char **rest) {
    char *start = *rest;
    int depth = 0;
    for (char *at = start; *at; at++) {
        depth += (*at == '(') - (*at == ')');
        if (*at == ',' && depth == 0) {
            *at = '\0';
            *rest = at + 1;
            return start;
        }
    }
    *rest = NULL;
    return start;
}

bool text_is_letter(char symbol) {
    return text_lower(symbol) >= 'a' && text_lower(symbol) <= 'z';
}

bool text_is_digit(int symbol) {
    return symbol >= '0' && symbol <= '9';
}

bool text_is_blank(int symbol) {
    return symbol == ' ' || (symbol >= '\t' && symbol <= '\r');
}

char text_lower(char symbol) {
    if (symbol >= 'A' && symbol <= 'Z') {
        return (char)(symbol - 'A' + 'a');
    }
    return symbol;
}

void text_copy_lower(const char *text, char *lower, size_t size) {
    for (; *text && size > 1; size--) {
        *lower++ = text_lower(*text++);
    }
    *lower = '\0';
}

bool text_same_symbol(char first, char second) {
    const bool both_dashes = (first == '-' || first == '_') && (second == '-' || second == '_');
    return both_dashes || text_lower(first) == text_lower(second);
}

bool text_same_name(const char *first, const char *second) {
    while (*first && text_same_symbol(*first, *second)) {
        first++;
        second++;
    }
    return *first == '\0' && *second == '\0';
}

static size_t utf8_length(uint32_t code) {
    return 1U + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
}

/* The bytes of the character that starts these `size`. That is 0 if they are not UTF-8: cut short,
 * longer than need be, a surrogate, or past U+10FFFF. */
static size_t character_length(const unsigned char *bytes, size_t size) {
    const unsigned lead = bytes[0];
    if (lead < 0x80) {
        return 1;
    }
    const size_t length = 2U + (lead >= 0xE0) + (lead >= 0xF0);
    bool valid = lead >= 0xC0 && lead < 0xF8 && length <= size;
    uint32_t code = lead & (0x7FU >> length);
    for (size_t i = 1; valid && i < length; i++) {
        valid = (bytes[i] & 0xC0) == 0x80;
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    const bool is_character =
        (code < FIRST_SURROGATE || code > LAST_SURROGATE) && code <= LAST_CODE_POINT;
    return valid && is_character && utf8_length(code) == length ? length : 0;
}

bool text_is_utf8(const char *text) {
    size_t length = 1;
    for (const char *end = text + strlen(text); text < end && length > 0; text += length) {
        length = character_length((const unsigned char *)text, (size_t)(end - text));
    }
    return length > 0;
}

void text_mend(char *text) {
    char *kept = text;
    for (const char *end = text + strlen(text); text < end;) {
        const size_t length = character_length((unsigned char *)text, (size_t)(end - text));
        memmove(kept, text, length);
        kept += length;
        text += length ? length : 1;
    }
    *kept = '\0';
}

char *text_copy(const char *text) {
    const size_t size = strlen(text) + 1;
    char *copy = allocate(size, 1);
    return copy ? memcpy(copy, text, size) : NULL;
}

void text_append(char *text, size_t size, const char *format, ...) {
    TEXT_APPEND_ARGUMENTS(text, size, format);
}

void text_list(char *list, size_t size, const char *item) {
    text_append(list, size, "%s%s", list[0] ? ", " : "", item);
}
