/* Case files, down to resolved settings, which must survive being saved and read again. */
#include "boundary/closure.h"
#include "fuzz.h"
#include "job/cases/case_file.h"
#include "job/output.h"
#include "job/settings/resolve.h"

#include <stdlib.h>
#include <string.h>

/* Only the files of the working folder may be read. */
static bool reaches_outside(const struct settings *settings, const struct option *option) {
    const char *path = settings_text(settings, option);
    return path && strchr(path, '/');
}

static bool resolve(const void *bytes, size_t size, struct settings *settings) {
    const struct source source = {"sample.ini", bytes, size};
    lbeig_error error = {0};
    struct ini_file *file = NULL;
    return is_accepted(ini_file_parse(&source, &file, &error), &error) &&
           is_accepted(case_file_apply(settings, file, &error), &error) &&
           !reaches_outside(settings, OPT(mask)) && !reaches_outside(settings, OPT(closures)) &&
           !reaches_outside(settings, OPT(base)) && !reaches_outside(settings, OPT(scheme)) &&
           is_accepted(settings_resolve(settings, &error), &error);
}

static void evaluate(const struct settings *settings) {
    struct point point;
    lbeig_error error = {0};
    point_at(settings, settings->points - 1, &point);
    (void)is_accepted(point_check_flow(&point, &error), &error);
    (void)is_accepted(lbeig_problem_check(&point.problem, &error), &error);
    for (size_t i = 0; i < settings->definitions.closures->count; i++) {
        const lbeig_closure *closure = settings->definitions.closures->closures[i];
        double coefficients[TERM_COUNT];
        closure->coefficients(
            &(struct cut_link){closure, point.problem.domain.xi, .rates = &point.problem.collision},
            coefficients);
    }
}

static void check_round_trip(const struct settings *settings, const char *text) {
    struct settings again = {.host = settings->host};
    const bool resolved = resolve(text, strlen(text), &again);
    assert(resolved && again.command == settings->command && again.points == settings->points);
    for (size_t i = 0; i < settings->count; i++) {
        const struct setting *setting = &settings->items[i];
        const struct setting *twin = settings_find(&again, setting->option);
        assert(setting->option->incidental || (twin && strcmp(twin->text, setting->text) == 0));
    }
    settings_release(&again);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    struct host host = {0};
    struct settings settings = {.host = &host};
    char *text = NULL;
    lbeig_error error = {0};
    if (resolve(bytes, size, &settings)) {
        evaluate(&settings);
        if (is_accepted(output_text(&settings, NULL, LBEIG_CASE, "saved.ini", &text, &error),
                        &error)) {
            check_round_trip(&settings, text);
        }
    }
    free(text);
    settings_release(&settings);
    table_release(&host.messages);
    return 0;
}
