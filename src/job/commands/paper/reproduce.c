/* lbeig reproduce: the paper's tables and figures, from the other commands, in one folder. */
#include "job/commands/paper/paper.h"
#include "job/output.h"
#include "job/settings/resolve.h"
#include "job/sweep/schedule.h"
#include "report/formats.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

enum {
    TABLES = 4,
    LONGEST_NAME = 32
};

/* Each gives two tables. */
static const char *const table_commands[TABLES / 2][MOST_ARGUMENTS] = {
    {"acoustic", "--N", "100,200,300"}, {"poiseuille", "--N", "11,21,31"}};

struct paper {
    struct host *host;
    const char *folder, *pictures;
    size_t commands, commands_run;
    struct table tables[TABLES];
    lbeig_error drawing; /* why a picture is missing, which stops nothing else */
    char path[PATH_MAX];
};

/* One of the commands that the paper is made from. */
struct part {
    struct settings settings;
    struct results results;
};

/* Valid until the next call. */
static const char *path_of(struct paper *paper, const char *name, const char *extension) {
    snprintf(paper->path, sizeof paper->path, "%s/%s.%s", paper->folder, name, extension);
    return paper->path;
}

/* Fills a zeroed part. A marked row is an error here. */
static lbeig_status run_part(struct paper *paper, const char *const *arguments, struct part *part,
                             lbeig_error *error) {
    const double width = 1 / (double)paper->commands;
    paper->host->span = (struct span){width * (double)paper->commands_run++, width};
    struct settings *settings = &part->settings;
    *settings = (struct settings){.host = paper->host, .is_nested = true};
    TRY(command_find(arguments[0], &settings->command, error));
    for (int i = 1; i + 1 < MOST_ARGUMENTS && arguments[i]; i += 2) {
        const char *value = arguments[i + 1] ? arguments[i + 1] : "yes";
        TRY(settings_put(settings, arguments[i] + strlen("--"), value, FROM_FLAG, NULL, error));
    }
    TRY(settings_resolve(settings, error));
    TRY(schedule_run(settings, &part->results, error));
    const lbeig_error *outcome = &part->results.outcome;
    part->results.is_complete = true;
    return outcome->status == LBEIG_OK ? LBEIG_OK
                                       : FAIL(error, outcome->status, "%s", outcome->message);
}

static void release_part(struct part *part) {
    results_release(&part->results);
    settings_release(&part->settings);
}

static lbeig_status write_table(struct paper *paper, int number, const struct table *rows,
                                lbeig_error *error) {
    char name[LONGEST_NAME];
    snprintf(name, sizeof name, "table%d", number);
    struct file file;
    TRY(paper_table_compare(number, rows, &paper->tables[number - 1], error));
    TRY(file_open(&file, path_of(paper, name, "csv"), &paper->host->leftovers, error));
    csv_write(&paper->tables[number - 1], file.stream);
    return file_close(&file, LBEIG_OK, error);
}

static lbeig_status make_tables(struct paper *paper, int pair, lbeig_error *error) {
    struct part part = {0};
    lbeig_status status = run_part(paper, table_commands[pair], &part, error);
    for (int i = 1; i <= 2 && status == LBEIG_OK; i++) {
        status = write_table(paper, 2 * pair + i, &part.results.rows, error);
    }
    release_part(&part);
    return status;
}

static lbeig_status write_picture(struct paper *paper, const struct paper_figure *plan,
                                  struct part *part, lbeig_error *error) {
    const char *path = path_of(paper, plan->name, paper->pictures);
    if (!plan->draw) {
        return output_write(&part->settings, &part->results, LBEIG_PLOT, path, error);
    }
    struct file file;
    TRY(file_open(&file, path, &paper->host->leftovers, error));
    SCOPED(figure_release) struct figure figure = {0};
    plan->draw(&figure, &part->results.rows);
    const lbeig_status status = figure_write(&figure, &part->results.rows, &file, error);
    return file_close(&file, status, error);
}

/* The data of a mode's picture are its fields. */
static lbeig_status make_figure(struct paper *paper, const struct paper_figure *plan,
                                lbeig_error *error) {
    struct part part = {0};
    lbeig_status status = run_part(paper, plan->arguments, &part, error);
    if (status == LBEIG_OK) {
        status = output_write(&part.settings, &part.results,
                              part.results.modes ? LBEIG_FIELDS : LBEIG_CSV,
                              path_of(paper, plan->name, "csv"), error);
    }
    if (status == LBEIG_OK) {
        (void)write_picture(paper, plan, &part, &paper->drawing);
    }
    release_part(&part);
    return status;
}

static void write_command(const char *const *arguments, FILE *stream) {
    fputs("`lbeig", stream);
    for (; *arguments; arguments++) {
        fprintf(stream, " %s", *arguments);
    }
    fputs("`", stream);
}

static void write_introduction(const struct table *entries, FILE *stream) {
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
            table_count(entries, "agrees", "yes"), entries->row_count);
    for (int pair = 0; pair < TABLES / 2; pair++) {
        fprintf(stream, "- Tables %d and %d: ", 2 * pair + 1, 2 * pair + 2);
        write_command(table_commands[pair], stream);
        putc('\n', stream);
    }
}

static lbeig_status write_page(struct paper *paper, const struct table *entries,
                               lbeig_error *error) {
    struct file file;
    TRY(file_open(&file, path_of(paper, "index", "md"), &paper->host->leftovers, error));
    FILE *stream = file.stream;
    write_introduction(entries, stream);
    for (int number = 1; number <= TABLES; number++) {
        paper_table_write(number, &paper->tables[number - 1], stream);
    }
    const char *embedded = strcmp(paper->pictures, "pdf") == 0 ? "" : "!";
    for (const struct paper_figure *figure = paper_figures; figure->name; figure++) {
        fprintf(stream, "\n## %s\n\n%s\n\n%s[%s](%s.%s)\n\nData: [%s.csv](%s.csv), from ",
                figure->title, figure->caption, embedded, figure->title, figure->name,
                paper->pictures, figure->name, figure->name);
        write_command(figure->arguments, stream);
        putc('\n', stream);
    }
    return file_close(&file, LBEIG_OK, error);
}

static lbeig_status make_folder(struct paper *paper, lbeig_error *error) {
    if (!paper->folder) {
        return REFUSE(error, NULL, "reproduce needs a folder to write in: 'lbeig reproduce paper'");
    }
    if (strlen(paper->folder) + LONGEST_NAME >= sizeof paper->path) {
        return REFUSE(error, "folder", "the name is too long");
    }
    if (mkdir(paper->folder, 0777) != 0 && errno != EEXIST) {
        return FAIL(error, LBEIG_IO_ERROR, "cannot make the folder '%.300s': %s", paper->folder,
                    strerror(errno));
    }
    return file_check(path_of(paper, "index", "md"), &paper->host->leftovers, error);
}

static void conclude(const struct paper *paper, struct results *results) {
    for (int i = 0; i < TABLES; i++) {
        results_note(results, "Table %d: %zu of %zu entries agree with the paper", i + 1,
                     table_count(&paper->tables[i], "agrees", "yes"), paper->tables[i].row_count);
    }
    if (paper->drawing.status != LBEIG_OK) {
        host_say(paper->host, "%s", paper->drawing.message);
        error_record(&results->outcome, LBEIG_IO_ERROR, NULL, "pictures are missing");
    }
    const size_t disagreements = table_count(&results->rows, "agrees", "no");
    if (disagreements > 0) {
        error_record(&results->outcome, LBEIG_NOT_CONVERGED, NULL,
                     "%zu of %zu entries disagree with the paper", disagreements,
                     results->rows.row_count);
    }
}

static lbeig_status reproduce(struct paper *paper, struct results *results, lbeig_error *error) {
    TRY(make_folder(paper, error));
    for (const struct paper_figure *figure = paper_figures; figure->name; figure++) {
        paper->commands++;
    }
    for (int pair = 0; pair < TABLES / 2; pair++) {
        TRY(make_tables(paper, pair, error));
        table_append(&results->rows, &paper->tables[2 * pair]);
        table_append(&results->rows, &paper->tables[2 * pair + 1]);
    }
    TRY(table_check(&results->rows, error));
    for (const struct paper_figure *figure = paper_figures; figure->name; figure++) {
        TRY(make_figure(paper, figure, error));
    }
    TRY(write_page(paper, &results->rows, error));
    conclude(paper, results);
    return LBEIG_OK;
}

static lbeig_status run(const struct settings *settings, struct results *results,
                        lbeig_error *error) {
    struct paper paper = {
        .host = settings->host,
        .folder = settings_text(settings, OPT(folder)),
        .pictures = choice_name(OPT(pictures), (int)settings_number(settings, OPT(pictures), 0)),
        .commands = TABLES / 2,
    };
    const lbeig_status status = reproduce(&paper, results, error);
    for (int i = 0; i < TABLES; i++) {
        table_release(&paper.tables[i]);
    }
    return status;
}

static void print(const struct settings *settings, const struct results *results, FILE *stream) {
    fprintf(stream, "%sThe tables and figures are in %s/index.md\n", results->notes,
            settings_text(settings, OPT(folder)));
}

const struct command reproduce_command = {
    .name = "reproduce",
    .purpose = "all tables and computed figures of the paper, in a folder",
    .description = "Writes Tables 1-4 and Figures 5, 6, 9 and 11-14 of Dubois and Lallemand "
                   "(2008), with their data, and the page index.md, which sets computed beside "
                   "published. The exit status is 1 if an entry is off by more than one unit of "
                   "its last printed digit.",
    .example = "reproduce paper",
    .groups = {PAPER_OPTIONS, THREAD_OPTIONS},
    .operand = "folder",
    .run = run,
    .print = print,
};
