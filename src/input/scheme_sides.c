/* The sections [side NAMES] of a scheme file: a rule for each set, and the values at the wall.
 *
 * What is more particular wins, whatever the order: a named side over `all`, and within a section
 * the rule of one set over that of every set. */
#include "input/scheme_reader.h"

#include "base/error.h"
#include "boundary/boundary.h"
#include "boundary/closure.h"
#include "input/closure_set.h"
#include "input/text.h"

#include <string.h>

static lbeig_status add_side(const char *name, unsigned *sides, lbeig_error *error) {
    char known[128] = "all";
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        if (text_same_name(name, side_name(side))) {
            *sides |= 1U << side;
            return LBEIG_OK;
        }
        text_list(known, sizeof known, side_name(side));
    }
    return REFUSE(error, NULL, "unknown side '%.60s'; choose from %s", name, known);
}

static lbeig_status read_heading(const lbeig_scheme *scheme, const char *names, unsigned *sides,
                                 lbeig_error *error) {
    *sides = 0;
    if (!*names) {
        return REFUSE(error, NULL,
                      "name the side, as in [side left], [side top, bottom] or [side all]");
    }
    struct item_list list;
    lbeig_status status = item_list_split(names, &list, error);
    for (int i = 0; status == LBEIG_OK && i < list.count; i++) {
        status = add_side(list.item[i], sides, error);
    }
    item_list_release(&list);
    TRY(status);
    for (int side = 2 * scheme->dimension; side < LBEIG_SIDE_BODY; side++) {
        if (*sides & 1U << side) {
            return REFUSE(error, NULL, "the velocities are %dD, so there is no %s side",
                          scheme->dimension, side_name((lbeig_side)side));
        }
    }
    return LBEIG_OK;
}

static const lbeig_closure *find_closure(const struct closure_set *closures, const char *name) {
    const lbeig_closure *found = closure_set_find(closures, name);
    found = found ? found : closure_set_own_rule(closures, name);
    if (!found && text_same_name(name, neumann_closure.name)) {
        return &neumann_closure;
    }
    return found ? found : lbeig_closure_find(name);
}

static lbeig_status refuse_rule(const struct closure_set *closures, const char *name,
                                lbeig_error *error) {
    char known[256] = "";
    for (size_t i = 0; closure_set_at(closures, i); i++) {
        if (!(closure_set_at(closures, i)->reads & READS_FLUID)) {
            text_list(known, sizeof known, closure_set_at(closures, i)->name);
        }
    }
    return REFUSE(error, NULL,
                  "unknown rule '%.60s'; choose from bounce-back, %s, slip, neumann and wall, "
                  "with or without anti- in front",
                  name, known);
}

/* "wall" stands for the closure that the problem gives the side. */
static lbeig_status read_rule(const struct closure_set *closures, const struct ini_entry *entry,
                              struct scheme_rule *rule, lbeig_error *error) {
    const char *name = entry->value;
    char prefix[sizeof "anti-"] = "";
    text_append(prefix, sizeof prefix, "%s", name);
    const bool is_anti = text_same_name(prefix, "anti-") && !closure_set_find(closures, name);
    name += is_anti ? strlen(prefix) : 0;
    *rule = (struct scheme_rule){find_closure(closures, name), is_anti, entry->place.line};
    return rule->closure || text_same_name(name, "wall")
               ? LBEIG_OK
               : refuse_rule(closures, entry->value, error);
}

static lbeig_status find_set(const lbeig_scheme *scheme, const char *name, int *index,
                             lbeig_error *error) {
    char known[sizeof error->message] = "";
    for (*index = 0; *index < scheme->sets; ++*index) {
        if (text_same_name(scheme->set[*index].name, name)) {
            return LBEIG_OK;
        }
        text_list(known, sizeof known, scheme->set[*index].name);
    }
    return REFUSE(error, NULL, "there is no [populations %.60s]; %s%s", name,
                  *known ? "the sets are " : "write 'rule' alone", known);
}

static lbeig_status read_entry(lbeig_scheme *scheme, const struct closure_set *closures,
                               const struct ini_entry *entry, struct scheme_side *side,
                               struct scheme_rule *common, lbeig_error *error) {
    const char *set = key_after(entry->key, "rule");
    const char *moment = key_after(entry->key, "value");
    int index = 0;
    if (set && !*set) {
        return read_rule(closures, entry, common, error);
    }
    if (!set && !moment) {
        return REFUSE(error, NULL,
                      "unknown key '%.60s'; a side takes 'rule', 'rule SET' and 'value MOMENT'",
                      entry->key);
    }
    TRY(set ? find_set(scheme, set, &index, error)
            : scheme_find_conserved(scheme, moment, &index, error));
    const int earlier = set ? side->rule[index].line : side->value[index].line;
    if (earlier) {
        return REFUSE(error, NULL, "'%s' is repeated; it is first on line %d", entry->key, earlier);
    }
    const struct formula_role role = {"the value at a side", ON_POSITION | ON_STATE | ON_TIME, 0};
    return set ? read_rule(closures, entry, &side->rule[index], error)
               : scheme_compile(scheme, entry->value, entry->place.line, role, &side->value[index],
                                error);
}

static lbeig_status read_section(lbeig_scheme *scheme, const struct closure_set *closures,
                                 const struct ini_section *section, struct scheme_side *side,
                                 lbeig_error *error) {
    struct scheme_rule common = {0};
    memset(side, 0, sizeof *side);
    for (size_t i = 0; i < section->count; i++) {
        const struct ini_entry *entry = &section->entries[i];
        TRY(place_blame(entry->place, read_entry(scheme, closures, entry, side, &common, error),
                        error));
    }
    for (int set = 0; set < scheme->sets; set++) {
        side->rule[set] = side->rule[set].line ? side->rule[set] : common;
    }
    return LBEIG_OK;
}

/* Gives `to` what it lacks. Returns a line of its own that says the same thing, or 0. */
static int merge(const struct scheme_side *from, struct scheme_side *to) {
    int clash = 0;
    for (int set = 0; set < MAX_SETS; set++) {
        clash = from->rule[set].line && to->rule[set].line ? to->rule[set].line : clash;
        to->rule[set] = to->rule[set].line ? to->rule[set] : from->rule[set];
    }
    for (int i = 0; i < MAX_CONSERVED; i++) {
        clash = from->value[i].line && to->value[i].line ? to->value[i].line : clash;
        to->value[i] = to->value[i].line ? to->value[i] : from->value[i];
    }
    return clash;
}

static lbeig_status read_named(lbeig_scheme *scheme, const struct closure_set *closures,
                               const struct ini_section *section, lbeig_error *error) {
    unsigned sides = 0;
    struct scheme_side read;
    TRY(place_blame(section->place, read_heading(scheme, section->name, &sides, error), error));
    TRY(read_section(scheme, closures, section, &read, error));
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        const int clash = sides & 1U << side ? merge(&read, &scheme->side[side]) : 0;
        if (clash) {
            return REFUSE_AT(error, section->place,
                             "this gives the %s side again what line %d gives it", side_name(side),
                             clash);
        }
    }
    return LBEIG_OK;
}

lbeig_status scheme_read_sides(lbeig_scheme *scheme, const struct ini_file *file,
                               const struct closure_set *closures, lbeig_error *error) {
    const struct ini_section *all = ini_file_section(file, "side", "all");
    for (size_t i = 0; i < file->count; i++) {
        if (text_same_name(file->sections[i].kind, "side") && &file->sections[i] != all) {
            TRY(read_named(scheme, closures, &file->sections[i], error));
        }
    }
    struct scheme_side rest = {0};
    TRY(all ? read_section(scheme, closures, all, &rest, error) : LBEIG_OK);
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        (void)merge(&rest, &scheme->side[side]);
    }
    return LBEIG_OK;
}
