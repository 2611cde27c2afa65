#include "input/number.h"
#include "support/testing.h"

static void assert_ambiguous(const char *text, bool whole, bool expected) {
    if (comma_is_ambiguous(text, whole) != expected) {
        fail_msg("'%s' is %sambiguous", text, expected ? "not " : "");
    }
}

TEST(a_comma_that_may_be_decimal_is_found) {
    static const char *const texts[] = {
        "0,5",     "1,5",       "10,5",     "-0,1",        "\u22120,1", "2,5e-3", "1/1,5",
        "1,5,2,5", "10,5,20,5", "1,5, 2,5", "0,1:0,9:0,1", "0.8, 1,5",  "0,25",   "1,000,000"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        assert_ambiguous(texts[i], false, true);
    }
}

TEST(a_plain_list_is_not) {
    static const char *const texts[] = {"",        "1, 5",      "0.5,1",      "1,0.5",
                                        "0.5,1,2", "8,16,32",   "1e-8,1e-10", "1/3,1/2",
                                        "-3,-6",   "1,\u00A05", ",",          "0.1:1:0.1,2"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        assert_ambiguous(texts[i], false, false);
    }
}

TEST(whole_numbers_are_lists_unless_their_digits_are_grouped) {
    assert_ambiguous("11,21", true, false);
    assert_ambiguous("300,200,100", true, false);
    assert_ambiguous("1,024", true, true);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_comma_that_may_be_decimal_is_found),
        cmocka_unit_test(a_plain_list_is_not),
        cmocka_unit_test(whole_numbers_are_lists_unless_their_digits_are_grouped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
