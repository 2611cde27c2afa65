/* One flat side of a half-space, at one wave vector along it.
 *
 * The nodes are numbered by their depth. The first few, whose rows the side changes, are the head.
 * The rest are cut into like layers, each so thick that it reads only its two neighbours. A layer
 * is known to those by what its rows take from them: `a` from below, which is towards the side, and
 * `b` from above. On D2Q9 each is three populations.
 *
 * At a multiplier z a layer scatters those, and a stack of 2^n layers follows by doubling n times,
 * as in radiative transfer. If the bulk is stable and |z| > 1 the stack turns opaque, and what it
 * then reflects closes the equations of the head: M(z) x = 0. So det M is a Kreiss-Lopatinskii
 * determinant, and its zeros are the modes of the side. */
#ifndef SIDE_SIDE_H
#define SIDE_SIDE_H

#include "operator/sector.h"
#include "study/side/small.h"

#include <lbeig/stability.h>

/* A strip of the half-space, which shows its rows. */
struct strip {
    struct sector sector;
    int axis, q;
    int tangent_count, tangents[2]; /* the axes along the side */
    int head, width;                /* the nodes of the head, and of a layer */
    int layers_read;                /* by the head */
    int *fed; /* the rows of a layer that take a, and then those that take b */

    /* At the present wave vector. */
    double wave[3];
    struct small head_rows;  /* over the head and the layers that it reads */
    struct small layer_rows; /* over the layer below, its own, and that above */
    struct small outputs;    /* what a layer gives its neighbours: a, and then b */
    int ups, downs;          /* the sizes of a and b */

    double complex *room; /* for one response */
    size_t room_size;
    struct arena arena;
};

/* The model of a half-space, linearised about its uniform state. That needs no solver. */
lbeig_status strip_create_model(const lbeig_problem *problem, const lbeig_solver *solver,
                                struct model **model, lbeig_error *error);

/* It borrows such a model. */
lbeig_status strip_init(struct strip *self, const struct model *model, lbeig_error *error);
void strip_release(struct strip *self);

void strip_set_wave(struct strip *self, const double wave[3]);

/* The depth of a node of the sector, and also the node at a depth. */
static inline int strip_depth(const struct strip *self, int node) {
    return self->sector.model->domain.side % 2 ? (int)self->sector.nodes - 1 - node : node;
}

/* ---- Its response at one z ---- */

/* It lives in the room of its strip, until the next. */
struct response {
    struct small inside;     /* the populations of a layer, from a and b */
    struct small scattering; /* the a and b that it gives, from those that it takes */
    struct small above;      /* b from a, for all the layers above a cut */
    struct small below;      /* a from b, if layers went on below it */
    struct small onward;     /* the next layer's a from this one's, in a wave that dies upwards */
    struct small tail;       /* the populations of a layer from its a, in such a wave */
    struct small coupling;   /* what the head's rows take from that wave, by the first a */
    struct small head;       /* M */
    double complex *room;    /* what is left */
};

/* False if the stack does not turn opaque, as on the spectrum of the bulk. */
bool strip_respond(const struct strip *self, double complex z, struct response *response);

/* det(M / z), which tends to 1 with z. It overwrites M. */
double complex response_determinant(const struct response *self, double complex z);

/* The a of the first layer, from the populations of the head. */
struct small response_first_input(const struct strip *strip, struct response *self,
                                  struct small head);

/* The plane waves of a matrix such as `onward`: each column of `shapes` is multiplied by its factor
 * from one layer to the next. */
struct layer_waves {
    struct small factors, shapes;
};

/* False if LAPACK fails. */
bool layer_waves_find(struct small onward, double complex **room, struct layer_waves *waves);

/* How much of each an input holds. */
struct small layer_waves_split(struct layer_waves waves, double complex **room, struct small input);

/* ---- Its modes ---- */

/* Growth in a step that is slower than this is not told from none. */
#define SIDE_BAND 1e-8

#define MOST_SIDE_MODES 32

struct side_count {
    bool is_sure; /* if not, the rest means nothing */
    double band;  /* the modes with |z| > 1 + band were counted */
    int count, found;
    double complex roots[MOST_SIDE_MODES]; /* [found] of them, the largest first */
    double complex leading;                /* the first; or one that decays; or 0 */
};

/* `band` is the least growth that counts. */
lbeig_status side_count(const struct strip *strip, double band, struct side_count *count,
                        lbeig_error *error);

/* The zero of the determinant that lies near z, or 0. */
double complex side_follow(const struct strip *strip, double complex z);

/* Whether the determinant is the same at the wave vector `other`, at a z of no symmetry. It leaves
 * the strip there. */
bool side_is_alike(struct strip *strip, const double other[3]);

/* Appends the mode of a root, with its shape on the strip. */
lbeig_status side_mode_add(lbeig_modes *list, const struct strip *strip, double complex z,
                           lbeig_error *error);

/* The problem without its side. */
lbeig_problem half_space_bulk(const lbeig_problem *problem);

/* The largest |z| of the side at one wave vector: 1 if no mode grows, and NaN if in doubt. */
lbeig_status half_space_radius(const lbeig_problem *problem, const double wave[3], double *radius,
                               lbeig_error *error);

/* Seeks growth of the side on a coarse grid of waves, and takes the bulk to be stable. */
lbeig_status half_space_try(const lbeig_problem *problem, lbeig_stability *stability,
                            lbeig_error *error);

/* lbeig_assess_with() for a half-space. */
lbeig_status half_space_assess(const lbeig_problem *problem, const lbeig_solver *solver,
                               const lbeig_question *question, lbeig_stability *stability,
                               lbeig_modes **modes, lbeig_error *error);

#endif
