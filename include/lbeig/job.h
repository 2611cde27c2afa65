/* Everything that the lbeig program does, for other programs.
 *
 * A job is a command with its settings, which have the names and the texts of the program's options
 * and of the keys of a case file. Create it, set what differs from the defaults, run it once, and
 * read or write what it has found.
 *
 * A job never prints, exits or handles a signal, and reads and writes numbers with a decimal point
 * in any locale. It starts no process but gnuplot, to draw a plot that was asked for, and workers,
 * if the host has set `may_fork`. Jobs share nothing, so several threads may each run their own.
 *
 * The message of an error here is the program's own: it starts with the option, or the file and
 * line, that is at fault. */
#ifndef LBEIG_JOB_H
#define LBEIG_JOB_H

#include <lbeig/callback.h>
#include <lbeig/march.h>
#include <lbeig/steady.h>
#include <stdio.h>

/* The most points that the lists and ranges of one job may span. */
#define LBEIG_MAX_POINTS 1000000

typedef struct lbeig_job lbeig_job;

/* A job of a command such as "stokes". *job is the caller's to destroy, and NULL on failure. */
LBEIG_API lbeig_status lbeig_job_create(const char *command, lbeig_job **job, lbeig_error *error);

/* The same for a step of your own, which poses the problem: "stability", "modes", "growth",
 * "steady", "march" or "inspect"; or "compare", whose settings pose a problem to compare it with.
 * The rows have a column `calls`. What the step points to must last as long as the job. */
LBEIG_API lbeig_status lbeig_job_create_for_step(const char *command, const lbeig_step *step,
                                                 lbeig_job **job, lbeig_error *error);

/* The job that a case file describes. It is the command "run" with the setting "case". */
LBEIG_API lbeig_status lbeig_job_open(const char *case_file, lbeig_job **job, lbeig_error *error);

/* Gives a setting its value, such as "xi" and "0.1:1:0.1", or "summary" and "yes". A name may be in
 * any letter case, with '_' for '-'. It can be set once, and overrides the case file. Values are
 * copied here, and judged together when the job is run. */
LBEIG_API lbeig_status lbeig_job_set(lbeig_job *job, const char *name, const char *value,
                                     lbeig_error *error);

/* Hands the job a file that exists in memory alone, and copies its bytes. Wherever the settings
 * "mask", "base", "closures" or "scheme" give this name, they read those bytes. A saved case holds
 * such closures and schemes, but is refused for such a mask or base, which it could only name. */
LBEIG_API lbeig_status lbeig_job_provide(lbeig_job *job, const char *name, const void *bytes,
                                         size_t size, lbeig_error *error);

/* The name of the job's command. For "run" it becomes that of the case file. */
LBEIG_API const char *lbeig_job_command(const lbeig_job *job);

/* Accepts NULL. */
LBEIG_API void lbeig_job_destroy(lbeig_job *job);

/* Running. */

/* What the calling program offers a job, and wants of it. Zeroed, it is nothing. The functions
 * may call lbeig_job_cancel() on the job, and nothing else. */
typedef struct lbeig_host {
    /* Gets the fraction of the whole job, and may cancel it. The fraction is 1 in the last call
     * alone, which comes before anything is written to `output`. */
    lbeig_progress_function progress;
    /* Gets each line of lbeig_job_message() as it arises. */
    void (*message)(void *context, const char *text);
    void *context; /* for all three */
    FILE *output;  /* gets what the program prints on standard output */
    /* The points of a sweep may be computed side by side, in forked processes that end before the
     * run does. Allow it only while no other thread is in lbeig, BLAS or OpenMP. */
    bool may_fork;
    bool left_vectors; /* the job's modes are to have their left eigenvectors too */
    /* Gets a line that tells how a long verdict stands. Each replaces the last, and none is kept.
     */
    void (*status)(void *context, const char *text);
} lbeig_host;

/* Computes the job, and writes the files that its settings name. `host` may be NULL.
 *
 * A point that fails does not end a sweep. Its row says why in the columns `status` and `message`,
 * and the run returns LBEIG_NOT_CONVERGED, or LBEIG_BAD_INPUT if a point was refused. A job that is
 * cancelled returns LBEIG_STOPPED, and has the rows of the points that it finished. A single
 * verdict keeps its bound. */
LBEIG_API lbeig_status lbeig_job_run(lbeig_job *job, const lbeig_host *host, lbeig_error *error);

/* Asks the job to stop, which it does when it next reports progress. Any thread or signal handler
 * may call this, before or during the run. */
LBEIG_API void lbeig_job_cancel(lbeig_job *job);

/* For a signal handler that would rather end the process than wait. Cancels the job, and returns
 * false if it is in a sweep, whose finished rows the run will save. Otherwise it removes the file
 * that is half written, ends gnuplot, and returns true; the process must then end. */
LBEIG_API bool lbeig_job_abandon(lbeig_job *job);

/* Results. What comes back as a const pointer lasts as long as the job. */

typedef struct lbeig_table lbeig_table;

/* What the program writes as CSV: the rows, or what a setting such as "summary" puts in their
 * place. The table is empty until the job has run. */
LBEIG_API const lbeig_table *lbeig_job_table(const lbeig_job *job);

/* The rows of all points in their order, whatever else the settings ask for. */
LBEIG_API const lbeig_table *lbeig_job_rows(const lbeig_job *job);

/* Table `index`, from 0, of those that the screen shows. NULL past the end. Most jobs have only the
 * one above, but some show a digest in its place, or advice beside it. */
LBEIG_API const lbeig_table *lbeig_job_screen_table(const lbeig_job *job, size_t index);

/* The line that the screen has above a table, or "". */
LBEIG_API const char *lbeig_table_title(const lbeig_table *table);

LBEIG_API size_t lbeig_table_row_count(const lbeig_table *table);

/* The name of column `index`, from 0. NULL past the end. */
LBEIG_API const char *lbeig_table_column(const lbeig_table *table, size_t index);

/* A cell holds a number, a text in UTF-8, or nothing. What it lacks reads as NaN or "". */
LBEIG_API double lbeig_table_number(const lbeig_table *table, size_t row, const char *column);
LBEIG_API const char *lbeig_table_text(const lbeig_table *table, size_t row, const char *column);

/* Copies a whole column to numbers[row count]. False if there is no such column, or it has text. */
LBEIG_API bool lbeig_table_numbers(const lbeig_table *table, const char *column, double *numbers);

/* Copies a whole column to texts[row count][width], as strncpy() would each cell. Returns the
 * length of the longest text, so a first call with a width of 0 tells the width that is needed. */
LBEIG_API size_t lbeig_table_texts(const lbeig_table *table, const char *column, char *texts,
                                   size_t width);

/* Where the screen puts a column of the table. */
typedef enum lbeig_placement {
    LBEIG_NOT_SHOWN,  /* it is empty, a detail, or a status that is "ok" throughout */
    LBEIG_ABOVE_ROWS, /* it is a setting that all rows share */
    LBEIG_IN_ROWS
} lbeig_placement;

LBEIG_API lbeig_placement lbeig_table_placement(const lbeig_table *table, const char *column);

/* Line `index`, from 0, of what the program says on standard error while it runs. NULL past the
 * end. A warning starts with "warning: ". */
LBEIG_API const char *lbeig_job_message(const lbeig_job *job, size_t index);

/* The lines that stand under the table on the screen, or "". */
LBEIG_API const char *lbeig_job_notes(const lbeig_job *job);

/* The modes of a single problem, which give their eigenvectors and their fields. NULL for a sweep,
 * and for a command that finds none. */
LBEIG_API const lbeig_modes *lbeig_job_modes(const lbeig_job *job);

/* The steady state that "steady" has found for a single problem; otherwise NULL. */
LBEIG_API const lbeig_steady *lbeig_job_steady(const lbeig_job *job);

/* The run of "march" for a single problem, and its history as a table; otherwise NULL. */
LBEIG_API const lbeig_marched *lbeig_job_marched(const lbeig_job *job);
LBEIG_API const lbeig_table *lbeig_job_history(const lbeig_job *job);

/* The state that either has kept, or NULL. */
LBEIG_API const lbeig_state *lbeig_job_state(const lbeig_job *job);

/* The fields of that state, or of the mode that a plot shows. */
LBEIG_API lbeig_status lbeig_job_fields(lbeig_job *job, const lbeig_fields **fields,
                                        lbeig_error *error);

/* A column of the CSV file of some fields, other than a coordinate: "density", "ux", "ux_im"... */
typedef struct lbeig_field {
    char name[128];
    const double *values; /* [cells], of the fields */
} lbeig_field;

/* Column `index`, from 0. False past the end. */
LBEIG_API bool lbeig_fields_column(const lbeig_fields *fields, size_t index, lbeig_field *field);

/* A square matrix in compressed rows, with the columns of a row increasing. Its unknowns are
 * numbered from 0, as in lbeig_modes_vector(). */
typedef struct lbeig_matrix {
    size_t order;
    const size_t *row_start; /* [order + 1] */
    const size_t *column;    /* [row_start[order]] */
    const double *value;     /* [row_start[order]] */
} lbeig_matrix;

/* The step that "export" or lbeig_job_assemble() has assembled. Otherwise it is all zero. */
LBEIG_API lbeig_matrix lbeig_job_matrix(const lbeig_job *job);

/* Assembles the step A whose modes lbeig_job_modes() gives, on the whole domain. Refuses a job that
 * has no such modes, and modes of a wave vector other than 0, whose step is complex. */
LBEIG_API lbeig_status lbeig_job_assemble(lbeig_job *job, lbeig_error *error);

/* Applies that step without its matrix: y = A x for LBEIG_RIGHT, and y = A^T x for LBEIG_LEFT. Both
 * vectors have lbeig_modes_order() entries, and do not overlap. */
LBEIG_API lbeig_status lbeig_job_apply(lbeig_job *job, lbeig_vector_side side, const double *x,
                                       double *y, lbeig_error *error);

/* Writing, after the run. */

typedef enum lbeig_document {
    LBEIG_SCREEN, /* what the program prints unless it is given a format */
    LBEIG_CSV,    /* the table */
    LBEIG_JSON,   /* the table */
    LBEIG_PLOT,   /* drawn by gnuplot, as .png, .svg or .pdf by the file's name */
    LBEIG_FIELDS, /* as .csv or .vtk by the file's name */
    LBEIG_CASE,   /* the case file that repeats the job */
    LBEIG_STATE,  /* that of "steady" or "march", for the setting "base"; it is binary, and no text
                   */
    LBEIG_HISTORY /* of a march, as CSV */
} lbeig_document;

/* Writes a file, whole or not at all. */
LBEIG_API lbeig_status lbeig_job_write(lbeig_job *job, lbeig_document document, const char *path,
                                       lbeig_error *error);

/* The same as a string, which lasts until the next call. A plot is SVG, and fields are CSV. */
LBEIG_API lbeig_status lbeig_job_text(lbeig_job *job, lbeig_document document, const char **text,
                                      lbeig_error *error);

/* The commands and their options, for help and for bindings. The pointers here are static. */

typedef struct lbeig_command {
    const char *name;
    const char *purpose;     /* one line */
    const char *description; /* a paragraph */
    const char *example;     /* what follows "lbeig" */
    const char *operand;     /* the option whose value the program takes without a flag, or NULL */
    bool sweeps;             /* lists and ranges give a row for each point */
} lbeig_command;

typedef enum lbeig_option_type {
    LBEIG_OPTION_NUMBER,
    LBEIG_OPTION_INTEGER,
    LBEIG_OPTION_NAME,   /* one of `names` */
    LBEIG_OPTION_SWITCH, /* "yes" or "no" */
    LBEIG_OPTION_TEXT,
    LBEIG_OPTION_FILE
} lbeig_option_type;

typedef struct lbeig_option {
    const char *name;
    char letter; /* its short name, or 0 */
    lbeig_option_type type;
    bool takes_list;
    const char *heading;       /* of its part of the help, such as "Collision" */
    const char *placeholder;   /* for its value, such as "FILE"; "" for a switch */
    const char *purpose;       /* a few words */
    const char *default_value; /* or NULL */
    char names[256];           /* "bgk, trt, ...", without aliases; or "" */
    char help[512];            /* the purpose, the values that it takes, and the default */
} lbeig_option;

/* The name of command `index`, from 0. NULL past the end. */
LBEIG_API const char *lbeig_command_name(size_t index);

/* An unknown name is refused with a suggestion. */
LBEIG_API lbeig_status lbeig_command_describe(const char *name, lbeig_command *command,
                                              lbeig_error *error);

/* Option `index`, from 0, of those that the command's help lists. False past the end. */
LBEIG_API bool lbeig_command_option(const char *command, size_t index, lbeig_option *option);

#endif
