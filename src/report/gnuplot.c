/* Runs gnuplot, without a shell. It draws into a pipe, so it never sees the file's name. */
#include "report/file.h"
#include "report/interrupt.h"
#include "report/script.h"

#include <errno.h>
#include <spawn.h>
#include <string.h>
#include <strings.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

struct drawing {
    FILE *script, *complaints;
};

bool figure_can_write(const char *path) {
    const char *extension = file_extension(path);
    return strcasecmp(extension, "png") == 0 || strcasecmp(extension, "svg") == 0 ||
           strcasecmp(extension, "pdf") == 0;
}

/* Returns an errno value, or 0. gnuplot reads its standard input a byte at a time, so that same
 * file is given by name, if the system has a name for it. */
static int start(const struct drawing *drawing, const int ends[2], pid_t *child) {
    char program[] = "gnuplot", no_startup_file[] = "--default-settings", input[] = "/dev/fd/0";
    char *const arguments[] = {program, no_startup_file, access("/dev/fd", X_OK) ? NULL : input,
                               NULL};
    const int streams[] = {fileno(drawing->script), ends[1], fileno(drawing->complaints)};
    posix_spawn_file_actions_t actions;
    int cause = posix_spawn_file_actions_init(&actions);
    if (cause) {
        return cause;
    }
    cause = posix_spawn_file_actions_addclose(&actions, ends[0]);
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

static size_t copy_all(int source, FILE *stream) {
    char buffer[1 << 14];
    size_t total = 0;
    for (ssize_t got = 0; (got = read(source, buffer, sizeof buffer)) > 0; total += (size_t)got) {
        fwrite(buffer, 1, (size_t)got, stream);
    }
    return total;
}

static lbeig_status draw(const void *content, FILE *stream, lbeig_error *error) {
    const struct drawing *drawing = content;
    int ends[2];
    if (pipe(ends) != 0) {
        return FAIL(error, LBEIG_IO_ERROR, "cannot start gnuplot: %s", strerror(errno));
    }
    pid_t child = 0;
    const int cause = start(drawing, ends, &child);
    close(ends[1]);
    if (cause) {
        close(ends[0]);
        return FAIL(error, LBEIG_IO_ERROR,
                    "plots need gnuplot, which could not be started (%s): install it, on Debian or "
                    "Ubuntu with 'apt-get install gnuplot-nox'",
                    strerror(cause));
    }
    interrupt_kills(child);
    const size_t size = copy_all(ends[0], stream);
    close(ends[0]);
    int ending = 0;
    const bool succeeded = waitpid(child, &ending, 0) == child && ending == 0 && size > 0;
    interrupt_kills(0);
    return succeeded ? LBEIG_OK : explain_failure(drawing->complaints, error);
}

static lbeig_status prepare(const struct drawing *drawing, const struct figure *figure,
                            const struct table *rows, const char *path, lbeig_error *error) {
    if (drawing->script && drawing->complaints) {
        script_write(figure, rows, file_extension(path), drawing->script);
        if (fflush(drawing->script) == 0 && !ferror(drawing->script) &&
            lseek(fileno(drawing->script), 0, SEEK_SET) == 0) {
            return LBEIG_OK;
        }
    }
    return FAIL(error, LBEIG_IO_ERROR, "cannot write a temporary file: %s", strerror(errno));
}

lbeig_status figure_write(const struct figure *figure, const struct table *rows, const char *path,
                          lbeig_error *error) {
    if (figure->crowded) {
        return REFUSE(error, "plot",
                      "a figure holds %d panels at most; shorten the lists of the settings that "
                      "are not its axes",
                      MAX_PANELS);
    }
    if (figure->failed) {
        return OUT_OF_MEMORY(error);
    }
    if (figure->panel_count == 0) {
        return FAIL(error, LBEIG_IO_ERROR, "there is nothing to draw in %s", path);
    }
    const struct drawing drawing = {tmpfile(), tmpfile()};
    lbeig_status status = prepare(&drawing, figure, rows, path, error);
    if (status == LBEIG_OK) {
        status = file_write(path, draw, &drawing, error);
    }
    if (drawing.script) {
        fclose(drawing.script);
    }
    if (drawing.complaints) {
        fclose(drawing.complaints);
    }
    return status;
}
