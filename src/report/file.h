/* Files that are written whole or not at all: beside their place, and then renamed. A link stays a
 * link. Devices and pipes are written directly. */
#ifndef REPORT_FILE_H
#define REPORT_FILE_H

#include "base/error.h"

#include <limits.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>

/* What would be left behind if the process ended now; NULL and 0 for nothing. */
struct leftovers {
    _Atomic(const char *) temporary;
    atomic_int child;
};

struct file {
    FILE *stream;
    const char *path; /* NULL for standard output */
    struct leftovers *leftovers;
    bool is_borrowed; /* the stream is to stay open */
    char target[PATH_MAX];
    char temporary[PATH_MAX + 32]; /* empty if the stream is written directly */
};

lbeig_status file_open(struct file *file, const char *path, struct leftovers *leftovers,
                       lbeig_error *error);

/* Puts the file in its place if `status`, which it passes on, is LBEIG_OK and no write to the
 * stream has failed. If the reader of a pipe has left, the result is LBEIG_STOPPED. */
lbeig_status file_close(struct file *file, lbeig_status status, lbeig_error *error);

/* Fails as writing would for want of a folder, of permission or of any room. It changes nothing. */
lbeig_status file_check(const char *path, struct leftovers *leftovers, lbeig_error *error);

/* Safe in a signal handler. */
void leftovers_remove(const struct leftovers *leftovers);

/* Waits through any signal until a child has ended, and returns how, as waitpid() tells it. */
int child_wait(int child);

#endif
