/* From the [case] section of a file to settings. */
#include "input/number.h"
#include "input/scheme_reader.h"
#include "input/text.h"
#include "job/cases/case_file.h"
#include "job/cases/definitions.h"

static const char *const own_keys[] = {"command", "format-version"};

static lbeig_status check_version(const struct ini_section *section, lbeig_error *error) {
    const struct ini_entry *entry = ini_section_entry(section, "format-version");
    double version = 0;
    if (entry && (!number_parse(entry->value, &version) || version != CASE_FORMAT_VERSION)) {
        return REFUSE_AT(error, entry->place,
                         "this lbeig reads format-version %d, not '%.20s'; a later release may",
                         CASE_FORMAT_VERSION, entry->value);
    }
    return LBEIG_OK;
}

static lbeig_status refuse_no_command(const struct ini_section *section, lbeig_error *error) {
    for (size_t i = 0; i < section->count; i++) {
        struct names known = {.typed = section->entries[i].key};
        names_add(&known, "command", false);
        if (known.nearest) {
            return REFUSE_AT(error, section->entries[i].place,
                             "unknown key '%.60s'; did you mean 'command'?", known.typed);
        }
    }
    return REFUSE_AT(error, section->place,
                     "[case] names no command; add a line such as 'command = stokes'");
}

static lbeig_status find_command(const struct ini_section *section, const struct command **command,
                                 lbeig_error *error) {
    const struct ini_entry *entry = ini_section_entry(section, "command");
    if (!entry) {
        return refuse_no_command(section, error);
    }
    TRY(place_blame(entry->place, command_find(entry->value, command, error), error));
    if (*command == &run_command) {
        return REFUSE_AT(error, entry->place,
                         "a case file cannot run another; name a command such as stokes");
    }
    return LBEIG_OK;
}

static lbeig_status refuse_key(const struct command *command, const char *key, lbeig_error *error) {
    if (command_any_option(key)) {
        return REFUSE(error, NULL, "'%s' has no effect on %s; 'lbeig %s --help' lists its options",
                      key, command->name, command->name);
    }
    if (key[0] == '-' && key[1] == '-' && command_option(command, key + 2)) {
        return REFUSE(error, NULL, "a key has no dashes in front; write '%s'", key + 2);
    }
    struct names known = command_option_names(command, key);
    names_add(&known, own_keys[0], false);
    names_add(&known, own_keys[1], false);
    if (known.nearest) {
        return REFUSE(error, NULL, "unknown key '%.60s'; did you mean '%s'?", key, known.nearest);
    }
    return REFUSE(error, NULL,
                  "unknown key '%.60s'; [case] takes the options that 'lbeig %s --help' lists", key,
                  command->name);
}

/* A formula has a rule of its own for commas; other texts, like --range, hold numbers. */
bool case_file_misreads(const struct option *option, const char *value) {
    const bool whole = option->type == OPTION_INTEGER;
    const bool is_numeric = whole || option->type == OPTION_NUMBER ||
                            (option->type == OPTION_TEXT && !option_is(option, OPT(shape)));
    return is_numeric && comma_is_ambiguous(value, whole);
}

static lbeig_status check_entry(struct settings *settings, const struct ini_entry *entry,
                                lbeig_error *error) {
    const char *key = key_after(entry->key, "set") ? "set" : entry->key;
    if (!command_option(settings->command, key)) {
        return refuse_key(settings->command, key, error);
    }
    const struct option *option = NULL;
    TRY(settings_option(settings, entry->key, &option, error));
    const struct setting *rival = settings_rival_of(settings, option, FROM_FILE);
    if (rival && rival->option == option) {
        return REFUSE(error, NULL, "the key '%s' repeats '%s' of %.200s", entry->key, option->name,
                      rival->origin);
    }
    if (rival) {
        return REFUSE(error, NULL, "'%s' contradicts '%s' of %.200s: both set %s, so give only one",
                      entry->key, rival->option->name, rival->origin, option->quantity);
    }
    if (case_file_misreads(option, entry->value)) {
        return REFUSE(error, NULL,
                      "%s: '%.60s' is ambiguous; %s, and for a list put a space after each comma",
                      option->name, entry->value,
                      option->type == OPTION_INTEGER ? "write a number without commas"
                                                     : "for a decimal comma write a point (1.5)");
    }
    return LBEIG_OK;
}

static lbeig_status put_entry(struct settings *settings, const struct ini_entry *entry,
                              lbeig_error *error) {
    if (text_same_name(entry->key, own_keys[0]) || text_same_name(entry->key, own_keys[1])) {
        return LBEIG_OK;
    }
    TRY(place_blame(entry->place, check_entry(settings, entry, error), error));
    char origin[PLACE_TEXT_SIZE];
    place_describe(entry->place, origin);
    return settings_put(settings, entry->key, entry->value, FROM_FILE, origin, error);
}

static lbeig_status put_case(struct settings *settings, const struct ini_file *file,
                             lbeig_error *error) {
    const struct ini_section *section = ini_file_section(file, "case", "");
    if (section) {
        TRY(check_version(section, error));
    }
    TRY(definitions_check_sections(file, error));
    if (!section) {
        const struct place start = {file->name, 1};
        return REFUSE_AT(
            error, start, "there is no [case] section with a command; %s",
            scheme_is_in(file)
                ? "for its scheme, give the file to a command with --scheme"
                : "for its closures alone, give the file to any command with --closures");
    }
    TRY(find_command(section, &settings->command, error));
    for (size_t i = 0; i < section->count; i++) {
        TRY(put_entry(settings, &section->entries[i], error));
    }
    return LBEIG_OK;
}

lbeig_status case_file_apply(struct settings *settings, struct ini_file *file, lbeig_error *error) {
    settings->definitions.case_file = file;
    const lbeig_status status = put_case(settings, file, error);
    if (status != LBEIG_OK) {
        settings_release(settings);
        settings->command = &run_command;
    }
    return status;
}

lbeig_status case_file_read(struct settings *settings, const char *path, lbeig_error *error) {
    struct ini_file *file = NULL;
    TRY(ini_file_read(path, &file, error));
    return case_file_apply(settings, file, error);
}

/* lbeig run: the command that a case file describes. */

const struct command run_command = {
    .name = "run",
    .purpose = "the command in a case file, with your own closures",
    .description =
        "Runs a case file. Its [case] section holds 'command = NAME' and that command's options as "
        "'key = value'. A [closure NAME] section defines a wall closure by formulas, such as "
        "'out1 = (1 - 2*xi)/(1 + 2*xi)'. Options after the file override its keys. Any command "
        "writes a file to start from with --save-case.",
    .example = "run my.ini --N 64",
    .groups = {RUN_OPTIONS},
    .operand = "case",
};
