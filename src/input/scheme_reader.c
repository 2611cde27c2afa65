/* The lists, names and formulas of a scheme file. */
#include "input/scheme_reader.h"

#include "base/error.h"
#include "base/memory.h"
#include "input/formula.h"
#include "input/text.h"

#include <stdlib.h>
#include <string.h>

lbeig_status item_list_split(const char *text, struct item_list *list, lbeig_error *error) {
    *list = (struct item_list){.text = text_copy(text)};
    TRY_ALLOCATED(list->text, error);
    char *rest = text_trim(list->text);
    if (*rest == '[' && strchr(rest, ']') == rest + strlen(rest) - 1) {
        *strchr(rest++, ']') = '\0';
    }
    while (rest) {
        const char *item = text_trim(text_split_arguments(&rest));
        if (!*item && (rest || list->count == 0)) {
            return REFUSE(error, NULL, "item %d of the list is empty", list->count + 1);
        }
        if (*item && list->count == MAX_Q) {
            return REFUSE(error, NULL, "the list is longer than the limit of %d", MAX_Q);
        }
        if (*item) {
            list->item[list->count++] = item;
        }
    }
    return LBEIG_OK;
}

void item_list_release(struct item_list *list) {
    free(list->text);
    *list = (struct item_list){0};
}

lbeig_status scheme_check_name(const char *name, lbeig_error *error) {
    if (!formula_is_name(name, SCHEME_MAX_NAME)) {
        return REFUSE(error, NULL,
                      "'%.60s' is no name, which is a letter, then letters, digits or _, %d in all "
                      "at most",
                      name, SCHEME_MAX_NAME);
    }
    return LBEIG_OK;
}

lbeig_status scheme_add_slot(lbeig_scheme *scheme, const char *name, lbeig_error *error) {
    TRY(scheme_check_name(name, error));
    char lower[SCHEME_MAX_NAME + 1];
    text_copy_lower(name, lower, sizeof lower);
    for (int slot = 0; slot < scheme->slots; slot++) {
        if (text_same_name(scheme->slot_name[slot], name)) {
            return REFUSE(error, NULL, "the name '%s' is taken%s; choose another", name,
                          strcmp(scheme->slot_name[slot], name) ? ", in any letter case" : "");
        }
    }
    if (formula_reserves(lower)) {
        return REFUSE(error, NULL, "the name '%s' is built in; choose another", name);
    }
    memcpy(scheme->slot_name[scheme->slots++], name, strlen(name) + 1);
    return LBEIG_OK;
}

lbeig_status scheme_find_conserved(const lbeig_scheme *scheme, const char *name, int *index,
                                   lbeig_error *error) {
    char known[sizeof error->message] = "";
    for (*index = 0; *index < scheme->conserved; ++*index) {
        if (text_same_name(scheme->slot_name[SLOT_CONSERVED + *index], name)) {
            return LBEIG_OK;
        }
        text_list(known, sizeof known, scheme->slot_name[SLOT_CONSERVED + *index]);
    }
    return REFUSE(error, NULL, "'%.60s' is no conserved moment; those are %s", name, known);
}

static unsigned slot_dependence(const lbeig_scheme *scheme, int slot) {
    static const unsigned given[] = {ON_VELOCITY, ON_POSITION, ON_EXTENT};
    if (slot < SLOT_CONSERVED) {
        return given[slot / 3];
    }
    return slot < scheme_first_let(scheme) ? ON_STATE : scheme->let[slot].depends;
}

static lbeig_status check_slot(const lbeig_scheme *scheme, int slot, struct formula_role role,
                               lbeig_error *error) {
    const unsigned barred = slot_dependence(scheme, slot) & VARIES & ~role.allowed;
    if (slot < SLOT_CONSERVED && slot % 3 >= scheme->dimension) {
        return REFUSE(error, NULL, "the velocities are %dD, so there is no '%s'", scheme->dimension,
                      scheme->slot_name[slot]);
    }
    if (role.allowed == ON_VELOCITY && slot < SLOT_CONSERVED && barred) {
        return REFUSE(error, NULL, "'%s' is the position; a moment is a formula in cx, cy and cz",
                      scheme->slot_name[slot]);
    }
    if (barred) {
        return REFUSE(error, NULL, "%s cannot depend on %s, as it does through '%s'", role.noun,
                      barred & ON_VELOCITY   ? "the velocity"
                      : barred & ON_POSITION ? "the position"
                                             : "the conserved moments",
                      scheme->slot_name[slot]);
    }
    return LBEIG_OK;
}

static lbeig_status find_dependence(const lbeig_scheme *scheme, struct formula_role role,
                                    struct scheme_formula *formula, lbeig_error *error) {
    for (int slot = 0; slot < scheme->slots; slot++) {
        if (program_uses(formula->program, slot)) {
            TRY(check_slot(scheme, slot, role, error));
            formula->depends |= slot_dependence(scheme, slot);
        }
    }
    return LBEIG_OK;
}

static void write_excerpt(const char *text, char *excerpt, size_t size) {
    const bool is_cut = strlen(text) >= size;
    text_append(excerpt, size - (is_cut ? strlen("...") : 0), "%s", text);
    text_mend(excerpt);
    text_append(excerpt, size, "%s", is_cut ? "..." : "");
}

lbeig_status scheme_compile(lbeig_scheme *scheme, const char *text, int line,
                            struct formula_role role, struct scheme_formula *formula,
                            lbeig_error *error) {
    char lower[MAX_SLOTS][SCHEME_MAX_NAME + 1];
    const char *names[MAX_SLOTS] = {NULL};
    for (int slot = 0; slot < scheme->slots; slot++) {
        text_copy_lower(scheme->slot_name[slot], lower[slot], sizeof lower[slot]);
        names[slot] = lower[slot];
    }
    TRY_ALLOCATED(reserve(&scheme->programs, &scheme->program_capacity, scheme->program_count + 1,
                          sizeof(struct program *)),
                  error);
    *formula = (struct scheme_formula){.line = line};
    write_excerpt(text, formula->excerpt, sizeof formula->excerpt);
    struct program **program = &scheme->programs[scheme->program_count];
    const lbeig_status status = formula_read(text, names, (size_t)scheme->slots, program, error);
    if (status != LBEIG_OK) {
        return error ? FAIL(error, status, "in '%s': %s", formula->excerpt, error->message)
                     : status;
    }
    formula->program = *program;
    scheme->program_count++;
    return find_dependence(scheme, role, formula, error);
}
