/* Jobs from a line of text, as a host that sees the public headers alone would make them. */
#ifndef JOB_JOBS_H
#define JOB_JOBS_H

#include "support/testing.h"

#include <lbeig/job.h>
#include <stdlib.h>

/* From "stokes N=8 wall=dl". *job is the caller's to destroy, whatever the status. */
static inline lbeig_status job_from(const char *line, lbeig_job **job, lbeig_error *error) {
    char words[512], *rest = NULL;
    snprintf(words, sizeof words, "%s", line);
    lbeig_status status = lbeig_job_create(strtok_r(words, " ", &rest), job, error);
    for (char *name; status == LBEIG_OK && (name = strtok_r(NULL, " ", &rest));) {
        char *value = name + strcspn(name, "=");
        *value++ = '\0';
        status = lbeig_job_set(*job, name, value, error);
    }
    return status;
}

static inline lbeig_job *new_job(const char *line) {
    lbeig_job *job = NULL;
    lbeig_error error;
    assert_ok(job_from(line, &job, &error), error);
    return job;
}

/* A job that has run without a fault. `host` may be NULL. */
static inline lbeig_job *finished_job(const char *line, const lbeig_host *host) {
    lbeig_job *job = new_job(line);
    lbeig_error error;
    assert_ok(lbeig_job_run(job, host, &error), error);
    return job;
}

static inline const char *text_of(lbeig_job *job, lbeig_document document) {
    const char *text = NULL;
    lbeig_error error;
    assert_ok(lbeig_job_text(job, document, &text, &error), error);
    return text;
}

static inline size_t rows_of(const lbeig_job *job) {
    return lbeig_table_row_count(lbeig_job_table(job));
}

static inline double number_of(const lbeig_job *job, size_t row, const char *column) {
    return lbeig_table_number(lbeig_job_table(job), row, column);
}

#endif
