/* A linear operator known only by its action, and polynomials of one. */
#ifndef BASE_LINOP_H
#define BASE_LINOP_H

#include "base/memory.h"
#include "base/vector.h"

/* p(A) = sum over i < count of weights[i] B^(first + i stride), where B = identity I + step A. */
struct polynomial {
    double identity, step;
    int first, stride, count;
    const double *weights; /* [count] */
};

/* (identity I + step A)^steps. */
struct polynomial polynomial_power(double identity, double step, int steps);

static inline double polynomial_degree(const struct polynomial *p) {
    return p->first + (p->count - 1.) * p->stride;
}

/* Whether it is one power of B, with the weight 1. */
static inline bool polynomial_is_power(const struct polynomial *p) {
    return p->count == 1 && p->weights[0] == 1;
}

#define LINOP_BLOCK 4

typedef lbeig_status linop_product(void *context, const double *x, double *y, lbeig_error *error);
typedef lbeig_status linop_polynomial_product(void *context, const struct polynomial *p,
                                              const double *x, double *y, lbeig_error *error);
typedef void linop_coordinates(void *context, const double *x, double *y);

/* Vectors are arrays of linop_length() doubles. Input and output never overlap. An operator has
 * scratch space, which its adjoint shares, so the two serve one thread at a time. */
struct linop {
    size_t order;
    bool is_complex;
    void *context;
    linop_product *apply;
    /* Optional: y = p(A) x, faster than repeated calls of `apply`, which may then be NULL. */
    linop_polynomial_product *polynomial;
    /* Optional: the same as `apply` for LINOP_BLOCK vectors that follow one another, but faster. */
    linop_product *apply_block;
    /* Optional, for a resolvent that works in coordinates of its own: maps its eigenvectors to
     * those of the operator that it inverts. It is a real map of `order` doubles, even if the
     * resolvent is complex, so it takes the real and the imaginary part of a vector in turn. */
    linop_coordinates *restore;
    /* Optional: the same four for A^H, in the Euclidean inner product. */
    struct linop_functions {
        linop_product *apply;
        linop_polynomial_product *polynomial;
        linop_product *apply_block;
        linop_coordinates *restore;
    } adjoint;
    double seconds; /* optional: about what one application costs within a polynomial */
    /* Optional, for a real resolvent: the sign of det(I - A / shift). For a positive shift it is -1
     * if an odd number of real eigenvalues lie beyond that. */
    int sign;
    bool is_rough; /* it has errors of single precision */
    /* Optional: frees the context. */
    void (*destroy)(void *context);
    /* If not NULL, `order` counts this process's part of a vector, and every call is collective. */
    const struct lbeig_team *team;
    size_t team_order; /* that of the whole vector, if there is a team */
};

/* Counts of operations times their cost on one core. They are rough, and serve only to choose a
 * route and to refuse what cannot fit. */
struct linop_cost {
    double setup_seconds, apply_seconds, bytes;
};

/* What a team decides must rest on these two, which are the same in all its processes. */
static inline size_t linop_whole_order(const struct linop *op) {
    return op->team ? op->team_order : op->order;
}

static inline size_t linop_mean_order(const struct linop *op) {
    return linop_whole_order(op) / (size_t)team_size(op->team);
}

/* The model of costs is fitted to lattice Boltzmann steps on one core. A step costs a call, and a
 * time for each unknown unless it gives its own. */
static inline double linop_seconds(const struct linop *op) {
    return 2e-7 +
           (op->seconds > 0 && !op->team ? op->seconds : 3e-10 * (double)linop_mean_order(op));
}

static inline size_t linop_length(const struct linop *op) {
    return op->is_complex ? 2 * op->order : op->order;
}

lbeig_status linop_apply(const struct linop *op, const double *x, double *y, lbeig_error *error);

/* For vectors that follow one another. */
lbeig_status linop_apply_many(const struct linop *op, int count, const double *x, double *y,
                              lbeig_error *error);

static inline bool linop_has_adjoint(const struct linop *op) {
    return op->adjoint.apply || op->adjoint.polynomial;
}

/* A^H, as a view that borrows the operator. Its eigenvectors, restored if it has a `restore`, are
 * the left ones of A, with the conjugate eigenvalues. */
struct linop linop_adjoint(const struct linop *op);

/* y = p(A) x. */
lbeig_status linop_polynomial(const struct linop *op, const struct polynomial *p, const double *x,
                              double *y, lbeig_error *error);

/* The matrix of A, by columns. `unit` is a vector of zeros, and is left so. */
lbeig_status linop_matrix(const struct linop *op, double *unit, double *matrix, lbeig_error *error);

/* Frees what the operator owns and zeroes it. Accepts a zeroed one. */
void linop_release(struct linop *op);

/* y = A x, or y = A^H x. */
typedef void linop_multiply(const void *context, bool is_adjoint, const double *x, double *y);

struct linop_base {
    struct arena arena;
    linop_multiply *multiply;
    void (*release)(void *context); /* optional, for what is not in the arena */
};

/* Makes an operator and its adjoint from `multiply`, or if that is NULL leaves the caller to set
 * their products. Returns its context, or NULL: `size` zeroed bytes for a struct whose first member
 * is a linop_base. */
void *linop_create(struct linop *op, size_t order, bool is_complex, size_t size,
                   linop_multiply *multiply);

/* Ends a constructor: passes on its status, and releases the operator if that is a failure. */
lbeig_status linop_conclude(struct linop *op, lbeig_status status);

#endif
