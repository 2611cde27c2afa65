#include "report/formats.h"

#include <math.h>

#define JSON_FORMAT_VERSION 1

static void write_string(const char *text, FILE *stream) {
    putc('"', stream);
    for (; *text; text++) {
        if ((unsigned char)*text < ' ') {
            fprintf(stream, "\\u%04x", (unsigned)*text);
            continue;
        }
        if (*text == '"' || *text == '\\') {
            putc('\\', stream);
        }
        putc(*text, stream);
    }
    putc('"', stream);
}

static void write_row(const struct table *table, const struct cell *cells, FILE *stream) {
    for (size_t column = 0; column < table->column_count; column++) {
        fputs(column ? ", " : "", stream);
        write_string(table->columns[column].name, stream);
        fputs(": ", stream);
        if (cells[column].text) {
            write_string(cells[column].text, stream);
        } else if (isfinite(cells[column].number)) {
            number_write(cells[column].number, stream);
        } else {
            fputs("null", stream);
        }
    }
}

void json_write(const struct table *table, const char *command, FILE *stream) {
    fprintf(stream, "{\n  \"format_version\": %d,\n  \"command\": ", JSON_FORMAT_VERSION);
    write_string(command, stream);
    fputs(",\n  \"columns\": [", stream);
    for (size_t column = 0; column < table->column_count; column++) {
        fputs(column ? ", " : "", stream);
        write_string(table->columns[column].name, stream);
    }
    fputs("],\n  \"rows\": [", stream);
    for (size_t row = 0; row < table->row_count && !ferror(stream); row++) {
        fputs(row ? ",\n    {" : "\n    {", stream);
        write_row(table, table->rows[row], stream);
        putc('}', stream);
    }
    fputs("\n  ]\n}\n", stream);
}
