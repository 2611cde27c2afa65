#include "job/commands/tuning/plan.h"

#include "input/number.h"
#include "input/text.h"
#include "job/settings/domains.h"
#include "job/settings/flow_settings.h"
#include "job/settings/half_space.h"
#include "job/settings/scheme_settings.h"

#include <math.h>

/* The most characters of --vary. */
#define LONGEST_LIST 1024

/* The goal is read by its name, since it is needed before the settings are resolved. */
static bool has_goal(const struct settings *settings, const char *goal) {
    const char *text = settings_text(settings, OPT(goal));
    return text_same_name(text ? text : "speed", goal);
}

static bool has_load(const struct settings *settings) {
    return has_goal(settings, "speed") || has_goal(settings, "viscosity");
}

static bool is_driven(const struct settings *settings) {
    bool has_drive = settings_find(settings, OPT(flow));
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        has_drive = has_drive || settings_find(settings, side_option(side, SIDE_VELOCITY));
    }
    return has_drive;
}

/* Between walls along x that nothing drives, the fluid and the walls move together. */
static const char *load_name(const struct settings *settings) {
    if (settings_find(settings, OPT(critical))) {
        return settings_text(settings, OPT(critical));
    }
    if (has_goal(settings, "viscosity")) {
        return "nu";
    }
    const bool has_speed =
        is_driven(settings) || flow_speed_is_uniform(settings) || domains_is_half_space(settings);
    return has_speed ? "speed" : "ux";
}

static bool read_ends(const char *text, double *first, double *second) {
    char copy[2 * NUMBER_SIZE + 2] = "", *rest = copy;
    text_append(copy, sizeof copy, "%s", text);
    const char *left = text_split(&rest, ':');
    return strlen(text) < sizeof copy && rest && number_parse(left, first) &&
           number_parse(rest, second) && *first != *second && isfinite(*first - *second);
}

static lbeig_status read_range(const struct settings *settings, double *easy, double *hard,
                               lbeig_error *error) {
    const char *text = settings_text(settings, OPT(range));
    if (!text && settings_find(settings, OPT(critical))) {
        return REFUSE(error, "critical", "needs --range EASY:HARD, which starts at the safe end");
    }
    if (!text) {
        const char *speeds = is_driven(settings)               ? "0.001:0.8"
                             : domains_is_half_space(settings) ? "0:0.56"
                                                               : "0:0.8";
        text = has_goal(settings, "viscosity") ? "0.2:0.00001" : speeds;
    }
    if (!read_ends(text, easy, hard)) {
        return REFUSE(error, "range", "'%.60s' is not two different numbers, as in 0:0.5", text);
    }
    if (has_goal(settings, "viscosity") && !(*easy > 0 && *hard > 0)) {
        return REFUSE(error, "range", "must be positive, as a viscosity is searched in ratios");
    }
    const bool rises = has_goal(settings, "speed");
    if (!settings_find(settings, OPT(critical)) && rises != (*hard > *easy)) {
        return REFUSE(error, "range", "starts at the safe end, so write %g:%g", *hard, *easy);
    }
    return LBEIG_OK;
}

static lbeig_status check_can_move(const struct settings *settings, lbeig_error *error) {
    const char *domain = settings_text(settings, OPT(domain));
    const bool is_open =
        domain && (text_same_name(domain, "channel") || text_same_name(domain, "duct") ||
                   text_same_name(domain, "periodic"));
    if (strcmp(load_name(settings), "ux") == 0 && !is_open &&
        !settings_find(settings, OPT(periodic))) {
        return REFUSE(error, "goal",
                      "a closed domain at rest has no speed; give --domain bulk or a --flow, or "
                      "choose the goal viscosity or accuracy");
    }
    return LBEIG_OK;
}

static lbeig_status check_value(const struct option *option, double value, char text[NUMBER_SIZE],
                                lbeig_error *error) {
    struct values values = {0};
    number_format(value, text);
    TRY(values_parse(option, text, NULL, &values, error));
    free(values.items);
    return LBEIG_OK;
}

/* Refuses, as a value of `asker`, ends that the option does not allow. */
static lbeig_status check_ends(const struct option *option, double first, double second,
                               const char *asker, lbeig_error *error) {
    char text[NUMBER_SIZE];
    lbeig_error cause;
    if (option && option->type == OPTION_NUMBER &&
        (check_value(option, first, text, &cause) != LBEIG_OK ||
         check_value(option, second, text, &cause) != LBEIG_OK)) {
        return REFUSE(error, asker, "%s: %.400s", option->name, cause.message);
    }
    return LBEIG_OK;
}

static lbeig_status prepare_load(struct settings *settings, lbeig_error *error) {
    const char *name = load_name(settings);
    const lbeig_scheme *scheme = settings->definitions.scheme;
    const bool may_move =
        scheme && scheme->conserved > scheme->dimension && has_goal(settings, "speed");
    if (scheme && !may_move && !settings_find(settings, OPT(critical))) {
        return REFUSE(error, "goal",
                      "a scheme has no speed or viscosity of its own; name the parameter that "
                      "stands for it, as in --critical NAME --range EASY:HARD");
    }
    double easy = 0, hard = 0;
    TRY(read_range(settings, &easy, &hard, error));
    TRY(check_can_move(settings, error));
    const struct option *option = command_option(settings->command, name);
    if (!option || option->type != OPTION_NUMBER || settings_have_constant(settings, name)) {
        return LBEIG_OK;
    }
    const struct setting *rival = settings_rival(settings, option);
    if (rival) {
        return REFUSE(error, rival->option->name,
                      "has no effect, since the goal searches %s; --range says where", name);
    }
    TRY(check_ends(option, easy, hard, "range", error));
    char text[NUMBER_SIZE];
    number_format(easy, text);
    return settings_imply(settings, option, text, error);
}

/* Cuts the next NAME or NAME=RANGE off a copy of --vary. */
static const char *next_name(char **list, const char **range) {
    char *item = text_split(list, ',');
    const char *name = text_trim(text_split(&item, '='));
    *range = item;
    return name;
}

static lbeig_status copy_list(const struct settings *settings, char copy[LONGEST_LIST],
                              lbeig_error *error) {
    const char *text = settings_text(settings, OPT(vary));
    if (!text || !*text_skip_blanks(text)) {
        return REFUSE(error, NULL,
                      "there is nothing to vary; name some settings, as in --vary s-e,s-eps,s-q");
    }
    return snprintf(copy, LONGEST_LIST, "%s", text) < LONGEST_LIST
               ? LBEIG_OK
               : REFUSE(error, "vary", "is longer than %d characters", LONGEST_LIST - 1);
}

lbeig_status plan_prepare(struct settings *settings, lbeig_error *error) {
    char copy[LONGEST_LIST];
    TRY(copy_list(settings, copy, error));
    for (char *list = copy; list && !settings->definitions.scheme;) {
        const char *range = NULL;
        const struct option *option = command_option(settings->command, next_name(&list, &range));
        if (option && (option->needs & (HAS_EVEN_RATES | HAS_M_RATE))) {
            TRY(settings_imply(settings, OPT(collision), "mrt", error));
        }
    }
    if (has_goal(settings, "reflection")) {
        TRY(settings_imply(settings, OPT(domain), "half-space", error));
        return settings_imply(settings, OPT(frequency), "0.1", error);
    }
    const struct setting *idle = settings_find_any(
        settings, domains_is_half_space(settings) ? OPTION_LIST(OPT(frequency), OPT(angle))
                                                  : OPTION_LIST(OPT(frequency)));
    if (idle) {
        return REFUSE(error, idle->option->name, "has no effect unless --goal is reflection");
    }
    return has_load(settings) ? prepare_load(settings, error) : LBEIG_OK;
}

static lbeig_status add_varied(struct plan *plan, const char *name, const char *range,
                               lbeig_error *error) {
    struct free_setting setting;
    struct variable *variable = &setting.variable;
    TRY(free_setting_find(plan->variant.original, name, "vary", &setting, error));
    if (range &&
        !(read_ends(range, &variable->low, &variable->high) && variable->low < variable->high)) {
        return REFUSE(error, "vary", "'%.60s' is no range of %s; write %s=LOW:HIGH", range,
                      setting.name, setting.name);
    }
    TRY(check_ends(setting.option, variable->low, variable->high, "vary", error));
    variable->start = fmin(fmax(variable->start, variable->low), variable->high);
    plan->varied++;
    return variant_add(&plan->variant, &setting, "vary", error);
}

static lbeig_status add_load(struct plan *plan, lbeig_error *error) {
    const struct point *point = plan->variant.original;
    struct tuning_request *request = &plan->request;
    struct free_setting load;
    if (settings_given(point->settings, OPT(modes))) {
        return REFUSE(error, "modes", "has no effect unless --goal is accuracy");
    }
    TRY(read_range(point->settings, &request->easy, &request->hard, error));
    TRY(free_setting_find(point, load_name(point->settings), "critical", &load, error));
    load.variable = (struct variable){request->easy, fmin(request->easy, request->hard),
                                      fmax(request->easy, request->hard), 1};
    request->is_geometric = has_goal(point->settings, "viscosity");
    return variant_add(&plan->variant, &load, "vary", error);
}

static lbeig_status read_sounds(const struct point *point, struct tuning_request *request,
                                lbeig_error *error) {
    const struct values *frequencies = &settings_find(point->settings, OPT(frequency))->values;
    if (frequencies->count > MOST_TUNED_SOUNDS) {
        return REFUSE(error, "frequency", "may have %d values here", MOST_TUNED_SOUNDS);
    }
    for (size_t i = 0; i < frequencies->count; i++) {
        request->sounds[request->sound_count++] = half_space_sound(point, frequencies->items[i]);
    }
    return LBEIG_OK;
}

static lbeig_status read_error_goal(const struct point *point, struct plan *plan,
                                    lbeig_error *error) {
    const struct settings *settings = point->settings;
    const struct setting *idle =
        settings_find_any(settings, OPTION_LIST(OPT(critical), OPT(range)));
    if (idle) {
        return REFUSE(error, idle->option->name, "has no effect with --goal %s",
                      settings_text(settings, OPT(goal)));
    }
    if (has_goal(settings, "reflection")) {
        return read_sounds(point, &plan->request, error);
    }
    if (flow_is_posed(settings) || point_is_bulk(point) || domains_is_half_space(settings)) {
        return REFUSE(error, "goal",
                      "accuracy is that of Stokes modes, which need a fluid at rest "
                      "between walls");
    }
    plan->request.modes = (int)point_number(point, OPT(modes), 1);
    return LBEIG_OK;
}

lbeig_status plan_read(const struct point *point, struct results *results, struct plan *plan,
                       lbeig_error *error) {
    variant_init(&plan->variant, point, results);
    plan->varied = 0;
    plan->request = (struct tuning_request){&plan->variant.family,
                                            .budget = point_number(point, OPT(budget), 0),
                                            .seed = (uint64_t)point_number(point, OPT(seed), 0)};
    char copy[LONGEST_LIST];
    TRY(copy_list(point->settings, copy, error));
    for (char *list = copy; list;) {
        const char *range = NULL;
        const char *name = next_name(&list, &range);
        TRY(add_varied(plan, name, range, error));
    }
    return has_load(point->settings) ? add_load(plan, error) : read_error_goal(point, plan, error);
}

lbeig_status plan_check_effects(const struct plan *plan, lbeig_error *error) {
    for (int i = 0; i < plan->variant.family.count; i++) {
        const char *name = plan->variant.free[i].name;
        bool has_effect = false;
        TRY(tuning_has_effect(&plan->request, i, &has_effect, error));
        if (!has_effect && i < plan->varied) {
            return REFUSE(error, "vary", "%s has no effect on this problem; leave it out", name);
        }
        if (!has_effect) {
            return REFUSE(error, "goal",
                          "%s has no effect on this problem; name the setting that drives it, as "
                          "in --critical force --range 1e-7:1e-3",
                          name);
        }
    }
    return LBEIG_OK;
}
