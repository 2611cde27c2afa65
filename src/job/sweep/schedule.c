#include "job/sweep/schedule.h"

#include "base/memory.h"
#include "input/text.h"
#include "job/output.h"
#include "job/sweep/checkpoint.h"
#include "job/sweep/workers.h"
#include "operator/model.h"

#include <math.h>

/* From this size on, a point makes good use of several threads. */
#define LARGE_UNKNOWNS 5e5

/* A generous count of what a point holds, in vectors: a Krylov basis and more for each mode, or a
 * few dense matrices. The workers together may take half of the memory. */
#define BASIS_VECTORS 100
#define COPIES 4
#define MEMORY_SHARE 0.5

static lbeig_status check_point(const struct point *point, lbeig_error *error) {
    const struct command *command = point->settings->command;
    if (command->domains) {
        TRY(point_check_flow(point, error));
        TRY(problem_check(point->settings->host->team, &point->problem, error));
    }
    return command->check ? command->check(point, error) : LBEIG_OK;
}

lbeig_status schedule_check(const struct settings *settings, lbeig_error *error) {
    for (size_t index = 0; index < settings->points; index++) {
        struct point point;
        point_at(settings, index, &point);
        const lbeig_status status = check_point(&point, error);
        if (status != LBEIG_OK && error && settings->points > 1) {
            char place[256] = "";
            point_describe(&point, place, sizeof place);
            text_append(error->message, sizeof error->message, " (at %s)", place);
        }
        TRY(status);
    }
    return LBEIG_OK;
}

static double memory_needed(const struct point *point) {
    const double unknowns = point_unknowns(point);
    const double vectors = point->solver.route == LBEIG_DENSE
                               ? COPIES * unknowns
                               : BASIS_VECTORS + COPIES * point_number(point, OPT(modes), 1);
    return sizeof(double) * unknowns * vectors;
}

/* One worker for each thread, unless memory is short or one large point would keep the rest of
 * the cores waiting. */
static int choose_workers(const struct sweep *sweep, int threads) {
    double total = 0, largest = 0, bytes = 1, count = 0;
    for (size_t index = 0; index < sweep->settings->points; index++) {
        if (!sweep->points[index].finished) {
            struct point point;
            point_at(sweep->settings, index, &point);
            total += point_unknowns(&point);
            largest = fmax(largest, point_unknowns(&point));
            bytes = fmax(bytes, memory_needed(&point));
            count++;
        }
    }
    double workers = fmin(fmin(threads, count), MEMORY_SHARE * memory_limit() / bytes);
    if (largest >= LARGE_UNKNOWNS) {
        workers = fmin(workers, total / largest);
    }
    return (int)fmin(fmax(workers, 1), MAX_THREADS);
}

/* Computes here whatever is unfinished. Ranks agree before each point whether to go on. */
static void finish_here(struct sweep *sweep) {
    struct host *host = sweep->settings->host;
    const struct table *rows = &sweep->results->rows;
    const struct span whole = host->span;
    const double width = whole.width / (double)sweep->settings->points;
    for (size_t index = 0; index < sweep->settings->points; index++) {
        if (sweep->points[index].finished) {
            continue;
        }
        host->span = (struct span){whole.start + width * (double)sweep->finished, width};
        const lbeig_status wish = rows->failed || host_report(host, -1) ? LBEIG_STOPPED : LBEIG_OK;
        const size_t first = rows->row_count;
        if (team_conclude(host->team, wish, NULL) != LBEIG_OK || !sweep_compute(sweep, index)) {
            host->is_cancelled = true;
            return;
        }
        sweep_finish_point(sweep, index, first);
        checkpoint_tick(sweep);
    }
    host->span = (struct span){whole.start + whole.width, 0};
}

static void compute_all(struct sweep *sweep) {
    struct host *host = sweep->settings->host;
    const bool is_sweep = sweep->settings->points > 1;
    host->keeps_partial_results = is_sweep;
    if (is_sweep && host->given.may_fork && !host->team) {
        const int workers = choose_workers(sweep, host->threads);
        workers_run(sweep, workers, host->threads / workers);
    }
    finish_here(sweep);
    host->keeps_partial_results = false;
}

static lbeig_status keep_finished(const struct sweep *sweep, lbeig_error *error) {
    const struct settings *settings = sweep->settings;
    char path[PATH_MAX];
    const bool resumable = checkpoint_path(settings, path);
    lbeig_error cause = {0};
    if (sweep->finished > 0 && !settings->is_nested) {
        (void)(resumable ? checkpoint_save(sweep, &cause)
                         : output_write_table(settings, sweep->results, &cause));
    }
    host_say(settings->host, "interrupted after %zu of %zu points", sweep->finished,
             settings->points);
    if (cause.status != LBEIG_OK && resumable) {
        output_rescue(settings, sweep->results, LBEIG_CSV, path, &cause);
        (void)output_write(settings, sweep->results, LBEIG_CSV, NULL, NULL);
    }
    if (cause.status != LBEIG_OK) {
        host_say(settings->host, "%s", cause.message);
    } else if (resumable && sweep->finished > 0) {
        host_say(settings->host, "they are kept in %s; add --resume to continue", path);
    }
    return FAIL(error, LBEIG_STOPPED, "the job was cancelled");
}

/* Ranks on several machines need not have found the same checkpoint. */
static lbeig_status check_in_step(const struct sweep *sweep, lbeig_error *error) {
    const struct lbeig_team *team = sweep->settings->host->team;
    double finished = (double)sweep->finished;
    TRY(team_sum(team, &finished, 1, error));
    if (finished != (double)sweep->finished * team_size(team)) {
        return REFUSE(error, "resume", "every rank must see the same partial file");
    }
    return team_agree(team, error);
}

static lbeig_status fill_rows(struct sweep *sweep, lbeig_error *error) {
    struct table *rows = &sweep->results->rows;
    const struct command *command = sweep->settings->command;
    rows_prepare(rows, sweep->settings,
                 command->pick_columns ? command->pick_columns(sweep->settings) : command->columns);
    if (command->add_columns) {
        command->add_columns(sweep->settings, rows);
    }
    table_add_column(rows, (const struct column[]){STATUS_COLUMNS}[0]);
    table_add_column(rows, (const struct column[]){STATUS_COLUMNS}[1]);
    rows_complete(rows, sweep->settings);
    TRY(table_check(rows, error));
    TRY(checkpoint_load(sweep, error));
    TRY(check_in_step(sweep, error));
    compute_all(sweep);
    TRY(sweep_sort(sweep, error));
    return sweep->settings->host->is_cancelled ? keep_finished(sweep, error) : LBEIG_OK;
}

static void find_outcome(const struct table *rows, lbeig_error *outcome) {
    const size_t marked = rows->row_count - table_count(rows, "status", "ok");
    const lbeig_status status =
        table_count(rows, "status", "refused") ? LBEIG_BAD_INPUT : LBEIG_NOT_CONVERGED;
    if (marked > 0 && rows->row_count == 1) {
        error_record(outcome, status, NULL, "%s", table_text(rows, 0, "message"));
    } else if (marked > 0) {
        error_record(outcome, status, NULL, "%zu of %zu rows have no result to trust", marked,
                     rows->row_count);
    }
}

/* A user who gives --tau alone often means BGK. */
static void note_what_tau_sets(const struct settings *settings, struct results *results) {
    const bool is_chosen = settings_given(settings, OPT(collision)) ||
                           settings_given(settings, OPT(s_q)) ||
                           settings_given(settings, OPT(magic));
    if (settings_given(settings, OPT(tau)) && !is_chosen &&
        table_text_is(&results->rows, 0, "collision", "trt") &&
        !table_text_is(&results->rows, 0, "lattice", "D1Q3")) {
        results_note(results, "--tau sets the shear rate of trt. For BGK add --collision bgk.");
    }
}

static lbeig_status present(const struct settings *settings, struct results *results,
                            lbeig_error *error) {
    find_outcome(&results->rows, &results->outcome);
    if (settings->command->present) {
        TRY(settings->command->present(settings, results, error));
    }
    note_what_tau_sets(settings, results);
    for (size_t i = 0; i < results->view_count; i++) {
        TRY(table_check(&results->views[i], error));
    }
    TRY(table_check(&results->summary, error));
    return table_check(&results->rows, error);
}

lbeig_status schedule_run(const struct settings *settings, struct results *results,
                          lbeig_error *error) {
    struct sweep sweep = {settings, results,
                          .points = allocate(settings->points, sizeof *sweep.points)};
    const lbeig_status status = sweep.points ? fill_rows(&sweep, error) : OUT_OF_MEMORY(error);
    free(sweep.points);
    return status == LBEIG_OK && !settings->host->is_silent ? present(settings, results, error)
                                                            : status;
}
