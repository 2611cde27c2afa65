/* What --vary, --goal, --critical and --range ask of `lbeig tune`. */
#ifndef JOB_PLAN_H
#define JOB_PLAN_H

#include "job/commands/tuning/variant.h"
#include "study/tuning/tuning.h"

/* It must not be moved. */
struct plan {
    struct variant variant; /* the settings of --vary, and then the load if there is one */
    int varied;
    struct tuning_request request;
};

/* Gives the load a value that stands in the sweep, and implies the collision of the rates. */
lbeig_status plan_prepare(struct settings *settings, lbeig_error *error);

/* This does no numerical work. `results` is as for variant_init(). */
lbeig_status plan_read(const struct point *point, struct results *results, struct plan *plan,
                       lbeig_error *error);

/* Refuses a variable that changes nothing. */
lbeig_status plan_check_effects(const struct plan *plan, lbeig_error *error);

#endif
