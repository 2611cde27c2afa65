/* A host that writes 0.5 as 0,5. decimal_comma.sh makes that locale. */
#include "cli/program.h"
#include "jobs.h"

#include <locale.h>

static bool has_decimal_comma(void) {
    char text[8];
    snprintf(text, sizeof text, "%.1f", 0.5);
    return strcmp(text, "0,5") == 0;
}

static int check_progress(void *calls, double fraction) {
    (void)fraction;
    assert_true(has_decimal_comma());
    ++*(int *)calls;
    return 0;
}

static void check_message(void *calls, const char *text) {
    assert_contains(text, " 0.");
    check_progress(calls, 0);
}

TEST(a_job_has_points_while_its_host_has_commas) {
    static const char *const lines[] = {
        "stokes N=8 wall=dl xi=0.1,0.8 tau=0.75",
        "stability domain=tube N=8 wall=dl critical=xi xi=0.05:0.95",
        "stokes shape=x^2+y^2-0.9 N=8", "export N=3 xi=0.25"};
    for (size_t i = 0; i < COUNT(lines); i++) {
        int calls = 0;
        assert_non_null(setlocale(LC_ALL, "C"));
        lbeig_job *plain = finished_job(lines[i], NULL);
        assert_non_null(setlocale(LC_ALL, "comma"));
        const lbeig_host host = {check_progress, check_message, &calls, .may_fork = true};
        lbeig_job *job = finished_job(lines[i], &host);
        assert_true(calls > 0);
        for (lbeig_document document = LBEIG_SCREEN; document <= LBEIG_CASE; document++) {
            const char *expected = NULL, *text = NULL;
            setlocale(LC_ALL, "C");
            const lbeig_status status = lbeig_job_text(plain, document, &expected, NULL);
            setlocale(LC_ALL, "comma");
            assert_int_equal(lbeig_job_text(job, document, &text, NULL), status);
            assert_true(status == LBEIG_OK || document == LBEIG_PLOT || document == LBEIG_FIELDS);
            assert_string_equal(text ? text : "", expected ? expected : "");
        }
        assert_true(has_decimal_comma());
        lbeig_job_destroy(plain);
        lbeig_job_destroy(job);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_job_has_points_while_its_host_has_commas)};
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
