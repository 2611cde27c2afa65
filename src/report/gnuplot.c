/* Runs gnuplot, without a shell. It draws into a pipe, so it never sees the file's name. */
#include "report/figure.h"
#include "report/paths.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <unistd.h>

extern char **environ;

struct drawing {
    FILE *script, *complaints;
};

/* Returns an errno value, or 0. gnuplot reads its standard input a byte at a time, so that same
 * file is given by name, if the system has a name for it. */
static int start(const struct drawing *drawing, int picture, pid_t *child) {
    char program[] = "gnuplot", no_startup_file[] = "--default-settings", input[] = "/dev/fd/0";
    char *const arguments[] = {program, no_startup_file, access("/dev/fd", X_OK) ? NULL : input,
                               NULL};
    const int streams[] = {fileno(drawing->script), picture, fileno(drawing->complaints)};
    posix_spawn_file_actions_t actions;
    int cause = posix_spawn_file_actions_init(&actions);
    if (cause) {
        return cause;
    }
    for (int i = 0; i < 3 && !cause; i++) {
        cause = posix_spawn_file_actions_adddup2(&actions, streams[i], i);
    }
    if (!cause) {
        cause = posix_spawnp(child, program, &actions, NULL, arguments, environ);
    }
    posix_spawn_file_actions_destroy(&actions);
    return cause;
}

static lbeig_status explain_failure(FILE *complaints, lbeig_error *error) {
    char line[256], last[256] = "it gave no reason";
    rewind(complaints);
    while (fgets(line, sizeof line, complaints)) {
        line[strcspn(line, "\n")] = '\0';
        if (line[strspn(line, " ")]) {
            snprintf(last, sizeof last, "%s", line + strspn(line, " "));
        }
    }
    return FAIL(error, LBEIG_IO_ERROR, "gnuplot could not draw the plot: %s", last);
}

/* Returns whether anything came. A signal that the host handles may interrupt a read. */
static bool copy_all(int source, FILE *stream) {
    char buffer[BUFSIZ];
    bool came = false;
    for (ssize_t got = 1; got > 0 || (got < 0 && errno == EINTR);) {
        got = read(source, buffer, sizeof buffer);
        fwrite(buffer, 1, got > 0 ? (size_t)got : 0, stream);
        came = came || got > 0;
    }
    return came;
}

static lbeig_status draw(const struct drawing *drawing, const struct file *file,
                         lbeig_error *error) {
    int ends[2];
    if (pipe(ends) != 0) {
        return FAIL(error, LBEIG_IO_ERROR, "cannot start gnuplot: %s", strerror(errno));
    }
    fcntl(ends[0], F_SETFD, FD_CLOEXEC);
    fcntl(ends[1], F_SETFD, FD_CLOEXEC);
    pid_t child = 0;
    const int cause = start(drawing, ends[1], &child);
    close(ends[1]);
    if (cause) {
        close(ends[0]);
        return FAIL(error, LBEIG_IO_ERROR,
                    "plots need gnuplot, which could not be started (%s): install it, on Debian or "
                    "Ubuntu with 'apt-get install gnuplot-nox'",
                    strerror(cause));
    }
    file->leftovers->child = child;
    const bool has_drawn = copy_all(ends[0], file->stream);
    close(ends[0]);
    const bool succeeded = child_wait(child) == 0 && has_drawn;
    file->leftovers->child = 0;
    return succeeded ? LBEIG_OK : explain_failure(drawing->complaints, error);
}

static lbeig_status prepare(const struct drawing *drawing, const struct figure *figure,
                            const struct table *rows, const char *path, lbeig_error *error) {
    if (drawing->script && drawing->complaints) {
        script_write(figure, rows, path_extension(path), drawing->script);
        if (fflush(drawing->script) == 0 && !ferror(drawing->script) &&
            lseek(fileno(drawing->script), 0, SEEK_SET) == 0) {
            return LBEIG_OK;
        }
    }
    return FAIL(error, LBEIG_IO_ERROR, "cannot write a temporary file: %s", strerror(errno));
}

lbeig_status figure_write(const struct figure *figure, const struct table *rows,
                          const struct file *file, lbeig_error *error) {
    if (figure->cause.status != LBEIG_OK) {
        error_record(error, figure->cause.status, figure->cause.setting, "%s",
                     figure->cause.message);
        return figure->cause.status;
    }
    if (figure->failed) {
        return OUT_OF_MEMORY(error);
    }
    if (figure->panel_count == 0) {
        return FAIL(error, LBEIG_IO_ERROR, "there is nothing to draw in %s", file->path);
    }
    const struct drawing drawing = {tmpfile(), tmpfile()};
    lbeig_status status = prepare(&drawing, figure, rows, file->path, error);
    if (status == LBEIG_OK) {
        status = draw(&drawing, file, error);
    }
    if (drawing.script) {
        fclose(drawing.script);
    }
    if (drawing.complaints) {
        fclose(drawing.complaints);
    }
    return status;
}
