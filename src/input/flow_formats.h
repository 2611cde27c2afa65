/* The readers behind flow_state_parse(). Each fills an empty flow, which its caller releases if it
 * fails. They leave NaN where a file has it. */
#ifndef INPUT_FLOW_FORMATS_H
#define INPUT_FLOW_FORMATS_H

#include "input/flow_state.h"

#define SAVED_STATE_MAGIC "lbeig state "

lbeig_status flow_parse_saved(const struct source *source, struct flow_state *flow,
                              lbeig_error *error);
/* `text` is decoded, and is cut up. */
lbeig_status flow_parse_csv(const char *name, char *text, struct flow_state *flow,
                            lbeig_error *error);
lbeig_status flow_parse_vtk(const struct source *source, struct flow_state *flow,
                            lbeig_error *error);
lbeig_status flow_parse_npy(const struct source *source, const char *order, struct flow_state *flow,
                            lbeig_error *error);

/* What a column or an array may hold: x, y and z, then ux, uy and uz, and the density. */
enum {
    FLOW_UX = 3,
    FLOW_DENSITY = 6,
    FLOW_QUANTITIES
};

/* How surely a name stands for one of them: 0 if not at all, and more for a plainer name. */
int flow_name_rank(const char *name, int quantity);

/* Reads a number as programs and spreadsheets write it, even with a decimal comma. "nan" gives NaN.
 */
bool flow_read_number(const char *text, double *value);

/* `return REFUSE_FILE(error, source, format, ...)`, for a fault that has no line. */
#define REFUSE_FILE(error, source, ...)                                                            \
    REFUSE_AT(error, ((struct place){(source)->name, 0}), __VA_ARGS__)

#endif
