/* A velocity field as a table, with a row for each point of a grid. The rows may come in any order,
 * and those that are missing are solid. */
#include "base/memory.h"
#include "input/flow_formats.h"
#include "input/number.h"
#include "input/text.h"

#include <math.h>

enum {
    MAX_COLUMNS = 256, /* the rest are ignored */
    LONGEST_HEADER = 8192,
    BARE_COLUMNS = 4,        /* of a table without a header: x, y, ux, uy */
    MOST_POINTS_PER_ROW = 64 /* of the grid; with more, the rows count as scattered */
};

/* Positions that differ by this share of their range are the same, as in single precision. */
#define SAME_POSITION 1e-6

struct sample {
    double of[FLOW_QUANTITIES];
    int line;
};

struct table_reader {
    struct place place;
    char separator; /* ' ' stands for any run of blanks; 0 until the header is found */
    int width, column[FLOW_QUANTITIES]; /* -1 for a quantity that has none */
    size_t count, capacity;
    struct sample *samples;
};

static bool is_separator(char symbol, char separator) {
    return symbol == separator || (separator == ' ' && symbol == '\t');
}

/* Cuts a line into trimmed cells, and returns how many there are up to the last that is filled.
 * Unless blanks separate them, *total counts the empty ones after that too. */
static int split(char *line, char separator, char *cells[MAX_COLUMNS], int *total) {
    int filled = 0;
    for (*total = 0; line && *total < MAX_COLUMNS;) {
        char *start = line + (separator == ' ' ? strspn(line, " \t") : 0), *end = start;
        for (bool is_quoted = false; *end && (is_quoted || !is_separator(*end, separator)); end++) {
            is_quoted ^= *end == '"';
        }
        line = *end ? end + 1 : NULL;
        *end = '\0';
        cells[(*total)++] = text_trim(text_unquote(start));
        filled = cells[*total - 1][0] ? *total : filled;
    }
    *total = separator == ' ' ? filled : *total;
    return filled;
}

static bool are_bare_numbers(char *const cells[], int count) {
    bool are = count == BARE_COLUMNS;
    for (int i = 0; are && i < count; i++) {
        are = flow_read_number(cells[i], &(double){0});
    }
    return are;
}

/* Whether these cells name a position and ux. */
static bool find_columns(struct table_reader *reader, char *const cells[], int count) {
    for (int quantity = 0; quantity < FLOW_QUANTITIES; quantity++) {
        int best = 0;
        reader->column[quantity] = -1;
        for (int i = 0; i < count; i++) {
            const int rank = flow_name_rank(cells[i], quantity);
            if (rank > best) {
                reader->column[quantity] = i;
                best = rank;
            }
        }
    }
    const int *column = reader->column;
    return column[FLOW_UX] >= 0 && (column[0] >= 0 || column[1] >= 0 || column[2] >= 0);
}

/* Tries each separator on a line, until that makes it a header or, if `is_bare`, a row. */
static void find_layout(struct table_reader *reader, const char *line, bool is_bare) {
    static const int bare_columns[FLOW_QUANTITIES] = {0, 1, -1, 2, 3, -1, -1};
    for (const char *separator = "\t;,| "; *separator && !reader->separator; separator++) {
        char copy[LONGEST_HEADER], *cells[MAX_COLUMNS];
        snprintf(copy, sizeof copy, "%s", line + (is_bare ? 0 : strspn(line, "#% ")));
        const int count = split(copy, *separator, cells, &reader->width);
        if (is_bare ? are_bare_numbers(cells, count) : find_columns(reader, cells, count)) {
            reader->separator = *separator;
            reader->width = count;
        }
    }
    if (is_bare && reader->separator) {
        memcpy(reader->column, bare_columns, sizeof bare_columns);
    }
}

static lbeig_status read_row(struct table_reader *reader, char *line, lbeig_error *error) {
    char *cells[MAX_COLUMNS];
    int total = 0;
    const int filled = split(line, reader->separator, cells, &total);
    if (filled <= 0) {
        return LBEIG_OK;
    }
    /* A spreadsheet's error, such as #N/A, starts no comment. */
    const bool is_error =
        cells[0][0] == '#' && cells[0][1] >= 'A' && cells[0][1] <= 'Z' && total == reader->width;
    if (cells[0][0] == '#' && !is_error) {
        return LBEIG_OK;
    }
    if (filled > reader->width || total < reader->width) {
        return REFUSE_AT(error, reader->place,
                         "this row has %d cells, and the table has %d columns%s", total,
                         reader->width,
                         filled > reader->width && reader->separator == ','
                             ? "; with commas between cells, decimals take a point"
                             : "");
    }
    struct sample sample = {.line = reader->place.line};
    for (int quantity = 0; quantity < FLOW_QUANTITIES; quantity++) {
        const char *cell = reader->column[quantity] < 0 ? "0" : cells[reader->column[quantity]];
        double *value = &sample.of[quantity];
        const bool is_read = flow_read_number(cell[0] ? cell : "nan", value);
        if (quantity == FLOW_DENSITY) {
            *value = is_read ? *value : NAN; /* Only a march needs it, and checks it. */
        } else if (!is_read || (quantity < FLOW_UX && !isfinite(*value))) {
            return REFUSE_AT(error, reader->place, "'%.40s' in the column of %s%c is not a number",
                             cell, quantity < FLOW_UX ? "" : "u", 'x' + quantity % 3);
        }
    }
    TRY_ALLOCATED(reserve(&reader->samples, &reader->capacity, reader->count + 1, sizeof sample),
                  error);
    reader->samples[reader->count++] = sample;
    return LBEIG_OK;
}

/* What precedes the header is a title. A table without one starts at its first row. */
static lbeig_status read_rows(struct table_reader *reader, char *text, lbeig_error *error) {
    bool has_title = false;
    while (text) {
        char *line = text_split(&text, '\n');
        const char *start = text_skip_blanks(line);
        reader->place.line++;
        if (!reader->separator && !has_title) {
            find_layout(reader, line, true);
        }
        if (reader->separator) {
            TRY(read_row(reader, line, error));
        } else {
            find_layout(reader, line, false);
            has_title = has_title || (*start && *start != '#');
        }
    }
    reader->place.line = 0;
    if (!reader->separator) {
        return REFUSE_AT(error, reader->place,
                         "this is no saved state, legacy VTK or .npy, and as a table it lacks a "
                         "header such as x,y,ux,uy");
    }
    return reader->count ? LBEIG_OK : REFUSE_AT(error, reader->place, "the table has no rows");
}

/* Leaves the first of each run of like positions, increasing, and returns how many those are. */
static size_t find_positions(const struct table_reader *reader, int axis, double *positions) {
    for (size_t i = 0; i < reader->count; i++) {
        positions[i] = reader->samples[i].of[axis];
    }
    qsort(positions, reader->count, sizeof *positions, number_compare);
    const double slack =
        SAME_POSITION * positions[reader->count - 1] - SAME_POSITION * positions[0];
    size_t count = 1;
    for (size_t i = 1; i < reader->count; i++) {
        if (positions[i] > positions[count - 1] + slack) {
            positions[count++] = positions[i];
        }
    }
    return count;
}

/* The last position that is not above `value`. */
static size_t index_of(const double *positions, size_t count, double value) {
    size_t low = 0;
    while (count - low > 1) {
        const size_t middle = (low + count) / 2;
        if (positions[middle] <= value) {
            low = middle;
        } else {
            count = middle;
        }
    }
    return low;
}

static lbeig_status place_samples(const struct table_reader *reader, double *const positions[3],
                                  bool *is_taken, struct flow_state *flow, lbeig_error *error) {
    for (size_t i = 0; i < reader->count; i++) {
        const struct sample *sample = &reader->samples[i];
        size_t cell = 0;
        for (int axis = 2; axis >= 0; axis--) {
            const size_t size = (size_t)flow->state.size[axis];
            cell = cell * size + index_of(positions[axis], size, sample->of[axis]);
        }
        if (is_taken[cell]) {
            const struct place place = {reader->place.name, sample->line};
            return REFUSE_AT(error, place,
                             "the point (%g, %g, %g) has a row already; give one field, with a "
                             "column for each of its axes",
                             sample->of[0], sample->of[1], sample->of[2]);
        }
        is_taken[cell] = true;
        for (size_t k = 0; FLOW_UX + k < FLOW_QUANTITIES; k++) {
            flow->values[k * flow->cells + cell] = sample->of[FLOW_UX + k];
        }
    }
    return LBEIG_OK;
}

static lbeig_status make_grid(const struct table_reader *reader, struct arena *arena,
                              struct flow_state *flow, lbeig_error *error) {
    double *positions[3];
    int size[3];
    for (int axis = 0; axis < 3; axis++) {
        positions[axis] = arena_allocate(arena, reader->count, sizeof *positions[axis]);
        TRY(arena_status(arena, error));
        size[axis] = (int)find_positions(reader, axis, positions[axis]);
    }
    if ((double)size[0] * size[1] * size[2] > MOST_POINTS_PER_ROW * (double)reader->count) {
        return REFUSE_AT(error, reader->place,
                         "the %zu points lie on no grid along the axes; resample them on one",
                         reader->count);
    }
    TRY(flow_state_init(flow, size, 0, error));
    flow->state.density = reader->column[FLOW_DENSITY] >= 0 ? flow->values + 3 * flow->cells : NULL;
    bool *is_taken = arena_allocate(arena, flow->cells, sizeof *is_taken);
    TRY(arena_status(arena, error));
    TRY(place_samples(reader, positions, is_taken, flow, error));
    for (int axis = 0; axis < 3; axis++) {
        TRY(flow_state_even_out(flow, axis, positions[axis], error));
    }
    return LBEIG_OK;
}

lbeig_status flow_parse_csv(const char *name, char *text, struct flow_state *flow,
                            lbeig_error *error) {
    struct table_reader reader = {.place.name = name};
    SCOPED(arena_release) struct arena arena = {0};
    lbeig_status status = read_rows(&reader, text, error);
    if (status == LBEIG_OK) {
        status = make_grid(&reader, &arena, flow, error);
    }
    free(reader.samples);
    return status;
}
