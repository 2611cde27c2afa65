#include "job/sweep/schedule.h"

#include "base/memory.h"
#include "input/text.h"
#include "job/console.h"
#include "job/output.h"
#include "job/progress.h"
#include "job/settings/command.h"
#include "job/sweep/checkpoint.h"
#include "job/sweep/workers.h"
#include "operator/model.h"
#include "ranks/ranks.h"
#include "report/interrupt.h"

#include <math.h>
#include <omp.h>

/* From this size on, a point makes good use of several threads. */
#define LARGE_UNKNOWNS 5e5

int sweep_threads(const struct settings *settings) {
    /* Asked once, since lbeig_set_threads() changes the answer. */
    static int available;
    if (!available) {
        /* Ranks that are not bound to cores would each see them all. */
        available = ranks_team() && !getenv("OMP_NUM_THREADS") ? 1 : omp_get_max_threads();
    }
    return (int)settings_number(settings, "threads", available);
}

static lbeig_status check_point(const struct point *point, lbeig_error *error) {
    const struct command *command = point->settings->command;
    if (command->domains) {
        TRY(problem_check_in_team(ranks_team(), &point->problem, error));
    }
    return command->check ? command->check(point, error) : LBEIG_OK;
}

lbeig_status sweep_check(const struct settings *settings, lbeig_error *error) {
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

/* A generous guess at the bytes that a point takes: a Krylov basis, or a few dense matrices. */
static double memory_needed(const struct point *point) {
    const double unknowns = point_unknowns(point);
    const double vectors = point->solver.route == LBEIG_DENSE
                               ? 4 * unknowns
                               : 100 + 4 * point_number(point, "modes", 1);
    return sizeof(double) * unknowns * vectors;
}

/* One worker for each thread, unless memory is short or one large point would keep the rest of
 * the cores waiting. */
static int choose_workers(const struct ledger *ledger, int threads) {
    double total = 0, largest = 0, bytes = 1, count = 0;
    for (size_t index = 0; index < ledger->settings->points; index++) {
        if (!ledger->entries[index].finished) {
            struct point point;
            point_at(ledger->settings, index, &point);
            total += point_unknowns(&point);
            largest = fmax(largest, point_unknowns(&point));
            bytes = fmax(bytes, memory_needed(&point));
            count++;
        }
    }
    double workers = fmin(fmin(threads, count), memory_limit() / (2 * bytes));
    if (largest >= LARGE_UNKNOWNS) {
        workers = fmin(workers, total / largest);
    }
    return (int)fmax(workers, 1);
}

static int show_progress(void *context, double fraction) {
    const struct ledger *ledger = context;
    const size_t points = ledger->settings->points;
    progress_show(points == 1 ? fraction
                              : ((double)ledger->finished + fmax(fraction, 0)) / (double)points);
    return interrupt_pending();
}

/* Computes in this process whatever is unfinished. */
static void finish_here(struct ledger *ledger, int threads) {
    const struct settings *settings = ledger->settings;
    for (size_t index = 0; index < settings->points; index++) {
        const bool stops = interrupt_pending() || ledger->results->rows.failed;
        if (team_conclude(ranks_team(), stops ? LBEIG_STOPPED : LBEIG_OK, NULL) != LBEIG_OK) {
            return;
        }
        if (!ledger->entries[index].finished) {
            const size_t first = ledger->results->rows.row_count;
            lbeig_set_threads(threads);
            point_compute(settings, index, show_progress, ledger, ledger->results);
            ledger_enter(ledger, index, first);
            checkpoint_tick(ledger);
        }
    }
}

static void compute_all(struct ledger *ledger) {
    const struct settings *settings = ledger->settings;
    const int threads = sweep_threads(settings);
    progress_start(settings->command->name);
    interrupt_defer(settings->points > 1);
    if (settings->points > 1 && !ranks_team()) {
        const int workers = choose_workers(ledger, threads);
        workers_run(ledger, workers, threads / workers);
    }
    if (ledger->finished < settings->points) {
        progress_keep_moving();
    }
    finish_here(ledger, threads);
    progress_end();
    interrupt_defer(false);
}

/* After a signal: the finished rows go beside the output file, or else to standard output. */
static void keep_finished(struct ledger *ledger) {
    const struct settings *settings = ledger->settings;
    char path[PATH_MAX];
    const bool resumable = checkpoint_path(settings, path);
    lbeig_error error;
    lbeig_status status = ledger_sort(ledger, &error);
    if (status == LBEIG_OK && ledger->finished > 0) {
        status = resumable ? checkpoint_save(ledger, &error)
                           : output_rows(settings, ledger->results, &error);
    }
    console_say("interrupted after %zu of %zu points", ledger->finished, settings->points);
    if (status != LBEIG_OK) {
        console_say("%s", error.message);
    } else if (resumable && ledger->finished > 0) {
        console_say("they are kept in %s; add --resume to continue", path);
    }
}

/* Ranks on several machines need not have found the same checkpoint. */
static lbeig_status check_in_step(const struct ledger *ledger, lbeig_error *error) {
    const struct team *team = ranks_team();
    double finished = (double)ledger->finished;
    TRY(team_sum(team, &finished, 1, error));
    if (finished != (double)ledger->finished * team_size(team)) {
        return REFUSE(error, "resume", "every rank must see the same partial file");
    }
    return team_agree(team, error);
}

static lbeig_status fill_ledger(struct ledger *ledger, lbeig_error *error) {
    TRY(results_prepare(ledger->results, ledger->settings, error));
    TRY(checkpoint_load(ledger, error));
    TRY(check_in_step(ledger, error));
    compute_all(ledger);
    if (interrupt_pending()) {
        keep_finished(ledger);
        interrupt_deliver();
    }
    return ledger_sort(ledger, error);
}

static lbeig_status present(const struct settings *settings, struct results *results,
                            lbeig_error *error) {
    if (settings->command->present) {
        TRY(settings->command->present(settings, results, error));
    }
    /* A column that came after the first release goes last, so that no other moves. */
    table_move_last(&results->rows, "error_bound");
    table_move_last(&results->summary, "error_bound");
    for (size_t row = 0; row < results->messages.row_count; row++) {
        console_say_once(table_text(&results->messages, row, "text"));
    }
    for (size_t i = 0; i < results->view_count; i++) {
        TRY(table_check(&results->views[i], error));
    }
    TRY(table_check(&results->summary, error));
    return table_check(&results->rows, error);
}

lbeig_status sweep_run(const struct settings *settings, struct results *results,
                       lbeig_error *error) {
    struct ledger ledger = {.settings = settings,
                            .results = results,
                            .entries = allocate(settings->points, sizeof *ledger.entries)};
    if (!ledger.entries) {
        return OUT_OF_MEMORY(error);
    }
    const lbeig_status status = fill_ledger(&ledger, error);
    free(ledger.entries);
    return status == LBEIG_OK && ranks_is_first() ? present(settings, results, error) : status;
}

lbeig_status sweep_verdict(const struct results *results, lbeig_error *error) {
    if (results->failed_rows == 0) {
        return LBEIG_OK;
    }
    const lbeig_status status = results->refused ? LBEIG_BAD_INPUT : LBEIG_NOT_CONVERGED;
    if (results->rows.row_count == 1) {
        return FAIL(error, status, "%s", ""); /* The row's own message has been shown. */
    }
    return FAIL(error, status, "%zu of %zu rows have no result to trust", results->failed_rows,
                results->rows.row_count);
}

static lbeig_status call(struct settings *settings, const char *const *arguments,
                         struct results *results, lbeig_error *error) {
    TRY(command_find(arguments[0], &settings->command, error));
    TRY(settings_put_flags(settings, arguments + 1, error));
    if (command_option(settings->command, "plot")) {
        TRY(settings_put(settings, "plot", "unwritten.svg", FROM_DEFAULT, NULL, error));
    }
    TRY(settings_resolve(settings, error));
    TRY(sweep_check(settings, error));
    TRY(sweep_run(settings, results, error));
    return sweep_verdict(results, error);
}

lbeig_status sweep_call(const char *const *arguments, struct results *results, lbeig_error *error) {
    struct settings settings = {.is_nested = true};
    const lbeig_status status = call(&settings, arguments, results, error);
    settings_release(&settings);
    return status;
}
