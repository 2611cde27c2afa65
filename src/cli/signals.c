#include "cli/cli.h"

#include <signal.h>
#include <stdatomic.h>

static _Atomic(lbeig_job *) watched;
static atomic_int noted;

static void on_signal(int number) {
    noted = number;
    if (lbeig_job_abandon(watched)) {
        signal(number, SIG_DFL);
        raise(number);
    }
}

void signals_watch(lbeig_job *job) {
    watched = job;
    if (noted) {
        on_signal(noted);
    }
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART}, hangup;
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    /* nohup has asked for this one to be ignored. */
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) {
        sigaction(SIGHUP, &action, NULL);
    }
    /* A closed pipe and a limit on the size of files become ordinary failed writes. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    /* Inherited as ignored, it would hide how our children end. */
    signal(SIGCHLD, SIG_DFL);
}
