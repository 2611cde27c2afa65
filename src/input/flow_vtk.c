/* A velocity field in the legacy format of VTK, on any of its structured grids. A first pass notes
 * where each array starts, and a second reads the few that count. */
#include "base/memory.h"
#include "input/binary.h"
#include "input/flow_formats.h"
#include "input/number.h"
#include "input/text.h"

#include <limits.h>
#include <math.h>

enum {
    LONGEST_LINE = 512, /* of keywords; the format allows 256 */
    MAX_WORDS = 5,
    NAME_SIZE = 40
};

struct array {
    char name[NAME_SIZE];
    size_t start, tuples, components, width; /* `tuples` is 0 if there is no such array */
    bool is_real, is_on_cells;
    int rank; /* how surely it is what it is taken for */
};

struct vtk_reader {
    const struct source *source;
    size_t at;
    bool is_binary, is_on_cells;
    size_t size[3], tuples;
    size_t field_arrays; /* that are still to come in a FIELD */
    size_t components;   /* of the last array, which its METADATA may name */
    struct array points, coordinates[3];
    /* The likeliest velocity as a vector, another as likely, and the likeliest as components. */
    struct array vector, rival, scalars[FLOW_QUANTITIES - FLOW_UX];
    char line[LONGEST_LINE + 1];
    const char *words[MAX_WORDS]; /* of that line; "" past the last */
};

static char printable(unsigned char symbol) {
    return (char)(symbol > '~' || symbol < ' ' ? '?' : symbol);
}

/* The rest of the present line, cut into words. */
static void take_line(struct vtk_reader *reader) {
    const struct source *source = reader->source;
    size_t length = 0;
    for (; reader->at < source->size; reader->at++) {
        const unsigned char symbol = source->bytes[reader->at];
        const bool has_feed =
            reader->at + 1 < source->size && source->bytes[reader->at + 1] == '\n';
        if (symbol == '\n' || (symbol == '\r' && !has_feed)) {
            reader->at++;
            break;
        }
        if (length < LONGEST_LINE) {
            reader->line[length++] = printable(text_is_blank(symbol) ? ' ' : symbol);
        }
    }
    reader->line[length] = '\0';
    char *rest = reader->line;
    for (int i = 0; i < MAX_WORDS; i++) {
        rest = rest ? rest + strspn(rest, " ") : NULL;
        reader->words[i] = rest ? text_split(&rest, ' ') : "";
    }
}

static bool skip_blanks(struct vtk_reader *reader) {
    while (reader->at < reader->source->size && text_is_blank(reader->source->bytes[reader->at])) {
        reader->at++;
    }
    return reader->at < reader->source->size;
}

static bool is_word(const struct vtk_reader *reader, int index, const char *word) {
    return text_same_name(reader->words[index], word);
}

/* 0 unless it is a whole number that an int holds. */
static size_t count_of(const char *word) {
    double value = 0;
    const bool is_count =
        number_parse(word, &value) && value >= 0 && value <= INT_MAX && value == floor(value);
    return is_count ? (size_t)value : 0;
}

static lbeig_status take_number(struct vtk_reader *reader, const struct array *array, double *value,
                                lbeig_error *error) {
    const struct source *source = reader->source;
    if (reader->is_binary ? source->size - reader->at < array->width : !skip_blanks(reader)) {
        return REFUSE_FILE(error, source, "the file ends within the array '%s'", array->name);
    }
    if (reader->is_binary) {
        *value = array->is_real ? binary_real(source->bytes + reader->at, array->width, true) : NAN;
        reader->at += array->width;
        return LBEIG_OK;
    }
    char word[2 * NUMBER_SIZE];
    size_t length = 0;
    while (reader->at < source->size && !text_is_blank(source->bytes[reader->at]) &&
           length + 1 < sizeof word) {
        word[length++] = printable(source->bytes[reader->at++]);
    }
    word[length] = '\0';
    return flow_read_number(word, value)
               ? LBEIG_OK
               : REFUSE_FILE(error, source,
                             "the array '%s' should have %zu numbers, and '%s' is none",
                             array->name, array->tuples * array->components, word);
}

static lbeig_status pass_bytes(struct vtk_reader *reader, const struct array *array, size_t count,
                               lbeig_error *error) {
    if (count > reader->source->size - reader->at) {
        return REFUSE_FILE(error, reader->source, "the file ends within the array '%s'",
                           array->name);
    }
    reader->at += count;
    return LBEIG_OK;
}

/* A string is a line, or in binary follows its length. The top two bits of that say whether it
 * takes 8, 4, 2 or 1 bytes. */
static lbeig_status pass_string(struct vtk_reader *reader, const struct array *array, bool is_line,
                                lbeig_error *error) {
    const unsigned char *bytes = reader->source->bytes + reader->at;
    TRY(pass_bytes(reader, array, 1, error));
    if (is_line) {
        reader->at--;
        take_line(reader);
        return LBEIG_OK;
    }
    const size_t width = 8U >> (bytes[0] >> (CHAR_BIT - 2));
    TRY(pass_bytes(reader, array, width - 1, error));
    size_t length = bytes[0] & UCHAR_MAX >> 2;
    for (size_t i = 1; i < width; i++) {
        length = length << CHAR_BIT | bytes[i];
    }
    return pass_bytes(reader, array, length, error);
}

static lbeig_status pass_values(struct vtk_reader *reader, const char *type,
                                const struct array *array, lbeig_error *error) {
    const size_t count = array->tuples * array->components;
    const bool is_variant = text_same_name(type, "variant"), is_bit = text_same_name(type, "bit");
    const bool is_text =
        is_variant || text_same_name(type, "string") || text_same_name(type, "utf8_string");
    if (!array->components || !(array->width || is_bit || is_text)) {
        return REFUSE_FILE(error, reader->source,
                           "the array '%s' lacks a size, or a known type such as float",
                           array->name);
    }
    if (is_bit && reader->is_binary) {
        return pass_bytes(reader, array, (count + CHAR_BIT - 1) / CHAR_BIT, error);
    }
    for (size_t i = 0; i < count; i++) {
        TRY(is_text ? pass_string(reader, array, is_variant || !reader->is_binary, error)
                    : take_number(reader, array, &(double){0}, error));
    }
    return LBEIG_OK;
}

/* Notes the array that starts here, and moves past it. */
static lbeig_status pass_array(struct vtk_reader *reader, const char *name, const char *type,
                               size_t tuples, size_t components, struct array *array,
                               lbeig_error *error) {
    static const struct {
        const char *name;
        size_t width;
    } types[] = {{"float", 4},          {"double", 8},        {"char", 1},
                 {"signed_char", 1},    {"unsigned_char", 1}, {"short", 2},
                 {"unsigned_short", 2}, {"int", 4},           {"unsigned_int", 4},
                 {"vtkIdType", 4},      {"long", 8},          {"unsigned_long", 8},
                 {"vtktypeint64", 8},   {"vtktypeuint64", 8}};
    *array = (struct array){.start = reader->at,
                            .tuples = tuples,
                            .components = components,
                            .is_on_cells = reader->is_on_cells};
    text_append(array->name, sizeof array->name, "%s", name);
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        if (text_same_name(type, types[i].name)) {
            array->width = types[i].width;
            array->is_real = i < 2;
        }
    }
    reader->components = components;
    return pass_values(reader, type, array, error);
}

/* A vector of any name may be the velocity, unless its name says otherwise. */
static int vector_rank(const char *name) {
    char lower[NAME_SIZE];
    text_copy_lower(name, lower, sizeof lower);
    if (strcmp(lower, "velocity") == 0 || strcmp(lower, "u") == 0) {
        return 3;
    }
    if (strstr(lower, "vort") || strstr(lower, "force")) {
        return 0;
    }
    return strstr(lower, "vel") ? 2 : 1;
}

/* A filter may have copied the same field from the points to the cells, or back. Either will do. */
static bool is_likelier(const struct array *array, const struct array *other) {
    return array->rank > other->rank ||
           (array->rank == other->rank && other->is_on_cells && !array->is_on_cells);
}

static lbeig_status pass_field(struct vtk_reader *reader, const char *name, const char *type,
                               size_t tuples, size_t components, lbeig_error *error) {
    struct array array;
    TRY(pass_array(reader, name, type, tuples, components, &array, error));
    if (!array.width || !tuples) {
        return LBEIG_OK;
    }
    for (int axis = 0; FLOW_UX + axis < FLOW_QUANTITIES && components == 1; axis++) {
        array.rank = flow_name_rank(array.name, FLOW_UX + axis);
        if (is_likelier(&array, &reader->scalars[axis])) {
            reader->scalars[axis] = array;
        }
    }
    const bool is_vector = (components == 2 || components == 3) && tuples == reader->tuples;
    array.rank = is_vector ? vector_rank(array.name) : 0;
    if (is_likelier(&array, &reader->vector)) {
        reader->vector = array;
        reader->rival = (struct array){0};
    } else if (!is_likelier(&reader->vector, &array)) {
        reader->rival = array;
    }
    return LBEIG_OK;
}

/* The line that names their table is optional. */
static lbeig_status pass_scalars(struct vtk_reader *reader, lbeig_error *error) {
    struct vtk_reader ahead = *reader;
    take_line(&ahead);
    reader->at = is_word(&ahead, 0, "LOOKUP_TABLE") ? ahead.at : reader->at;
    const char *const *words = reader->words;
    return pass_field(reader, words[1], words[2], reader->tuples,
                      words[3][0] ? count_of(words[3]) : 1, error);
}

static lbeig_status pass_attribute(struct vtk_reader *reader, lbeig_error *error) {
    static const struct {
        const char *keyword;
        size_t components;
    } others[] = {{"NORMALS", 3},    {"TENSORS", 9},      {"TENSORS6", 6},
                  {"GLOBAL_IDS", 1}, {"PEDIGREE_IDS", 1}, {"EDGE_FLAGS", 1}};
    const char *const *words = reader->words, *colour = reader->is_binary ? "char" : "float";
    struct array unused;
    if (is_word(reader, 0, "SCALARS")) {
        return pass_scalars(reader, error);
    }
    if (is_word(reader, 0, "VECTORS")) {
        return pass_field(reader, words[1], words[2], reader->tuples, 3, error);
    }
    for (size_t i = 0; i < sizeof others / sizeof *others; i++) {
        if (is_word(reader, 0, others[i].keyword)) {
            return pass_array(reader, words[1], words[2], reader->tuples, others[i].components,
                              &unused, error);
        }
    }
    if (is_word(reader, 0, "TEXTURE_COORDINATES")) {
        return pass_array(reader, words[1], words[3], reader->tuples, count_of(words[2]), &unused,
                          error);
    }
    if (is_word(reader, 0, "COLOR_SCALARS")) {
        return pass_array(reader, words[1], colour, reader->tuples, count_of(words[2]), &unused,
                          error);
    }
    if (is_word(reader, 0, "LOOKUP_TABLE")) {
        return pass_array(reader, words[1], colour, count_of(words[2]), 4, &unused, error);
    }
    return REFUSE_FILE(
        error, reader->source,
        "'%.40s' is no keyword of VTK; the array before it may be longer than it says", words[0]);
}

/* It ends at an empty line, but for the empty names of components. */
static void pass_metadata(struct vtk_reader *reader) {
    for (size_t names = 0; reader->at < reader->source->size;) {
        take_line(reader);
        if (names > 0) {
            names--;
        } else if (is_word(reader, 0, "COMPONENT_NAMES")) {
            names = reader->components;
        } else if (!reader->words[0][0]) {
            return;
        }
    }
}

static lbeig_status pass_section(struct vtk_reader *reader, lbeig_error *error) {
    static const char *const axes[] = {"X_COORDINATES", "Y_COORDINATES", "Z_COORDINATES"};
    const char *const *words = reader->words;
    for (int axis = 0; axis < 3; axis++) {
        if (is_word(reader, 0, axes[axis])) {
            return pass_array(reader, words[0], words[2], count_of(words[1]), 1,
                              &reader->coordinates[axis], error);
        }
        reader->size[axis] =
            is_word(reader, 0, "DIMENSIONS") ? count_of(words[1 + axis]) : reader->size[axis];
    }
    if (is_word(reader, 0, "METADATA")) {
        pass_metadata(reader);
    } else if (reader->field_arrays > 0) {
        reader->field_arrays--;
        return is_word(reader, 0, "NULL_ARRAY")
                   ? LBEIG_OK
                   : pass_field(reader, words[0], words[3], count_of(words[2]), count_of(words[1]),
                                error);
    } else if (is_word(reader, 0, "FIELD")) {
        reader->field_arrays = count_of(words[2]);
    } else if (is_word(reader, 0, "POINTS")) {
        return pass_array(reader, words[0], words[2], count_of(words[1]), 3, &reader->points,
                          error);
    } else if (is_word(reader, 0, "POINT_DATA") || is_word(reader, 0, "CELL_DATA")) {
        reader->is_on_cells = is_word(reader, 0, "CELL_DATA");
        reader->tuples = count_of(words[1]);
    } else if (!is_word(reader, 0, "DIMENSIONS") && !is_word(reader, 0, "ORIGIN") &&
               !is_word(reader, 0, "SPACING") && !is_word(reader, 0, "ASPECT_RATIO")) {
        return pass_attribute(reader, error);
    }
    return LBEIG_OK;
}

/* The title may be empty, or missing. */
static lbeig_status pass_header(struct vtk_reader *reader, lbeig_error *error) {
    bool has_encoding = false;
    for (int line = 0; line < 3 && !has_encoding && skip_blanks(reader); line++) {
        take_line(reader);
        reader->is_binary = is_word(reader, 0, "BINARY");
        has_encoding = (reader->is_binary || is_word(reader, 0, "ASCII")) && !reader->words[1][0];
    }
    skip_blanks(reader);
    take_line(reader);
    if (!has_encoding || !is_word(reader, 0, "DATASET")) {
        return REFUSE_FILE(error, reader->source,
                           "after its title, VTK needs ASCII or BINARY, and then DATASET");
    }
    if (!is_word(reader, 1, "STRUCTURED_POINTS") && !is_word(reader, 1, "RECTILINEAR_GRID") &&
        !is_word(reader, 1, "STRUCTURED_GRID")) {
        return REFUSE_FILE(
            error, reader->source,
            "a DATASET of %.40s has no grid; resample it as STRUCTURED_POINTS, or save it as CSV",
            reader->words[1]);
    }
    return LBEIG_OK;
}

/* Fills values[components][tuples]. */
static lbeig_status read_array(struct vtk_reader *reader, const struct array *array, size_t tuples,
                               double *values, lbeig_error *error) {
    if (array->tuples != tuples) {
        return REFUSE_FILE(error, reader->source,
                           "the array '%s' has %zu entries, and DIMENSIONS call for %zu",
                           array->name, array->tuples, tuples);
    }
    if (reader->is_binary && !array->is_real) {
        return REFUSE_FILE(error, reader->source, "the array '%s' must be float or double",
                           array->name);
    }
    reader->at = array->start;
    for (size_t i = 0; i < tuples * array->components; i++) {
        TRY(take_number(reader, array,
                        &values[i % array->components * tuples + i / array->components], error));
    }
    return LBEIG_OK;
}

/* `positions` has room for all that the file lists: along this axis, or of all points. */
static lbeig_status even_out(struct vtk_reader *reader, int axis, double *positions,
                             struct flow_state *flow, lbeig_error *error) {
    const size_t *size = reader->size, points = reader->points.tuples;
    const size_t stride = (axis > 0 ? size[0] : 1) * (axis > 1 ? size[1] : 1);
    TRY(points ? read_array(reader, &reader->points, size[0] * size[1] * size[2], positions, error)
               : read_array(reader, &reader->coordinates[axis], size[axis], positions, error));
    for (size_t i = 0; i < size[axis]; i++) {
        positions[i] = positions[points ? (size_t)axis * points + i * stride : i];
        if (!isfinite(positions[i]) || (i > 0 && !(positions[i] > positions[i - 1]))) {
            return REFUSE_FILE(error, reader->source, "%c must increase along axis %d of the grid",
                               'x' + axis, axis + 1);
        }
    }
    const bool is_on_cells = (size_t)flow->state.size[axis] < size[axis];
    for (size_t i = 0; is_on_cells && i + 1 < size[axis]; i++) {
        positions[i] = positions[i] / 2 + positions[i + 1] / 2;
    }
    return flow_state_even_out(flow, axis, positions, error);
}

static lbeig_status even_out_all(struct vtk_reader *reader, struct flow_state *flow,
                                 lbeig_error *error) {
    for (int axis = 0; axis < 3; axis++) {
        const size_t count =
            reader->points.tuples ? 3 * reader->points.tuples : reader->coordinates[axis].tuples;
        if (count > 0) {
            double *positions = allocate(count, sizeof *positions);
            const lbeig_status status =
                positions ? even_out(reader, axis, positions, flow, error) : OUT_OF_MEMORY(error);
            free(positions);
            TRY(status);
        }
    }
    return LBEIG_OK;
}

/* A plain name of a vector counts most, then those of components, and then any vector. */
static lbeig_status read_velocity(struct vtk_reader *reader, struct flow_state *flow,
                                  lbeig_error *error) {
    const bool is_vector = reader->vector.rank > (reader->scalars[0].rank ? 1 : 0);
    const struct array *first = is_vector ? &reader->vector : &reader->scalars[0];
    if (!first->rank) {
        return REFUSE_FILE(error, reader->source,
                           "there is no velocity: neither VECTORS, nor SCALARS named ux and uy");
    }
    if (is_vector && reader->rival.rank == first->rank) {
        return REFUSE_FILE(error, reader->source,
                           "either '%s' or '%s' could be the velocity; name one 'velocity'",
                           first->name, reader->rival.name);
    }
    int size[3];
    for (int axis = 0; axis < 3; axis++) {
        size[axis] = (int)reader->size[axis] - (first->is_on_cells && reader->size[axis] > 1);
    }
    if ((double)size[0] * size[1] * size[2] != (double)first->tuples) {
        return REFUSE_FILE(
            error, reader->source,
            "the array '%s' has %zu entries, which does not suit DIMENSIONS %zu %zu %zu",
            first->name, first->tuples, reader->size[0], reader->size[1], reader->size[2]);
    }
    TRY(flow_state_init(flow, size, 0, error));
    for (size_t axis = 0; axis < (is_vector ? 1 : 3); axis++) {
        if (first[axis].rank) {
            TRY(read_array(reader, &first[axis], flow->cells, flow->values + axis * flow->cells,
                           error));
        }
    }
    const struct array *density = &reader->scalars[FLOW_DENSITY - FLOW_UX];
    if (density->rank && density->is_real && density->tuples == flow->cells) {
        flow->state.density = flow->values + 3 * flow->cells;
        return read_array(reader, density, flow->cells, flow->values + 3 * flow->cells, error);
    }
    return LBEIG_OK;
}

lbeig_status flow_parse_vtk(const struct source *source, struct flow_state *flow,
                            lbeig_error *error) {
    struct vtk_reader reader = {.source = source};
    TRY(pass_header(&reader, error));
    while (skip_blanks(&reader)) {
        take_line(&reader);
        TRY(pass_section(&reader, error));
    }
    TRY(read_velocity(&reader, flow, error));
    return even_out_all(&reader, flow, error);
}
