#include "scheme/scheme.h"

#include "base/error.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

static bool is_parameter(const lbeig_scheme *scheme, int slot) {
    return !(scheme->let[slot].depends & VARIES);
}

const char *lbeig_scheme_parameter(const lbeig_scheme *scheme, int index) {
    for (int slot = SLOT_CONSERVED; scheme && slot < scheme->slots; slot++) {
        if (is_parameter(scheme, slot) && index-- == 0) {
            return scheme->slot_name[slot];
        }
    }
    return NULL;
}

void formula_mark_slots(const struct scheme_formula *formula, bool is_read[MAX_SLOTS]) {
    for (int slot = 0; slot < MAX_SLOTS; slot++) {
        is_read[slot] = is_read[slot] || program_uses(formula->program, slot);
    }
}

/* Marks the slots that the step of a set reads, itself or through lets. */
static void mark_slots_of_set(const lbeig_scheme *scheme, int set, bool is_read[MAX_SLOTS]) {
    for (int m = scheme->set[set].first; m < scheme->set[set].first + scheme->set[set].q; m++) {
        formula_mark_slots(&scheme->moment[m].equilibrium, is_read);
        formula_mark_slots(&scheme->moment[m].rate, is_read);
    }
    for (int i = 0; i < scheme->conserved; i++) {
        if (scheme->quantity[i].set == set) {
            formula_mark_slots(&scheme->source[i], is_read);
            for (int side = 0; side < LBEIG_SIDE_COUNT; side++) {
                formula_mark_slots(&scheme->side[side].value[i], is_read);
            }
        }
    }
    for (int slot = scheme->slots - 1; slot >= scheme_first_let(scheme); slot--) {
        if (is_read[slot]) {
            formula_mark_slots(&scheme->let[slot], is_read);
        }
    }
}

unsigned scheme_passive_sets(const lbeig_scheme *scheme) {
    bool is_read[MAX_SLOTS] = {false};
    unsigned active = 1;
    for (unsigned marked = 0; marked != active;) {
        const int set = __builtin_ctz(active & ~marked);
        marked |= 1U << set;
        mark_slots_of_set(scheme, set, is_read);
        for (int i = 0; i < scheme->conserved; i++) {
            active |= is_read[SLOT_CONSERVED + i] ? 1U << scheme->quantity[i].set : 0;
        }
    }
    return ((1U << scheme->sets) - 1) & ~active;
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
    for (int slot = SLOT_CONSERVED; name && slot < scheme->slots; slot++) {
        if (strcasecmp(name, scheme->slot_name[slot]) == 0) {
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
        return REFUSE_IN(scheme, scheme->let[slot].line, error,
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
