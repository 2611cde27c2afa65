/* lbeig export: the matrix of one time step, for other eigensolvers. */
#include "input/formula.h"
#include "input/text.h"
#include "job/progress.h"
#include "job/settings/command.h"
#include "job/settings/command_line.h"
#include "job/sweep/schedule.h"
#include "report/file.h"
#include "report/matrix_market.h"

#include <limits.h>

struct document {
    struct exported_step matrix;
    char command_line[FORMULA_MAX_LENGTH + 3 * PATH_MAX]; /* a shape, two paths and the rest */
};

static const struct option own_table[] = {
    {"output", "FILE", "write to a .mtx file instead of standard output", .letter = 'o',
     .type = OPTION_FILE, .incidental = true},
    {0},
};

static const struct option_group own_options = {"Output", own_table};

static lbeig_status write_document(const void *content, FILE *stream, lbeig_error *error) {
    (void)error;
    const struct document *document = content;
    matrix_market_write(&document->matrix, document->command_line, stream);
    return LBEIG_OK;
}

static lbeig_status check_request(const struct settings *settings, lbeig_error *error) {
    for (size_t i = 0; i < settings->count; i++) {
        const struct setting *setting = &settings->items[i];
        if (setting->option->arity == ARITY_SWEPT && setting->values.count > 1) {
            return REFUSE(error, setting->option->name,
                          "export writes one matrix, so give one value");
        }
    }
    const char *path = settings_text(settings, "output");
    const char *extension = path ? file_extension(path) : "";
    if (extension[0] && !text_same_name(extension, "mtx") && !text_same_name(extension, "mm")) {
        return REFUSE(error, "output", "'%.200s' must end in .mtx, for Matrix Market", path);
    }
    TRY(sweep_check(settings, error));
    return file_check(path, error);
}

static lbeig_status run(const struct settings *settings, lbeig_error *error) {
    TRY(check_request(settings, error));
    struct point point;
    struct document document = {.command_line = "Made by: lbeig export"};
    point_at(settings, 0, &point);
    retype_problem(&point, document.command_line, sizeof document.command_line);
    lbeig_set_threads(sweep_threads(settings));
    const char *path = settings_text(settings, "output");
    progress_start("export");
    if (!file_is_stream(path)) {
        progress_keep_moving();
    }
    lbeig_status status = export_step(&point.problem, &document.matrix, error);
    if (status == LBEIG_OK) {
        status = file_write(path, write_document, &document, error);
    }
    progress_end();
    exported_step_release(&document.matrix);
    return status;
}

const struct command export_command = {
    .name = "export",
    .purpose = "the matrix of one time step, in Matrix Market format",
    .description = "Writes the matrix A of one time step, f(t + 1) = A f(t), in the coordinate "
                   "format of Matrix Market. Its header gives the order of the unknowns.",
    .example = "export --N 64 --xi 0.7 --wall bfl2 -o step.mtx",
    .groups = {&wall_options, &domain_options, &collision_options, &flow_options, &thread_options,
               &own_options},
    .domains = ALL_DOMAINS & ~DOMAIN(BULK),
    .run = run,
};
