/* What the files that read a scheme share. Their errors get a line from the caller. */
#ifndef INPUT_SCHEME_READER_H
#define INPUT_SCHEME_READER_H

#include "input/ini_file.h"
#include "scheme/scheme.h"

/* The items of a list, which commas outside all brackets separate. */
struct item_list {
    int count;
    const char *item[MAX_Q];
    char *text; /* owned */
};

/* Brackets round the whole list, and a comma at its end, mean nothing. The list is the caller's to
 * release, even on failure. */
lbeig_status item_list_split(const char *text, struct item_list *list, lbeig_error *error);
void item_list_release(struct item_list *list);

/* Gives a zeroed scheme the names that its kind offers. */
void scheme_begin(lbeig_scheme *scheme, enum scheme_kind kind, struct place file);

/* Refuses what cannot be a name. */
lbeig_status scheme_check_name(const char *name, lbeig_error *error);

/* Gives a new name the next slot. */
lbeig_status scheme_add_slot(lbeig_scheme *scheme, const char *name, struct definition definition,
                             lbeig_error *error);

/* The index of a conserved moment. */
lbeig_status scheme_find_conserved(const lbeig_scheme *scheme, const char *name, int *index,
                                   lbeig_error *error);

/* What a formula is, as in "a rate", and which of VARIES it may depend on. */
struct formula_role {
    const char *noun;
    unsigned allowed;
    int set; /* that sum() runs over */
};

extern const struct formula_role feq_role, rate_role, after_role;

/* The formula may read the slots that the scheme has so far. */
lbeig_status scheme_compile(lbeig_scheme *scheme, const char *text, int line,
                            struct formula_role role, struct scheme_formula *formula,
                            lbeig_error *error);

/* These read the keys `store` and `let` of the head, which may be NULL, and the lets of the section
 * of each set. They give their own errors their lines. */
lbeig_status scheme_declare_stored(lbeig_scheme *scheme, const struct ini_section *head,
                                   lbeig_error *error);
lbeig_status scheme_read_lets(lbeig_scheme *scheme, const struct ini_section *head,
                              const struct ini_section *const sets[], lbeig_error *error);

/* Reads an entry of the head, if it is about a force or a stored value, or is a let. */
lbeig_status scheme_read_common(lbeig_scheme *scheme, const struct ini_entry *entry, bool *is_read,
                                lbeig_error *error);

/* From a section [collision NAME] or [rule NAME]. *scheme is for scheme_release(), or NULL. */
lbeig_status scheme_create_named(const struct ini_section *section, enum scheme_kind kind,
                                 lbeig_scheme **scheme, lbeig_error *error);

/* Appends a set with these velocities, and no moments yet. */
lbeig_status scheme_read_velocities(lbeig_scheme *scheme, const char *text, lbeig_error *error);

/* Reads every [side NAMES] of a file, and gives its own errors their lines. */
lbeig_status scheme_read_sides(lbeig_scheme *scheme, const struct ini_file *file,
                               const struct closure_set *closures, lbeig_error *error);

#endif
