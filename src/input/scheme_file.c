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
    KEY_FEQ,
    KEY_AFTER,
    KEY_ADD,
    KEY_CONSERVED,
    KEY_NAMES,
    KEY_COUNT
};

/* Each key, and pylbm's name for it. */
static const char *const set_keys[KEY_COUNT][2] = {{"velocities", "velocities"},
                                                   {"moments", "polynomials"},
                                                   {"equilibria", "equilibrium"},
                                                   {"rates", "relaxation_parameters"},
                                                   {"feq", "feq"},
                                                   {"after", "after"},
                                                   {"add", "add"},
                                                   {"conserved", "conserved_moments"},
                                                   {"names", "names"}};

struct reader {
    lbeig_scheme *scheme;
    const struct ini_section *sections[MAX_SETS];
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
        if (!scheme_owns_section(at) && !is_kind(at, "case") && !closure_set_owns_section(at)) {
            return REFUSE_AT(error, at->place,
                             "unknown section '%.60s'; choose from [scheme], [populations NAME], "
                             "[side NAMES], [closure NAME], [rule NAME], [collision NAME], [case]",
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
    return key_after(entry->key, "let")
               ? LBEIG_OK
               : REFUSE_AT(error, entry->place,
                           "unknown key '%.60s'; a set of populations takes velocities, moments, "
                           "conserved, equilibria and rates, or feq, after, add, names and let; "
                           "[scheme] takes base, source and force",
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
        TRY(scheme_add_slot(scheme, names->item[i], (struct definition){.depends = ON_STATE},
                            error));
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

/* A set relaxes its moments, or else it has `feq`, and a rate or `after`. */
static lbeig_status check_keys(const struct ini_section *section,
                               const struct ini_entry *const *entries, lbeig_error *error) {
    if (entries[KEY_FEQ] && entries[KEY_EQUILIBRIA]) {
        return REFUSE_AT(error, entries[KEY_FEQ]->place,
                         "'feq' and '%s' of line %d both give the equilibrium; leave one out",
                         entries[KEY_EQUILIBRIA]->key, entries[KEY_EQUILIBRIA]->place.line);
    }
    for (int key = 0; key <= KEY_RATES; key++) {
        const bool may_lack =
            key == KEY_RATES ? entries[KEY_AFTER] != NULL : key > 0 && entries[KEY_FEQ];
        if (!entries[key] && !may_lack) {
            return REFUSE_AT(error, section->place, "this set has no '%s'%s", set_keys[key][0],
                             key == KEY_RATES ? ", nor 'after'"
                             : key > 0        ? ", nor 'feq'"
                                              : "");
        }
    }
    return LBEIG_OK;
}

/* All of a set but its formulas. */
static lbeig_status read_shape(struct reader *self, const struct ini_section *section,
                               lbeig_error *error) {
    lbeig_scheme *scheme = self->scheme;
    if (scheme->sets == MAX_SETS - 1) {
        return REFUSE_AT(error, section->place, "more sets of populations than the limit of %d",
                         MAX_SETS - 1);
    }
    TRY(*section->name ? place_blame(section->place, scheme_check_name(section->name, error), error)
                       : LBEIG_OK);
    const struct ini_entry **entries = self->entries[scheme->sets];
    for (size_t i = 0; i < section->count; i++) {
        TRY(sort_entry(&section->entries[i], entries, error));
    }
    TRY(check_keys(section, entries, error));
    self->sections[scheme->sets] = section;
    const struct ini_entry *velocities = entries[KEY_VELOCITIES];
    struct population_set *set = &scheme->set[scheme->sets];
    set->line = velocities->place.line;
    text_append(set->name, sizeof set->name, "%s", section->name);
    TRY(place_blame(velocities->place, scheme_read_velocities(scheme, velocities->value, error),
                    error));
    return entries[KEY_CONSERVED] ? read_conserved(scheme, entries[KEY_CONSERVED], error)
                                  : LBEIG_OK;
}

static lbeig_status refuse_length(const struct population_set *set, const struct ini_entry *entry,
                                  int count, lbeig_error *error) {
    const bool is_doubtful = count > set->q && comma_is_ambiguous(entry->value, false);
    return REFUSE(error, NULL, "'%s' lists %d, and there are %d velocities on line %d%s",
                  entry->key, count, set->q, set->line,
                  is_doubtful ? "; a decimal comma must be a point" : "");
}

static lbeig_status read_names(lbeig_scheme *scheme, const struct population_set *set,
                               const struct ini_entry *entry, lbeig_error *error) {
    SCOPED(item_list_release) struct item_list names = {0};
    TRY(item_list_split(entry->value, &names, error));
    TRY(names.count == set->q ? LBEIG_OK : refuse_length(set, entry, names.count, error));
    for (int i = 0; i < set->q; i++) {
        const struct definition population = {
            .kind = DEFINED_POPULATION, set->first + i, .depends = ON_POPULATIONS};
        TRY(scheme_add_slot(scheme, names.item[i], population, error));
    }
    return LBEIG_OK;
}

static struct scheme_formula *formula_of(lbeig_scheme *scheme, int j, enum set_key key) {
    struct population_formulas *own = &scheme->moment[j];
    return (struct scheme_formula *[]){NULL,      &own->polynomial, &own->equilibrium, &own->rate,
                                       &own->feq, &own->after,      &own->add}[key];
}

static struct formula_role role_of(enum set_key key, bool has_feq, int set) {
    struct formula_role role = key == KEY_MOMENTS
                                   ? (struct formula_role){"a moment", ON_VELOCITY, 0}
                               : key == KEY_RATES ? rate_role
                               : key <= KEY_FEQ   ? feq_role
                                                  : after_role;
    role.allowed &= key == KEY_EQUILIBRIA ? ~(unsigned)ON_VELOCITY : ~0U;
    role.allowed |= key == KEY_RATES && has_feq ? ON_VELOCITY : 0;
    role.set = set;
    return role;
}

static int count_conserved(const lbeig_scheme *scheme, int set) {
    int count = 0;
    for (int i = 0; i < scheme->conserved; i++) {
        count += scheme->quantity[i].set == set;
    }
    return count;
}

/* One formula may stand for all the populations. With `feq`, the moments are the conserved ones. */
static lbeig_status read_list(const struct reader *self, int index, enum set_key key,
                              const struct ini_entry *entry, lbeig_error *error) {
    lbeig_scheme *scheme = self->scheme;
    const struct population_set *set = &scheme->set[index];
    const bool has_feq = self->entries[index][KEY_FEQ];
    SCOPED(item_list_release) struct item_list list = {0};
    TRY(item_list_split(entry->value, &list, error));
    const bool is_shared = list.count == 1 && (key >= KEY_FEQ || (key == KEY_RATES && has_feq));
    if (key == KEY_MOMENTS && has_feq && list.count != count_conserved(scheme, index)) {
        return REFUSE(error, NULL,
                      "'%s' lists %d, and with 'feq' it needs the %d that are conserved",
                      entry->key, list.count, count_conserved(scheme, index));
    }
    TRY(is_shared || list.count == set->q || (key == KEY_MOMENTS && has_feq)
            ? LBEIG_OK
            : refuse_length(set, entry, list.count, error));
    for (int i = 0; i < list.count; i++) {
        TRY(scheme_compile(scheme, list.item[i], entry->place.line, role_of(key, has_feq, index),
                           formula_of(scheme, set->first + i, key), error));
    }
    for (int i = 1; is_shared && i < set->q; i++) {
        *formula_of(scheme, set->first + i, key) = *formula_of(scheme, set->first, key);
    }
    return LBEIG_OK;
}

/* Unless they are stated, the conserved moments are a mass and then its momentum. */
static lbeig_status read_formulas(const struct reader *self, int set, lbeig_error *error) {
    static const char *const usual[] = {"1", "1, cx", "1, cx, cy", "1, cx, cy, cz"};
    const struct ini_entry *const *entries = self->entries[set];
    const int conserved = count_conserved(self->scheme, set);
    const bool is_implied = !entries[KEY_MOMENTS] && entries[KEY_CONSERVED] && conserved > 0;
    if (is_implied && conserved > 1 + self->scheme->dimension) {
        return REFUSE_AT(error, entries[KEY_CONSERVED]->place,
                         "this is more than a mass and its momentum, so the set needs 'moments'");
    }
    for (enum set_key key = KEY_MOMENTS; key <= KEY_ADD; key++) {
        const struct ini_entry *entry = entries[key];
        struct ini_entry implied;
        if (key == KEY_MOMENTS && is_implied) {
            implied =
                (struct ini_entry){"moments", usual[conserved - 1], entries[KEY_CONSERVED]->place};
            entry = &implied;
        }
        TRY(entry ? place_blame(entry->place, read_list(self, set, key, entry, error), error)
                  : LBEIG_OK);
    }
    return LBEIG_OK;
}

/* An entry of [scheme] that says something of a conserved moment. */
static lbeig_status read_property(lbeig_scheme *scheme, const struct ini_entry *entry,
                                  lbeig_error *error) {
    static const char *const words[] = {"base", "source", "initial"};
    static const struct formula_role roles[] = {
        {"a base value", 0, 0}, {"a source", ON_STATE, 0}, {"an initial value", ON_POSITION, 0}};
    bool is_read = false;
    TRY(scheme_read_common(scheme, entry, &is_read, error));
    for (size_t i = 0; !is_read && i < sizeof words / sizeof *words; i++) {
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
    return is_read ? LBEIG_OK
                   : REFUSE(error, NULL,
                            "unknown key '%.60s'; [scheme] takes 'let NAME', 'store NAME', 'force' "
                            "and 'forcing', "
                            "and for a conserved "
                            "moment 'base NAME', 'source NAME' and 'initial NAME'",
                            entry->key);
}

/* The stored values are populations at rest, in a last set. */
static lbeig_status add_stored_set(lbeig_scheme *scheme, const struct ini_section *head,
                                   lbeig_error *error) {
    if (scheme->q + scheme->stored > MAX_Q) {
        return REFUSE_AT(error, head->place,
                         "with its stored values this makes %d populations, and the limit is %d",
                         scheme->q + scheme->stored, MAX_Q);
    }
    scheme->set[scheme->sets] = (struct population_set){.first = scheme->q, scheme->stored};
    scheme->sets += scheme->stored > 0;
    scheme->q += scheme->stored;
    return LBEIG_OK;
}

/* All names, and then what the head says of them. */
static lbeig_status read_head(const struct reader *self, const struct ini_section *head,
                              lbeig_error *error) {
    lbeig_scheme *scheme = self->scheme;
    for (int set = 0; set < scheme->sets; set++) {
        const struct ini_entry *names = self->entries[set][KEY_NAMES];
        TRY(names ? place_blame(names->place, read_names(scheme, &scheme->set[set], names, error),
                                error)
                  : LBEIG_OK);
    }
    TRY(scheme_declare_stored(scheme, head, error));
    TRY(scheme_read_lets(scheme, head, self->sections, error));
    for (size_t i = 0; head && i < head->count; i++) {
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
    scheme_begin(scheme, IN_SCHEME, (struct place){file->name, 0});
    struct reader self = {.scheme = scheme};
    const struct ini_section *head = NULL;
    TRY(read_shapes(&self, file, &head, error));
    set_name(scheme, file, head);
    TRY(read_head(&self, head, error));
    for (int set = 0; set < scheme->sets; set++) {
        TRY(read_formulas(&self, set, error));
    }
    TRY(scheme_read_sides(scheme, file, closures, error));
    return head ? add_stored_set(scheme, head, error) : LBEIG_OK;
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

lbeig_status lbeig_collision_parse(const char *name, const char *text, lbeig_collision *collision,
                                   lbeig_scheme **formulas, lbeig_error *error) {
    REQUIRE(error, formulas);
    *formulas = NULL;
    REQUIRE(error, name && text && collision);
    struct ini_file *file = NULL;
    TRY(ini_file_parse(&(struct source){name, (const unsigned char *)text, strlen(text)}, &file,
                       error));
    const lbeig_status status =
        file->count == 1 && is_kind(file->sections, "collision")
            ? scheme_create_named(file->sections, IN_COLLISION, formulas, error)
            : REFUSE(error, NULL, "%.200s must be one section [collision NAME]", name);
    ini_file_destroy(file);
    TRY(status);
    collision->kind = (*formulas)->from;
    collision->formulas = *formulas;
    return LBEIG_OK;
}

void lbeig_scheme_destroy(lbeig_scheme *scheme) {
    if (scheme) {
        closure_set_destroy(scheme->closures);
    }
    scheme_release(scheme);
}
