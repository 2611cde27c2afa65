#include "program.h"

#include <dirent.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    MAX_ARGUMENTS = 64,
    LINE_SIZE = 2048
};

static char scratch[] = "/tmp/lbeig-test-XXXXXX";
static FILE *captured[2];
static struct {
    size_t count;
    char **texts;
} kept;

static char *keep(size_t length) {
    char *text = calloc(length + 1, 1);
    char **texts = realloc(kept.texts, (kept.count + 1) * sizeof text);
    if (!text || !texts) {
        abort();
    }
    kept.texts = texts;
    kept.texts[kept.count++] = text;
    return text;
}

int scratch_enter(void **state) {
    (void)state;
    return mkdtemp(scratch) ? chdir(scratch) : -1;
}

static int remove_entry(const char *path, const struct stat *file, int type, struct FTW *place) {
    (void)file;
    (void)type;
    (void)place;
    return remove(path);
}

int enter_with_cases(void **state) {
    const char *cases = getenv("LBEIG_CASES");
    return scratch_enter(state) || !cases || symlink(cases, "cases");
}

int scratch_leave(void **state) {
    (void)state;
    while (kept.count > 0) {
        free(kept.texts[--kept.count]);
    }
    return nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

static const char *read_and_close(FILE *stream) {
    fseek(stream, 0, SEEK_END);
    const size_t size = (size_t)ftell(stream);
    char *text = keep(size);
    rewind(stream);
    assert_int_equal(fread(text, 1, size, stream), size);
    fclose(stream);
    return text;
}

const char *read_file(const char *path) {
    FILE *stream = fopen(path, "r");
    return stream ? read_and_close(stream) : NULL;
}

void write_file(const char *path, const char *text) {
    FILE *stream = fopen(path, "w");
    assert_non_null(stream);
    fputs(text, stream);
    assert_int_equal(fclose(stream), 0);
}

int count_files(void) {
    DIR *folder = opendir(".");
    int count = -2;
    while (folder && readdir(folder)) {
        count++;
    }
    assert_true(folder && closedir(folder) == 0);
    return count;
}

pid_t lbeig_start(const char *arguments, int output) {
    char line[LINE_SIZE], *words[MAX_ARGUMENTS] = {getenv("LBEIG")}, *rest = NULL;
    snprintf(line, sizeof line, "%s", arguments);
    for (int i = 1; i + 1 < MAX_ARGUMENTS; i++) {
        words[i] = strtok_r(i == 1 ? line : NULL, " ", &rest);
    }
    captured[0] = tmpfile();
    captured[1] = tmpfile();
    assert_true(words[0] && captured[0] && captured[1]);
    const pid_t process = fork();
    if (process == 0 && words[0]) {
        setpgid(0, 0);
        dup2(output < 0 ? fileno(captured[0]) : output, STDOUT_FILENO);
        dup2(fileno(captured[1]), STDERR_FILENO);
        execv(words[0], words);
        _exit(127);
    }
    assert_true(process > 0);
    return process;
}

/* Whether a verdict tells how it stands depends on the speed of the machine. */
static const char *without_status(const char *text) {
    for (char *line; (line = strstr(text, "lbeig: after "));) {
        const char *rest = strchr(line, '\n') + 1;
        memmove(line, rest, strlen(rest) + 1);
    }
    return text;
}

struct run lbeig_wait(pid_t process) {
    int ending = 0;
    assert_int_equal(waitpid(process, &ending, 0), process);
    const struct run run = {WIFEXITED(ending) ? WEXITSTATUS(ending) : 128 + WTERMSIG(ending),
                            read_and_close(captured[0]),
                            without_status(read_and_close(captured[1]))};
    /* A sanitizer exits with 1, which a test of a failure would take for the program's own. */
    if (strstr(run.err, "Sanitizer") || strstr(run.err, "runtime error")) {
        fail_msg("%s", run.err);
    }
    return run;
}

struct run lbeig(const char *format, ...) {
    char line[LINE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    return lbeig_wait(lbeig_start(line, -1));
}

const char *lbeig_csv(const char *format, ...) {
    char line[LINE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    const struct run run = lbeig("%s --format csv", line);
    if (run.status != 0) {
        fail_msg("lbeig %s: status %d, %s", line, run.status, run.err);
    }
    return run.out;
}

void assert_fails(const char *arguments, int status, const char *words) {
    const struct run run = lbeig("%s", arguments);
    if (run.status != status || !strstr(run.err, words)) {
        fail_msg("lbeig %s: status %d \"%s\", not %d \"%s\"", arguments, run.status, run.err,
                 status, words);
    }
}

void assert_contains(const char *text, const char *words) {
    if (!text || !strstr(text, words)) {
        fail_msg("\"%s\" is not in \"%.2000s\"", words, text ? text : "(nothing)");
    }
}

int occurrences(const char *text, const char *words) {
    int count = 0;
    for (; (text = strstr(text, words)); text++) {
        count++;
    }
    return count;
}

/* The first of the characters `ends` that is outside quotes, or the end of the text. */
static const char *find_end(const char *text, const char *ends) {
    for (bool quoted = false; *text && (quoted || !strchr(ends, *text)); text++) {
        quoted = quoted != (*text == '"');
    }
    return text;
}

static const char *next_line(const char *text) {
    text = find_end(text, "\n");
    return text + (*text != '\0');
}

size_t csv_rows(const char *csv) {
    size_t rows = 0;
    for (csv = next_line(csv); *csv; csv = next_line(csv)) {
        rows++;
    }
    return rows;
}

const char *csv_text(const char *csv, size_t row, const char *column) {
    const char *name = csv, *cell = csv;
    for (size_t i = 0; i <= row; i++) {
        cell = next_line(cell);
    }
    while (name + strlen(column) != find_end(name, ",\r\n") ||
           strncmp(name, column, strlen(column)) != 0) {
        name = find_end(name, ",\n");
        cell = find_end(cell, ",\n");
        if (*name++ != ',' || *cell++ != ',') {
            fail_msg("no column %s in row %zu of %.2000s", column, row, csv);
            return "";
        }
    }
    const size_t quoted = *cell == '"', length = (size_t)(find_end(cell, ",\r\n") - cell);
    return memcpy(keep(length), cell + quoted, length - 2 * quoted);
}

double csv_number(const char *csv, size_t row, const char *column) {
    const char *text = csv_text(csv, row, column);
    return text[0] ? strtod(text, NULL) : NAN;
}
