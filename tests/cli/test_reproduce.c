/* lbeig reproduce, and its comparison with the paper. */
#include "job/commands/paper/paper.h"
#include "program.h"

#include <stdlib.h>

TEST(the_whole_paper_agrees) {
    const struct run run = lbeig("reproduce . --pictures svg");
    assert_int_equal(run.status, 0);
    assert_string_equal(run.err, "");
    const char *page = read_file("index.md");
    assert_contains(page, "54 of 54 entries agree");
    const char *const figures[] = {"figure5",  "figure6",  "figure9",  "figure11",
                                   "figure12", "figure13", "figure14", "galilean"};
    for (size_t i = 0; i < COUNT(figures); i++) {
        char name[32];
        snprintf(name, sizeof name, "%s.svg", figures[i]);
        assert_contains(page, name);
        assert_contains(read_file(name), "</svg>");
        snprintf(name, sizeof name, "%s.csv", figures[i]);
        assert_true(csv_rows(read_file(name)) > 20);
    }
    const char *table = read_file("table2.csv");
    assert_int_equal(csv_rows(table), 12);
    assert_near(csv_number(table, 11, "published"), 3.1e-7, 0);
    assert_near(csv_number(table, 11, "tolerance"), 1e-8, 1e-22);
    assert_near(csv_number(table, 11, "computed") - csv_number(table, 11, "compared"), 2 * 2.78e-8,
                1e-10);
}

static size_t disagreements(const char *wall, double offset) {
    struct table rows = {0}, table = {0};
    table_add_column(&rows, (struct column){"wall", .role = COLUMN_SETTING});
    table_add_column(&rows, (struct column){"N", .role = COLUMN_SETTING});
    table_add_column(&rows, (struct column){.name = "wall_offset"});
    table_set_text(&rows, table_add_row(&rows), "wall", wall);
    table_set(&rows, 0, "N", 11);
    table_set(&rows, 0, "wall_offset", offset);
    lbeig_error error;
    assert_ok(paper_table_compare(4, &rows, &table, &error), error);
    assert_int_equal(table.row_count, 1);
    const size_t count = table_count(&table, "agrees", "no");
    table_release(&rows);
    table_release(&table);
    return count;
}

TEST(an_entry_may_be_off_by_one_unit_and_no_more) {
    assert_int_equal(disagreements("bfl2", 2.199209e-2), 0);
    assert_int_equal(disagreements("bfl2", 2.199211e-2), 1);
    assert_int_equal(disagreements("dl", -9e-11), 0);
    assert_int_equal(disagreements("dl", 2e-10), 1);
    assert_int_equal(disagreements("dl", NAN), 1);
}

TEST(a_folder_that_cannot_be_used_fails_at_once) {
    write_file("taken", "kept");
    assert_fails("reproduce", 2, "needs a folder");
    assert_fails("reproduce absent/paper", 1, "cannot make the folder");
    assert_fails("reproduce taken", 1, "taken");
    assert_string_equal(read_file("taken"), "kept");
}

/* It comes last, since it changes the program and takes gnuplot away. */
TEST(a_disagreement_is_status_one) {
    const char *program = getenv("LBEIG_MISPRINTED");
    assert_true(program && setenv("LBEIG", program, 1) == 0 && setenv("PATH", ".", 1) == 0);
    const struct run run = lbeig("reproduce wrong --format csv");
    assert_int_equal(run.status, 1);
    assert_contains(run.err, "1 of 54 entries disagree");
    assert_contains(run.err, "gnuplot-nox");
    assert_int_equal(csv_rows(run.out), 54);
    assert_contains(read_file("wrong/index.md"), "2.19923e-2 | **no**");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_whole_paper_agrees),
        cmocka_unit_test(an_entry_may_be_off_by_one_unit_and_no_more),
        cmocka_unit_test(a_folder_that_cannot_be_used_fails_at_once),
        cmocka_unit_test(a_disagreement_is_status_one),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
