/* The keys that [scheme] shares with [collision NAME], and the sections that are used by name. */
#include "input/scheme_reader.h"

#include "boundary/closure.h"
#include "input/text.h"

#include <string.h>

const struct formula_role feq_role = {"an equilibrium",
                                      ON_VELOCITY | ON_STATE | ON_NEIGHBOURS | ON_RATES, 0},
                          rate_role = {"a rate", ON_NODE | ON_EQUILIBRIUM, 0},
                          after_role = {"a population",
                                        ON_NODE | ON_EQUILIBRIUM | ON_RELAXED | ON_VELOCITY, 0};

/* The index of a name in a list that ends with NULL. */
static lbeig_status choose(const char *const *names, const char *noun, const char *name, int *index,
                           lbeig_error *error) {
    char known[sizeof error->message / 2] = "";
    for (*index = 0; names[*index]; ++*index) {
        if (text_same_name(names[*index], name)) {
            return LBEIG_OK;
        }
        text_list(known, sizeof known, names[*index]);
    }
    return REFUSE(error, NULL, "unknown %s '%.60s'; choose from %s", noun, name, known);
}

/* ---- Forces and stored values ---- */

lbeig_status scheme_declare_stored(lbeig_scheme *scheme, const struct ini_section *head,
                                   lbeig_error *error) {
    for (size_t i = 0; head && i < head->count; i++) {
        const struct ini_entry *entry = &head->entries[i];
        const char *name = key_after(entry->key, "store");
        if (name && scheme->stored == MAX_STORED) {
            return REFUSE_AT(error, entry->place, "more stored values than the limit of %d",
                             MAX_STORED);
        }
        const struct definition stored = {
            .kind = DEFINED_STORED, scheme->stored, .depends = ON_POPULATIONS};
        TRY(name ? place_blame(entry->place, scheme_add_slot(scheme, name, stored, error), error)
                 : LBEIG_OK);
        scheme->stored += name != NULL;
    }
    return LBEIG_OK;
}

/* Its index, or -1. */
static int find_stored(const lbeig_scheme *scheme, const char *name) {
    for (const struct definition *at = scheme->slot; name && at < scheme->slot + scheme->slots;
         at++) {
        if (at->kind == DEFINED_STORED && text_same_name(at->name, name)) {
            return at->index;
        }
    }
    return -1;
}

static lbeig_status read_force(lbeig_scheme *scheme, const struct ini_entry *entry,
                               lbeig_error *error) {
    SCOPED(item_list_release) struct item_list list = {0};
    TRY(item_list_split(entry->value, &list, error));
    const int most = scheme->kind == IN_SCHEME ? scheme->dimension : 3;
    if (list.count > most) {
        return REFUSE(error, NULL, "a force has %d components at most; decimals take a point",
                      most);
    }
    for (int axis = 0; axis < list.count; axis++) {
        TRY(scheme_compile(scheme, list.item[axis], entry->place.line,
                           (struct formula_role){"a force", ON_NODE, 0}, &scheme->force[axis],
                           error));
    }
    return LBEIG_OK;
}

lbeig_status scheme_read_common(lbeig_scheme *scheme, const struct ini_entry *entry, bool *is_read,
                                lbeig_error *error) {
    static const char *const forcings[] = {"simple", "guo", "edm", "shift", NULL};
    const int stored = find_stored(scheme, key_after(entry->key, "store"));
    const int based = find_stored(scheme, key_after(entry->key, "base"));
    *is_read = true;
    if (stored >= 0 || based >= 0) {
        const struct formula_role role = {
            stored >= 0 ? "a stored value" : "the base of a stored value",
            stored >= 0 ? ON_NODE | ON_EQUILIBRIUM | ON_RELAXED : ON_STATE | ON_RATES, 0};
        return scheme_compile(scheme, entry->value, entry->place.line, role,
                              stored >= 0 ? &scheme->store[stored] : &scheme->store_base[based],
                              error);
    }
    if (text_same_name(entry->key, "forcing")) {
        int index = 0;
        TRY(choose(forcings, "forcing", entry->value, &index, error));
        scheme->forcing = (lbeig_forcing)(LBEIG_FORCING_SIMPLE + index);
        return LBEIG_OK;
    }
    if (text_same_name(entry->key, "force")) {
        return read_force(scheme, entry, error);
    }
    *is_read = key_after(entry->key, "let") != NULL;
    return LBEIG_OK;
}

/* ---- Collisions and rules by name ---- */

static lbeig_status read_collision_entry(lbeig_scheme *scheme, const struct ini_entry *entry,
                                         lbeig_error *error) {
    static const char *const kinds[] = {"bgk",     "trt",      "mrt", "regularised", "recursive",
                                        "central", "cumulant", "hrr", "kbc",         NULL};
    static const char *const keys[] = {"s_nu",     "s_q",        "s_e",       "s_eps", "feq",
                                       "after",    "add",        "from",      "force", "forcing",
                                       "let NAME", "store NAME", "base NAME", NULL};
    struct population_formulas *own = scheme->moment;
    struct scheme_formula *formulas[sizeof keys / sizeof *keys] = {
        &scheme->rate[0], &scheme->rate[1], &scheme->rate[2], &scheme->rate[3],
        &own->feq,        &own->after,      &own->add};
    bool is_read = false;
    int key = 0;
    TRY(scheme_read_common(scheme, entry, &is_read, error));
    TRY(is_read ? LBEIG_OK : choose(keys, "key", entry->key, &key, error));
    if (is_read) {
        return LBEIG_OK;
    }
    if (!formulas[key]) {
        TRY(choose(kinds, "collision", entry->value, &key, error));
        scheme->from = (lbeig_collision_kind)key;
        return LBEIG_OK;
    }
    const struct formula_role role = formulas[key] == &own->feq ? feq_role
                                     : key < 4                  ? rate_role
                                                                : after_role;
    return scheme_compile(scheme, entry->value, entry->place.line, role, formulas[key], error);
}

static lbeig_status read_rule_entry(lbeig_scheme *scheme, const struct ini_entry *entry,
                                    lbeig_error *error) {
    static const char *const keys[] = {"after", "holds", "let NAME", NULL};
    static const char *const holds[] = {"values", "nothing", NULL};
    int key = 0;
    if (key_after(entry->key, "let")) {
        return LBEIG_OK;
    }
    TRY(choose(keys, "key", entry->key, &key, error));
    if (key > 0) {
        TRY(choose(holds, "word", entry->value, &key, error));
        scheme->holds_values = key == 0;
        return LBEIG_OK;
    }
    return scheme_compile(scheme, entry->value, entry->place.line,
                          (struct formula_role){"a population", VARIES, 0}, &scheme->moment->after,
                          error);
}

/* A rule that only moves populations about holds nothing. One that builds an equilibrium of its own
 * may be a wall or an outlet. */
static lbeig_status infer_hold(lbeig_scheme *scheme, const struct ini_section *section,
                               lbeig_error *error) {
    scheme->holds_values = scheme->depends & ON_WALL;
    if (!scheme->holds_values && (scheme->depends & (ON_EQUILIBRIUM | ON_FLUID))) {
        return REFUSE_AT(error, section->place,
                         "this rule reads none of the side's values; say 'holds = values' if it "
                         "imposes a velocity or a density of its own, or else 'holds = nothing'");
    }
    return LBEIG_OK;
}

/* BGK reads only s_nu, and TRT s_q too. */
static lbeig_status check_rates(const lbeig_scheme *scheme, lbeig_error *error) {
    const int used = scheme->from == LBEIG_BGK ? 1 : scheme->from == LBEIG_TRT ? 2 : 4;
    for (int i = used; i < 4; i++) {
        if (formula_is_given(&scheme->rate[i])) {
            return REFUSE_IN(scheme, scheme->rate[i].line, error,
                             "%s has no such rate; give 'from = mrt'", used == 1 ? "bgk" : "trt");
        }
    }
    return LBEIG_OK;
}

static lbeig_status read_named(lbeig_scheme *scheme, const struct ini_section *section,
                               enum scheme_kind kind, lbeig_error *error) {
    if (!*section->name || strchr(section->name, ',') ||
        strlen(section->name) >= sizeof scheme->name) {
        return REFUSE_AT(error, section->place,
                         "a %s needs a name of up to %zu characters, without commas", section->kind,
                         sizeof scheme->name - 1);
    }
    scheme_begin(scheme, kind, section->place);
    text_append(scheme->name, sizeof scheme->name, "%s", section->name);
    TRY(kind == IN_COLLISION ? scheme_declare_stored(scheme, section, error) : LBEIG_OK);
    TRY(scheme_read_lets(scheme, section, NULL, error));
    for (const struct ini_entry *at = section->entries;
         at && at < section->entries + section->count; at++) {
        TRY(place_blame(
            at->place,
            (kind == IN_RULE ? read_rule_entry : read_collision_entry)(scheme, at, error), error));
    }
    if (kind == IN_RULE && !formula_is_given(&scheme->moment->after)) {
        return REFUSE_AT(
            error, section->place,
            "this rule has no 'after'; a copy would be after = unknown ? at(f, nx, ny, nz) : f");
    }
    return kind == IN_RULE && !ini_section_entry(section, "holds")
               ? infer_hold(scheme, section, error)
               : check_rates(scheme, error);
}

lbeig_status scheme_create_named(const struct ini_section *section, enum scheme_kind kind,
                                 lbeig_scheme **scheme, lbeig_error *error) {
    *scheme = allocate(1, sizeof **scheme);
    TRY_OR_UNDO(*scheme ? read_named(*scheme, section, kind, error) : OUT_OF_MEMORY(error),
                (scheme_release(*scheme), *scheme = NULL));
    return LBEIG_OK;
}
