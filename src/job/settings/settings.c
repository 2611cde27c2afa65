#include "job/settings/settings.h"

#include "base/memory.h"
#include "input/scheme_reader.h"
#include "input/text.h"

#include <stdlib.h>

const struct setting *settings_find(const struct settings *settings, const struct option *option) {
    for (size_t i = 0; i < settings->count; i++) {
        if (option_is(settings->items[i].option, option)) {
            return &settings->items[i];
        }
    }
    return NULL;
}

const struct setting *settings_find_any(const struct settings *settings,
                                        const struct option *const *list) {
    while (*list && !settings_find(settings, *list)) {
        list++;
    }
    return *list ? settings_find(settings, *list) : NULL;
}

bool setting_has_value(const struct setting *setting, double value) {
    for (size_t i = 0; setting && i < setting->values.count; i++) {
        if (setting->values.items[i] == value) {
            return true;
        }
    }
    return false;
}

const char *settings_text(const struct settings *settings, const struct option *option) {
    const struct setting *setting = settings_find(settings, option);
    return setting ? setting->text : NULL;
}

bool settings_given(const struct settings *settings, const struct option *option) {
    const struct setting *setting = settings_find(settings, option);
    return setting && setting->source != FROM_DEFAULT;
}

bool settings_on(const struct settings *settings, const struct option *option) {
    return settings_number(settings, option, 0) != 0;
}

size_t settings_count(const struct settings *settings, const struct option *option) {
    const struct setting *setting = settings_find(settings, option);
    return setting ? setting->values.count : 0;
}

double settings_number(const struct settings *settings, const struct option *option,
                       double otherwise) {
    const struct setting *setting = settings_find(settings, option);
    return setting && setting->values.count ? setting->values.items[0] : otherwise;
}

const struct setting *settings_axis(const struct settings *settings, int axis) {
    for (size_t i = settings->count; i-- > 0;) {
        const struct option *option = settings->items[i].option;
        if ((option->type == OPTION_NUMBER || option->type == OPTION_INTEGER) &&
            option->arity == ARITY_SWEPT && settings->items[i].values.count > 1 && axis-- == 0) {
            return &settings->items[i];
        }
    }
    return NULL;
}

const char *settings_input_path(const struct settings *settings, const struct option *option) {
    if (option_is(option, OPT(scheme)) && settings->definitions.scheme_source) {
        return settings->definitions.scheme_source->name;
    }
    if (option_is(option, OPT(base))) {
        return settings->definitions.base_path;
    }
    return option_is(option, OPT(mask)) ? settings->definitions.mask_path : NULL;
}

const lbeig_closure *settings_wall(const struct settings *settings, double value) {
    return closure_set_rule_at(settings->definitions.closures, (size_t)value);
}

const lbeig_scheme *settings_collision(const struct settings *settings, double value) {
    return value >= FIRST_NAMED_COLLISION
               ? settings->definitions.closures->collisions[(int)value - FIRST_NAMED_COLLISION]
               : NULL;
}

lbeig_collision_kind settings_collision_kind(const struct settings *settings, double value) {
    const lbeig_scheme *named = settings_collision(settings, value);
    return named ? named->from : (lbeig_collision_kind)value;
}

bool settings_have_collision(const struct settings *settings, lbeig_collision_kind kind) {
    const struct setting *given = settings_find(settings, OPT(collision));
    bool has = false;
    for (size_t i = 0; given && i < given->values.count; i++) {
        has = has || settings_collision_kind(settings, given->values.items[i]) == kind;
    }
    return has;
}

const char *settings_value_name(const struct settings *settings, const struct setting *setting,
                                double value) {
    if (setting->option->type == OPTION_WALL) {
        return lbeig_closure_name(settings_wall(settings, value));
    }
    if (setting->option == OPT(collision) && settings_collision(settings, value)) {
        return settings_collision(settings, value)->name;
    }
    return setting->option->choices ? choice_name(setting->option, (int)value) : NULL;
}

void settings_remove(struct settings *settings, const struct option *option) {
    const struct setting *found = settings_find(settings, option);
    if (found) {
        const size_t index = (size_t)(found - settings->items);
        free(found->origin);
        free(found->text);
        free(found->values.items);
        settings->count--;
        memmove(&settings->items[index], found + 1, (settings->count - index) * sizeof *found);
    }
}

void settings_release(struct settings *settings) {
    while (settings->count > 0) {
        settings_remove(settings, settings->items[0].option);
    }
    while (settings->parameter_count > 0) {
        free(settings->parameters[--settings->parameter_count]);
    }
    struct definitions *definitions = &settings->definitions;
    lbeig_scheme_destroy(definitions->scheme);
    ini_file_destroy(definitions->scheme_file);
    ini_file_destroy(definitions->case_file);
    for (size_t i = 0; i < definitions->file_count; i++) {
        ini_file_destroy(definitions->files[i]);
    }
    free(definitions->sections.sections);
    closure_set_destroy(definitions->closures);
    free(definitions->shape);
    mask_destroy(definitions->mask);
    for (int side = 0; side < LBEIG_SIDE_COUNT; side++) {
        side_formulas_release(&definitions->sides[side]);
    }
    free(definitions->length);
    side_formulas_release(&definitions->start);
    side_formulas_release(&definitions->force);
    flow_state_release(&definitions->base);
    free(definitions->mask_path);
    free(definitions->base_path);
    *definitions = (struct definitions){0};
}

void parameter_option_init(struct parameter_option *made, const char *name) {
    snprintf(made->name, sizeof made->name, PARAMETER_PREFIX "%s", name);
    made->option =
        (struct option){made->name, "VALUES", .type = OPTION_NUMBER, .arity = ARITY_SWEPT};
}

static lbeig_status parameter_option(struct settings *settings, const char *name,
                                     const struct option **option, lbeig_error *error) {
    for (size_t i = 0; i < settings->parameter_count; i++) {
        *option = &settings->parameters[i]->option;
        if (text_same_name(option_parameter(*option), name)) {
            return LBEIG_OK;
        }
    }
    if (scheme_check_name(name, NULL) != LBEIG_OK) {
        return REFUSE(error, "set", "'%.60s' is no name of a parameter", name);
    }
    if (settings->parameter_count == MAX_SETTINGS) {
        return REFUSE(error, "set", "more than %d options are given", MAX_SETTINGS);
    }
    struct parameter_option *made = allocate(1, sizeof *made);
    TRY_ALLOCATED(made, error);
    parameter_option_init(made, name);
    settings->parameters[settings->parameter_count++] = made;
    *option = &made->option;
    return LBEIG_OK;
}

const struct option *settings_option_at(const struct settings *settings, size_t index) {
    const struct option *option = NULL;
    for (size_t i = 0; (option = command_option_at(settings->command, i)); i++) {
        const bool is_set = option_is(option, OPT(set));
        const size_t count = is_set ? settings->parameter_count : 1;
        if (index < count) {
            return is_set ? &settings->parameters[index]->option : option;
        }
        index -= count;
    }
    return NULL;
}

lbeig_status settings_option(struct settings *settings, const char *name,
                             const struct option **option, lbeig_error *error) {
    const struct command *command = settings->command;
    const char *parameter = key_after(name, "set");
    name = parameter ? "set" : name;
    *option = command_option(command, name);
    if (*option) {
        return parameter && *parameter ? parameter_option(settings, parameter, option, error)
                                       : LBEIG_OK;
    }
    const struct option *foreign = command_any_option(name);
    if (foreign) {
        return REFUSE(error, foreign->name,
                      "has no effect on %s; 'lbeig %s --help' lists its options", command->name,
                      command->name);
    }
    struct names known = command_option_names(command, name);
    if (known.nearest) {
        return REFUSE(error, NULL, "unknown option '--%.60s'; did you mean '--%s'?", name,
                      known.nearest);
    }
    return REFUSE(error, NULL, "unknown option '--%.60s'; 'lbeig %s --help' lists the options",
                  name, command->name);
}

const struct setting *settings_rival(const struct settings *settings, const struct option *option) {
    for (size_t i = 0; i < settings->count; i++) {
        const struct option *other = settings->items[i].option;
        if (other == option || (option->quantity && other->quantity &&
                                strcmp(option->quantity, other->quantity) == 0)) {
            return &settings->items[i];
        }
    }
    return NULL;
}

const struct setting *settings_rival_of(const struct settings *settings,
                                        const struct option *option, enum setting_source source) {
    const struct setting *own = settings_find(settings, option),
                         *rival = settings_rival(settings, option);
    return own                                                                ? own
           : rival && rival->source == source && option_is_side_value(option) ? NULL
                                                                              : rival;
}

/* Reads "NAME=VALUES" as the option of that parameter and its text. */
static lbeig_status split_assignment(struct settings *settings, const char **text,
                                     const struct option **option, lbeig_error *error) {
    const char *equals = strchr(*text, '=');
    if (!equals) {
        return REFUSE(error, "set", "'%.60s' is not NAME=VALUES, such as s=1.5 or s=1:1.9:0.1",
                      *text);
    }
    char name[INI_FILE_MAX_KEY] = "";
    text_append(name, sizeof name, "%.*s", (int)(equals - *text), *text);
    *text = text_skip_blanks(equals + 1);
    return parameter_option(settings, text_trim(name), option, error);
}

lbeig_status settings_put(struct settings *settings, const char *name, const char *text,
                          enum setting_source source, const char *origin, lbeig_error *error) {
    const struct option *option = NULL;
    TRY(settings_option(settings, name, &option, error));
    if (!text) {
        return REFUSE(error, option->name, "needs a value, as in --%s %s", option->name,
                      option->placeholder ? option->placeholder : "yes");
    }
    if (option_is(option, OPT(set))) {
        TRY(split_assignment(settings, &text, &option, error));
    }
    const struct setting *rival = settings_rival_of(settings, option, source);
    if (rival && rival->source > source) {
        return LBEIG_OK;
    }
    if (rival && rival->source == source && rival->option == option) {
        return REFUSE(error, option->name, "is given twice%s",
                      option->arity == ARITY_ONE ? "" : "; separate several values with commas");
    }
    if (rival && rival->source == source) {
        return REFUSE(error, option->name, "contradicts --%s: both set %s, so give only one",
                      rival->option->name, option->quantity);
    }
    for (; rival; rival = settings_rival_of(settings, option, source)) {
        settings_remove(settings, rival->option);
    }
    if (settings->count == MAX_SETTINGS) {
        return REFUSE(error, option->name, "more than %d options are given", MAX_SETTINGS);
    }
    struct setting *setting = &settings->items[settings->count++];
    *setting = (struct setting){.option = option,
                                .source = source,
                                .origin = origin ? text_copy(origin) : NULL,
                                .text = text_copy(text)};
    if (!setting->text || (origin && !setting->origin)) {
        settings_remove(settings, option);
        return OUT_OF_MEMORY(error);
    }
    return LBEIG_OK;
}

lbeig_status settings_imply(struct settings *settings, const struct option *option,
                            const char *text, lbeig_error *error) {
    return settings_rival(settings, option)
               ? LBEIG_OK
               : settings_put(settings, option->name, text, FROM_DEFAULT, NULL, error);
}

/* The setting that an error names, or the one that was given in its place, as --inlet is for
 * --left. */
static const struct setting *blamed(const struct settings *settings, const char *name) {
    const struct option *own = command_option(settings->command, name);
    const struct setting *found = settings_find(settings, &(struct option){.name = name});
    return found || !own || own->type != OPTION_WALL ? found : settings_rival(settings, own);
}

lbeig_status settings_blame(const struct settings *settings, lbeig_status status,
                            lbeig_error *error) {
    const char *name = status != LBEIG_OK && error ? error->setting : NULL;
    const struct setting *setting = name && settings ? blamed(settings, name) : NULL;
    name = setting ? setting->option->name : name;
    /* The name of a parameter's option does not outlive the settings. */
    const char *lasting = name && key_after(name, "set") ? "set" : name;
    if (setting && setting->origin) {
        error_record(error, status, lasting, "%s: %s: %s", setting->origin, name, error->message);
    } else if (name) {
        error_record(error, status, lasting, "--%s: %s", name, error->message);
    }
    return status;
}
