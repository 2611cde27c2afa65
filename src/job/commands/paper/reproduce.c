/* lbeig reproduce: the paper's tables and figures, from the other commands, in one folder. */
#include "job/commands/paper/paper_figures.h"
#include "job/commands/paper/paper_tables.h"
#include "job/console.h"
#include "job/output.h"
#include "job/progress.h"
#include "job/settings/command.h"
#include "job/sweep/schedule.h"
#include "report/fields.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>

enum {
    TABLES = 4,
    MOST_ARGUMENTS = sizeof paper_figures[0].arguments / sizeof(char *),
    LONGEST_NAME = 32
};

#define PAGE "index.md"

/* Each gives two tables. */
static const char *const table_commands[TABLES / 2][4] = {{"acoustic", "--N", "100,200,300"},
                                                          {"poiseuille", "--N", "11,21,31"}};

static const struct choice picture_choices[] = {{"png", 0}, {"svg", 1}, {"pdf", 2}, {0}};

static const struct option own_table[] = {
    {"folder", "DIR", "where to write, made if need be; the name alone will do",
     .type = OPTION_FILE, .incidental = true},
    {"pictures", "NAME", "their format", "png", .type = OPTION_CHOICE, .choices = picture_choices,
     .incidental = true},
    {"format", "NAME", "of standard output, where csv and json list every entry", "table",
     .type = OPTION_CHOICE, .choices = format_choices, .incidental = true},
    {0},
};

static const struct option_group own_options = {"Output", own_table};

struct job {
    const char *folder, *pictures;
    const char *threads; /* or NULL */
    struct results tables[TABLES];
    struct results entries; /* of all the tables */
    enum output_format format;
    lbeig_error drawing; /* why a picture is missing, which stops nothing else */
    char path[PATH_MAX];
};

/* Valid until the next call. */
static const char *path_of(struct job *job, const char *name, const char *extension) {
    snprintf(job->path, sizeof job->path, "%s/%s%s%s", job->folder, name, extension[0] ? "." : "",
             extension);
    return job->path;
}

static lbeig_status call(const struct job *job, const char *const *arguments,
                         struct results *results, lbeig_error *error) {
    const char *all[MOST_ARGUMENTS + 2] = {0};
    size_t count = 0;
    for (; arguments[count]; count++) {
        all[count] = arguments[count];
    }
    all[count] = job->threads ? "--threads" : NULL;
    all[count + 1] = job->threads;
    return sweep_call(all, results, error);
}

static lbeig_status write_table(struct job *job, int number, const struct table *rows,
                                lbeig_error *error) {
    struct results *table = &job->tables[number - 1];
    TRY(paper_table_compare(number, rows, &table->rows, error));
    table_copy_columns(&job->entries.rows, &table->rows);
    for (size_t row = 0; row < table->rows.row_count; row++) {
        table_copy_row(&job->entries.rows, &table->rows, row);
    }
    TRY(table_check(&job->entries.rows, error));
    char name[LONGEST_NAME];
    snprintf(name, sizeof name, "table%d", number);
    return output_table(path_of(job, name, "csv"), FORMAT_CSV, "reproduce", table, error);
}

static lbeig_status make_tables(struct job *job, int pair, lbeig_error *error) {
    struct results results = {0};
    lbeig_status status = call(job, table_commands[pair], &results, error);
    for (int i = 1; i <= 2 && status == LBEIG_OK; i++) {
        status = write_table(job, 2 * pair + i, &results.rows, error);
    }
    results_release(&results);
    return status;
}

/* The data of a mode's picture are its fields. */
static lbeig_status write_figure(struct job *job, const struct paper_figure *figure,
                                 struct results *results, lbeig_error *error) {
    const char *data = path_of(job, figure->name, "csv");
    TRY(results->fields ? file_write(data, fields_write_csv, results->fields, error)
                        : output_table(data, FORMAT_CSV, figure->arguments[0], results, error));
    if (figure->draw) {
        figure_release(&results->figure);
        figure->draw(&results->figure, &results->rows);
    }
    lbeig_error cause;
    const char *picture = path_of(job, figure->name, job->pictures);
    if (figure_write(&results->figure, &results->rows, picture, &cause)) {
        job->drawing = cause;
    }
    return LBEIG_OK;
}

static lbeig_status make_figure(struct job *job, const struct paper_figure *figure,
                                lbeig_error *error) {
    struct results results = {0};
    lbeig_status status = call(job, figure->arguments, &results, error);
    if (status == LBEIG_OK) {
        status = write_figure(job, figure, &results, error);
    }
    results_release(&results);
    return status;
}

static void write_command(const char *const *arguments, FILE *stream) {
    fputs("`lbeig", stream);
    for (; *arguments; arguments++) {
        fprintf(stream, " %s", *arguments);
    }
    fputs("`", stream);
}

static void write_introduction(const struct job *job, FILE *stream) {
    const struct table *entries = &job->entries.rows;
    fprintf(stream,
            "# Computed beside published\n\n"
            "F. Dubois and P. Lallemand, *On lattice Boltzmann scheme, finite volumes and boundary "
            "conditions*,\nProgress in Computational Fluid Dynamics 8 (2008) 11-24.\n\n"
            "**%zu of %zu entries agree** to one unit of the last printed digit, or to 1e-10 where "
            "0 is printed.\n\n"
            "Each entry is the worst case over ξ = 0.01, 0.02, ..., 1. That grid and the "
            "relaxation rates are\ninferred from the tables, since the paper does not give them. "
            "It calls `cli` DH, and `mr1` IGDH.\n\n"
            "Tables 1 and 2 imply a single-precision π, larger than the true one by the factor\n"
            "p = 1 + 2.78e-8. So they are compared with c_rel/p and a_rel/p², shown beside the "
            "true values.\n\n"
            "An accurate closure need not be stable. The commands below warn where one is not.\n\n",
            entries->row_count - paper_table_disagreements(entries), entries->row_count);
    for (int pair = 0; pair < TABLES / 2; pair++) {
        fprintf(stream, "- Tables %d and %d: ", 2 * pair + 1, 2 * pair + 2);
        write_command(table_commands[pair], stream);
        putc('\n', stream);
    }
}

static lbeig_status write_page(const void *content, FILE *stream, lbeig_error *error) {
    (void)error;
    const struct job *job = content;
    write_introduction(job, stream);
    for (int number = 1; number <= TABLES; number++) {
        paper_table_write(number, &job->tables[number - 1].rows, stream);
    }
    const char *embedded = strcmp(job->pictures, "pdf") == 0 ? "" : "!";
    for (const struct paper_figure *figure = paper_figures; figure->name; figure++) {
        fprintf(stream, "\n## %s\n\n%s\n\n%s[%s](%s.%s)\n\nData: [%s.csv](%s.csv), from ",
                figure->title, figure->caption, embedded, figure->title, figure->name,
                job->pictures, figure->name, figure->name);
        write_command(figure->arguments, stream);
        putc('\n', stream);
    }
    return LBEIG_OK;
}

static lbeig_status write_verdict(const void *content, FILE *stream, lbeig_error *error) {
    (void)error;
    const struct job *job = content;
    for (int i = 0; i < TABLES; i++) {
        const struct table *table = &job->tables[i].rows;
        fprintf(stream, "Table %d: %zu of %zu entries agree with the paper\n", i + 1,
                table->row_count - paper_table_disagreements(table), table->row_count);
    }
    fprintf(stream, "The tables and figures are in %s/" PAGE "\n", job->folder);
    return LBEIG_OK;
}

static lbeig_status make_folder(struct job *job, lbeig_error *error) {
    if (!job->folder) {
        return REFUSE(error, NULL, "reproduce needs a folder to write in: 'lbeig reproduce paper'");
    }
    if (strlen(job->folder) + LONGEST_NAME >= sizeof job->path) {
        return REFUSE(error, "folder", "the name is too long");
    }
    if (mkdir(job->folder, 0777) != 0 && errno != EEXIST) {
        return FAIL(error, LBEIG_IO_ERROR, "cannot make the folder '%.300s': %s", job->folder,
                    strerror(errno));
    }
    return file_check(path_of(job, PAGE, ""), error);
}

static lbeig_status conclude(const struct job *job, lbeig_error *error) {
    const size_t disagreements = paper_table_disagreements(&job->entries.rows);
    if (job->drawing.status != LBEIG_OK) {
        console_say("%s", job->drawing.message);
    }
    if (disagreements > 0) {
        return FAIL(error, LBEIG_NOT_CONVERGED, "%zu of %zu entries disagree with the paper",
                    disagreements, job->entries.rows.row_count);
    }
    return job->drawing.status == LBEIG_OK ? LBEIG_OK
                                           : FAIL(error, LBEIG_IO_ERROR, "pictures are missing");
}

static lbeig_status make_all(struct job *job, lbeig_error *error) {
    size_t stage = 0, stages = TABLES / 2;
    for (const struct paper_figure *figure = paper_figures; figure->name; figure++) {
        stages++;
    }
    for (int pair = 0; pair < TABLES / 2; pair++) {
        progress_stage(stage++, stages);
        TRY(make_tables(job, pair, error));
    }
    for (const struct paper_figure *figure = paper_figures; figure->name; figure++) {
        progress_stage(stage++, stages);
        TRY(make_figure(job, figure, error));
    }
    return LBEIG_OK;
}

static lbeig_status reproduce(struct job *job, lbeig_error *error) {
    TRY(make_folder(job, error));
    progress_start("reproduce");
    const lbeig_status status = make_all(job, error);
    progress_end();
    TRY(status);
    TRY(file_write(path_of(job, PAGE, ""), write_page, job, error));
    TRY(job->format == FORMAT_TABLE
            ? file_write(NULL, write_verdict, job, error)
            : output_table(NULL, job->format, "reproduce", &job->entries, error));
    return conclude(job, error);
}

static lbeig_status run(const struct settings *settings, lbeig_error *error) {
    struct job job = {
        .folder = settings_text(settings, "folder"),
        .pictures = choice_name(picture_choices, (int)settings_number(settings, "pictures", 0)),
        .threads = settings_text(settings, "threads"),
        .format = output_format(settings),
    };
    const lbeig_status status = reproduce(&job, error);
    for (int i = 0; i < TABLES; i++) {
        results_release(&job.tables[i]);
    }
    results_release(&job.entries);
    return status;
}

const struct command reproduce_command = {
    .name = "reproduce",
    .purpose = "all tables and computed figures of the paper, in a folder",
    .description = "Writes Tables 1-4 and Figures 5, 6, 9 and 11-14 of Dubois and Lallemand "
                   "(2008), with their data, and the page " PAGE ", which sets computed beside "
                   "published. The exit status is 1 if an entry is off by more than one unit of "
                   "its last printed digit.",
    .example = "reproduce paper",
    .groups = {&own_options, &thread_options},
    .operand = "folder",
    .run = run,
};
