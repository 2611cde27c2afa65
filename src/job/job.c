/* The life of a job: settings go in, it runs once, and results come out. */
#include "job/job.h"

#include "base/memory.h"
#include "job/cases/case_file.h"
#include "job/cases/definitions.h"
#include "job/commands/own/own_commands.h"
#include "job/output.h"
#include "job/settings/resolve.h"
#include "job/sweep/schedule.h"
#include "study/mode_list.h"

#include <omp.h>
#include <string.h>

struct lbeig_job {
    struct host host;
    struct command for_step; /* the command of a job that has a caller's step */
    struct settings settings;
    struct results results;
    locale_t plain; /* the C locale, in which the job works */
    bool has_run, is_resolved;
    char *text; /* the latest of lbeig_job_text() */
};

lbeig_status lbeig_job_create(const char *command, lbeig_job **job, lbeig_error *error) {
    REQUIRE(error, job);
    *job = NULL;
    REQUIRE(error, command);
    const struct command *found = NULL;
    TRY(command_find(command, &found, error));
    lbeig_job *made = allocate(1, sizeof *made);
    if (!made || !(made->plain = newlocale(LC_ALL_MASK, "C", (locale_t)0))) {
        free(made);
        return OUT_OF_MEMORY(error);
    }
    made->settings = (struct settings){.command = found, .host = &made->host};
    *job = made;
    return LBEIG_OK;
}

lbeig_status lbeig_job_create_for_step(const char *command, const lbeig_step *step, lbeig_job **job,
                                       lbeig_error *error) {
    struct command found;
    REQUIRE(error, job);
    *job = NULL;
    REQUIRE(error, command);
    REQUIRE(error, step);
    TRY(own_command_find(command, &found, error));
    TRY(lbeig_problem_check(&(lbeig_problem){.step = step}, error));
    TRY(lbeig_job_create("run", job, error));
    (*job)->for_step = found;
    (*job)->settings.command = &(*job)->for_step;
    host_take_step(&(*job)->host, step);
    return LBEIG_OK;
}

lbeig_status lbeig_job_open(const char *case_file, lbeig_job **job, lbeig_error *error) {
    TRY(lbeig_job_create("run", job, error));
    const lbeig_status status = lbeig_job_set(*job, "case", case_file, error);
    if (status != LBEIG_OK) {
        lbeig_job_destroy(*job);
        *job = NULL;
    }
    return status;
}

void lbeig_job_destroy(lbeig_job *job) {
    if (job) {
        results_release(&job->results);
        settings_release(&job->settings);
        table_release(&job->host.messages);
        source_list_release(&job->host.provided);
        freelocale(job->plain);
        free(job->text);
        free(job);
    }
}

void job_join(lbeig_job *job, const struct lbeig_team *team, bool is_first) {
    job->host.team = team;
    job->host.is_silent = !is_first;
}

static lbeig_status check_unused(const lbeig_job *job, lbeig_error *error) {
    REQUIRE(error, job);
    return job->has_run ? REFUSE(error, NULL, "the job has run already; create another") : LBEIG_OK;
}

static lbeig_status refuse_without_case(lbeig_error *error) {
    return REFUSE(error, NULL, "a case file must come first, as in 'lbeig %s'",
                  run_command.example);
}

lbeig_status lbeig_job_set(lbeig_job *job, const char *name, const char *value,
                           lbeig_error *error) {
    TRY(check_unused(job, error));
    REQUIRE(error, name);
    if (job->settings.command != &run_command) {
        return settings_blame(
            NULL, settings_put(&job->settings, name, value, FROM_FLAG, NULL, error), error);
    }
    return value && command_option(&run_command, name) == OPT(case)
               ? case_file_read(&job->settings, value, error)
               : refuse_without_case(error);
}

lbeig_status lbeig_job_provide(lbeig_job *job, const char *name, const void *bytes, size_t size,
                               lbeig_error *error) {
    TRY(check_unused(job, error));
    REQUIRE(error, name);
    REQUIRE(error, bytes);
    return source_list_add(&job->host.provided, &(struct source){name, bytes, size}, error);
}

static void enter_locale(lbeig_job *job) {
    job->host.locale = uselocale(job->plain);
}

static lbeig_status leave_locale(const lbeig_job *job, lbeig_status status, lbeig_error *error) {
    uselocale(job->host.locale);
    return settings_blame(&job->settings, status, error);
}

static lbeig_status compute_and_write(const struct settings *settings, struct results *results,
                                      lbeig_error *error) {
    if (settings->command->run) {
        TRY(settings->command->run(settings, results, error));
    } else {
        TRY(schedule_check(settings, error));
        TRY(output_check(settings, error));
        TRY(schedule_run(settings, results, error));
    }
    if (settings->host->is_cancelled) {
        return FAIL(error, LBEIG_STOPPED, "the job was cancelled");
    }
    results->is_complete = true;
    TRY(table_check(&settings->host->messages, error));
    return output_write_all(settings, results, error);
}

/* Ranks that are not bound to cores would each take them all, so they default to one thread. */
static lbeig_status run_with_threads(lbeig_job *job, lbeig_error *error) {
    const int before = omp_get_max_threads();
    const int usual = job->host.team && !getenv("OMP_NUM_THREADS") ? 1 : before;
    job->host.threads = (int)settings_number(&job->settings, OPT(threads), usual);
    const bool changes = job->host.team || settings_find(&job->settings, OPT(threads));
    lbeig_set_threads(changes ? job->host.threads : 0);
    const lbeig_status status = compute_and_write(&job->settings, &job->results, error);
    lbeig_set_threads(changes ? before : 0);
    return status;
}

/* The case is tried first and saved last, so that bad input does not replace an earlier one. */
static lbeig_status run_and_save(lbeig_job *job, const char *path, lbeig_error *error) {
    TRY(output_check_file(&job->settings, path, error));
    TRY(output_text(&job->settings, &job->results, LBEIG_CASE, path, &job->text, error));
    const lbeig_status status = run_with_threads(job, error);
    if (status == LBEIG_BAD_INPUT || job->host.is_cancelled) {
        return status;
    }
    /* Only one failure can be returned, and the run's may say where its files were rescued. */
    if (status == LBEIG_IO_ERROR && error) {
        host_say(&job->host, "%s", error->message);
    }
    TRY(output_deliver(&job->settings, &job->results, LBEIG_CASE, path, error));
    return status;
}

static lbeig_status run(lbeig_job *job, lbeig_error *error) {
    struct settings *settings = &job->settings;
    if (settings->command == &run_command) {
        return refuse_without_case(error);
    }
    TRY(settings_resolve(settings, error));
    job->is_resolved = true;
    if (job->host.team && !settings->command->runs_on_ranks) {
        return REFUSE(
            error, NULL,
            "only stokes, steady, modes, stability and march run on several ranks; start %s "
            "without mpirun",
            settings->command->name);
    }
    TRY(output_check_clashes(settings, error));
    definitions_warn(settings);
    const char *path = settings_text(settings, OPT(save_case));
    return path ? run_and_save(job, path, error) : run_with_threads(job, error);
}

lbeig_status lbeig_job_run(lbeig_job *job, const lbeig_host *host, lbeig_error *error) {
    TRY(check_unused(job, error));
    job->has_run = true;
    job->host.given = host ? *host : (lbeig_host){0};
    job->host.given.may_fork &= !job->host.step.function;
    job->host.span = (struct span){0, 1};
    memory_keep_freed_blocks();
    enter_locale(job);
    const lbeig_status status = team_conclude(job->host.team, run(job, error), error);
    host_report_end(&job->host);
    job->host.given = (lbeig_host){0};
    return leave_locale(job, status, error);
}

void lbeig_job_cancel(lbeig_job *job) {
    if (job) {
        job->host.is_cancelled = true;
    }
}

bool lbeig_job_abandon(lbeig_job *job) {
    lbeig_job_cancel(job);
    if (job && !job->host.keeps_partial_results) {
        leftovers_remove(&job->host.leftovers);
        return true;
    }
    return !job;
}

const char *lbeig_job_command(const lbeig_job *job) {
    return job ? job->settings.command->name : "";
}

const lbeig_table *lbeig_job_table(const lbeig_job *job) {
    return job ? (const lbeig_table *)results_table(&job->results) : NULL;
}

const lbeig_table *lbeig_job_rows(const lbeig_job *job) {
    return job ? (const lbeig_table *)&job->results.rows : NULL;
}

const lbeig_table *lbeig_job_screen_table(const lbeig_job *job, size_t index) {
    return job ? (const lbeig_table *)results_screen_table(&job->results, index) : NULL;
}

const char *lbeig_job_message(const lbeig_job *job, size_t index) {
    const bool exists = job && index < job->host.messages.row_count;
    return exists ? table_text(&job->host.messages, index, "text") : NULL;
}

const char *lbeig_job_notes(const lbeig_job *job) {
    return job ? job->results.notes : "";
}

const lbeig_modes *lbeig_job_modes(const lbeig_job *job) {
    return job ? job->results.modes : NULL;
}

lbeig_status lbeig_job_fields(lbeig_job *job, const lbeig_fields **fields, lbeig_error *error) {
    REQUIRE(error, fields);
    *fields = NULL;
    REQUIRE(error, job);
    return results_fields(&job->results, fields, error);
}

const lbeig_steady *lbeig_job_steady(const lbeig_job *job) {
    return job ? job->results.steady : NULL;
}

const lbeig_marched *lbeig_job_marched(const lbeig_job *job) {
    return job ? job->results.marched : NULL;
}

const lbeig_state *lbeig_job_state(const lbeig_job *job) {
    return job ? results_state(&job->results) : NULL;
}

const lbeig_table *lbeig_job_history(const lbeig_job *job) {
    return job && job->results.marched ? (const lbeig_table *)&job->results.history : NULL;
}

lbeig_matrix lbeig_job_matrix(const lbeig_job *job) {
    const struct exported_step step = job ? job->results.matrix : (struct exported_step){0};
    return (lbeig_matrix){step.order, step.row_start, step.column, step.value};
}

static lbeig_status check_has_modes(const lbeig_job *job, lbeig_error *error) {
    REQUIRE(error, job);
    if (!job->results.modes) {
        return REFUSE(error, NULL,
                      "there is no step to give, since the job has no modes of one problem; "
                      "'export' gives the matrix of any problem");
    }
    return model_period(job->results.modes->model)
               ? REFUSE(error, NULL, "there is no step to give, since it depends on time")
               : LBEIG_OK;
}

lbeig_status lbeig_job_assemble(lbeig_job *job, lbeig_error *error) {
    if (lbeig_job_matrix(job).order > 0) {
        return LBEIG_OK;
    }
    TRY(check_has_modes(job, error));
    return export_step_of(job->results.modes, &job->results.matrix, error);
}

lbeig_status lbeig_job_apply(lbeig_job *job, lbeig_vector_side side, const double *x, double *y,
                             lbeig_error *error) {
    TRY(check_has_modes(job, error));
    REQUIRE(error, x);
    REQUIRE(error, y);
    struct results *results = &job->results;
    if (!results->matrix_free) {
        TRY(exported_operator_create(results->modes, &results->matrix_free, error));
    }
    return exported_operator_apply(results->matrix_free, side == LBEIG_LEFT, x, y, error);
}

static lbeig_status check_has_run(const lbeig_job *job, lbeig_error *error) {
    REQUIRE(error, job);
    return job->is_resolved ? LBEIG_OK : REFUSE(error, NULL, "the job has not run, or was refused");
}

lbeig_status lbeig_job_write(lbeig_job *job, lbeig_document document, const char *path,
                             lbeig_error *error) {
    TRY(check_has_run(job, error));
    REQUIRE(error, path);
    if (strcmp(path, "-") == 0) {
        return REFUSE(error, NULL, "'-' is no file; lbeig_job_text() gives what to print");
    }
    enter_locale(job);
    return leave_locale(job, output_write(&job->settings, &job->results, document, path, error),
                        error);
}

lbeig_status lbeig_job_text(lbeig_job *job, lbeig_document document, const char **text,
                            lbeig_error *error) {
    REQUIRE(error, text);
    *text = NULL;
    TRY(check_has_run(job, error));
    if (document == LBEIG_STATE) {
        return REFUSE(error, NULL, "a state is no text; lbeig_job_state() gives its numbers");
    }
    enter_locale(job);
    const lbeig_status status =
        output_text(&job->settings, &job->results, document, "text.svg", &job->text, error);
    *text = job->text;
    return leave_locale(job, status, error);
}
