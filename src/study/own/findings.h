/* What the inspection and the comparison of a step share: its scheme, and a list of findings. */
#ifndef OWN_FINDINGS_H
#define OWN_FINDINGS_H

#include "operator/model.h"

/* Arrays have the size of the step's. */
struct inquiry {
    struct model *model;
    struct own_step *own;
    lbeig_inspection *found;
    size_t capacity;
    double *rest;   /* the array of a fluid at rest */
    double *defect; /* by entry, for inquiry_list() */
    double *work[4];
    double bulk_change; /* the most that a step from rest changes a population there */
    struct arena arena;
};

/* Probes the step, and describes its bulk at rest. */
lbeig_status inquiry_open(struct inquiry *self, const lbeig_step *step, lbeig_error *error);
void inquiry_release(struct inquiry *self);

/* Ends a public function: hands the result over, unless it has failed. */
lbeig_status inquiry_conclude(struct inquiry *self, lbeig_status status,
                              lbeig_inspection **inspection);

lbeig_status inquiry_add(struct inquiry *self, const char *what, const int x[3], int j, double size,
                         bool is_everywhere, lbeig_error *error);

/* Lists the entries whose defect exceeds `least`, and clears all. A population that has one at most
 * nodes is listed once, and then only where it stands out. */
lbeig_status inquiry_list(struct inquiry *self, const char *what, double least, lbeig_error *error);

/* A result of the step is right within so many of its roundings. */
#define RESULT_ROUNDINGS 50

/* Random states depart from rest by up to this share of each population. */
#define INQUIRY_SPREAD 0.1

#endif
