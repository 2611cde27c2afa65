/* Random problems of every kind. */
#ifndef CORE_RANDOM_PROBLEMS_H
#define CORE_RANDOM_PROBLEMS_H

#include "base/linop.h"
#include "base/memory.h"
#include "base/vector.h"
#include "operator/sector.h"
#include "support/problems.h"

static inline double between(uint64_t *seed, double low, double high) {
    return low + (high - low) * (random_uniform(seed) + 1) / 2;
}

static inline int one_of(uint64_t *seed, int count) {
    return (int)between(seed, 0, count);
}

static inline lbeig_collision random_collision(uint64_t *seed) {
    lbeig_collision collision = {.kind = (lbeig_collision_kind)one_of(seed, 5)};
    collision.s_nu = between(seed, 0.3, 1.9);
    collision.s_q = between(seed, 0.3, 1.9);
    collision.s_e = between(seed, 0.3, 1.9);
    collision.s_eps = between(seed, 0.3, 1.9);
    return collision;
}

/* Reads every term that a closure can, with weights that keep a fluid at rest. */
static inline void every_term(const struct cut_link *link, double k[TERM_COUNT]) {
    k[TERM_OUT0] = 1;
    for (int t = 1; t < TERM_COUNT; t++) {
        k[t] = 0.1 * sin(t * link->xi + link->rates->s_q);
        k[TERM_OUT0] -= t <= TERM_PRE_IN2 || t >= TERM_EQ_EVEN0 ? k[t] : 0;
    }
}

static inline const lbeig_closure *random_closure(uint64_t *seed, bool allows_dl) {
    static const lbeig_closure everything = {.name = "everything", .coefficients = every_term};
    const int index = one_of(seed, allows_dl ? 8 : 7);
    return index ? closure_builtin(index - 1) : &everything;
}

static inline void randomise_box(uint64_t *seed, int dimension, lbeig_problem *problem) {
    for (int axis = 0; axis < dimension; axis++) {
        problem->domain.size[axis] = 1 + one_of(seed, dimension == 3 ? 5 : 9);
        problem->domain.periodic[axis] = one_of(seed, 5) == 0;
        if (problem->domain.periodic[axis]) {
            problem->velocity[axis] = one_of(seed, 2) * 0.1;
        } else if (one_of(seed, 5) == 0) {
            problem->domain.side_xi[axis][1] = between(seed, 0.1, 1);
        }
    }
}

/* Small, with any lattice, collision, closure and kind of geometry. Valid until the next call. */
static inline lbeig_problem random_problem(uint64_t *seed) {
    static const lbeig_domain_kind kinds[] = {LBEIG_TUBE,   LBEIG_RECTANGLE, LBEIG_SQUARE,
                                              LBEIG_LSHAPE, LBEIG_MASK,      LBEIG_DISK,
                                              LBEIG_BOX,    LBEIG_CUBE,      LBEIG_BALL};
    static unsigned char mask[7 * 6];
    const lbeig_domain_kind kind = kinds[one_of(seed, COUNT(kinds))];
    const int dimension = domain_dimension(&(lbeig_domain){.kind = kind});
    const bool is_round = kind == LBEIG_DISK || kind == LBEIG_BALL;
    const double size =
        is_round ? between(seed, 1.1, 6 - dimension) : between(seed, 3, 15 - 3 * dimension);
    lbeig_problem problem = problem_of(kind, size, between(seed, 0.05, 1), "bb");
    problem.collision = random_collision(seed);
    problem.lattice = dimension == 3 ? lattice_name(2 + one_of(seed, 3)) : NULL;
    const bool has_corner_links = dimension == 3 && strcmp(problem.lattice, "D3Q19") != 0;
    problem.wall = random_closure(seed, !is_round && !has_corner_links);
    for (int side = 0; side < LBEIG_SIDE_COUNT && one_of(seed, 2); side++) {
        problem.side_wall[one_of(seed, LBEIG_SIDE_COUNT)] = random_closure(seed, false);
    }
    problem.domain.offset[0] = one_of(seed, 3) * 0.25;
    if (kind == LBEIG_TUBE || kind == LBEIG_RECTANGLE || kind == LBEIG_BOX) {
        randomise_box(seed, dimension, &problem);
    } else if (kind == LBEIG_MASK) {
        for (size_t i = 0; i < sizeof mask; i++) {
            mask[i] = one_of(seed, 4) > 0;
        }
        problem.domain = (lbeig_domain){.kind = kind, .size = {7, 6}, .mask = mask};
    }
    return problem;
}

/* Any class that the model's mirrors allow, the whole domain included. */
static inline struct sector random_sector(uint64_t *seed, const struct model *model) {
    int parity[3];
    for (int axis = 0; axis < 3; axis++) {
        parity[axis] = model->mirror[axis] ? one_of(seed, 3) - 1 : 0;
    }
    struct sector sector;
    lbeig_error error;
    assert_ok(sector_init(&sector, model, parity, &error), error);
    return sector;
}

/* `count` vectors of random numbers, one after another. */
static inline double *random_vectors(uint64_t *seed, size_t count, size_t length) {
    double *values = allocate(count * length, sizeof *values);
    assert_non_null(values);
    random_fill(seed, count * length, values);
    return values;
}

/* <y, A x> = <A^H y, x> for random x and y, relative to the size of the images. */
static inline void check_adjoint(const struct linop *op, uint64_t *seed, double tolerance) {
    const struct linop adjoint = linop_adjoint(op);
    const size_t length = linop_length(op);
    double *x = random_vectors(seed, 4, length);
    double *y = x + length;
    double *images[2] = {y + length, y + 2 * length};
    lbeig_error error;
    assert_ok(linop_apply(op, x, images[0], &error), error);
    assert_ok(linop_apply(&adjoint, y, images[1], &error), error);
    double complex difference = 0;
    double size = 0;
    for (size_t i = 0; i < op->order; i++) {
        const double complex forward = vector_get(images[0], op->is_complex, i);
        const double complex backward = vector_get(images[1], op->is_complex, i);
        difference += conj(vector_get(y, op->is_complex, i)) * forward -
                      conj(backward) * vector_get(x, op->is_complex, i);
        size += cabs(forward) + cabs(backward);
    }
    assert_near(cabs(difference), 0, tolerance * size);
    free(x);
}

#endif
