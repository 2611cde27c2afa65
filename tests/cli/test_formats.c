#include "program.h"

#include "base/vector.h"
#include "input/text.h"
#include "report/fit.h"
#include "report/formats.h"

#include <stdlib.h>

static const char *written(void (*writer)(const struct table *, FILE *),
                           const struct table *table) {
    FILE *stream = fopen("table", "w");
    assert_non_null(stream);
    writer(table, stream);
    fclose(stream);
    return read_file("table");
}

static void write_json(const struct table *table, FILE *stream) {
    json_write(table, "test", stream);
}

static struct table table_of(size_t count, const char *const *names, const double *values) {
    struct table table = {0};
    table_add_column(&table, (struct column){"name", .role = COLUMN_SETTING});
    table_add_column(&table, (struct column){"N", .role = COLUMN_SETTING});
    table_add_column(&table, (struct column){"value", DECIMALS(2)});
    for (size_t i = 0; i < count; i++) {
        const size_t row = table_add_row(&table);
        table_set_text(&table, row, "name", names[i]);
        table_set(&table, row, "N", 8);
        table_set(&table, row, "value", values[i]);
    }
    return table;
}

TEST(numbers_are_short_and_read_back) {
    char text[NUMBER_SIZE];
    uint64_t seed = 1;
    for (int i = 0; i < 20000; i++) {
        const double number = ldexp(random_uniform(&seed), (int)(1020 * random_uniform(&seed)));
        number_format(number, text);
        assert_near(strtod(text, NULL), number, 0);
    }
    number_format(0.07, text);
    assert_string_equal(text, "0.07");
    number_format(0.1 + 0.2, text);
    assert_string_equal(text, "0.30000000000000004");
}

TEST(csv_keeps_text_as_text) {
    const char *const names[] = {"=1+1", "a,\"b\"\n", "12", "'x", "@a", "\"", "é"};
    const double values[] = {-1, NAN, INFINITY, 0.1, 1e-300, 1.0 / 3, 0};
    struct table table = table_of(COUNT(names), names, values), again = {0};
    assert_contains(written(csv_write, &table),
                    "name,N,value\r\n'=1+1,8,-1\r\n\"a,\"\"b\"\"\n\",8,\r\n\"12\",8,inf\r\n");
    FILE *stream = fopen("table", "r");
    assert_true(csv_read(&again, stream));
    fclose(stream);
    assert_int_equal(again.row_count, table.row_count);
    for (size_t row = 0; row < again.row_count; row++) {
        for (size_t column = 0; column < table.column_count; column++) {
            assert_int_equal(cell_compare(table.rows[row][column], again.rows[row][column]), 0);
        }
    }
    table_release(&table);
    table_release(&again);
}

TEST(json_escapes_text_and_has_no_nan) {
    struct table table = table_of(2, (const char *[]){"a\"\\\n", "b"}, (double[]){NAN, INFINITY});
    assert_contains(written(write_json, &table),
                    "{\"name\": \"a\\\"\\\\\\u000a\", \"N\": 8, \"value\": null},\n"
                    "    {\"name\": \"b\", \"N\": 8, \"value\": null}\n  ]");
    table_release(&table);
}

TEST(json_is_utf8_whatever_a_name_holds) {
    /* Overlong forms, a surrogate, two past the last character, one cut short, and Latin-1. */
    const char *const broken[] = {
        "<\xC0\xAF>",         "<\xE0\x80\xAF>",     "<\xF0\x8F\xBF\xBF>", "<\xED\xA0\x80>",
        "<\xF4\x90\x80\x80>", "<\xF8\x88\x80\x80>", "<\xE2\x82>",         "<\xE4>"};
    for (size_t i = 0; i < COUNT(broken); i++) {
        const char *const names[] = {broken[i], "é€\uD7FF\uE000\U0010FFFF"};
        struct table table = table_of(2, names, (double[]){1, 2});
        const char *json = written(write_json, &table);
        assert_contains(json, "\"<>\"");
        assert_contains(json, names[1]);
        table_release(&table);
    }
}

TEST(matrix_market_holds_a_long_shape_in_short_lines) {
    char shape[1600] = "x*x+y*y-0.9";
    for (int i = 0; i < 300; i++) {
        text_append(shape, sizeof shape, "+0×x");
    }
    const struct run run = lbeig("export --N 4 --shape %s", shape);
    assert_int_equal(run.status, 0);
    char joined[4000] = "";
    for (const char *line = run.out; *line == '%'; line = strchr(line, '\n') + 1) {
        const int length = (int)strcspn(line, "\n");
        assert_in_range(length, 3, 1023);
        assert_int_not_equal(line[2] & 0xC0, 0x80);
        text_append(joined, sizeof joined, "%.*s", length - 2, line + 2);
    }
    assert_contains(joined, shape);
}

TEST(the_screen_aligns_and_states_shared_settings_once) {
    struct table table = table_of(2, (const char *[]){"é", "longer"}, (double[]){1, -100});
    assert_string_equal(written(screen_write, &table), "N = 8\n\n"
                                                       "name      value\n"
                                                       "é          1.00\n"
                                                       "longer  -100.00\n");
    table_release(&table);
}

TEST(extrapolation_is_exact_for_a_power_law) {
    uint64_t seed = 2;
    for (int trial = 0; trial < 100; trial++) {
        const double order = 2.5 + 2 * random_uniform(&seed);
        const double length[] = {8, 13 + 3 * random_uniform(&seed), 30 + 9 * random_uniform(&seed)};
        double value[3];
        for (int i = 0; i < 3; i++) {
            value[i] = 5 - 100 * pow(length[i], -order);
        }
        assert_near(fit_order(length, value), order, 1e-9);
        assert_near(fit_limit(length + 1, value + 1, order), 5, 1e-12);
    }
    assert_true(isnan(fit_order((double[]){1, 2, 4}, (double[]){1, 2, 1})));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_short_and_read_back),
        cmocka_unit_test(csv_keeps_text_as_text),
        cmocka_unit_test(json_escapes_text_and_has_no_nan),
        cmocka_unit_test(json_is_utf8_whatever_a_name_holds),
        cmocka_unit_test(matrix_market_holds_a_long_shape_in_short_lines),
        cmocka_unit_test(the_screen_aligns_and_states_shared_settings_once),
        cmocka_unit_test(extrapolation_is_exact_for_a_power_law),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
