/* The velocities of a set: a list such as (1, 0), (0, 1), or a name such as D2Q9. */
#include "input/scheme_reader.h"

#include "base/error.h"
#include "input/number.h"
#include "input/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct velocities {
    int dimension, q;
    int c[MAX_Q][3];
};

/* The lattices whose velocities lie along the axes, each without and then with the one at rest. */
static const char *const axial_names[] = {"D1Q2", "D1Q3", "D2Q4", "D2Q5", "D3Q6", "D3Q7"};

static lbeig_status read_named(const char *name, struct velocities *read, lbeig_error *error) {
    char known[128] = "";
    for (int i = 0; i < (int)(sizeof axial_names / sizeof *axial_names); i++) {
        if (text_same_name(name, axial_names[i])) {
            *read = (struct velocities){.dimension = 1 + i / 2, .q = i % 2};
            for (int axis = 0; axis < read->dimension; axis++) {
                read->c[read->q++][axis] = 1;
                read->c[read->q++][axis] = -1;
            }
            return LBEIG_OK;
        }
        text_list(known, sizeof known, axial_names[i]);
    }
    struct lattice lattice;
    if (lattice_init(&lattice, name)) {
        *read = (struct velocities){.dimension = lattice.dimension, .q = lattice.q};
        memcpy(read->c, lattice.c, (size_t)lattice.q * sizeof *read->c);
        return LBEIG_OK;
    }
    for (int i = 0; lattice_name(i); i++) {
        if (!strstr(known, lattice_name(i))) {
            text_list(known, sizeof known, lattice_name(i));
        }
    }
    return REFUSE(error, NULL,
                  "unknown velocities '%.60s'; list them, as in (1, 0), (0, 1), or choose from %s",
                  name, known);
}

/* Returns how many components there are, or 0 if this is no velocity. A last comma means nothing.
 */
static int read_components(char *text, int c[3]) {
    const size_t length = strlen(text);
    if (length > 1 && text[0] == '(' && text[length - 1] == ')') {
        text[length - 1] = '\0';
        text++;
    }
    int count = 0;
    while (text && *text_skip_blanks(text)) {
        double value = 0;
        if (count == 3 || !number_parse(text_split(&text, ','), &value) || value != round(value) ||
            fabs(value) > MAX_REACH) {
            return 0;
        }
        c[count++] = (int)value;
    }
    return count;
}

static lbeig_status add_velocity(const char *item, struct velocities *read, lbeig_error *error) {
    char *copy = text_copy(item);
    TRY_ALLOCATED(copy, error);
    const int dimension = read_components(copy, read->c[read->q]);
    free(copy);
    if (dimension == 0) {
        return REFUSE(error, NULL,
                      "'%.60s' is no velocity, which is one to three whole numbers from -%d to %d, "
                      "as in (1, 0)",
                      item, MAX_REACH, MAX_REACH);
    }
    if (read->q > 0 && dimension != read->dimension) {
        return REFUSE(error, NULL, "the velocity %.60s is %dD, and those before it are %dD", item,
                      dimension, read->dimension);
    }
    for (int j = 0; j < read->q; j++) {
        if (memcmp(read->c[j], read->c[read->q], sizeof *read->c) == 0) {
            return REFUSE(error, NULL, "the velocity %.60s is repeated", item);
        }
    }
    read->dimension = dimension;
    read->q++;
    return LBEIG_OK;
}

/* pylbm numbers its velocities from 0, and its 1 and 2 are the velocities 1 and -1. */
static bool looks_like_indices(const struct item_list *list) {
    double largest = 0;
    for (int i = 0; i < list->count; i++) {
        double value = 0;
        if (!number_parse(list->item[i], &value) || value < 0) {
            return false;
        }
        largest = fmax(largest, value);
    }
    return largest >= 2;
}

static lbeig_status read_listed(const char *text, struct velocities *read, lbeig_error *error) {
    SCOPED(item_list_release) struct item_list list = {0};
    lbeig_status status = item_list_split(text, &list, error);
    if (status == LBEIG_OK && looks_like_indices(&list)) {
        status = REFUSE(error, NULL,
                        "these look like pylbm's indices, which are not read; give a name such as "
                        "D1Q3, or each velocity in brackets, as in (0), (1), (-1)");
    }
    for (int i = 0; status == LBEIG_OK && i < list.count; i++) {
        status = add_velocity(list.item[i], read, error);
    }
    return status;
}

lbeig_status scheme_read_velocities(lbeig_scheme *scheme, const char *text, lbeig_error *error) {
    struct velocities read = {0};
    TRY((text_is_letter(*text) ? read_named : read_listed)(text, &read, error));
    if (scheme->sets > 0 && read.dimension != scheme->dimension) {
        return REFUSE(error, NULL, "these velocities are %dD, and those of line %d are %dD",
                      read.dimension, scheme->set->line, scheme->dimension);
    }
    if (scheme->q + read.q > MAX_Q) {
        return REFUSE(error, NULL, "these make %d velocities in all, and the limit is %d",
                      scheme->q + read.q, MAX_Q);
    }
    struct population_set *set = &scheme->set[scheme->sets++];
    set->first = scheme->q;
    set->q = read.q;
    memcpy(scheme->c[scheme->q], read.c, (size_t)read.q * sizeof *read.c);
    scheme->q += read.q;
    scheme->dimension = read.dimension;
    text_append(scheme->lattice_name, sizeof scheme->lattice_name, "%sD%dQ%d",
                scheme->sets > 1 ? "+" : "", read.dimension, read.q);
    return LBEIG_OK;
}
