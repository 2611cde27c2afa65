#include "job/cases/definitions.h"

#include "base/memory.h"
#include "boundary/closure.h"
#include "input/shape.h"
#include "input/text.h"
#include "report/paths.h"

#include <unistd.h>

static lbeig_status add_closure(struct ini_file *view, const struct ini_section *section,
                                lbeig_error *error) {
    const struct ini_section *earlier = ini_file_section(view, section->kind, section->name);
    if (earlier) {
        return REFUSE_AT(error, section->place, "the %s '%.60s' is defined at %.200s:%d too",
                         section->kind, section->name, earlier->place.name, earlier->place.line);
    }
    if (text_same_name(section->name, "all")) {
        return REFUSE_AT(error, section->place,
                         "'all' stands for every closure; choose another name");
    }
    TRY_ALLOCATED(reserve(&view->sections, &view->capacity, view->count + 1, sizeof *section),
                  error);
    view->sections[view->count++] = *section;
    return LBEIG_OK;
}

static lbeig_status add_closures(struct ini_file *view, const struct ini_file *file,
                                 lbeig_error *error) {
    for (size_t i = 0; file && i < file->count; i++) {
        if (closure_set_owns_section(&file->sections[i])) {
            TRY(add_closure(view, &file->sections[i], error));
        }
    }
    return LBEIG_OK;
}

lbeig_status definitions_check_sections(const struct ini_file *file, lbeig_error *error) {
    for (size_t i = 0; i < file->count; i++) {
        const struct ini_section *section = &file->sections[i];
        if (text_same_name(section->kind, "case") && section->name[0]) {
            return REFUSE_AT(error, section->place, "[case] takes no name; a file holds one case");
        }
        if (!text_same_name(section->kind, "case") && !closure_set_owns_section(section) &&
            !scheme_owns_section(section)) {
            static const char *const kinds[] = {"case",   "closure",     "rule", "collision",
                                                "scheme", "populations", "side"};
            struct names known = {
                .typed = section->kind,
                .list = "[case], [closure NAME], [rule NAME], [collision NAME], [scheme], "
                        "[populations NAME], [side NAMES]"};
            for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++) {
                names_add(&known, kinds[k], false);
            }
            return place_blame(section->place, names_refuse(&known, NULL, "section", error), error);
        }
    }
    return LBEIG_OK;
}

/* A path in a case file starts at that file's folder. */
static lbeig_status locate(const struct settings *settings, const struct setting *setting,
                           const char *typed, char path[PATH_MAX], lbeig_error *error) {
    const struct ini_file *case_file = settings->definitions.case_file;
    const bool in_file = setting->source == FROM_FILE && case_file;
    if (!typed[0]) {
        return REFUSE(error, NULL, "a value is missing");
    }
    if (!path_follow(in_file ? case_file->name : NULL, typed, path)) {
        return REFUSE(error, NULL, "the path is too long");
    }
    return LBEIG_OK;
}

const struct source *definitions_provided(const struct settings *settings, const char *path) {
    return settings->host ? source_list_find(&settings->host->provided, path) : NULL;
}

static lbeig_status read_ini_file(const struct settings *settings, const char *path,
                                  struct ini_file **file, lbeig_error *error) {
    const struct source *provided = definitions_provided(settings, path);
    return provided ? ini_file_parse(provided, file, error) : ini_file_read(path, file, error);
}

static lbeig_status read_closure_file(struct settings *settings, const char *path,
                                      lbeig_error *error) {
    struct definitions *definitions = &settings->definitions;
    if (definitions->file_count == MAX_CLOSURE_FILES) {
        return REFUSE(error, NULL, "more files than the limit of %d", MAX_CLOSURE_FILES);
    }
    TRY(read_ini_file(settings, path, &definitions->files[definitions->file_count], error));
    const struct ini_file *file = definitions->files[definitions->file_count++];
    const size_t before = definitions->sections.count;
    TRY(definitions_check_sections(file, error));
    TRY(add_closures(&definitions->sections, file, error));
    if (definitions->sections.count == before) {
        return REFUSE(
            error, NULL,
            "%.200s has no [closure NAME] section, nor a [rule NAME] or a [collision NAME]", path);
    }
    return LBEIG_OK;
}

/* Commas separate files, unless a file has the whole list for its name. */
static lbeig_status read_closures(struct settings *settings, const struct setting *setting,
                                  lbeig_error *error) {
    char path[PATH_MAX], copy[PATH_MAX];
    TRY(locate(settings, setting, setting->text, path, error));
    if (access(path, F_OK) == 0) {
        return read_closure_file(settings, path, error);
    }
    snprintf(copy, sizeof copy, "%s", setting->text); /* It fits, as it did in `path`. */
    for (char *list = copy; list;) {
        TRY(locate(settings, setting, text_trim(text_split(&list, ',')), path, error));
        TRY(read_closure_file(settings, path, error));
    }
    return LBEIG_OK;
}

static lbeig_status read_shape(struct settings *settings, const struct setting *setting,
                               lbeig_error *error) {
    return shape_create(setting->text, &settings->definitions.shape, error);
}

static lbeig_status read_mask(struct settings *settings, const struct setting *setting,
                              lbeig_error *error) {
    struct definitions *definitions = &settings->definitions;
    const struct mask_options options = {
        settings_text(settings, OPT(fluid)), settings_text(settings, OPT(size)),
        settings_text(settings, OPT(dtype)), settings_text(settings, OPT(order)),
        settings_text(settings, OPT(crop)),  settings_find(settings, OPT(voxels))};
    char path[PATH_MAX];
    TRY(locate(settings, setting, setting->text, path, error));
    definitions->mask_path = text_copy(path);
    TRY_ALLOCATED(definitions->mask_path, error);
    const struct source *provided = definitions_provided(settings, path);
    return provided ? mask_parse(provided, &options, &definitions->mask, error)
                    : mask_read(path, &options, &definitions->mask, error);
}

/* An error is about --mask, unless it names one of the options that say how to read that. */
static lbeig_status load_mask(struct settings *settings, lbeig_error *error) {
    const struct setting *setting = settings_find(settings, OPT(mask));
    const lbeig_status status = setting ? read_mask(settings, setting, error) : LBEIG_OK;
    if (status != LBEIG_OK && error && !error->setting) {
        error->setting = "mask";
    }
    return status;
}

static lbeig_status read_base(struct settings *settings, const struct setting *setting,
                              lbeig_error *error) {
    struct definitions *definitions = &settings->definitions;
    char path[PATH_MAX];
    TRY(locate(settings, setting, setting->text, path, error));
    definitions->base_path = text_copy(path);
    TRY_ALLOCATED(definitions->base_path, error);
    const char *order = settings_text(settings, OPT(order));
    const struct source *provided = definitions_provided(settings, path);
    return provided ? flow_state_parse(provided, order, &definitions->base, error)
                    : flow_state_read(path, order, &definitions->base, error);
}

static lbeig_status read_length(struct settings *settings, const struct setting *setting,
                                lbeig_error *error) {
    static const char *const extents[] = {"lx", "ly", "lz"};
    return formula_read(setting->text, extents, 3, &settings->definitions.length, error);
}

static lbeig_status read_side(struct settings *settings, const struct setting *setting,
                              lbeig_error *error) {
    const ptrdiff_t index = setting->option - OPT(left);
    struct side_formulas *formulas = &settings->definitions.sides[index / SIDE_PARTS];
    return index % SIDE_PARTS == SIDE_DENSITY
               ? side_formulas_read_density(formulas, setting->text, error)
               : side_formulas_read_velocity(formulas, setting->text, error);
}

static lbeig_status read_start(struct settings *settings, const struct setting *setting,
                               lbeig_error *error) {
    struct side_formulas *formulas = &settings->definitions.start;
    return (setting->option == OPT(initial)
                ? side_formulas_read_velocity
                : side_formulas_read_density)(formulas, setting->text, error);
}

static lbeig_status read_force(struct settings *settings, const struct setting *setting,
                               lbeig_error *error) {
    struct side_formulas *formulas = &settings->definitions.force;
    if (!values_are_formula(setting->option, setting->text)) {
        return LBEIG_OK;
    }
    return side_formulas_read_component(formulas, (int)(setting->option - OPT(force)),
                                        setting->text, error);
}

typedef lbeig_status reader(struct settings *settings, const struct setting *setting,
                            lbeig_error *error);

static lbeig_status load(struct settings *settings, const struct option *option, reader *read,
                         lbeig_error *error) {
    const struct setting *setting = settings_find(settings, option);
    const lbeig_status status = setting ? read(settings, setting, error) : LBEIG_OK;
    if (status != LBEIG_OK && error) {
        error->setting = option->name;
    }
    return status;
}

/* Its closures are offered like those of --closures, unless it is a file that has been read. */
static lbeig_status read_scheme_file(struct settings *settings, const struct setting *setting,
                                     lbeig_error *error) {
    struct definitions *definitions = &settings->definitions;
    char path[PATH_MAX];
    TRY(locate(settings, setting, setting->text, path, error));
    const bool is_known = definitions_come_from(definitions, path);
    TRY(read_ini_file(settings, path, &definitions->scheme_file, error));
    definitions->scheme_source = definitions->scheme_file;
    TRY(definitions_check_sections(definitions->scheme_file, error));
    return is_known ? LBEIG_OK
                    : add_closures(&definitions->sections, definitions->scheme_file, error);
}

/* A case file's own scheme gives way to a flag. */
static lbeig_status take_scheme_of_case(struct settings *settings, lbeig_error *error) {
    struct definitions *definitions = &settings->definitions;
    const struct setting *named = settings_find(settings, OPT(scheme));
    if (!scheme_is_in(definitions->case_file) || (named && named->source == FROM_FLAG)) {
        return LBEIG_OK;
    }
    if (named) {
        return REFUSE(error, "scheme", "contradicts the scheme that this file holds itself");
    }
    if (!command_takes(settings->command, OPT(scheme))) {
        return REFUSE_AT(error, ((struct place){definitions->case_file->name, 0}),
                         "%s takes no scheme, since it is about the built-in fluid",
                         settings->command->name);
    }
    definitions->scheme_source = definitions->case_file;
    return LBEIG_OK;
}

lbeig_status definitions_load_scheme(struct settings *settings, lbeig_error *error) {
    struct definitions *definitions = &settings->definitions;
    TRY(add_closures(&definitions->sections, definitions->case_file, error));
    TRY(load(settings, OPT(closures), read_closures, error));
    TRY(take_scheme_of_case(settings, error));
    TRY(load(settings, OPT(scheme), read_scheme_file, error));
    TRY(closure_set_create(&definitions->sections, &definitions->closures, error));
    const struct ini_file *source = definitions->scheme_source;
    return source ? scheme_create(source, definitions->closures, &definitions->scheme, error)
                  : LBEIG_OK;
}

lbeig_status definitions_load(struct settings *settings, lbeig_error *error) {
    TRY(load(settings, OPT(shape), read_shape, error));
    TRY(load_mask(settings, error));
    TRY(load(settings, OPT(length), read_length, error));
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        TRY(load(settings, side_option(side, SIDE_VELOCITY), read_side, error));
        TRY(load(settings, side_option(side, SIDE_DENSITY), read_side, error));
    }
    for (int axis = 0; axis < 3; axis++) {
        TRY(load(settings, OPT(force) + axis, read_force, error));
    }
    TRY(load(settings, OPT(initial), read_start, error));
    TRY(load(settings, OPT(initial_density), read_start, error));
    return load(settings, OPT(base), read_base, error);
}

static bool leads_to(const lbeig_closure *used, const lbeig_closure *closure) {
    while (used && used != closure) {
        used = used->fallback;
    }
    return used;
}

static bool names_closure(const struct settings *settings, const struct setting *wall,
                          const lbeig_closure *closure) {
    for (size_t i = 0; wall->option->type == OPTION_WALL && i < wall->values.count; i++) {
        if (leads_to(settings_wall(settings, wall->values.items[i]), closure)) {
            return true;
        }
    }
    return false;
}

static bool scheme_names_closure(const lbeig_scheme *scheme, const lbeig_closure *closure) {
    for (int side = 0; scheme && side < LBEIG_SIDE_COUNT; side++) {
        for (int set = 0; set < scheme->sets; set++) {
            if (leads_to(scheme->side[side].rule[set].closure, closure)) {
                return true;
            }
        }
    }
    return false;
}

bool definitions_use(const struct settings *settings, const lbeig_closure *closure) {
    for (size_t i = 0; i < settings->count; i++) {
        if (names_closure(settings, &settings->items[i], closure)) {
            return true;
        }
    }
    return scheme_names_closure(settings->definitions.scheme, closure);
}

bool definitions_use_formulas(const struct settings *settings, const lbeig_scheme *formulas) {
    const struct setting *collision = settings_find(settings, OPT(collision));
    bool is_used = formulas->kind == IN_RULE &&
                   definitions_use(settings, closure_set_own_rule(settings->definitions.closures,
                                                                  formulas->name));
    for (size_t i = 0; collision && i < collision->values.count; i++) {
        is_used = is_used || settings_collision(settings, collision->values.items[i]) == formulas;
    }
    return is_used;
}

bool definitions_come_from(const struct definitions *definitions, const char *path) {
    for (size_t i = 0; i < definitions->file_count; i++) {
        if (path_is_same(definitions->files[i]->name, path)) {
            return true;
        }
    }
    for (size_t i = 0; definitions->mask && i < definitions->mask->slice_count; i++) {
        if (path_is_same(definitions->mask->slice_paths[i], path)) {
            return true;
        }
    }
    return (definitions->case_file && path_is_same(definitions->case_file->name, path)) ||
           (definitions->scheme_file && path_is_same(definitions->scheme_file->name, path)) ||
           (definitions->mask_path && path_is_same(definitions->mask_path, path)) ||
           (definitions->base_path && path_is_same(definitions->base_path, path));
}
