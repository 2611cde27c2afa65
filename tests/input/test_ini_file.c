#include "base/vector.h"
#include "input/samples.h"
#include "input/source.h"
#include "input/text.h"

#include <iconv.h>

static struct ini_file *parse(struct source source) {
    lbeig_error error;
    struct ini_file *file = NULL;
    assert_ok(ini_file_parse(&source, &file, &error), error);
    return file;
}

static void assert_text_refused(const char *text, const char *words) {
    const struct source source = sample(text);
    lbeig_error error;
    struct ini_file *file = NULL;
    assert_refused(ini_file_parse(&source, &file, &error), error, words);
    assert_null(file);
}

static void assert_is_the_plain_case(struct source source) {
    struct ini_file *file = parse(source);
    assert_int_equal(file->count, 1);
    const struct ini_section *section = ini_file_section(file, "case", "");
    assert_non_null(section);
    assert_int_equal(section->count, 2);
    assert_string_equal(ini_section_entry(section, "N")->value, "21");
    assert_string_equal(ini_section_entry(section, "s-nu")->value, "1.5");
    assert_int_equal(ini_section_entry(section, "s-nu")->place.line, 3);
    ini_file_destroy(file);
}

TEST(reads_files_as_people_type_them) {
    const char *const texts[] = {
        "[case]\nN = 21\ns-nu = 1.5\n",
        "[case]\r\nN = 21\r\ns-nu = 1.5",
        "[case]\rN=21\rs-nu=1.5\r\r\x1A",
        "[case]\r\r\nN: 21\r\r\ns-nu: 1.5\r\r\n",
        "\uFEFF[ CASE ] ; a [note]\n  n = 21\n\t\tS_NU = 1.5\n",
        "[case]# note\nN = 21 ; xi = 1\ns-nu = 1.5\t# it's \"fast\"\n",
        "[case]\nN = \"21\"; \"odd\"\n\"s-nu\" = '1.5' # quoted\n",
        "[case]\nN = \u201C21\u201D\ns-nu = \u20181.5\u2019\n",
        "[case]\n\u00A0N\u00A0=\u00A021\u00A0;\ns-nu\u202F: 1.5\u00A0\n",
        "[case] ; H\xE4nel\nN = 21 # \xE9t\xE9\ns-nu = 1.5\n;\xE9",
    };
    for (size_t i = 0; i < COUNT(texts); i++) {
        assert_is_the_plain_case(sample(texts[i]));
    }
}

static struct source convert(const char *from, const char *to, const void *text, size_t size,
                             char buffer[1024]) {
    iconv_t converter = iconv_open(to, from);
    char *in = (char *)text;
    char *out = buffer;
    size_t room = 1023;
    assert_int_equal(iconv(converter, &in, &size, &out, &room), 0);
    iconv_close(converter);
    *out = '\0';
    return (struct source){"sample", (const unsigned char *)buffer, (size_t)(out - buffer)};
}

TEST(reads_utf16_that_has_its_mark) {
    const char *const encodings[] = {"UTF-16LE", "UTF-16BE"};
    const char *marked = "\uFEFF[case] ; \u00E9\u4E00\U0001F600\r\nN = 21\r\ns-nu = 1.5";
    for (size_t i = 0; i < COUNT(encodings); i++) {
        char buffer[1024];
        struct source source = convert("UTF-8", encodings[i], marked, strlen(marked), buffer);
        assert_is_the_plain_case(source);
        lbeig_error error;
        char *text = NULL;
        source.size--;
        assert_refused(decode_text(&source, &text, &error), error, "not valid UTF-16");
        source.bytes += 2;
        source.size--;
        assert_refused(decode_text(&source, &text, &error), error, "byte-order mark");
    }
}

TEST(decodes_random_characters_as_iconv_does) {
    const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE"};
    uint64_t seed = 2;
    for (size_t round = 0; round < 60; round++) {
        wchar_t codes[100] = {0xFEFF};
        for (size_t i = 1; i < COUNT(codes); i++) {
            const wchar_t code = (wchar_t)exp2(12.5 + 7.5 * random_uniform(&seed));
            const bool is_special = (code >= 0xD800 && code < 0xE000) || code == 0xFEFF ||
                                    code == 0x2028 || code == 0x2029;
            codes[i] = is_special ? L'x' : code;
        }
        char expected[1024];
        char saved[1024];
        convert("WCHAR_T", "UTF-8", codes + 1, sizeof codes - sizeof *codes, expected);
        const struct source source =
            convert("WCHAR_T", encodings[round % 3], codes, sizeof codes, saved);
        lbeig_error error;
        char *text = NULL;
        assert_ok(decode_text(&source, &text, &error), error);
        assert_string_equal(text, expected);
        free(text);
    }
}

TEST(values_and_names_keep_their_own_characters) {
    const char *const cases[][2] = {
        {"Capture d\u2019\u00E9cran\u202F1.png", "Capture d\u2019\u00E9cran\u202F1.png"},
        {"C:\\runs\\#1;b.csv", "C:\\runs\\#1;b.csv"},
        {"\" a ; b # c \" ; note", " a ; b # c "},
        {"xi <= 1/2 ? 1 : 0", "xi <= 1/2 ? 1 : 0"},
        {"10;20", "10;20"},
        {"''", ""},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        char *text = repeated("[Closure =f[1], x]y ]\n[closure 'a b']\nkey = ", "", 0, cases[i][0]);
        struct ini_file *file = parse(sample(text));
        assert_string_equal(file->sections[0].name, "=f[1], x]y");
        assert_int_equal(file->sections[0].count, 0);
        assert_string_equal(file->sections[1].name, "a b");
        assert_string_equal(file->sections[1].entries[0].value, cases[i][1]);
        ini_file_destroy(file);
        free(text);
    }
}

TEST(a_quoted_name_may_hold_what_would_end_a_heading) {
    struct ini_file *file = parse(sample("[closure \"f[1] ; #2\"] ; note"));
    assert_string_equal(file->sections[0].name, "f[1] ; #2");
    ini_file_destroy(file);
}

TEST(long_lines_arrive_whole) {
    char *heading = repeated("[closure ", "n", 5000, "]\nkey = ");
    char *text = repeated(heading, "1,", 50000, "2 ; note");
    struct ini_file *file = parse(sample(text));
    assert_int_equal(strlen(file->sections[0].name), 5000);
    assert_int_equal(strlen(file->sections[0].entries[0].value), 100001);
    ini_file_destroy(file);
    free(text);
    free(heading);
}

TEST(names_the_line_and_the_cause) {
    const char *const cases[][2] = {
        {"[a]\nN = 1\n\nn = 2", "sample:4: the key 'n' is repeated; it is first on line 2"},
        {"[a]\ns-nu = 1\ns_nu = 2", "sample:3: the key 's_nu' is repeated"},
        {"[a x]\n[A  X]", "sample:2: the section [A X] is repeated"},
        {"; note\nN = 1", "sample:2: 'N' is outside any section"},
        {"[a]\nk = 1 +\n   xi", "sample:3: 'xi' is not 'key = value'"},
        {"[a]\n= 1", "sample:2: '= 1' is not"},
        {"[a]\nN 21 # not = 22", "sample:2: 'N 21 # not = 22' is not"},
        {"[a]\nN =", "sample:2: 'N' has no value"},
        {"[a]\nN = ; 21", "sample:2: 'N' has no value"},
        {"[a]\nN = \"21", "sample:2: the value of 'N' starts with a quote"},
        {"[a]\nN = \"21\" 22", "sample:2: the value of 'N' starts with a quote"},
        {"[a\n", "sample:1: the heading '[a' must end with ']'"},
        {"[a] N = 21", "must end with ']'"},
        {"[ ]", "the heading is empty"},
        {"[a]\nmask = \xE9t\xE9.png", "save the file as UTF-8"},
        {"[a]\n\nN = 2\x01", "sample:3: control character 0x01"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_text_refused(cases[i][0], cases[i][1]);
    }
}

TEST(refuses_past_the_limits) {
    char *text = repeated("[a]", "\n", INI_FILE_MAX_BYTES, "");
    assert_text_refused(text, "larger than the limit of 1 MiB");
    const char *const formats[][3] = {{"[s", "]\n", "more sections"}, {"k", "=1\n", "more keys"}};
    for (size_t i = 0; i < COUNT(formats); i++) {
        char *end = text + strlen("[a]\n");
        for (int n = 0; n <= INI_FILE_MAX_ENTRIES; n++) {
            end += sprintf(end, "%s%d%s", formats[i][0], n, formats[i][1]);
        }
        assert_text_refused(text, formats[i][2]);
    }
    free(text);
}

TEST(says_why_a_file_cannot_be_read) {
    lbeig_error error;
    struct ini_file *file = NULL;
    assert_refused(ini_file_read(CLOSURE_CASES, &file, &error), error, "Is a directory");
    char *path = repeated(CLOSURE_CASES, "/missing", 100, "/my.ini");
    assert_refused(ini_file_read(path, &file, &error), error, "my.ini: cannot read the file: No");
    free(path);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_files_as_people_type_them),
        cmocka_unit_test(reads_utf16_that_has_its_mark),
        cmocka_unit_test(decodes_random_characters_as_iconv_does),
        cmocka_unit_test(values_and_names_keep_their_own_characters),
        cmocka_unit_test(a_quoted_name_may_hold_what_would_end_a_heading),
        cmocka_unit_test(long_lines_arrive_whole),
        cmocka_unit_test(names_the_line_and_the_cause),
        cmocka_unit_test(refuses_past_the_limits),
        cmocka_unit_test(says_why_a_file_cannot_be_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
