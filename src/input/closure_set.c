#include "input/closure_set.h"

#include "base/memory.h"
#include "boundary/closure.h"
#include "input/text.h"
#include "input/user_closure.h"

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
    return index < closures ? closure_set_at(set, index) : closure_other((int)(index - closures));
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

static lbeig_status fill(struct closure_set *set, const struct ini_file *file, lbeig_error *error) {
    for (size_t i = 0; i < file->count; i++) {
        if (text_same_name(file->sections[i].kind, "closure")) {
            TRY(add_closure(set, &file->sections[i], error));
        }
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

void closure_set_destroy(struct closure_set *set) {
    for (size_t i = 0; set && i < set->count; i++) {
        lbeig_closure_destroy(set->closures[i]);
    }
    free(set);
}
