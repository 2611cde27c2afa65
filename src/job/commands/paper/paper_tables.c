/* The entries of Tables 1-4, computed beside published. */
#include "input/number.h"
#include "job/commands/paper/paper.h"
#include "job/results/published.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What a printed 0 stands for. */
#define ZERO 1e-10

/* Each table lists the largest |column / p^pi_power - exact|, with p = (float)pi / pi. */
static const struct quantity {
    const char *column;
    double exact;
    int pi_power;
    const char *title;
} quantities[] = {
    {"c_rel", 1, 1, "Speed of sound: the largest `|c_rel - 1|`"},
    {"a_rel", 1, 2, "Attenuation: the largest `|a_rel - 1|`"},
    {"u_max_rel", 1, 0, "Peak velocity: the largest `|u_max_rel - 1|`"},
    {"wall_offset", 0, 0, "Position of the wall: the largest `|wall_offset|`"},
};

/* One unit of the last digit of "0.771" or "9.97e-3". */
static double tolerance_of(const char *printed) {
    const char *point = strchr(printed, '.'), *exponent = printed + strcspn(printed, "e");
    if (!point) {
        return ZERO;
    }
    const long power = *exponent ? strtol(exponent + 1, NULL, 10) : 0;
    return pow(10, (double)(power - (exponent - point - 1)));
}

/* NaN if a row has no value. */
static double worst(const struct table *rows, struct group group, const struct quantity *quantity,
                    double divisor) {
    double largest = 0;
    for (size_t i = 0; i < group.count && !isnan(largest); i++) {
        const double value = table_number(rows, group.rows[i], quantity->column);
        largest = isnan(value) ? NAN : fmax(largest, fabs(value / divisor - quantity->exact));
    }
    return largest;
}

static void add_entry(int number, const struct table *rows, struct group group,
                      struct table *table) {
    const struct quantity *quantity = &quantities[number - 1];
    const char *printed = published_entry(number, table_text(rows, group.rows[0], "wall"),
                                          table_number(rows, group.rows[0], "N"));
    double published = NAN;
    if (!printed || !number_parse(printed, &published)) {
        return;
    }
    const double p = (float)M_PI / M_PI;
    const double compared = worst(rows, group, quantity, pow(p, quantity->pi_power));
    const bool agrees = fabs(compared - published) <= tolerance_of(printed);
    const size_t row = table_copy_row(table, rows, group.rows[0]);
    table_set(table, row, "table", number);
    table_set(table, row, "computed", worst(rows, group, quantity, 1));
    table_set(table, row, "compared", compared);
    table_set(table, row, "published", published);
    table_set(table, row, "tolerance", tolerance_of(printed));
    table_set_text(table, row, "agrees", agrees ? "yes" : "no");
}

lbeig_status paper_table_compare(int number, const struct table *rows, struct table *table,
                                 lbeig_error *error) {
    static const struct column columns[] = {
        {.name = "table"},    {.name = "wall"},      {.name = "N"},         {.name = "computed"},
        {.name = "compared"}, {.name = "published"}, {.name = "tolerance"}, {.name = "agrees"}};
    for (size_t i = 0; i < sizeof columns / sizeof *columns; i++) {
        table_add_column(table, columns[i]);
    }
    SCOPED(groups_release) struct groups groups = {0};
    TRY(groups_find(rows, (struct key){.first = "xi"}, &groups, error));
    for (size_t i = 0; i < groups.count; i++) {
        add_entry(number, rows, groups.items[i], table);
    }
    return table_check(table, error);
}

void paper_table_write(int number, const struct table *table, FILE *stream) {
    const struct quantity *quantity = &quantities[number - 1];
    const bool has_pi = quantity->pi_power > 0;
    fprintf(stream, "\n## Table %d. %s\n\nData: [table%d.csv](table%d.csv)\n\n", number,
            quantity->title, number, number);
    fprintf(stream, "| wall | N | computed |%s published | agrees |\n|---|--:|--:|%s--:|---|\n",
            has_pi ? " with the paper's π |" : "", has_pi ? "--:|" : "");
    for (size_t row = 0; row < table->row_count; row++) {
        const char *wall = table_text(table, row, "wall");
        const double n = table_number(table, row, "N");
        fprintf(stream, "| `%s` | %.0f | %.7e |", wall, n, table_number(table, row, "computed"));
        if (has_pi) {
            fprintf(stream, " %.7e |", table_number(table, row, "compared"));
        }
        fprintf(stream, " %s | %s |\n", published_entry(number, wall, n),
                table_text_is(table, row, "agrees", "yes") ? "yes" : "**no**");
    }
}
