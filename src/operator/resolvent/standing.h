/* Standing waves on a quarter of a rectangle, in which the D2Q9 step without walls is real and
 * splits into one 9 x 9 block for each pair of wave numbers.
 *
 * Populations are combined into components that are even or odd under each mirror. Component m is
 * named after a direction: it mixes the mirror images of c_m, and is odd along the axes where c_m
 * is negative. Along an axis of N nodes it is a sum of cosines or of sines about the middle, as
 * its parity and the sector's require, with k = (2i + 1) pi / N. These waves are antiperiodic, so
 * that none has z = 1, and have the norm 1 on the whole axis. A vector of amplitudes is laid out as
 * [m][ky][kx]. */
#ifndef RESOLVENT_STANDING_H
#define RESOLVENT_STANDING_H

#include "base/threads.h"
#include "operator/resolvent/resolvent.h"

#define COMPONENTS 9

/* Waves are tabulated from one node outside the wall to two nodes past the middle. */
#define NODES_OUTSIDE 1
#define NODES_PAST 2

/* G is stored for so many kx at a time, in the order in which a solve reads it. */
#define GREEN_LANES 8
typedef double green_block[COMPONENTS][COMPONENTS][GREEN_LANES];

struct wave_axis {
    int count;        /* of wave numbers, and of nodes in the sector */
    int positions;    /* count + NODES_OUTSIDE + NODES_PAST */
    double *table[2]; /* [positions][count] cosines, sines */
    int period;       /* 4 N */
    double *sine;     /* [period] of n pi / (2 N): all that a wave needs, with exact zeros */
};

struct standing_waves {
    const struct sector *sector;
    struct wave_axis axis[2];
    size_t cells;                             /* pairs of wave numbers */
    double synthesis[COMPONENTS][COMPONENTS]; /* [j][m] population j from the components */
    double analysis[COMPONENTS][COMPONENTS];  /* [m][j] its inverse */
    double collided[COMPONENTS][COMPONENTS];  /* [j][m] the same population after collision */
    green_block *green;                       /* [ky][blocks of kx] G = (P - shift I)^-1 */
};

lbeig_status standing_waves_init(struct standing_waves *waves, const struct sector *sector,
                                 double shift, struct arena *arena, lbeig_error *error);

/* The two long loops of the set-up repay threads from so many cells, sooner than a solve does. */
#define THREADED_SETUP 8192

static inline int standing_setup_threads(const struct standing_waves *waves) {
    return waves->cells >= THREADED_SETUP ? threads_allowed() : 1;
}

/* The values at node x of the waves that carry component m along an axis. Node x + 1 follows. */
static inline const double *standing_wave(const struct standing_waves *waves, int axis, int m,
                                          int x) {
    const struct sector *sector = waves->sector;
    const bool is_sine = (sector->model->lattice.c[m][axis] < 0) != (sector->parity[axis] < 0);
    return waves->axis[axis].table[is_sine] +
           (x + NODES_OUTSIDE) * (ptrdiff_t)waves->axis[axis].count;
}

static inline int standing_blocks(const struct standing_waves *waves) {
    return (waves->axis[0].count + GREEN_LANES - 1) / GREEN_LANES;
}

/* The block that holds G at (kx, ky), in the lane kx % GREEN_LANES. */
static inline green_block *standing_green(const struct standing_waves *waves, int kx, int ky) {
    return waves->green + (ptrdiff_t)ky * standing_blocks(waves) + kx / GREEN_LANES;
}

/* The sector's state that has these amplitudes. `scratch` holds (COMPONENTS + 1) cells numbers. */
void standing_waves_to_state(const struct standing_waves *waves, const double *amplitudes,
                             double *scratch, double *state);

#endif
