/* Text: a grid whose rows are those of a picture, or with --size a list in any layout.
 *
 * Cells are numbers between blanks, tabs, commas or semicolons, and may be quoted. Or they stand
 * side by side, as '0' and '1' or as '.' and '#', which mean the same. Separators at the end of a
 * row are padding. A comment is a line that starts with "//", or with "# " or ';' and goes on with
 * words.
 *
 * A first pass measures the text, and a second one hands over its cells. */
#include "base/memory.h"
#include "input/geometry/decoders.h"
#include "input/number.h"
#include "input/text.h"

#include <math.h>

enum {
    SHORTEST_LIST = 9, /* 3 x 3; a shorter row or column of numbers is no flat list */
    LONGEST_LABEL = 5  /* digits, as in 65535 */
};

struct grid {
    struct samples *samples; /* NULL in the first pass */
    bool is_list;            /* --size is given */
    size_t size[3];          /* along the axes of the file, once known */
    size_t count, rows, width;
    size_t row_start; /* the count when the present row began */
    bool has_digits, has_drawing, has_lone_number, is_ragged;
    bool has_labels; /* numbers other than 0 and 1 */
    bool ended;      /* an empty line has followed a row */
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
                  "cell %zu is '%.20s'; write 0 or '.' for fluid, 1 or '#' for solid, other "
                  "numbers between blanks or commas, and // before a line of comment",
                  column, text);
}

static lbeig_status add_cell(struct grid *grid, double value, bool is_drawn, lbeig_error *error) {
    grid->has_digits = grid->has_digits || !is_drawn;
    grid->has_drawing = grid->has_drawing || is_drawn;
    grid->has_labels = grid->has_labels || (value != 0 && value != 1);
    if (grid->has_digits && grid->has_drawing) {
        return REFUSE(error, NULL,
                      "the grid mixes numbers with '.' and '#'; keep to one kind, "
                      "and write // before a line of comment");
    }
    if (grid->samples) {
        const size_t *size = grid->size, row = grid->count / size[0];
        const struct run run = {{grid->count % size[0], row % size[1], row / size[1]}, 0, 1, 1};
        samples_put(grid->samples, &run, (struct tone){value, NAN});
    }
    grid->count++;
    return LBEIG_OK;
}

static lbeig_status add_packed(struct grid *grid, const char *row, lbeig_error *error) {
    for (; *row; row++) {
        if (!strchr("01.#", *row)) {
            return refuse_cell(grid, row, error);
        }
        TRY(add_cell(grid, *row == '1' || *row == '#', *row == '.' || *row == '#', error));
    }
    return LBEIG_OK;
}

static lbeig_status add_field(struct grid *grid, const char *field, lbeig_error *error) {
    if (field[0] && !field[1] && strchr("01.#", field[0])) {
        return add_packed(grid, field, error);
    }
    /* Without a point or an exponent, "01" might as well be two cells. */
    const bool has_leading_zero = field[0] == '0' && !strpbrk(field, ".eE");
    double value = 0;
    if (has_leading_zero || !number_parse(field, &value)) {
        return refuse_cell(grid, field, error);
    }
    return add_cell(grid, value + 0.0, false, error); /* The sum turns -0 into 0. */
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

/* A line without separators is a row of cells side by side, or one number of a list. A word of 0
 * and 1 could be either, and is a row if it is as long as one, or too long for a label. */
static bool is_lone_number(const struct grid *grid, const char *word) {
    const size_t length = strlen(word);
    double value = 0;
    if (strspn(word, "01") == length) {
        return grid->is_list && word[0] == '1' && length < grid->size[0] && length <= LONGEST_LABEL;
    }
    const bool is_in_column = grid->is_list || grid->width <= 1;
    return is_in_column && (word[0] != '0' || word[1] == '.') && number_parse(word, &value);
}

/* A row has one kind of separator, so "1,0;0,0" is not four cells. */
static lbeig_status add_cells(struct grid *grid, char *row, lbeig_error *error) {
    for (const char *separator = ";\t, "; *separator; separator++) {
        if (strchr(row, *separator)) {
            return add_separated(grid, row, *separator, error);
        }
    }
    const char *word = text_unquote(row);
    if (is_lone_number(grid, word)) {
        grid->has_lone_number = true;
        return add_field(grid, word, error);
    }
    return add_packed(grid, word, error);
}

static lbeig_status add_row(struct grid *grid, char *row, lbeig_error *error) {
    if (grid->ended && !grid->is_list) {
        return REFUSE(error, NULL,
                      "this row follows an empty line; a grid is one block of rows, and several "
                      "slices need --size NXxNYxNZ");
    }
    grid->row_start = grid->count;
    TRY(add_cells(grid, row, error));
    const size_t width = grid->count - grid->row_start;
    grid->is_ragged = grid->is_ragged || (grid->rows > 0 && width != grid->width);
    if (grid->is_ragged && !grid->is_list) {
        return REFUSE(
            error, NULL,
            "this row has %zu cells, and those above it have %zu; a flat list needs --size", width,
            grid->width);
    }
    grid->width = width;
    grid->rows++;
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

/* Each line is cut up in *copy, which is the caller's to free. */
static lbeig_status read_lines(struct grid *grid, const char *text, char **copy, int *line,
                               lbeig_error *error) {
    size_t capacity = 0;
    for (*line = 1; *text; ++*line) {
        const size_t length = strcspn(text, "\n");
        TRY_ALLOCATED(reserve((void *)copy, &capacity, length + 1, 1), error);
        memcpy(*copy, text, length);
        (*copy)[length] = '\0';
        text += length + (text[length] == '\n');
        char *row = tidy(*copy);
        if (*row == '\0') {
            grid->ended = grid->count > 0;
        } else if (!is_comment(row)) {
            TRY(add_row(grid, row, error));
        }
    }
    *line = 0;
    return LBEIG_OK;
}

static lbeig_status read_pass(struct grid *grid, const char *text, int *line, lbeig_error *error) {
    SCOPED(free_at) char *copy = NULL;
    return read_lines(grid, text, &copy, line, error);
}

/* A single row or column of 0 and 1 may be a mask one cell thick, such as the profile of a channel.
 * It is read as that, with a caution. Any other flat list needs its size. */
static lbeig_status begin_grid(const struct grid *measured, struct grid *grid, lbeig_error *error) {
    const bool is_flat = measured->rows == 1 || measured->width == 1;
    const bool may_be_list = is_flat && measured->has_digits && measured->count >= SHORTEST_LIST;
    const bool may_be_thin =
        !measured->has_labels && measured->count <= MASK_MAX_SIDE && !grid->samples->slices;
    if (measured->has_lone_number || (may_be_list && !may_be_thin)) {
        return REFUSE(error, NULL,
                      "this is a flat list of %zu numbers; give its --size as NXxNY or NXxNYxNZ, "
                      "and --order yx or zyx unless x runs fastest",
                      measured->count);
    }
    grid->samples->may_be_list = may_be_list;
    grid->size[0] = measured->width;
    grid->size[1] = measured->rows;
    grid->size[2] = 1;
    return samples_begin(grid->samples, SAMPLES_GRID, grid->size, error);
}

/* A size that only confirms the rows and columns of a grid leaves it a grid. */
static lbeig_status begin_list(const struct grid *measured, struct grid *grid, lbeig_error *error) {
    const size_t *size = grid->size, cells = size[0] * size[1] * size[2];
    if (measured->count != cells) {
        return REFUSE(error, "size", "the file has %zu numbers, and this size has %zu cells",
                      measured->count, cells);
    }
    const size_t width = measured->is_ragged || measured->rows == 1 ? 1 : measured->width;
    if (width > 1 && width != size[0] && width == size[size[2] > 1 ? 2 : 1] &&
        !grid->samples->request->has_order) {
        return REFUSE(error, "size",
                      "each line has %zu numbers, as the last axis has and not x; give --order %s "
                      "if that axis runs fastest, or else --order xyz",
                      width, size[2] > 1 ? "zyx" : "yx");
    }
    const bool is_grid = width == size[0] && size[2] == 1;
    return samples_begin(grid->samples, is_grid ? SAMPLES_GRID : SAMPLES_LIST, size, error);
}

lbeig_status decode_grid(const char *text, struct samples *samples, int *line, lbeig_error *error) {
    struct grid grid = {.is_list = samples->request->size_axes > 0};
    samples_list_size(samples, grid.size);
    struct grid measured = grid;
    TRY(read_pass(&measured, text, line, error));
    grid.samples = samples;
    TRY(grid.is_list ? begin_list(&measured, &grid, error) : begin_grid(&measured, &grid, error));
    return read_pass(&grid, text, line, error);
}
