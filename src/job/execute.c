/* From resolved settings to written results. */
#include "job/cases/case_file.h"
#include "job/cases/cautions.h"
#include "job/output.h"
#include "job/settings/command.h"
#include "job/sweep/schedule.h"
#include "ranks/ranks.h"
#include "report/file.h"

#include <stdlib.h>

/* Those who think in tau often mean BGK. */
static void note_what_tau_sets(const struct settings *settings, struct results *results) {
    const bool is_chosen = settings_given(settings, "collision") ||
                           settings_given(settings, "s-q") || settings_given(settings, "magic");
    if (settings_given(settings, "tau") && !is_chosen &&
        table_text_is(&results->rows, 0, "collision", "trt") &&
        !table_text_is(&results->rows, 0, "lattice", "D1Q3")) {
        results_note(results,
                     "--tau sets only the shear rate of trt. For BGK add --collision bgk.");
    }
}

static lbeig_status carry_out(const struct settings *settings, lbeig_error *error) {
    lbeig_set_threads(sweep_threads(settings));
    if (settings->command->run) {
        return settings->command->run(settings, error);
    }
    TRY(sweep_check(settings, error));
    TRY(output_check(settings, error));
    struct results results = {0};
    lbeig_status status = sweep_run(settings, &results, error);
    if (status == LBEIG_OK && ranks_is_first()) {
        note_what_tau_sets(settings, &results);
        status = output_write(settings, &results, error);
    }
    results_release(&results);
    return status;
}

static lbeig_status write_text(const void *text, FILE *stream, lbeig_error *error) {
    (void)error;
    fputs(text, stream);
    return LBEIG_OK;
}

/* The case is saved last, so that bad input does not replace an earlier one. */
static lbeig_status carry_out_and_save(const struct settings *settings, const char *path,
                                       const char *text, lbeig_error *error) {
    const lbeig_status status = carry_out(settings, error);
    if (status != LBEIG_BAD_INPUT) {
        TRY(file_write(path, write_text, text, error));
    }
    return status;
}

lbeig_status command_execute(const struct settings *settings, lbeig_error *error) {
    const char *path = settings_text(settings, "save-case");
    TRY(output_check_clashes(settings, error));
    cautions_say(settings);
    if (!path) {
        return carry_out(settings, error);
    }
    TRY(file_check(path, error));
    char *text = NULL;
    lbeig_status status = case_file_compose(settings, path, &text, error);
    if (status == LBEIG_OK) {
        status = carry_out_and_save(settings, path, text, error);
    }
    free(text);
    return status;
}
