/* A job's link to the program that runs it: messages and progress go out, and cancellation comes
 * in. The commands that `reproduce` calls share the host of their job. */
#ifndef JOB_HOST_H
#define JOB_HOST_H

#include "base/team.h"
#include "input/source.h"
#include "report/file.h"
#include "report/table.h"

#include <lbeig/callback.h>
#include <lbeig/job.h>
#include <locale.h>

/* A part of the whole job, which runs from 0 to 1. */
struct span {
    double start, width;
};

struct host {
    lbeig_host given;            /* zeroed outside the run */
    locale_t locale;             /* in which its functions are called */
    struct source_list provided; /* files that the host holds in memory */
    const struct lbeig_team *team;
    bool is_silent; /* a rank other than the first, which writes nothing */
    int threads;
    struct span span; /* of the work in hand */
    /* A caller's step as it was given, and as the job calls it; or both are zeroed. */
    lbeig_step given_step, step;
    size_t calls;
    bool step_has_failed;
    struct table messages;
    size_t limited_messages; /* how many host_say_once() has let through */
    /* A signal handler may use these three. */
    atomic_bool is_cancelled;
    atomic_bool keeps_partial_results; /* so the run should be cancelled, and not killed */
    struct leftovers leftovers;
};

/* Each call of the step is then counted, reports progress, and can end the job. */
void host_take_step(struct host *host, const lbeig_step *step);

/* Keeps a message, and passes it on. */
void host_say(struct host *host, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The same, unless it was said before or too much has been. */
void host_say_once(struct host *host, const char *text);

/* The same after "warning: ". */
void host_warn(struct host *host, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Passes on a line that replaces the last such, and keeps nothing. */
void host_show_status(const struct host *host, const char *text);

/* The lbeig_progress_function of work within host->span. Nonzero if the job is cancelled. */
int host_report(void *context, double fraction);

/* Reports that the job is done, the first time that it is called. */
void host_report_end(struct host *host);

#endif
