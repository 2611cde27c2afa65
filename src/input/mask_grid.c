#include "base/memory.h"
#include "input/mask.h"
#include "input/number.h"
#include "input/text.h"

#include <string.h>

struct grid {
    struct mask *mask;
    size_t count, capacity; /* of the mask's cells */
    size_t row_start;       /* the count when the present row began */
    bool has_digits, has_drawing;
    bool ended; /* an empty line has followed a row */
};

/* Any byte of a character beyond ASCII counts as a letter. */
static bool is_wordlike(char symbol) {
    return text_is_letter(symbol) || (unsigned char)symbol >= 0x80;
}

/* '#' is a cell and ';' a separator too. A row with a slip in it must not pass for a comment, so
 * a comment needs a word before any further '#' or '.'. */
static bool is_comment(const char *line) {
    if (strncmp(line, "//", 2) == 0) {
        return true;
    }
    const char marker = text_next(&line);
    if (marker != ';' && (marker != '#' || text_peek(line) != ' ')) {
        return false;
    }
    while (*line && *line != '#' && *line != '.') {
        if (is_wordlike(text_next(&line)) && is_wordlike(text_peek(line))) {
            return true;
        }
    }
    return false;
}

static lbeig_status refuse_cell(const struct grid *grid, const char *text, lbeig_error *error) {
    const size_t column = grid->count - grid->row_start + 1;
    return REFUSE(error, NULL,
                  "cell %zu is '%.20s'; write 0 or '.' for fluid, 1 or '#' for solid, "
                  "and // before a line of comment",
                  column, text);
}

static lbeig_status add_cell(struct grid *grid, char symbol, lbeig_error *error) {
    grid->has_digits = grid->has_digits || symbol == '0' || symbol == '1';
    grid->has_drawing = grid->has_drawing || symbol == '.' || symbol == '#';
    if (grid->has_digits && grid->has_drawing) {
        return REFUSE(error, NULL,
                      "the grid mixes 0 and 1 with '.' and '#'; keep to one pair, "
                      "and write // before a line of comment");
    }
    const size_t columns = grid->count - grid->row_start + 1;
    TRY(mask_check_size(columns, (size_t)grid->mask->size[1] + 1, error));
    if (!reserve((void *)&grid->mask->cells, &grid->capacity, grid->count + 1, 1)) {
        return OUT_OF_MEMORY(error);
    }
    grid->mask->cells[grid->count++] = symbol == '0' || symbol == '.';
    return LBEIG_OK;
}

static lbeig_status add_packed(struct grid *grid, const char *row, lbeig_error *error) {
    for (; *row; row++) {
        if (!strchr("01.#", *row)) {
            return refuse_cell(grid, row, error);
        }
        TRY(add_cell(grid, *row, error));
    }
    return LBEIG_OK;
}

static lbeig_status add_field(struct grid *grid, const char *field, lbeig_error *error) {
    if (strlen(field) == 1) {
        return add_packed(grid, field, error);
    }
    /* Without a point or an exponent, "01" might as well be two cells. */
    double value = 0;
    if (!strpbrk(field, ".eE") || !number_parse(field, &value) || (value != 0 && value != 1)) {
        return refuse_cell(grid, field, error);
    }
    return add_cell(grid, value == 0 ? '0' : '1', error);
}

static lbeig_status add_separated(struct grid *grid, char *row, char separator,
                                  lbeig_error *error) {
    while (row) {
        const char *field = text_unquote(text_split(&row, separator));
        if (*field || separator != ' ') {
            TRY(add_field(grid, field, error));
        }
    }
    return LBEIG_OK;
}

/* A row has one kind of separator, so "1,0;0,0" is not four cells. */
static lbeig_status add_cells(struct grid *grid, char *row, lbeig_error *error) {
    for (const char *separator = ";\t, "; *separator; separator++) {
        if (strchr(row, *separator)) {
            return add_separated(grid, row, *separator, error);
        }
    }
    return add_packed(grid, text_unquote(row), error);
}

static lbeig_status add_row(struct grid *grid, char *row, lbeig_error *error) {
    if (grid->ended) {
        return REFUSE(error, NULL, "this row follows an empty line; a mask is one block of rows");
    }
    grid->row_start = grid->count;
    TRY(add_cells(grid, row, error));
    int *size = grid->mask->size;
    const int width = (int)(grid->count - grid->row_start);
    if (size[1] > 0 && width != size[0]) {
        return REFUSE(error, NULL, "this row has %d cells, and those above it have %d", width,
                      size[0]);
    }
    size[0] = width;
    size[1]++;
    return LBEIG_OK;
}

/* Makes every blank but a tab a plain one, and drops the separators with which a spreadsheet pads
 * its rows. */
static char *tidy(char *line) {
    char *out = line;
    char *end = line;
    for (const char *at = text_skip_blanks(line); *at; out++) {
        const bool is_tab = *at == '\t';
        const char symbol = text_next(&at);
        *out = (char)(is_tab ? '\t' : symbol);
        if (!strchr(";, ", symbol)) {
            end = out + 1;
        }
    }
    *end = '\0';
    return line;
}

lbeig_status mask_from_grid(const char *name, char *text, struct mask *mask, lbeig_error *error) {
    struct grid grid = {.mask = mask};
    for (struct place place = {name, 1}; text; place.line++) {
        char *line = tidy(text_split(&text, '\n'));
        if (*line == '\0') {
            grid.ended = grid.count > 0;
        } else if (!is_comment(line)) {
            TRY(place_blame(place, add_row(&grid, line, error), error));
        }
    }
    return LBEIG_OK;
}
