/* G = (P - shift I)^-1, where P is the step of a periodic box that holds the domain. */
#ifndef RESOLVENT_PERIODIC_H
#define RESOLVENT_PERIODIC_H

#include "operator/resolvent/resolvent.h"

#include <fftw3.h>

struct periodic_box {
    int q;
    int size[3];
    size_t cells;
    double complex *blocks; /* [cells][q][q] G at each wave vector, by columns, over `cells` */
    double complex *field;  /* [q][cells] what G acts on */
    fftw_plan forward, backward;
};

/* Sides with walls are padded to a length that FFTs like, so a prime N costs nothing extra. */
void periodic_box_size(const struct domain *domain, int size[3]);

/* Its arrays are the arena's, and periodic_box_release() frees its plans. */
lbeig_status periodic_box_init(struct periodic_box *box, const struct model *model,
                               double complex shift, struct arena *arena, lbeig_error *error);
void periodic_box_release(struct periodic_box *box);

/* field <- G field, or G^H field. */
void periodic_box_solve(const struct periodic_box *box, bool is_adjoint);

/* The cell at x - from. */
static inline size_t periodic_box_cell(const struct periodic_box *box, const int x[3],
                                       const int from[3]) {
    const int at[3] = {wrap(x[0] - from[0], box->size[0]), wrap(x[1] - from[1], box->size[1]),
                       wrap(x[2] - from[2], box->size[2])};
    return box_cell(box->size, at);
}

#endif
