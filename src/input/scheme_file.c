/* Any formula may use the conserved moments of every set. So a file is read in passes: the shape of
 * each set, then the lets in their order, and then all other formulas. */
#include "input/scheme_file.h"

#include "base/error.h"
#include "base/memory.h"
#include "input/number.h"
#include "input/scheme_reader.h"
#include "input/source.h"
#include "input/text.h"

#include <stdlib.h>
#include <string.h>

enum set_key {
    KEY_VELOCITIES,
    KEY_MOMENTS,
    KEY_EQUILIBRIA,
    KEY_RATES,
    KEY_CONSERVED, /* the one that a set may lack */
    KEY_COUNT
};

/* Each key, and pylbm's name for it. */
static const char *const set_keys[KEY_COUNT][2] = {{"velocities", "velocities"},
                                                   {"moments", "polynomials"},
                                                   {"equilibria", "equilibrium"},
                                                   {"rates", "relaxation_parameters"},
                                                   {"conserved", "conserved_moments"}};

struct reader {
    lbeig_scheme *scheme;
    const struct ini_entry *entries[MAX_SETS][KEY_COUNT];
};

static bool is_kind(const struct ini_section *section, const char *kind) {
    return text_same_name(section->kind, kind);
}

bool scheme_owns_section(const struct ini_section *section) {
    return is_kind(section, "scheme") || is_kind(section, "populations") ||
           is_kind(section, "side");
}

bool scheme_is_in(const struct ini_file *file) {
    for (size_t i = 0; file && i < file->count; i++) {
        if (scheme_owns_section(&file->sections[i])) {
            return true;
        }
    }
    return false;
}

static lbeig_status check_sections(const struct ini_file *file, lbeig_error *error) {
    for (size_t i = 0; i < file->count; i++) {
        const struct ini_section *at = &file->sections[i];
        if (!scheme_owns_section(at) && !is_kind(at, "case") && !is_kind(at, "closure")) {
            return REFUSE_AT(error, at->place,
                             "unknown section '%.60s'; choose from [scheme], [populations NAME], "
                             "[side NAMES], [closure NAME], [case]",
                             at->kind);
        }
    }
    return LBEIG_OK;
}

static lbeig_status sort_entry(const struct ini_entry *entry, const struct ini_entry **entries,
                               lbeig_error *error) {
    for (int key = 0; key < KEY_COUNT; key++) {
        if (!text_same_name(entry->key, set_keys[key][0]) &&
            !text_same_name(entry->key, set_keys[key][1])) {
            continue;
        }
        if (entries[key]) {
            return REFUSE_AT(error, entry->place, "'%s' repeats '%s' of line %d", entry->key,
                             entries[key]->key, entries[key]->place.line);
        }
        entries[key] = entry;
        return LBEIG_OK;
    }
    return REFUSE_AT(error, entry->place,
                     "unknown key '%.60s'; a set of populations takes velocities, moments, "
                     "conserved, equilibria and rates, and [scheme] takes let, base and source",
                     entry->key);
}

static lbeig_status add_conserved(lbeig_scheme *scheme, const struct item_list *names,
                                  lbeig_error *error) {
    const struct population_set *set = &scheme->set[scheme->sets - 1];
    if (names->count > set->q) {
        return REFUSE(error, NULL, "%d moments are conserved, and the set has only %d",
                      names->count, set->q);
    }
    if (scheme->conserved + names->count > MAX_CONSERVED) {
        return REFUSE(error, NULL, "more conserved moments than the limit of %d", MAX_CONSERVED);
    }
    for (int i = 0; i < names->count; i++) {
        TRY(scheme_add_slot(scheme, names->item[i], error));
        scheme->quantity[scheme->conserved++] =
            (struct conserved_moment){.set = scheme->sets - 1, .moment = set->first + i};
    }
    return LBEIG_OK;
}

static lbeig_status read_conserved(lbeig_scheme *scheme, const struct ini_entry *entry,
                                   lbeig_error *error) {
    SCOPED(item_list_release) struct item_list names = {0};
    lbeig_status status = item_list_split(entry->value, &names, error);
    if (status == LBEIG_OK) {
        status = add_conserved(scheme, &names, error);
    }
    return place_blame(entry->place, status, error);
}

/* All of a set but its formulas. */
static lbeig_status read_shape(struct reader *self, const struct ini_section *section,
                               lbeig_error *error) {
    lbeig_scheme *scheme = self->scheme;
    if (scheme->sets == MAX_SETS) {
        return REFUSE_AT(error, section->place, "more sets of populations than the limit of %d",
                         MAX_SETS);
    }
    TRY(*section->name ? place_blame(section->place, scheme_check_name(section->name, error), error)
                       : LBEIG_OK);
    const struct ini_entry **entries = self->entries[scheme->sets];
    for (size_t i = 0; i < section->count; i++) {
        TRY(sort_entry(&section->entries[i], entries, error));
    }
    for (int key = 0; key < KEY_CONSERVED; key++) {
        if (!entries[key]) {
            return REFUSE_AT(error, section->place, "this set has no '%s'", set_keys[key][0]);
        }
    }
    const struct ini_entry *velocities = entries[KEY_VELOCITIES];
    struct population_set *set = &scheme->set[scheme->sets];
    set->line = velocities->place.line;
    text_append(set->name, sizeof set->name, "%s", section->name);
    TRY(place_blame(velocities->place, scheme_read_velocities(scheme, velocities->value, error),
                    error));
    return entries[KEY_CONSERVED] ? read_conserved(scheme, entries[KEY_CONSERVED], error)
                                  : LBEIG_OK;
}

static lbeig_status compile_list(lbeig_scheme *scheme, const struct population_set *set,
                                 enum set_key key, const struct ini_entry *entry,
                                 const struct item_list *list, lbeig_error *error) {
    static const struct formula_role roles[] = {[KEY_MOMENTS] = {"a moment", ON_VELOCITY},
                                                [KEY_EQUILIBRIA] = {"an equilibrium", ON_STATE},
                                                [KEY_RATES] = {"a rate", ON_STATE}};
    if (list->count != set->q) {
        const bool is_doubtful = list->count > set->q && comma_is_ambiguous(entry->value, false);
        return REFUSE(error, NULL, "'%s' lists %d, and there are %d velocities on line %d%s",
                      entry->key, list->count, set->q, set->line,
                      is_doubtful ? "; a decimal comma must be a point" : "");
    }
    for (int i = 0; i < set->q; i++) {
        struct scheme_formula *formulas[] = {
            [KEY_MOMENTS] = &scheme->moment[set->first + i].polynomial,
            [KEY_EQUILIBRIA] = &scheme->moment[set->first + i].equilibrium,
            [KEY_RATES] = &scheme->moment[set->first + i].rate};
        TRY(scheme_compile(scheme, list->item[i], entry->place.line, roles[key], formulas[key],
                           error));
    }
    return LBEIG_OK;
}

static lbeig_status read_formulas(const struct reader *self, int set, lbeig_error *error) {
    for (enum set_key key = KEY_MOMENTS; key <= KEY_RATES; key++) {
        const struct ini_entry *entry = self->entries[set][key];
        struct item_list list;
        lbeig_status status = item_list_split(entry->value, &list, error);
        if (status == LBEIG_OK) {
            status = compile_list(self->scheme, &self->scheme->set[set], key, entry, &list, error);
        }
        item_list_release(&list);
        TRY(place_blame(entry->place, status, error));
    }
    return LBEIG_OK;
}

static lbeig_status read_let(lbeig_scheme *scheme, const struct ini_entry *entry,
                             lbeig_error *error) {
    const char *name = key_after(entry->key, "let");
    if (!name) {
        return LBEIG_OK;
    }
    if (scheme->slots - scheme_first_let(scheme) == SCHEME_MAX_LETS) {
        return REFUSE(error, NULL, "more lets than the limit of %d", SCHEME_MAX_LETS);
    }
    TRY(scheme_compile(scheme, entry->value, entry->place.line, (struct formula_role){"", VARIES},
                       &scheme->let[scheme->slots], error));
    return scheme_add_slot(scheme, name, error);
}

/* An entry of [scheme] that says something of a conserved moment. */
static lbeig_status read_property(lbeig_scheme *scheme, const struct ini_entry *entry,
                                  lbeig_error *error) {
    static const char *const words[] = {"base", "source", "initial"};
    static const struct formula_role roles[] = {
        {"a base value", 0}, {"a source", ON_STATE}, {"an initial value", ON_POSITION}};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        const char *name = key_after(entry->key, words[i]);
        if (!name) {
            continue;
        }
        int m = 0;
        TRY(scheme_find_conserved(scheme, name, &m, error));
        struct scheme_formula *formulas[] = {&scheme->base[m], &scheme->source[m],
                                             &scheme->initial[m]};
        if (formula_is_given(formulas[i])) {
            return REFUSE(error, NULL, "'%s' is repeated; it is first on line %d", entry->key,
                          formulas[i]->line);
        }
        return scheme_compile(scheme, entry->value, entry->place.line, roles[i], formulas[i],
                              error);
    }
    return key_after(entry->key, "let")
               ? LBEIG_OK
               : REFUSE(error, NULL,
                        "unknown key '%.60s'; [scheme] takes 'let NAME', and for a conserved "
                        "moment 'base NAME', 'source NAME' and 'initial NAME'",
                        entry->key);
}

static lbeig_status read_head(lbeig_scheme *scheme, const struct ini_section *head,
                              lbeig_error *error) {
    for (size_t i = 0; i < head->count; i++) {
        const struct ini_entry *entry = &head->entries[i];
        TRY(place_blame(entry->place, read_let(scheme, entry, error), error));
    }
    for (size_t i = 0; i < head->count; i++) {
        const struct ini_entry *entry = &head->entries[i];
        TRY(place_blame(entry->place, read_property(scheme, entry, error), error));
    }
    return LBEIG_OK;
}

/* *head is the section [scheme], or NULL. */
static lbeig_status read_shapes(struct reader *self, const struct ini_file *file,
                                const struct ini_section **head, lbeig_error *error) {
    for (size_t i = 0; i < file->count; i++) {
        const struct ini_section *section = &file->sections[i];
        if (is_kind(section, "scheme") && *head) {
            return REFUSE_AT(error, section->place, "a file holds one scheme, and line %d has one",
                             (*head)->place.line);
        }
        *head = is_kind(section, "scheme") ? section : *head;
        TRY(is_kind(section, "populations") ? read_shape(self, section, error) : LBEIG_OK);
    }
    const struct place start = {file->name, *head ? (*head)->place.line : 1};
    if (self->scheme->sets == 0) {
        return REFUSE_AT(error, start,
                         "a scheme needs a section [populations NAME], with "
                         "velocities, moments, conserved, equilibria and rates");
    }
    if (self->scheme->conserved == 0) {
        return REFUSE_IN(self->scheme, self->scheme->set->line, error,
                         "no moment is conserved; name the first of a set, as in 'conserved = u'");
    }
    return LBEIG_OK;
}

/* A scheme without a name of its own has that of its file. */
static void set_name(lbeig_scheme *scheme, const struct ini_file *file,
                     const struct ini_section *head) {
    text_append(scheme->name, sizeof scheme->name, "%s",
                head && *head->name ? head->name : path_name(file->name));
    text_mend(scheme->name);
}

static lbeig_status read_all(lbeig_scheme *scheme, const struct ini_file *file,
                             const struct closure_set *closures, lbeig_error *error) {
    static const char *const given[SLOT_CONSERVED] = {"cx", "cy", "cz", "x", "y",
                                                      "z",  "lx", "ly", "lz"};
    _Static_assert(sizeof scheme->file >= PLACE_TEXT_SIZE, "a place fits");
    place_describe((struct place){file->name, 0}, scheme->file);
    for (int slot = 0; slot < SLOT_CONSERVED; slot++) {
        TRY(scheme_add_slot(scheme, given[slot], error));
    }
    struct reader self = {.scheme = scheme};
    const struct ini_section *head = NULL;
    TRY(read_shapes(&self, file, &head, error));
    set_name(scheme, file, head);
    TRY(head ? read_head(scheme, head, error) : LBEIG_OK);
    for (int set = 0; set < scheme->sets; set++) {
        TRY(read_formulas(&self, set, error));
    }
    return scheme_read_sides(scheme, file, closures, error);
}

lbeig_status scheme_create(const struct ini_file *file, const struct closure_set *closures,
                           lbeig_scheme **scheme, lbeig_error *error) {
    *scheme = allocate(1, sizeof **scheme);
    TRY_OR_UNDO(*scheme ? read_all(*scheme, file, closures, error) : OUT_OF_MEMORY(error),
                (lbeig_scheme_destroy(*scheme), *scheme = NULL));
    return LBEIG_OK;
}

/* Takes over `file`. The scheme owns the closures that it defines. */
static lbeig_status create_alone(struct ini_file *file, lbeig_scheme **scheme, lbeig_error *error) {
    struct closure_set *closures = NULL;
    lbeig_status status = check_sections(file, error);
    if (status == LBEIG_OK) {
        status = closure_set_create(file, &closures, error);
    }
    if (status == LBEIG_OK) {
        status = scheme_create(file, closures, scheme, error);
    }
    ini_file_destroy(file);
    TRY_OR_UNDO(status, closure_set_destroy(closures));
    (*scheme)->closures = closures;
    return LBEIG_OK;
}

lbeig_status lbeig_scheme_read(const char *path, lbeig_scheme **scheme, lbeig_error *error) {
    REQUIRE(error, scheme);
    *scheme = NULL;
    REQUIRE(error, path);
    struct ini_file *file = NULL;
    TRY(ini_file_read(path, &file, error));
    return create_alone(file, scheme, error);
}

lbeig_status lbeig_scheme_parse(const char *name, const char *text, lbeig_scheme **scheme,
                                lbeig_error *error) {
    REQUIRE(error, scheme);
    *scheme = NULL;
    REQUIRE(error, name);
    REQUIRE(error, text);
    struct ini_file *file = NULL;
    TRY(ini_file_parse(&(struct source){name, (const unsigned char *)text, strlen(text)}, &file,
                       error));
    return create_alone(file, scheme, error);
}

void lbeig_scheme_destroy(lbeig_scheme *scheme) {
    if (!scheme) {
        return;
    }
    for (size_t i = 0; i < scheme->program_count; i++) {
        free(scheme->programs[i]);
    }
    free(scheme->programs);
    closure_set_destroy(scheme->closures);
    free(scheme);
}
