/* The simplex method of Nelder and Mead. It needs no derivatives, which the radius lacks where two
 * eigenvalues meet, and it follows the narrow curved bands in which they interact. */
#include "study/waves/waves.h"

#include <math.h>
#include <stdlib.h>

/* A maximum that grows is located to FINEST_WIDTH, or until the simplex has shrunk by SHRINKAGE and
 * its scores agree to a hundredth of the neutral band. The moves are bounded in case it cycles. */
#define FINEST_WIDTH 1e-6
#define SHRINKAGE 64
#define FINEST_SPREAD 1e-11
#define MOST_MOVES 400

/* A maximum that decays is left once the simplex has shrunk by this, less where points cost more,
 * and its scores lie DECAY_MARGIN times further from 0 than from each other. */
#define BULK_DECAY_SHRINKAGE 16
#define WALLED_DECAY_SHRINKAGE 3
#define DECAY_MARGIN 8

/* A simplex can flatten and stall. In the bulk a new one, this much smaller, goes on from there. */
#define RESTART_SHRINKAGE 16

struct simplex {
    struct wave_step *step;
    int last;                       /* the number of unbounded axes */
    struct wave_sample vertices[4]; /* [last + 1] the best first */
};

static int by_score(const void *first, const void *second) {
    const struct wave_sample *a = first;
    const struct wave_sample *b = second;
    if (a->score != b->score) {
        return a->score > b->score ? -1 : 1;
    }
    return (a->index > b->index) - (a->index < b->index);
}

void wave_sort(struct wave_sample *samples, size_t count) {
    qsort(samples, count, sizeof *samples, by_score);
}

/* Scores the point from + t (to - from). */
static lbeig_status try_point(const struct simplex *simplex, const struct wave_sample *from,
                              const struct wave_sample *to, double t, struct wave_sample *point,
                              lbeig_error *error) {
    for (int axis = 0; axis < 3; axis++) {
        point->wave[axis] = from->wave[axis] + t * (to->wave[axis] - from->wave[axis]);
    }
    return wave_score(simplex->step, point, 1, error);
}

/* Reflects the worst vertex in the centre of the others, and expands or contracts that move. If no
 * point on that line is better, the simplex shrinks towards its best vertex. */
static lbeig_status move(struct simplex *simplex, lbeig_error *error) {
    struct wave_sample *vertices = simplex->vertices;
    struct wave_sample *worst = &vertices[simplex->last];
    struct wave_sample centre = {0};
    for (int i = 0; i < 3 * simplex->last; i++) {
        centre.wave[i % 3] += vertices[i / 3].wave[i % 3] / simplex->last;
    }
    struct wave_sample reflected = *worst;
    struct wave_sample other = *worst;
    TRY(try_point(simplex, &centre, worst, -1, &reflected, error));
    if (reflected.score > vertices[0].score) {
        TRY(try_point(simplex, &centre, worst, -2, &other, error));
    }
    if (reflected.score > worst[-1].score) {
        *worst = other.score > reflected.score ? other : reflected;
        return LBEIG_OK;
    }
    const double contraction = reflected.score > worst->score ? -0.5 : 0.5;
    TRY(try_point(simplex, &centre, worst, contraction, &other, error));
    if (other.score > fmax(reflected.score, worst->score)) {
        *worst = other;
        return LBEIG_OK;
    }
    for (int i = 1; i <= simplex->last; i++) {
        TRY(try_point(simplex, &vertices[0], &vertices[i], 0.5, &vertices[i], error));
    }
    return LBEIG_OK;
}

static bool has_converged(const struct simplex *simplex, double first_width) {
    const struct wave_sample *best = simplex->vertices;
    double width = 0;
    for (int i = 3; i < 3 * (simplex->last + 1); i++) {
        width = fmax(width, fabs(best[i / 3].wave[i % 3] - best->wave[i % 3]));
    }
    if (best->score == 0 || width < FINEST_WIDTH) {
        return true;
    }
    const double spread = best->score - best[simplex->last].score;
    if (best->score > 0) {
        return width < first_width / SHRINKAGE && spread < FINEST_SPREAD;
    }
    const int shrinkage = simplex->step->is_bulk ? BULK_DECAY_SHRINKAGE : WALLED_DECAY_SHRINKAGE;
    return width < first_width / shrinkage && spread < -best->score / DECAY_MARGIN;
}

static lbeig_status maximise_once(struct wave_step *step, double width, struct wave_sample *sample,
                                  lbeig_error *error) {
    struct simplex simplex = {step, .vertices = {*sample, *sample, *sample, *sample}};
    for (int axis = 0; axis < 3; axis++) {
        if (axis_is_unbounded(step->model, axis)) {
            simplex.vertices[++simplex.last].wave[axis] += width;
        }
    }
    TRY(wave_score(step, simplex.vertices + 1, (size_t)simplex.last, error));
    wave_sort(simplex.vertices, (size_t)simplex.last + 1);
    for (int moves = 0; moves < MOST_MOVES && !has_converged(&simplex, width); moves++) {
        TRY(move(&simplex, error));
        wave_sort(simplex.vertices, (size_t)simplex.last + 1);
    }
    *sample = simplex.vertices[0];
    return LBEIG_OK;
}

lbeig_status simplex_maximise(struct wave_step *step, double width, struct wave_sample *sample,
                              lbeig_error *error) {
    TRY(maximise_once(step, width, sample, error));
    const bool restarts = step->is_bulk && sample->score > 0;
    return restarts ? maximise_once(step, width / RESTART_SHRINKAGE, sample, error) : LBEIG_OK;
}
