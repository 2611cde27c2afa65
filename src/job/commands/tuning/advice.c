#include "job/commands/tuning/advice.h"

#include "input/text.h"
#include "job/commands/stability/verdict_rows.h"
#include "job/commands/tuning/variant.h"
#include "job/output.h"
#include "study/mode_list.h"
#include "study/tuning/slope.h"
#include "study/tuning/smaller.h"

#include <time.h>

/* The budget of one setting's search, in full verdicts. */
#define WORK_PER_SETTING 24

/* Advice that was not asked for may take so many times as long as the verdict did, and so many
 * seconds more. A stable verdict can cost a hundred times an unstable one, so no count of them
 * would bound that. */
#define UNASKED_VERDICTS 4
#define UNASKED_SECONDS 1.0

/* It searches only a problem whose verdict took less than this, or a smaller one. */
#define SEARCHED_SECONDS 1.0

/* The whole problem is tried so much further from the start than the smaller one was stable, and
 * then further by the second factor each time. */
#define FIRST_MARGIN 1.1
#define MARGIN 1.4
#define MOST_TRIES 3

/* Of the progress bar, what the verdict itself is taken to have filled. */
#define VERDICT_SHARE 0.5

enum {
    ADVICE_VIEW = 1
};

struct finding {
    struct free_setting setting;
    struct slope slope;
    bool is_searched;
    double stable;        /* NaN if none was found */
    double doubling_time; /* or 0: its verdict ran out of time, and nothing doubles sooner */
};

struct adviser {
    const struct point *point;
    struct smaller smaller;
    const lbeig_stability *stability; /* of the problem that is searched, as are the modes */
    const lbeig_modes *modes;
    struct results *results;
    bool is_asked;
    lbeig_solver solver; /* it stops at the deadline */
    double deadline;     /* on advice_clock() */
    bool is_late;
    size_t count;
    struct finding findings[MOST_FREE_SETTINGS];
};

bool advice_is_wanted(const struct settings *settings) {
    if (settings_find(settings, OPT(advice))) {
        return settings_on(settings, OPT(advice));
    }
    return settings->points == 1 && !settings->host->team && !settings->is_nested &&
           !settings_find(settings, OPT(period)) && !settings_on(settings, OPT(summary)) &&
           output_has_screen(settings);
}

lbeig_status advice_check(const struct point *point, lbeig_error *error) {
    const struct settings *settings = point->settings;
    if (settings_on(settings, OPT(advice)) && settings_find(settings, OPT(critical))) {
        return REFUSE(error, "advice", "is for a verdict, and --critical gives thresholds");
    }
    if (settings_on(settings, OPT(advice)) && settings->host->team) {
        return REFUSE(error, "advice", "runs on one process; start it without mpirun");
    }
    return LBEIG_OK;
}

static struct column derivative_column(const struct free_setting *setting) {
    struct column column = free_setting_column(setting, "d_");
    column.style = 'g';
    column.digits = 5;
    return column;
}

void advice_add_columns(const struct settings *settings, struct table *rows) {
    for (size_t index = 0; settings_on(settings, OPT(advice)) && index < settings->points;
         index++) {
        struct point point;
        struct free_setting list[MOST_FREE_SETTINGS];
        point_at(settings, index, &point);
        const size_t count = free_settings_list(&point, list);
        for (size_t i = 0; i < count; i++) {
            struct column pair[] = {derivative_column(&list[i]),
                                    free_setting_column(&list[i], "stable_")};
            for (int k = 0; k < 2; k++) {
                pair[k].role = settings->points > 1 ? COLUMN_RESULT : COLUMN_DETAIL;
                table_add_column(rows, pair[k]);
            }
        }
    }
}

double advice_clock(void) {
    struct timespec now = {0};
    (void)clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static int report_in_time(void *context, double fraction) {
    struct adviser *self = context;
    const lbeig_solver *solver = &self->point->solver;
    self->is_late = self->is_late || advice_clock() > self->deadline ||
                    solver_report(solver, fraction, NULL) != LBEIG_OK;
    return self->is_late;
}

/* Moves a value at which the smaller problem is stable to one at which the whole is. */
static lbeig_status confirm(const struct problem_family *whole, struct finding *finding,
                            lbeig_error *error) {
    const struct variable *variable = whole->variables;
    double change = finding->stable - variable->start, value = NAN;
    finding->stable = NAN;
    for (int i = 0; i < MOST_TRIES && value != variable->low && value != variable->high; i++) {
        change *= i == 0 ? FIRST_MARGIN : MARGIN;
        value = variable_moved(variable, change);
        struct member member;
        lbeig_stability stability;
        TRY(whole->member(whole->context, &value, &member, error));
        const lbeig_status status = lbeig_assess_with(&member.problem, whole->solver,
                                                      &member.question, &stability, NULL, error);
        const bool is_bounded = status == LBEIG_STOPPED && stability.growth_bound > 0;
        if (stability.verdict == LBEIG_STABLE || is_bounded) {
            finding->stable = value;
            finding->doubling_time = is_bounded ? M_LN2 / stability.growth_bound : 0;
        }
        if (stability.verdict == LBEIG_STABLE || ends_search(status)) {
            return status;
        }
    }
    return LBEIG_OK;
}

/* Finds the slope, or with `searches` a stable value. */
static lbeig_status study(struct adviser *self, struct finding *finding, bool searches,
                          lbeig_error *error) {
    SCOPED(variant_release) struct variant variant = {0};
    variant_init(&variant, self->point, self->results);
    TRY(variant_add(&variant, &finding->setting, "advice", error));
    variant.family.solver = &self->solver;
    struct smaller_family searched;
    smaller_family_init(&searched, &variant.family, self->smaller.share);
    struct assessor assessor;
    assessor_init(&assessor, &searched.family, WORK_PER_SETTING);
    assessor_watch(&assessor, &self->point->problem, self->stability, self->modes);
    if (!searches) {
        return slope_find(&assessor, self->stability, self->modes, &finding->slope, error);
    }
    double stable = NAN;
    const lbeig_status status =
        nearest_stable(&assessor, log(self->stability->radius), finding->slope, &stable, error);
    finding->stable = status == LBEIG_OK || searched.share == 1 ? stable : NAN;
    TRY(status);
    TRY(searched.share < 1 && !isnan(stable) ? confirm(&variant.family, finding, error) : LBEIG_OK);
    finding->is_searched = true;
    return LBEIG_OK;
}

/* The setting that is not searched yet and promises stability for the least relative change. */
static struct finding *most_promising(struct adviser *self) {
    struct finding *best = NULL;
    double least = INFINITY;
    for (struct finding *at = self->findings; at < self->findings + self->count; at++) {
        const double change = predicted_change(log(self->stability->radius), at->slope);
        const double distance =
            free_setting_distance(&at->setting, at->setting.variable.start + change);
        if (!at->is_searched && isfinite(change) && distance < least) {
            best = at;
            least = distance;
        }
    }
    return best;
}

static lbeig_status search_until_stable(struct adviser *self, lbeig_error *error) {
    for (struct finding *next = NULL; (next = most_promising(self));) {
        TRY(study(self, next, true, error));
        if (!isnan(next->stable)) {
            break;
        }
    }
    return LBEIG_OK;
}

/* A setting with no slope, such as the xi of bounce-back, is not searched. */
static lbeig_status study_all(struct adviser *self, bool may_search, lbeig_error *error) {
    struct host *host = self->point->settings->host;
    const struct span whole = host->span;
    const double width = whole.width * (1 - VERDICT_SHARE) / (double)self->count;
    for (size_t i = 0; i < self->count; i++) {
        struct finding *finding = &self->findings[i];
        host->span =
            (struct span){whole.start + whole.width * VERDICT_SHARE + width * (double)i, 0};
        TRY(study(self, finding, false, error));
        const bool is_idle = finding->slope.below == 0 && finding->slope.above == 0;
        host->span.width = width;
        TRY(self->is_asked && !is_idle ? study(self, finding, true, error) : LBEIG_OK);
    }
    host->span = (struct span){whole.start + whole.width, 0};
    return self->is_asked || !may_search ? LBEIG_OK : search_until_stable(self, error);
}

/* Advice that was asked for has the time to search the whole problem. */
static lbeig_status study_soon(struct adviser *self, double seconds, lbeig_error *error) {
    if (!self->is_asked && self->point->problem.domain.kind != LBEIG_HALF_SPACE) {
        const struct member whole = {verdict_problem(self->point), verdict_question(self->point)};
        TRY(smaller_find(&self->smaller, &whole, self->stability, self->modes->model, &self->solver,
                         error));
    }
    if (self->smaller.modes) {
        self->stability = &self->smaller.stability;
        self->modes = self->smaller.modes;
    }
    return study_all(self, self->smaller.modes || seconds < SEARCHED_SECONDS, error);
}

static void adviser_release(struct adviser *self) {
    lbeig_modes_destroy(self->smaller.modes);
}

static bool has_corner(const struct finding *finding) {
    return islessgreater(finding->slope.below, finding->slope.above);
}

static void fill_row(const struct adviser *self, struct table *rows) {
    const size_t row = rows->row_count - 1;
    char corners[256] = "";
    for (const struct finding *at = self->findings; at < self->findings + self->count; at++) {
        table_set(rows, row, derivative_column(&at->setting).name,
                  has_corner(at) ? NAN : at->slope.above);
        table_set(rows, row, free_setting_column(&at->setting, "stable_").name, at->stable);
        if (has_corner(at)) {
            text_append(corners, sizeof corners, "%sthe slope in %s is %.7g below and %.7g above",
                        corners[0] ? "; " : "", at->setting.name, at->slope.below, at->slope.above);
        }
    }
    if (corners[0]) {
        table_set_text(rows, row, "message", corners);
    }
}

static void fill_view(const struct adviser *self, struct table *view) {
    static const struct column columns[] = {{"setting", .role = COLUMN_RESULT},
                                            {"value", SIGNIFICANT(7)},
                                            {"derivative", SIGNIFICANT(5)},
                                            {"from_below", SIGNIFICANT(5)},
                                            {"stable_at", .role = COLUMN_RESULT}};
    text_append(view->title, sizeof view->title, "How the growth rate per step changes");
    if (self->smaller.modes) {
        text_append(view->title, sizeof view->title, ", on %zu nodes that have the same mode",
                    self->modes->model->domain.nodes);
    }
    text_append(view->title, sizeof view->title, ":");
    for (size_t i = 0; i < sizeof columns / sizeof *columns; i++) {
        table_add_column(view, columns[i]);
    }
    for (const struct finding *at = self->findings; at < self->findings + self->count; at++) {
        const size_t row = table_add_row(view);
        table_set_text(view, row, "setting", at->setting.name);
        table_set(view, row, "value", at->setting.variable.start);
        table_set(view, row, "derivative", at->slope.above);
        table_set(view, row, "from_below", has_corner(at) ? at->slope.below : NAN);
        table_set(view, row, "stable_at", at->stable);
        if (at->is_searched && isnan(at->stable)) {
            table_set_text(view, row, "stable_at", "none found");
        }
    }
}

static const struct finding *nearest_finding(const struct adviser *self) {
    const struct finding *nearest = NULL;
    double least = INFINITY;
    for (const struct finding *at = self->findings; at < self->findings + self->count; at++) {
        const double distance =
            isnan(at->stable) ? INFINITY : free_setting_distance(&at->setting, at->stable);
        nearest = distance < least ? at : nearest;
        least = fmin(distance, least);
    }
    return nearest;
}

static void conclude(const struct adviser *self, struct results *results) {
    const struct finding *nearest = nearest_finding(self);
    if (nearest) {
        char flag[320] = "";
        struct variant variant;
        variant_init(&variant, self->point, NULL);
        (void)variant_add(&variant, &nearest->setting, "advice", NULL); /* as in its search */
        free_setting_write_flag(&nearest->setting, nearest->stable, flag, sizeof flag);
        variant_write_held(&variant, flag, sizeof flag);
        if (nearest->doubling_time > 0) {
            results_note(results,
                         "The smaller problem is stable with %s. In the whole, nothing then "
                         "doubles in fewer than %.0f steps, as far as time allowed.",
                         flag, floor(nearest->doubling_time));
        } else {
            results_note(results,
                         "The nearest stable setting found is %s, as a full search confirms.",
                         flag);
        }
        if (!self->is_asked) {
            results_note(results, "Add --advice to search every setting.");
        }
    } else if (self->is_asked) {
        results_note(results, "No stable value of any one setting was found; 'lbeig tune' varies "
                              "several at once.");
    } else {
        results_note(
            results,
            "No stable setting was found in the time allowed; add --advice for a full search.");
    }
}

lbeig_status advice_compute(const struct point *point, const lbeig_modes *modes, double seconds,
                            struct results *results, lbeig_error *error) {
    if (results->stability.verdict != LBEIG_UNSTABLE || !advice_is_wanted(point->settings)) {
        return LBEIG_OK;
    }
    SCOPED(adviser_release)
    struct adviser self = {point,
                           {.share = 1},
                           &results->stability,
                           modes,
                           results,
                           settings_on(point->settings, OPT(advice)),
                           .solver = point->solver};
    self.solver.outlook = NULL;
    self.solver.progress = report_in_time;
    self.solver.progress_context = &self;
    self.deadline =
        self.is_asked ? INFINITY : advice_clock() + UNASKED_VERDICTS * seconds + UNASKED_SECONDS;
    struct free_setting list[MOST_FREE_SETTINGS];
    self.count = free_settings_list(point, list);
    for (size_t i = 0; i < self.count; i++) {
        self.findings[i] = (struct finding){list[i], {NAN, NAN}, .stable = NAN};
    }
    host_show_status(point->settings->host, "unstable; seeking a setting that is stable");
    const lbeig_status status = study_soon(&self, seconds, error);
    host_show_status(point->settings->host, "");
    TRY(self.is_late ? results_keep_partial(results, point->settings, error) : status);
    if (self.is_asked) {
        fill_row(&self, &results->rows);
    }
    if (point->settings->points == 1 && self.count > 0) {
        fill_view(&self, &results->views[ADVICE_VIEW]);
        conclude(&self, results);
    }
    return LBEIG_OK;
}

void advice_present(struct results *results) {
    if (results->views[ADVICE_VIEW].row_count > 0) {
        table_append(&results->views[0], &results->rows);
        results->view_count = ADVICE_VIEW + 1;
    }
}
