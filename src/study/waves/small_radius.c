/* The spectral radii of a few small complex matrices at once. A search needs thousands, and at
 * these orders LAPACK spends most of its time on scaling, checks and calls.
 *
 * Givens rotations reduce each to Hessenberg form, and then make QR sweeps with Wilkinson's shift.
 * The shift is explicit, so a zero on the subdiagonal needs no special care. Matrices are taken by
 * rows; their transposes have the same eigenvalues. */
#include "base/vectorised.h"
#include "study/waves/waves.h"

#include <float.h>
#include <math.h>

/* An eigenvalue takes about three sweeps. Every so often an exceptional shift, in no special
 * direction, breaks the cycles of matrices like permutations. */
#define MOST_SWEEPS 300
#define EXCEPTIONAL_PERIOD 10
#define EXCEPTIONAL_DIRECTION (0.6 + 0.3 * I)

/* Added to an entry so that a vector of zeros has a direction. Its square does not underflow. */
#define TINY 1e-100

typedef double lane_vector __attribute__((vector_size(LANES * sizeof(double)), aligned(8)));

/* One entry of each matrix, side by side, so that vector instructions take them together. */
struct lanes {
    lane_vector re, im;
};

static inline double complex get(const struct lanes *x, int l) {
    return __builtin_complex(x->re[l], x->im[l]);
}

static inline void set(struct lanes *x, int l, double complex value) {
    x->re[l] = creal(value);
    x->im[l] = cimag(value);
}

static inline struct lanes plus(struct lanes x, struct lanes y) {
    return (struct lanes){x.re + y.re, x.im + y.im};
}

static inline struct lanes minus(struct lanes x, struct lanes y) {
    return (struct lanes){x.re - y.re, x.im - y.im};
}

static inline struct lanes times(struct lanes x, struct lanes y) {
    return (struct lanes){x.re * y.re - x.im * y.im, x.re * y.im + x.im * y.re};
}

/* conj(x) y. */
static inline struct lanes inner(struct lanes x, struct lanes y) {
    return (struct lanes){x.re * y.re + x.im * y.im, x.re * y.im - x.im * y.re};
}

static inline struct lanes conjugate(struct lanes x) {
    return (struct lanes){x.re, -x.im};
}

/* These two take only the real part of `real`. */
static inline struct lanes over(struct lanes x, struct lanes real) {
    const lane_vector inverse = 1 / real.re;
    return (struct lanes){x.re * inverse, x.im * inverse};
}

static inline struct lanes real_root(struct lanes real) {
    struct lanes root = {0};
    for (int l = 0; l < LANES; l++) {
        root.re[l] = sqrt(real.re[l]);
    }
    return root;
}

static inline struct lanes off_zero(struct lanes x) {
    return (struct lanes){x.re + TINY, x.im};
}

/* Either root, without the care for range that makes csqrt() slow. */
static double complex square_root(double complex z) {
    const double larger = sqrt((sqrt(squared_modulus(z)) + fabs(creal(z))) / 2) + TINY;
    const double smaller = cimag(z) / (2 * larger);
    return creal(z) >= 0 ? __builtin_complex(larger, smaller) : __builtin_complex(smaller, larger);
}

/* The eigenvalue of the 2 x 2 block ending at `corner` that is nearer to that entry. */
static double complex wilkinson_shift(int n, const struct lanes *corner, int l) {
    const double complex half_gap = (get(corner - n - 1, l) - get(corner, l)) / 2;
    const double complex root =
        square_root(half_gap * half_gap + get(corner - 1, l) * get(corner - n, l));
    return get(corner, l) + half_gap - copysign(1, creal(conj(half_gap) * root)) * root;
}

/* (x, y) <- (c x + s y, conj(c) y - conj(s) x), on `count` pairs that are `stride` apart. */
static void rotate(int count, struct lanes c, struct lanes s, struct lanes *x, struct lanes *y,
                   int stride) {
    for (int i = 0; i < count * stride; i += stride) {
        const struct lanes first = x[i];
        const struct lanes second = y[i];
        x[i] = plus(times(c, first), times(s, second));
        y[i] = minus(inner(c, second), inner(s, first));
    }
}

/* Rotates two rows of `count` entries so that the lower one begins with 0. To complete the
 * similarity, the two columns must be rotated by *c and *s. */
static void eliminate(int count, struct lanes *upper, struct lanes *lower, struct lanes *c,
                      struct lanes *s) {
    const struct lanes head = off_zero(*upper);
    *upper = real_root(plus(inner(head, head), inner(*lower, *lower)));
    *c = over(head, *upper);
    *s = over(*lower, *upper);
    *lower = (struct lanes){0};
    rotate(count - 1, conjugate(*c), conjugate(*s), upper + 1, lower + 1, 1);
}

static void reduce_to_hessenberg(int n, struct lanes *a) {
    for (int k = 0; k < n - 2; k++) {
        for (int i = k + 2; i < n; i++) {
            struct lanes cosine, sine;
            eliminate(n - k, &a[(k + 1) * n + k], &a[i * n + k], &cosine, &sine);
            rotate(n, cosine, sine, &a[k + 1], &a[i], n);
        }
    }
}

/* H - shift = Q R, and H <- R Q + shift, on the first `size` rows and columns. */
static void sweep(int n, struct lanes *a, int size, struct lanes shift) {
    struct lanes cosine[MAX_Q];
    struct lanes sine[MAX_Q];
    for (int k = 0; k < size; k++) {
        a[k * n + k] = minus(a[k * n + k], shift);
    }
    for (int k = 0; k < size - 1; k++) {
        eliminate(size - k, &a[k * n + k], &a[(k + 1) * n + k], &cosine[k], &sine[k]);
    }
    for (int k = 0; k < size - 1; k++) {
        rotate(k + 2, cosine[k], sine[k], &a[k], &a[k + 1], n);
    }
    for (int k = 0; k < size; k++) {
        a[k * n + k] = plus(a[k * n + k], shift);
    }
}

/* Sweeps until the entry (last, last) is an eigenvalue. Squares up to `negligible` count as 0. */
static bool split_off(int n, struct lanes *a, int last, const lane_vector *negligible) {
    struct lanes *corner = &a[last * n + last];
    for (int sweeps = 1; sweeps <= MOST_SWEEPS; sweeps++) {
        bool is_split = true;
        struct lanes shift = {0};
        for (int l = 0; l < LANES; l++) {
            if (squared_modulus(get(corner - 1, l)) <= (*negligible)[l]) {
                set(corner - 1, l, 0);
                continue;
            }
            const double nudge = sweeps % EXCEPTIONAL_PERIOD ? 0 : cabs(get(corner - 1, l));
            set(&shift, l, wilkinson_shift(n, corner, l) + nudge * EXCEPTIONAL_DIRECTION);
            is_split = false;
        }
        if (is_split) {
            return true;
        }
        sweep(n, a, last + 1, shift);
    }
    return false;
}

VECTORISED static bool triangulate(int n, struct lanes *a) {
    struct lanes squares = {0};
    for (int i = 0; i < n * n; i++) {
        squares = plus(squares, inner(a[i], a[i]));
    }
    const lane_vector negligible = DBL_EPSILON * DBL_EPSILON * off_zero(squares).re;
    reduce_to_hessenberg(n, a);
    for (int last = n - 1; last > 0; last--) {
        if (!split_off(n, a, last, &negligible)) {
            return false;
        }
    }
    return true;
}

void small_radii(int order, size_t count, double complex (*matrices)[MAX_Q * MAX_Q],
                 double *radii) {
    struct lanes a[MAX_Q * MAX_Q];
    /* Spare lanes repeat the first matrix, so that they need no sweeps of their own. */
    for (int i = 0; i < order * order; i++) {
        for (int l = 0; l < LANES; l++) {
            set(&a[i], l, matrices[l < (int)count ? l : 0][i]);
        }
    }
    const bool converged = triangulate(order, a);
    for (int l = 0; l < (int)count; l++) {
        double largest = 0;
        for (int k = 0; k < order; k++) {
            largest = fmax(largest, squared_modulus(get(&a[k * order + k], l)));
        }
        radii[l] = converged ? sqrt(largest) : NAN;
    }
}
