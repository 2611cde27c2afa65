/* A point as the flags that give it. */
#include "boundary/closure.h"
#include "input/number.h"
#include "input/text.h"
#include "job/settings/point.h"
#include "job/settings/scheme_settings.h"
#include "report/paths.h"

static bool is_plain(const char *word) {
    for (; *word; word++) {
        if (!text_is_letter(*word) && !strchr("0123456789+-_.,/:", *word)) {
            return false;
        }
    }
    return true;
}

/* A line break becomes a blank, as it is in a formula. */
static void add_flag(const char *name, const char *value, char *text, size_t size) {
    const char *quote = is_plain(value) ? "" : "'";
    text_append(text, size, " --%s %s", name, quote);
    for (; *value; value++) {
        if (*value == '\'') {
            text_append(text, size, "'\\''");
        } else {
            text_append(text, size, "%c", strchr("\r\n", *value) ? ' ' : *value);
        }
    }
    text_append(text, size, "%s", quote);
}

static void add_number(const char *name, double value, char *text, size_t size) {
    char number[NUMBER_SIZE];
    number_format(value, number);
    add_flag(name, number, text, size);
}

static void add_path(const char *name, const char *path, char *text, size_t size) {
    char direct[PATH_MAX]; /* without the detour through a case file's folder */
    add_flag(name, path_relate(NULL, path, direct) ? direct : path, text, size);
}

static void add_setting(const struct point *point, const struct setting *setting, char *text,
                        size_t size) {
    const struct settings *settings = point->settings;
    const char *name = setting->option->name;
    const double value = point_number(point, setting->option, 0);
    const bool is_swept = setting->option->arity == ARITY_SWEPT;
    const char *choice = is_swept ? settings_value_name(settings, setting, value) : NULL;
    const char *path = settings_input_path(settings, setting->option);
    if (path) {
        add_path(name, path, text, size);
    } else if (choice) {
        add_flag(name, choice, text, size);
    } else if (is_swept && strpbrk(setting->text, ",:")) {
        add_number(name, value, text, size);
    } else {
        add_flag(name, setting->text, text, size); /* 25/14 stays a fraction. */
    }
}

/* The sections of one file stand together. */
static void add_closure_files(const struct ini_file *closures, char *text, size_t size) {
    char files[PATH_MAX] = "";
    for (size_t i = 0; i < closures->count; i++) {
        const char *file = closures->sections[i].place.name;
        if (i == 0 || file != closures->sections[i - 1].place.name) {
            text_append(files, sizeof files, "%s%s", i ? "," : "", file);
        }
    }
    add_flag("closures", files, text, size);
}

/* Those of the scheme and of the closures. */
static void add_constants(const struct point *point, char *text, size_t size) {
    for (size_t i = 0; i < point->settings->count; i++) {
        const char *name = option_parameter(point->settings->items[i].option);
        if (name) {
            char number[NUMBER_SIZE];
            number_format(point->values[i], number);
            text_append(text, size, " --set %s=%s", name, number);
        }
    }
}

/* A default changes the problem once it is named: a rate ends the published ones of mrt, and the
 * axes and sides that --ends has left would hide from it which ends did not join. */
static bool must_stay_implied(const struct point *point, const struct setting *setting) {
    const bool is_rate = setting->option->needs & HAS_RATES;
    return setting->source == FROM_DEFAULT &&
           (is_rate ? point_has_published_rates(point)
                    : settings_find(point->settings, OPT(ends)) != NULL);
}

static bool poses_problem(const struct option *option) {
    const enum option_group group = option->group;
    return !option->incidental &&
           (group == WALL_OPTIONS || group == DOMAIN_OPTIONS || group == COLLISION_OPTIONS ||
            group == EQUILIBRIUM_OPTIONS || group == FLOW_OPTIONS || group == SIDE_OPTIONS);
}

void point_write_flags(const struct point *point, char *text, size_t size) {
    /* A scheme's own rules may name closures too. */
    bool has_own_closure = point->problem.scheme && point->settings->definitions.file_count > 0;
    bool has_xi = false;
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        const lbeig_closure *rule = point_rule(point, side);
        has_own_closure = has_own_closure || lbeig_closure_find(lbeig_closure_name(rule)) != rule;
        has_xi = has_xi || (side != LBEIG_SIDE_BODY && !rule->node);
    }
    if (has_own_closure) {
        add_closure_files(&point->settings->definitions.sections, text, size);
    }
    for (size_t i = 0; i < point->settings->count; i++) {
        const struct setting *setting = &point->settings->items[i];
        const struct option *option = setting->option;
        const bool is_idle =
            !has_xi && (option->needs & (HAS_FLAT | HAS_SIDES_X | HAS_SIDES_Y | HAS_SIDES_Z));
        const bool is_overruled = option == OPT(wall) && !point_uses_wall(point);
        if (poses_problem(option) && !is_idle && !is_overruled &&
            point_has_rates(point, option->needs) && !must_stay_implied(point, setting)) {
            add_setting(point, setting, text, size);
        }
    }
    if (point->problem.scheme) {
        add_path("scheme", settings_input_path(point->settings, OPT(scheme)), text, size);
    }
    add_constants(point, text, size);
    for (int axis = 0; axis < 3; axis++) {
        if (point->problem.velocity[axis] != 0) {
            add_number(OPT(ux)[axis].name, point->problem.velocity[axis], text, size);
        }
    }
}
