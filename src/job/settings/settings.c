#include "job/settings/settings.h"

#include "input/text.h"
#include "job/settings/command.h"
#include "job/settings/implied.h"
#include "job/settings/relevance.h"

#include <stdlib.h>
#include <string.h>

const struct setting *settings_find(const struct settings *settings, const char *name) {
    for (size_t i = 0; i < settings->count; i++) {
        const char *candidate = settings->items[i].option->name;
        if (candidate[0] == name[0] && strcmp(candidate, name) == 0) {
            return &settings->items[i];
        }
    }
    return NULL;
}

const char *settings_text(const struct settings *settings, const char *name) {
    const struct setting *setting = settings_find(settings, name);
    return setting ? setting->text : NULL;
}

bool settings_given(const struct settings *settings, const char *name) {
    const struct setting *setting = settings_find(settings, name);
    return setting && setting->source != FROM_DEFAULT;
}

bool settings_on(const struct settings *settings, const char *name) {
    return settings_number(settings, name, 0) != 0;
}

size_t settings_count(const struct settings *settings, const char *name) {
    const struct setting *setting = settings_find(settings, name);
    return setting ? setting->values.count : 0;
}

double settings_number(const struct settings *settings, const char *name, double otherwise) {
    const struct setting *setting = settings_find(settings, name);
    return setting && setting->values.count ? setting->values.items[0] : otherwise;
}

const char *settings_value_name(const struct settings *settings, const struct setting *setting,
                                double value) {
    if (setting->option->type == OPTION_WALL) {
        return lbeig_closure_name(walls_at(&settings->walls, (size_t)value));
    }
    return setting->option->choices ? choice_name(setting->option->choices, (int)value) : NULL;
}

void settings_remove(struct settings *settings, const char *name) {
    const struct setting *found = settings_find(settings, name);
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
        settings_remove(settings, settings->items[0].option->name);
    }
    definitions_release(&settings->definitions);
}

lbeig_status settings_option(const struct settings *settings, const char *name,
                             const struct option **option, lbeig_error *error) {
    const struct command *command = settings->command;
    *option = command_option(command, name);
    if (*option) {
        return LBEIG_OK;
    }
    const struct option *foreign = command_any_option(name);
    if (foreign) {
        return REFUSE(error, foreign->name,
                      "has no effect on %s; 'lbeig %s --help' lists its options", command->name,
                      command->name);
    }
    struct names known = {.typed = name};
    command_option_names(command, &known);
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

lbeig_status settings_put(struct settings *settings, const char *name, const char *text,
                          enum setting_source source, const char *origin, lbeig_error *error) {
    const struct option *option = NULL;
    TRY(settings_option(settings, name, &option, error));
    const struct setting *rival = settings_rival(settings, option);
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
    if (rival) {
        settings_remove(settings, rival->option->name);
    }
    if (settings->count == MAX_SETTINGS) {
        return REFUSE(error, option->name, "more than %d options are given", MAX_SETTINGS);
    }
    struct setting *setting = &settings->items[settings->count++];
    *setting = (struct setting){.option = option,
                                .source = source,
                                .origin = origin ? text_copy(origin) : NULL,
                                .text = text_copy(text)};
    return !setting->text || (origin && !setting->origin) ? OUT_OF_MEMORY(error) : LBEIG_OK;
}

static lbeig_status add_defaults(struct settings *settings, lbeig_error *error) {
    const struct option *option = NULL;
    for (size_t i = 0; (option = command_option_at(settings->command, i)); i++) {
        const char *text = command_default(settings->command, option);
        if (text && !settings_rival(settings, option)) {
            TRY(settings_put(settings, option->name, text, FROM_DEFAULT, NULL, error));
        }
    }
    return LBEIG_OK;
}

/* So that the order of rows and columns does not depend on the order of the flags. */
static void sort_as_declared(struct settings *settings) {
    struct setting *next = settings->items;
    const struct option *option = NULL;
    for (size_t i = 0; (option = command_option_at(settings->command, i)); i++) {
        const struct setting *found = settings_find(settings, option->name);
        if (found) {
            const struct setting moved = *found;
            settings->items[found - settings->items] = *next;
            *next++ = moved;
        }
    }
}

static lbeig_status count_points(struct settings *settings, lbeig_error *error) {
    settings->points = 1;
    for (size_t i = 0; i < settings->count; i++) {
        const struct setting *setting = &settings->items[i];
        if (setting->option->arity != ARITY_SWEPT) {
            continue;
        }
        if (setting->values.count > MAX_POINTS / settings->points) {
            return REFUSE(
                error, setting->option->name,
                "with the other lists this is too long; a sweep can have %d points at most",
                MAX_POINTS);
        }
        settings->points *= setting->values.count;
    }
    return LBEIG_OK;
}

/* So that a list reads the same in the output, however it was spaced. */
static void drop_blanks(char *text) {
    char *kept = text;
    while (*text) {
        const size_t blanks = (size_t)(text_skip_blanks(text) - text);
        if (blanks == 0) {
            *kept++ = *text++;
        }
        text += blanks;
    }
    *kept = '\0';
}

static lbeig_status parse_new_values(struct settings *settings, lbeig_error *error) {
    for (size_t i = 0; i < settings->count; i++) {
        struct setting *setting = &settings->items[i];
        if (setting->values.count > 0) {
            continue;
        }
        TRY(values_parse(setting->option, setting->text, &settings->walls, &setting->values,
                         error));
        if (setting->values.count > 0 && setting->option->type != OPTION_WALL) {
            drop_blanks(setting->text);
        }
    }
    return LBEIG_OK;
}

lbeig_status settings_resolve(struct settings *settings, lbeig_error *error) {
    if (settings->command->prepare) {
        TRY(settings->command->prepare(settings, error));
    }
    TRY(implied_geometry(settings, error));
    TRY(definitions_load(settings, error));
    TRY(parse_new_values(settings, error));
    TRY(implied_defaults(settings, error));
    TRY(add_defaults(settings, error));
    TRY(parse_new_values(settings, error));
    sort_as_declared(settings);
    TRY(traits_apply(settings, error));
    return count_points(settings, error);
}
