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

/* field <- the response to a unit of population j at the origin: the lattice Green's function. */
void periodic_box_green(const struct periodic_box *box, int j);

static inline size_t periodic_box_cell(const struct periodic_box *box, int x, int y, int z) {
    const int at[3] = {wrap(x, box->size[0]), wrap(y, box->size[1]), wrap(z, box->size[2])};
    return box_cell(box->size, at);
}

#endif
