/* The numbers that other processes hold and this one reads, which arrive as its ghosts. Without a
 * team it stays zeroed. */
#ifndef OPERATOR_HALO_H
#define OPERATOR_HALO_H

#include "operator/sector.h"

struct halo {
    const struct lbeig_team *team;
    size_t ghosts, offers;
    size_t *offered;                     /* [offers] the names that other processes ask for */
    double *sent;                        /* [offers][width] */
    size_t *sent_start, *received_start; /* [processes + 1] */
};

/* Asks for the ghosts, each of `width` numbers. Their names increase, and a name over `per_cell` is
 * a cell of the sector. It is collective. */
lbeig_status halo_init(struct halo *halo, const struct sector *sector, size_t count,
                       const size_t *names, size_t per_cell, size_t width, struct arena *arena,
                       lbeig_error *error);

/* Fills the ghosts from what each process has put in `sent`, or the reverse. */
static inline void halo_fetch(const struct halo *halo, double *ghosts) {
    halo->team->exchange(halo->sent, halo->sent_start, ghosts, halo->received_start);
}

static inline void halo_return(const struct halo *halo, const double *ghosts) {
    halo->team->exchange(ghosts, halo->received_start, halo->sent, halo->sent_start);
}

#endif
