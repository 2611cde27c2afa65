#include "report/formats.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    FIELD_SIZE = 4096
};

/* An apostrophe is guarded too, so that the reader can always take the first one off. */
static bool needs_guard(const char *text) {
    const char first = text[strspn(text, " ")];
    return first && strchr("=+-@\t\r\n'", first);
}

static bool read_number(const char *text, double *number) {
    char *end = NULL;
    *number = strtod(text, &end);
    return end != text && !*end;
}

static void write_text(const char *text, FILE *stream) {
    double number = 0;
    const bool quoted = strpbrk(text, ",;\"\t\r\n") || read_number(text, &number);
    fputs(quoted ? "\"" : "", stream);
    fputs(needs_guard(text) ? "'" : "", stream);
    for (; *text; text++) {
        if (*text == '"') {
            putc('"', stream);
        }
        putc(*text, stream);
    }
    fputs(quoted ? "\"" : "", stream);
}

static void end_field(const struct table *table, size_t column, FILE *stream) {
    fputs(column + 1 < table->column_count ? "," : "\r\n", stream);
}

void csv_write(const struct table *table, FILE *stream) {
    for (size_t column = 0; column < table->column_count; column++) {
        write_text(table->columns[column].name, stream);
        end_field(table, column, stream);
    }
    for (size_t row = 0; row < table->row_count && !ferror(stream); row++) {
        for (size_t column = 0; column < table->column_count; column++) {
            const struct cell cell = table->rows[row][column];
            if (cell.text) {
                write_text(cell.text, stream);
            } else if (!isnan(cell.number)) {
                number_write(cell.number, stream);
            }
            end_field(table, column, stream);
        }
    }
}

/* Returns what ended the field: ',' or '\n', or EOF if it was cut short or is too long. */
static int read_field(FILE *stream, char text[FIELD_SIZE], struct cell *cell) {
    bool quoted = false, inside = false;
    size_t length = 0;
    int previous = 0, c = getc(stream);
    for (; c != EOF && (inside || (c != ',' && c != '\n')); previous = c, c = getc(stream)) {
        if (length + 1 == FIELD_SIZE) {
            return EOF;
        }
        if (c == '"') {
            quoted = true;
            inside = !inside;
        }
        if (c == '"' ? inside && previous == '"' : inside || c != '\r') {
            text[length++] = (char)c;
        }
    }
    text[length] = '\0';
    cell->text = !quoted && read_number(text, &cell->number) ? NULL : text + (text[0] == '\'');
    return c;
}

static bool read_row(struct table *table, FILE *stream) {
    const size_t row = table_add_row(table);
    for (size_t column = 0; column < table->column_count; column++) {
        char text[FIELD_SIZE];
        struct cell cell = {NULL, NAN};
        if (read_field(stream, text, &cell) != (column + 1 < table->column_count ? ',' : '\n')) {
            return false;
        }
        table_put(table, row, (int)column, cell);
    }
    return true;
}

bool csv_read(struct table *table, FILE *stream) {
    for (int end = ','; end == ',';) {
        char text[FIELD_SIZE];
        struct cell cell;
        struct column column = {0};
        end = read_field(stream, text, &cell);
        if (end == EOF || strlen(text) >= sizeof column.name) {
            return false;
        }
        memcpy(column.name, text, strlen(text));
        table_add_column(table, column);
    }
    while (!table->failed && ungetc(getc(stream), stream) != EOF) {
        if (!read_row(table, stream)) {
            return false;
        }
    }
    return !table->failed && !ferror(stream);
}
