/* lbeig export: the matrix of one time step, for other eigensolvers. */
#include "job/output.h"
#include "job/results/flow_rows.h"
#include "job/sweep/schedule.h"
#include "report/formats.h"
#include "report/paths.h"

static const struct column columns[] = {{.name = "order"}, {.name = "entries"}, {.name = ""}};

static lbeig_status check_request(const struct settings *settings, lbeig_error *error) {
    for (size_t i = 0; i < settings->count; i++) {
        const struct setting *setting = &settings->items[i];
        if (setting->option->arity == ARITY_SWEPT && setting->values.count > 1) {
            return REFUSE(error, setting->option->name,
                          "export writes one matrix, so give one value");
        }
    }
    const char *path = settings_text(settings, OPT(output));
    if (path && path_extension(path)[0] && !path_has_extension(path, "mtx") &&
        !path_has_extension(path, "mm")) {
        return REFUSE(error, "output", "'%.200s' must end in .mtx, for Matrix Market", path);
    }
    TRY(schedule_check(settings, error));
    return output_check_file(settings, path, error);
}

static lbeig_status run(const struct settings *settings, struct results *results,
                        lbeig_error *error) {
    TRY(check_request(settings, error));
    struct point point;
    point_at(settings, 0, &point);
    TRY(flow_guess_give(results, settings, &point.problem, error));
    TRY(export_step(&point.problem, &results->matrix, error));
    const size_t order = results->matrix.order;
    rows_prepare(&results->rows, settings, columns);
    rows_complete(&results->rows, settings);
    const size_t row = rows_add(&results->rows, &point);
    table_set(&results->rows, row, "order", (double)order);
    table_set(&results->rows, row, "entries", (double)results->matrix.row_start[order]);
    return table_check(&results->rows, error);
}

static void print(const struct settings *settings, const struct results *results, FILE *stream) {
    /* There is room for a shape, the sides' formulas, three paths and the rest. */
    char comment[(2 + LBEIG_SIDE_COUNT) * FORMULA_MAX_LENGTH + 4 * PATH_MAX] =
        "Made by: lbeig export";
    struct point point;
    point_at(settings, 0, &point);
    point_write_flags(&point, comment, sizeof comment);
    matrix_market_write(&results->matrix, comment, stream);
}

const struct command export_command = {
    .name = "export",
    .purpose = "the matrix of one time step, in Matrix Market format",
    .description = "Writes the matrix A of one time step, f(t + 1) = A f(t), in the coordinate "
                   "format of Matrix Market. Its header gives the order of the unknowns. About a "
                   "flow, A is the Jacobian of the step at the steady state.",
    .example = "export --N 64 --xi 0.7 --wall bfl2 -o step.mtx",
    .groups = {WALL_OPTIONS, DOMAIN_OPTIONS, COLLISION_OPTIONS, EQUILIBRIUM_OPTIONS, SCHEME_OPTIONS,
               UNIFORM_FLOW_OPTIONS, FLOW_OPTIONS, SIDE_OPTIONS, THREAD_OPTIONS, MATRIX_OPTIONS},
    .domains = FLOW_DOMAINS & ~DOMAIN(BULK),
    .columns = columns,
    .run = run,
    .print = print,
};
