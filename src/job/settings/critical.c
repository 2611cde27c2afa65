#include "job/settings/critical.h"

#include "base/memory.h"
#include "input/number.h"
#include "input/text.h"
#include "job/settings/domains.h"
#include "job/settings/flow_settings.h"
#include "job/settings/scheme_settings.h"

/* A range without a step is tried at the ends of so many intervals. */
#define INTERVALS 8

static const struct {
    const struct option *option;
    const char *range;
} usual_ranges[] = {{OPT(xi), "0.02:1"},      {OPT(tau), "0.5001:1"}, {OPT(s_nu), "1:1.9996"},
                    {OPT(nu), "0.00003:0.2"}, {OPT(ux), "0:0.8"},     {OPT(uy), "0:0.8"},
                    {OPT(uz), "0:0.8"}};

static bool can_be_critical(const struct option *option) {
    return option->type == OPTION_NUMBER && option->arity == ARITY_SWEPT &&
           !option_is(option, OPT(tol));
}

/* A constant of a scheme or a closure comes before an option of the same name. */
static bool names_parameter(const struct settings *settings) {
    const char *name = settings_text(settings, OPT(critical));
    return name && settings_have_constant(settings, name);
}

const struct option *critical_option(const struct settings *settings) {
    const char *name = settings_text(settings, OPT(critical));
    const bool is_parameter = names_parameter(settings);
    for (size_t i = 0; is_parameter && i < settings->parameter_count; i++) {
        if (text_same_name(option_parameter(&settings->parameters[i]->option), name)) {
            return &settings->parameters[i]->option;
        }
    }
    const struct option *option = name ? command_option(settings->command, name) : NULL;
    return option && can_be_critical(option) && !scheme_rules_out(settings, option) ? option : NULL;
}

static lbeig_status refuse_name(const struct settings *settings, lbeig_error *error) {
    struct names known = {.typed = settings_text(settings, OPT(critical))};
    for (int i = 0; lbeig_scheme_parameter(settings->definitions.scheme, i); i++) {
        names_add(&known, lbeig_scheme_parameter(settings->definitions.scheme, i), true);
    }
    const struct option *option = NULL;
    for (size_t i = 0; (option = command_option_at(settings->command, i)); i++) {
        if (can_be_critical(option) && !scheme_rules_out(settings, option)) {
            names_add(&known, option->name, true);
        }
    }
    return names_refuse(&known, "critical", "parameter", error);
}

lbeig_status critical_values(const struct settings *settings, struct values *values,
                             lbeig_error *error) {
    const struct option *option = critical_option(settings);
    char *text = text_copy(settings_text(settings, OPT(range)));
    TRY_ALLOCATED(text, error);
    char *colon = strchr(text, ':');
    if (colon && colon == strrchr(text, ':') && !strchr(text, ',')) {
        *colon = ',';
    }
    const lbeig_status status =
        values_parse(option, text, settings->definitions.closures, values, error);
    free(text);
    TRY(status);
    qsort(values->items, values->count, sizeof *values->items, number_compare);
    const double low = values->items[0], high = values->items[values->count - 1];
    if (low == high || !reserve(&values->items, &values->capacity, INTERVALS + 1, sizeof low)) {
        free(values->items);
        *values = (struct values){0};
        return low == high ? REFUSE(error, option->name,
                                    "--critical needs a range, as LOW:HIGH or LOW:HIGH:STEP")
                           : OUT_OF_MEMORY(error);
    }
    return LBEIG_OK;
}

static bool is_uniform_speed(const struct settings *settings, const struct option *option) {
    return option_is(option, OPT(speed)) && flow_speed_is_uniform(settings);
}

/* The range is --range or the option's own value, whichever has the later source. A saved case has
 * both, since critical_prepare() leaves the upper end as that value. */
static lbeig_status find_range(struct settings *settings, const struct option *option,
                               lbeig_error *error) {
    const struct setting *range = settings_find(settings, OPT(range));
    const struct setting *own = settings_find(settings, option);
    const char *text = own ? own->text : NULL;
    if (range && (!own || own->source < range->source)) {
        return LBEIG_OK;
    }
    if (range && own->source == range->source) {
        const bool is_stand_in = own->source == FROM_FILE && !strpbrk(text, ":,");
        return is_stand_in
                   ? LBEIG_OK
                   : REFUSE(error, "range", "contradicts --%s, so give only one", option->name);
    }
    for (size_t i = 0; !text && i < sizeof usual_ranges / sizeof *usual_ranges; i++) {
        text = usual_ranges[i].option == option ? usual_ranges[i].range : NULL;
    }
    if (!text && is_uniform_speed(settings, option)) {
        text = "0:0.8";
    }
    if (!text) {
        return REFUSE(error, "critical", "needs a range to search, as in --%s%sLOW:HIGH",
                      option->name, option_parameter(option) ? "=" : " ");
    }
    return settings_put(settings, "range", text, FROM_FLAG, NULL, error);
}

lbeig_status critical_prepare(struct settings *settings, lbeig_error *error) {
    if (!settings_find(settings, OPT(critical))) {
        return settings_find(settings, OPT(range))
                   ? REFUSE(error, "range", "has no effect without --critical")
                   : LBEIG_OK;
    }
    const struct option *option = NULL;
    if (names_parameter(settings)) {
        char name[INI_FILE_MAX_KEY] = "";
        text_append(name, sizeof name, PARAMETER_PREFIX "%s",
                    settings_text(settings, OPT(critical)));
        TRY(settings_option(settings, name, &option, error));
    }
    option = critical_option(settings);
    if (!option) {
        return refuse_name(settings, error);
    }
    TRY(find_range(settings, option, error));
    struct values values = {0};
    TRY(critical_values(settings, &values, error));
    /* The upper end stands in the sweep, where it is checked like any other value. */
    char text[NUMBER_SIZE];
    snprintf(text, sizeof text, "%.15g", values.items[values.count - 1]);
    const bool starts_at_rest = option_is(option, OPT(speed)) && values.items[0] == 0;
    free(values.items);
    if (starts_at_rest && !is_uniform_speed(settings, option) && !domains_is_half_space(settings)) {
        return REFUSE(error, "speed", NO_FLOW_AT_REST);
    }
    settings_remove(settings, option);
    return settings_put(settings, option->name, text, FROM_FLAG, NULL, error);
}

void critical_subdivide(struct values *values) {
    const double low = values->items[0], high = values->items[1];
    for (values->count = 0; values->count < INTERVALS; values->count++) {
        values->items[values->count] = low + (high - low) * (double)values->count / INTERVALS;
    }
    values->items[values->count++] = high;
}
