/* The lists of a scheme file. */
#include "input/scheme_reader.h"

#include "base/error.h"
#include "base/memory.h"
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

lbeig_status scheme_find_conserved(const lbeig_scheme *scheme, const char *name, int *index,
                                   lbeig_error *error) {
    char known[sizeof error->message] = "";
    for (*index = 0; *index < scheme->conserved; ++*index) {
        if (text_same_name(scheme->slot[SLOT_CONSERVED + *index].name, name)) {
            return LBEIG_OK;
        }
        text_list(known, sizeof known, scheme->slot[SLOT_CONSERVED + *index].name);
    }
    return REFUSE(error, NULL, "'%.60s' is no conserved moment; those are %s", name, known);
}
