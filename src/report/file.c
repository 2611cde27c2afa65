#include "report/file.h"

#include "report/paths.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static lbeig_status cannot_write(const char *path, lbeig_error *error) {
    const int cause = errno ? errno : EIO;
    return FAIL(error, cause == EPIPE ? LBEIG_STOPPED : LBEIG_IO_ERROR, "cannot write %.400s: %s",
                path ? path : "standard output", strerror(cause));
}

/* mkstemp() would ignore the umask, and reading that changes it for every thread. */
static FILE *create_temporary(struct file *file) {
    const int folder = (int)(path_name(file->target) - file->target);
    FILE *stream = NULL;
    errno = EEXIST;
    for (unsigned attempt = 0; !stream && errno == EEXIST; attempt++) {
        snprintf(file->temporary, sizeof file->temporary, "%.*s.lbeig-%d-%u", folder, file->target,
                 (int)getpid(), attempt);
        file->leftovers->temporary = file->temporary;
        stream = fopen(file->temporary, "wx");
    }
    file->leftovers->temporary = stream ? file->temporary : NULL;
    return stream;
}

/* A file that exists must be writable, and keeps its permissions. */
static FILE *open_beside(struct file *file) {
    struct stat old;
    if (!path_follow_links(file->path, file->target)) {
        return NULL;
    }
    const bool exists = stat(file->target, &old) == 0;
    errno = EISDIR;
    if (exists && (S_ISDIR(old.st_mode) || access(file->target, W_OK) != 0)) {
        return NULL;
    }
    FILE *stream = create_temporary(file);
    if (stream && exists) {
        (void)fchmod(fileno(stream), old.st_mode & 0777); /* Some file systems have none. */
    }
    return stream;
}

lbeig_status file_open(struct file *file, const char *path, struct leftovers *leftovers,
                       lbeig_error *error) {
    FILE *standard = path_standard_stream(path);
    *file = (struct file){standard, path, leftovers, .is_borrowed = standard != NULL};
    if (!standard) {
        file->stream = path_is_stream(path) ? fopen(path, "w") : open_beside(file);
    }
    if (!file->stream) {
        *file = (struct file){0};
        return cannot_write(path, error);
    }
    return LBEIG_OK;
}

lbeig_status file_close(struct file *file, lbeig_status status, lbeig_error *error) {
    bool is_whole = file->stream && fflush(file->stream) == 0 && !ferror(file->stream);
    if (file->stream && !file->is_borrowed) {
        is_whole = fclose(file->stream) == 0 && is_whole;
    }
    const bool is_beside = file->temporary[0];
    if (status == LBEIG_OK && (!is_whole || (is_beside && rename(file->temporary, file->target)))) {
        status = cannot_write(file->path, error);
    }
    if (is_beside && status != LBEIG_OK) {
        unlink(file->temporary);
    }
    if (is_beside) {
        file->leftovers->temporary = NULL;
    }
    return status;
}

lbeig_status file_check(const char *path, struct leftovers *leftovers, lbeig_error *error) {
    if (path_is_stream(path)) {
        const bool allowed = path_standard_stream(path) || access(path, W_OK) == 0;
        return allowed ? LBEIG_OK : cannot_write(path, error);
    }
    struct file file;
    TRY(file_open(&file, path, leftovers, error));
    /* A full disk still takes an empty file. */
    const bool has_room = fputc('\n', file.stream) != EOF && fflush(file.stream) == 0;
    const lbeig_status status = has_room ? LBEIG_OK : cannot_write(path, error);
    (void)file_close(&file, LBEIG_STOPPED, NULL);
    return status;
}

int child_wait(int child) {
    int ending = 0;
    while (waitpid(child, &ending, 0) < 0 && errno == EINTR) {
    }
    return ending;
}

void leftovers_remove(const struct leftovers *leftovers) {
    const char *path = leftovers->temporary;
    const pid_t child = leftovers->child;
    if (child > 0) {
        kill(child, SIGKILL);
        child_wait(child);
    }
    if (path) {
        unlink(path);
    }
}
