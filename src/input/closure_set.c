#include "input/closure_set.h"

#include "base/memory.h"
#include "boundary/closure.h"
#include "input/scheme_reader.h"
#include "input/text.h"
#include "input/user_closure.h"

bool closure_set_owns_section(const struct ini_section *section) {
    return text_same_name(section->kind, "closure") || text_same_name(section->kind, "rule") ||
           text_same_name(section->kind, "collision");
}

const lbeig_closure *closure_set_own_rule(const struct closure_set *set, const char *name) {
    for (size_t i = 0; set && i < set->rule_count; i++) {
        if (text_same_name(set->rules[i].name, name)) {
            return &set->rules[i];
        }
    }
    return NULL;
}

static const lbeig_closure *find_own(const struct closure_set *set, const char *name) {
    for (size_t i = 0; set && i < set->count; i++) {
        if (text_same_name(set->closures[i]->name, name)) {
            return set->closures[i];
        }
    }
    return NULL;
}

const lbeig_closure *closure_set_at(const struct closure_set *set, size_t index) {
    for (int i = 0; closure_builtin(i); i++) {
        if (!find_own(set, closure_builtin(i)->name) && index-- == 0) {
            return closure_builtin(i);
        }
    }
    return set && index < set->count ? set->closures[index] : NULL;
}

const lbeig_closure *closure_set_rule_at(const struct closure_set *set, size_t index) {
    size_t closures = 0;
    while (closure_set_at(set, closures)) {
        closures++;
    }
    const size_t rules = set ? set->rule_count : 0;
    return index < closures           ? closure_set_at(set, index)
           : index < closures + rules ? &set->rules[index - closures]
                                      : closure_other((int)(index - closures - rules));
}

const lbeig_closure *closure_set_find(const struct closure_set *set, const char *name) {
    const lbeig_closure *own = find_own(set, name), *builtin = lbeig_closure_find(name);
    for (int i = 0; !own && closure_builtin(i); i++) {
        own = closure_builtin(i) == builtin ? builtin : NULL;
    }
    return own;
}

static lbeig_status add_closure(struct closure_set *set, const struct ini_section *section,
                                lbeig_error *error) {
    lbeig_closure *closure = NULL;
    TRY(place_blame(section->place, user_closure_begin(section->name, &closure, error), error));
    set->closures[set->count++] = closure;
    for (size_t i = 0; i < section->count; i++) {
        const struct ini_entry *entry = &section->entries[i];
        if (!text_same_name(entry->key, "fallback")) {
            const lbeig_term term = {entry->key, entry->value};
            TRY(place_blame(entry->place, user_closure_add(closure, term, error), error));
        }
    }
    return place_blame(section->place, user_closure_finish(closure, error), error);
}

static lbeig_status link_fallback(const struct closure_set *set, lbeig_closure *closure,
                                  const char *name, lbeig_error *error) {
    const lbeig_closure *fallback = closure_set_find(set, name);
    if (fallback) {
        return user_closure_set_fallback(closure, fallback, error);
    }
    char known[sizeof error->message] = "";
    for (size_t i = 0; (fallback = closure_set_at(set, i)); i++) {
        if (!fallback->check && fallback != closure) {
            text_list(known, sizeof known, fallback->name);
        }
    }
    return REFUSE(error, NULL, "unknown fallback '%.60s'; choose from %s", name, known);
}

static lbeig_status add_rule(struct closure_set *set, const struct ini_section *section,
                             lbeig_error *error) {
    if (closure_set_find(set, section->name)) {
        return REFUSE_AT(error, section->place,
                         "'%.60s' is a closure of links; choose another name", section->name);
    }
    lbeig_scheme *formulas = NULL;
    TRY(scheme_create_named(section, IN_RULE, &formulas, error));
    set->rules[set->rule_count++] = formula_rule(formulas);
    return LBEIG_OK;
}

static lbeig_status fill(struct closure_set *set, const struct ini_file *file, lbeig_error *error) {
    const struct ini_section *end = file->count ? file->sections + file->count : file->sections;
    set->rules = allocate(file->count, sizeof *set->rules);
    set->collisions = allocate(file->count, sizeof(lbeig_scheme *));
    TRY_ALLOCATED(set->rules && set->collisions, error);
    for (const struct ini_section *at = file->sections; at < end; at++) {
        TRY(text_same_name(at->kind, "closure") ? add_closure(set, at, error) : LBEIG_OK);
    }
    for (const struct ini_section *at = file->sections; at < end; at++) {
        TRY(text_same_name(at->kind, "rule") ? add_rule(set, at, error) : LBEIG_OK);
        TRY(text_same_name(at->kind, "collision")
                ? scheme_create_named(at, IN_COLLISION, &set->collisions[set->collision_count++],
                                      error)
                : LBEIG_OK);
    }
    /* Only now, since a fallback may be defined further down. */
    for (size_t i = 0; i < set->count; i++) {
        lbeig_closure *closure = set->closures[i];
        const struct ini_section *section = ini_file_section(file, "closure", closure->name);
        const struct ini_entry *entry = ini_section_entry(section, "fallback");
        if (entry) {
            TRY(place_blame(entry->place, link_fallback(set, closure, entry->value, error), error));
        }
    }
    return LBEIG_OK;
}

lbeig_status closure_set_create(const struct ini_file *file, struct closure_set **set,
                                lbeig_error *error) {
    *set = allocate(1, sizeof **set + file->count * sizeof(lbeig_closure *));
    TRY_ALLOCATED(*set, error);
    const lbeig_status status = fill(*set, file, error);
    if (status != LBEIG_OK) {
        closure_set_destroy(*set);
        *set = NULL;
    }
    return status;
}

lbeig_scheme *closure_set_formulas(const struct closure_set *set, size_t index) {
    return index < set->rule_count ? set->rules[index].context
           : index < set->rule_count + set->collision_count
               ? set->collisions[index - set->rule_count]
               : NULL;
}

void closure_set_destroy(struct closure_set *set) {
    if (!set) {
        return;
    }
    for (size_t i = 0; i < set->count; i++) {
        lbeig_closure_destroy(set->closures[i]);
    }
    for (size_t i = 0; i < set->rule_count + set->collision_count; i++) {
        scheme_release(closure_set_formulas(set, i));
    }
    free(set->rules);
    free(set->collisions);
    free(set);
}

/* The let of this name, if it is a number. */
static struct definition *find_constant(lbeig_scheme *formulas, const char *name) {
    const int slot = scheme_find_parameter(formulas, name);
    return slot >= 0 && formulas->slot[slot].formula.read_count == 0 ? &formulas->slot[slot] : NULL;
}

bool closure_set_constant(const struct closure_set *set, const char *name, double *value) {
    for (size_t i = 0; name && i < set->count; i++) {
        const char *own = NULL;
        for (size_t k = 0; (own = user_closure_constant(set->closures[i], k, value)); k++) {
            if (text_same_name(own, name)) {
                return true;
            }
        }
    }
    for (size_t i = 0; closure_set_formulas(set, i); i++) {
        const struct definition *let = find_constant(closure_set_formulas(set, i), name);
        if (let) {
            *value = program_value(let->formula.program, value);
            return true;
        }
    }
    return false;
}

void closure_set_change_constants(const struct closure_set *set, const lbeig_parameter *constants,
                                  int count) {
    for (size_t i = 0; i < set->count; i++) {
        user_closure_set_constants(set->closures[i], constants, count);
    }
    for (size_t i = 0; closure_set_formulas(set, i); i++) {
        lbeig_scheme *formulas = closure_set_formulas(set, i);
        for (int slot = 0; slot < formulas->slots; slot++) {
            formulas->slot[slot].is_set = false;
        }
        for (int k = 0; k < count; k++) {
            struct definition *let = find_constant(formulas, constants[k].name);
            if (let) {
                let->is_set = true;
                let->value = constants[k].value;
            }
        }
    }
}
