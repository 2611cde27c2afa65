#include "scheme/scheme.h"

#include "base/error.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

static bool is_parameter(const lbeig_scheme *scheme, int slot) {
    return slot < scheme_first_let(scheme) ||
           (!(scheme->slot[slot].depends & VARIES) && *scheme->slot[slot].name);
}

const char *lbeig_scheme_parameter(const lbeig_scheme *scheme, int index) {
    for (int slot = SLOT_CONSERVED; scheme && slot < scheme->slots; slot++) {
        if (is_parameter(scheme, slot) && index-- == 0) {
            return scheme->slot[slot].name;
        }
    }
    return NULL;
}

void scheme_release(lbeig_scheme *scheme) {
    if (scheme) {
        arena_release(&scheme->arena);
    }
    free(scheme);
}

void formula_mark_slots(const struct scheme_formula *formula, bool is_read[MAX_SLOTS]) {
    for (int i = 0; i < formula->read_count; i++) {
        is_read[formula->reads[i]] = true;
    }
}

void scheme_mark_populations(const lbeig_scheme *scheme, int first, int end,
                             bool is_read[MAX_SLOTS]) {
    for (const struct population_formulas *of = scheme->moment + first; of < scheme->moment + end;
         of++) {
        const struct scheme_formula *all[] = {
            &of->polynomial, &of->equilibrium, &of->rate, &of->feq, &of->after, &of->add, NULL};
        for (size_t i = 0; all[i]; i++) {
            formula_mark_slots(all[i], is_read);
        }
    }
    for (int axis = 0; first == 0 && axis < 3; axis++) {
        formula_mark_slots(&scheme->force[axis], is_read);
    }
    for (int k = 0; first == 0 && k < scheme->stored; k++) {
        formula_mark_slots(&scheme->store[k], is_read);
        formula_mark_slots(&scheme->store_base[k], is_read);
    }
}

void scheme_mark_lets(const lbeig_scheme *scheme, const bool *is_set, bool is_read[MAX_SLOTS]) {
    for (int slot = scheme->slots - 1; slot >= scheme_first_let(scheme); slot--) {
        if (is_read[slot] && !(is_set && is_set[slot])) {
            formula_mark_slots(&scheme->slot[slot].formula, is_read);
            formula_mark_slots(&scheme->slot[slot].offset, is_read);
        }
    }
}

/* Marks the slots that the step of a set reads, itself or through lets. */
static void mark_slots_of_set(const lbeig_scheme *scheme, int set, bool is_read[MAX_SLOTS]) {
    const int first = scheme->set[set].first;
    scheme_mark_populations(scheme, first, first + scheme->set[set].q, is_read);
    for (int i = 0; i < scheme->conserved; i++) {
        if (scheme->quantity[i].set == set) {
            formula_mark_slots(&scheme->source[i], is_read);
            for (int side = 0; side < LBEIG_SIDE_COUNT; side++) {
                formula_mark_slots(&scheme->side[side].value[i], is_read);
            }
        }
    }
    scheme_mark_lets(scheme, NULL, is_read);
}

/* The sets that a slot reads itself. */
static unsigned sets_of_slot(const lbeig_scheme *scheme, int slot) {
    const struct definition *let = &scheme->slot[slot];
    if (slot < scheme_first_let(scheme)) {
        return 1U << scheme->quantity[slot - SLOT_CONSERVED].set;
    }
    const bool may_read_any = let->kind == DEFINED_POPULATION || let->kind == DEFINED_STORED;
    return let->kind == DEFINED_SUM ? 1U << let->index : may_read_any ? ~0U : 0;
}

unsigned scheme_passive_sets(const lbeig_scheme *scheme) {
    bool is_read[MAX_SLOTS] = {false};
    const unsigned all = (1U << scheme->sets) - 1;
    unsigned active = 1;
    for (unsigned marked = 0; marked != active;) {
        const int set = __builtin_ctz(active & ~marked);
        marked |= 1U << set;
        mark_slots_of_set(scheme, set, is_read);
        for (int slot = SLOT_CONSERVED; slot < scheme->slots; slot++) {
            active |= is_read[slot] ? sets_of_slot(scheme, slot) & all : 0;
        }
    }
    return all & ~active;
}

bool scheme_gives_any(const struct scheme_formula formulas[MAX_CONSERVED]) {
    for (int m = 0; m < MAX_CONSERVED; m++) {
        if (formula_is_given(&formulas[m])) {
            return true;
        }
    }
    return false;
}

static int find_slot(const lbeig_scheme *scheme, const char *name) {
    for (int slot = SLOT_CONSERVED; name && *name && slot < scheme->slots; slot++) {
        if (strcasecmp(name, scheme->slot[slot].name) == 0) {
            return slot;
        }
    }
    return -1;
}

int scheme_find_parameter(const lbeig_scheme *scheme, const char *name) {
    const int slot = find_slot(scheme, name);
    return slot >= 0 && is_parameter(scheme, slot) ? slot : -1;
}

lbeig_status scheme_refuse_parameter(const lbeig_scheme *scheme, const char *name,
                                     lbeig_error *error) {
    const int slot = find_slot(scheme, name);
    if (slot >= 0) {
        return REFUSE_IN(scheme, scheme->slot[slot].formula.line, error,
                         "'%s' is a formula that varies, and only a constant can be set", name);
    }
    char known[sizeof error->message] = "";
    for (int i = 0; lbeig_scheme_parameter(scheme, i); i++) {
        const size_t length = strlen(known);
        (void)snprintf(known + length, sizeof known - length, "%s%s", i ? ", " : "",
                       lbeig_scheme_parameter(scheme, i));
    }
    return REFUSE(error, NULL, "%s has no parameter '%.60s'; it has %s", scheme->file,
                  name ? name : "", known);
}

lbeig_status scheme_blame(const lbeig_scheme *scheme, int line, lbeig_status status,
                          lbeig_error *error) {
    if (status != LBEIG_OK && error) {
        error_record(error, status, NULL, "%s:%d: %s", scheme->file, line, error->message);
    }
    return status;
}
