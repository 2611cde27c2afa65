#include "job/commands/tuning/variant.h"

#include "input/number.h"
#include "input/text.h"
#include "job/cases/case_file.h"
#include "job/commands/stability/verdict_rows.h"
#include "scheme/collision.h"

void variant_move(struct variant *variant, const double *values) {
    for (int i = 0; i < variant->family.count; i++) {
        variant->point.values[variant->index[i]] = values[i];
    }
    /* Moving one setting makes the point read its problem again from all of them. */
    point_move(&variant->point, variant->settings.items[variant->index[0]].option, values[0]);
}

static lbeig_status find_member(void *context, const double *values, struct member *member,
                                lbeig_error *error) {
    struct variant *variant = context;
    variant_move(variant, values);
    *member = (struct member){verdict_problem(&variant->point), verdict_question(&variant->point)};
    return flow_guess_give(variant->results, &variant->settings, &member->problem, error);
}

void variant_init(struct variant *variant, const struct point *point, struct results *results) {
    variant->family = (struct problem_family){
        .member = find_member, .context = variant, .solver = &point->solver};
    variant->original = point;
    variant->results = results;
    variant->settings = *point->settings;
    variant->point = *point;
    variant->point.settings = &variant->settings;
}

void variant_release(const struct variant *variant) {
    point_set_closure_constants(variant->original);
}

/* The option "set NAME" that the settings have, or else a new one. */
static const struct option *constant_option(struct variant *variant, const char *name) {
    for (size_t i = 0; i < variant->settings.count; i++) {
        const struct option *option = variant->settings.items[i].option;
        if (option_parameter(option) && text_same_name(option_parameter(option), name)) {
            return option;
        }
    }
    struct parameter_option *made = &variant->constants[variant->family.count];
    parameter_option_init(made, name);
    made->option.column = option_parameter(&made->option);
    return &made->option;
}

/* Naming one rate of mrt ends the published values of the others. So they are named too. */
static void hold_published_rates(struct variant *variant) {
    struct settings *settings = &variant->settings;
    for (const struct option *option = all_options; option < all_options + OPTION_IDS; option++) {
        const double rate = option_read(option, &variant->original->problem);
        if ((option->needs & HAS_RATES) && rate > 0 && !settings_rival(settings, option) &&
            settings->count < MAX_SETTINGS) {
            const size_t index = settings->count++;
            number_format(rate, variant->held[index]);
            settings->items[index] =
                (struct setting){option, FROM_FLAG, .text = variant->held[index]};
            variant->point.values[index] = rate;
        }
    }
}

void variant_write_held(const struct variant *variant, char *text, size_t size) {
    for (size_t i = variant->original->settings->count; i < variant->settings.count; i++) {
        const struct setting *setting = &variant->settings.items[i];
        if (setting->text[0]) {
            text_append(text, size, " --%s %s", setting->option->name, setting->text);
        }
    }
}

lbeig_status variant_add(struct variant *variant, const struct free_setting *setting,
                         const char *asker, lbeig_error *error) {
    struct settings *settings = &variant->settings;
    const int count = variant->family.count;
    if (count == MOST_VARIABLES || settings->count == MAX_SETTINGS) {
        return REFUSE(error, asker, "at most %d settings can vary", MOST_VARIABLES - 1);
    }
    const struct option *option =
        setting->option ? setting->option : constant_option(variant, setting->name);
    const struct setting *rival = settings_rival(settings, option);
    const size_t index = rival ? (size_t)(rival - settings->items) : settings->count;
    for (int i = 0; i < count; i++) {
        if (variant->index[i] == index) {
            return REFUSE(error, asker, "%s is named twice, or is what the goal searches",
                          option->quantity ? option->quantity : setting->name);
        }
    }
    if (index >= variant->original->settings->count) {
        settings->items[index] = (struct setting){option, FROM_FLAG, .text = (char *)""};
        settings->count += !rival;
    }
    if ((option->needs & HAS_RATES) && point_has_published_rates(variant->original)) {
        hold_published_rates(variant);
    }
    variant->index[count] = index;
    variant->free[count] = *setting;
    variant->family.variables[variant->family.count++] = setting->variable;
    return LBEIG_OK;
}

struct column variant_column(const struct variant *variant, int variable) {
    const struct option *option = variant->settings.items[variant->index[variable]].option;
    return rows_column(&variant->settings, option);
}

/* Keeps what describes the problem, which is in groups of options that both commands have. */
static void keep_problem(struct settings *settings, const struct command *command) {
    size_t kept = 0;
    for (size_t i = 0; i < settings->count; i++) {
        const struct option *option = settings->items[i].option;
        if (option_parameter(option) ||
            (command_option(command, option->name) == option && !option->incidental)) {
            settings->items[kept++] = settings->items[i];
        }
    }
    settings->count = kept;
    settings->command = command;
}

lbeig_status variant_save(const struct variant *variant, const double *values, const char *path,
                          lbeig_error *error) {
    struct settings settings = variant->settings;
    char texts[MOST_VARIABLES][NUMBER_SIZE];
    for (int i = 0; i < variant->family.count; i++) {
        number_format(values[i], texts[i]);
        settings.items[variant->index[i]].text = texts[i];
        settings.items[variant->index[i]].source = FROM_FLAG;
    }
    const struct command *stability = NULL;
    TRY(command_find("stability", &stability, error));
    keep_problem(&settings, stability);
    struct file file;
    TRY(file_open(&file, path, &settings.host->leftovers, error));
    return file_close(&file, case_file_write(&settings, path, file.stream, error), error);
}
