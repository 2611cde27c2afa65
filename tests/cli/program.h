/* Runs the built program as a user would, in an empty folder, and reads what it wrote. */
#ifndef CLI_PROGRAM_H
#define CLI_PROGRAM_H

#include "support/testing.h"

#include <stdbool.h>
#include <sys/types.h>

/* The texts here last until the end of the test program. */
struct run {
    int status; /* the exit status, or 128 plus the signal */
    const char *out, *err;
};

/* A group setup and teardown for cmocka: a new working folder, and its removal. */
int scratch_enter(void **state);
int scratch_leave(void **state);

/* A setup whose folder also has the shipped `cases`. */
int enter_with_cases(void **state);

/* Arguments are separated by single spaces, and nothing in them is special. */
struct run lbeig(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The same in two steps. The program leads its own process group. `output` is a descriptor for
 * its standard output, or -1 to collect that. */
pid_t lbeig_start(const char *arguments, int output);
struct run lbeig_wait(pid_t process);

/* The rows of a run with "--format csv" added, which must succeed. */
const char *lbeig_csv(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The run must end with `status`, and say `words` on standard error. */
void assert_fails(const char *arguments, int status, const char *words);
void assert_contains(const char *text, const char *words);
int occurrences(const char *text, const char *words);

/* Rows count from 0, after the header. A missing column fails the test. An empty cell is NaN. */
size_t csv_rows(const char *csv);
const char *csv_text(const char *csv, size_t row, const char *column);
double csv_number(const char *csv, size_t row, const char *column);

/* NULL if there is no such file. */
const char *read_file(const char *path);
void write_file(const char *path, const char *text);

/* In the working folder, hidden ones included. */
int count_files(void);

#endif
