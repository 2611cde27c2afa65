/* Walls as a correction of low rank.
 *
 * Let P be the step of a box without walls, which a Fourier transform splits into one q x q block
 * for each wave vector. Then A = P + U V, where U picks the populations that enter from a wall and
 * V holds their rows in A less their rows in P. With G = (P - shift I)^-1,
 *
 *     (A - shift I)^-1 = G - G U (I + V G U)^-1 V G,
 *
 * and only the capacitance matrix I + V G U is dense. In a sector, a column of U is an entering
 * population together with its mirror images. */
#ifndef RESOLVENT_WOODBURY_H
#define RESOLVENT_WOODBURY_H

#include "operator/resolvent/resolvent.h"

struct population {
    int x[3];
    int j;
    int sign;
};

struct wall_slots {
    size_t count;
    struct population *slot; /* [count] the entering populations of a sector, without images */
};

void list_wall_slots(const struct sector *sector, struct wall_slots *slots, struct arena *arena);

/* About how many there are. */
double estimate_wall_slots(const struct sector *sector);

/* The slot's row of V. Its offsets may lead out of the fluid. */
void wall_correction(const struct model *model, const struct population *slot, struct row *row);

/* The slot's column of U: itself and its distinct images. Returns how many. */
int wall_images(const struct sector *sector, const struct population *slot,
                struct population images[8]);

#endif
