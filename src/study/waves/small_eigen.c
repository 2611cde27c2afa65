/* Householder reflections reduce each matrix to Hessenberg form, and Givens rotations then make QR
 * sweeps with Wilkinson's shift. The subdiagonal is kept real, so that the sines are. The shift is
 * explicit, so a zero on the subdiagonal needs no special care.
 *
 * Compiled once for each instruction set, with SOLVER_NAME naming the result. */
#include "study/waves/small_eigen.h"

#include <float.h>
#include <math.h>

#ifndef SOLVER_NAME
#define SOLVER_NAME small_eigen_portable
#endif

/* An eigenvalue takes about three sweeps. Every so often an exceptional shift, in no special
 * direction, breaks the cycles of matrices like permutations. */
#define MOST_SWEEPS 300
#define EXCEPTIONAL_PERIOD 10
#define EXCEPTIONAL_RE 0.6
#define EXCEPTIONAL_IM 0.3

/* Added to an entry so that a vector of zeros has a direction. Its square does not underflow. */
#define TINY 1e-100

#define EACH_LANE _Pragma("omp simd") for (int l = 0; l < LANES; l++)

/* One entry of each matrix, side by side, so that vector instructions take them together. */
struct lanes {
    _Alignas(32) double re[LANES];
    double im[LANES];
};

/* The entry of one lane. Unlike C's complex numbers, these do not check for infinities. */
struct number {
    double re, im;
};

static inline struct number get(const struct lanes *x, int l) {
    return (struct number){x->re[l], x->im[l]};
}

static inline void set(struct lanes *x, int l, struct number value) {
    x->re[l] = value.re;
    x->im[l] = value.im;
}

static inline struct number conjugate(struct number x) {
    return (struct number){x.re, -x.im};
}

static inline struct number scaled(double factor, struct number x) {
    return (struct number){factor * x.re, factor * x.im};
}

static inline struct number minus(struct number x, struct number y) {
    return (struct number){x.re - y.re, x.im - y.im};
}

static inline struct number times(struct number x, struct number y) {
    return (struct number){x.re * y.re - x.im * y.im, x.re * y.im + x.im * y.re};
}

/* sum + x y. */
static inline struct number add_product(struct number sum, struct number x, struct number y) {
    return (struct number){sum.re + x.re * y.re - x.im * y.im, sum.im + x.re * y.im + x.im * y.re};
}

static inline double squared(struct number x) {
    return x.re * x.re + x.im * x.im;
}

static inline struct number off_zero(struct number x) {
    return (struct number){x.re + copysign(TINY, x.re), x.im};
}

/* The matrices by rows. For eigenvectors, `rows` is 2 n and the unitary Z of A = Z T Z^H follows
 * T, so that an operation on columns takes both. */
struct work {
    int n, rows;
    struct lanes *a;
};

/* x <- x - (x . u) conj(u) for `count` entries that are `stride` apart, with u conjugated first if
 * `sign` is -1. */
static inline void reflect(int count, const struct lanes *u, double sign, struct lanes *x,
                           int stride) {
    struct lanes sum;
    EACH_LANE {
        set(&sum, l, times(get(x, l), (struct number){u->re[l], sign * u->im[l]}));
    }
    for (int i = 1; i < count; i++) {
        EACH_LANE {
            const struct number entry = {u[i].re[l], sign * u[i].im[l]};
            set(&sum, l, add_product(get(&sum, l), get(&x[i * stride], l), entry));
        }
    }
    for (int i = 0; i < count; i++) {
        EACH_LANE {
            const struct number entry = {-u[i].re[l], sign * u[i].im[l]};
            set(&x[i * stride], l, add_product(get(&x[i * stride], l), get(&sum, l), entry));
        }
    }
}

/* Clears column k below the subdiagonal with I - u u^H, where |u|^2 = 2. Those entries are never
 * read again, so they are not even set. */
static void clear_column(struct work *self, int k) {
    const int n = self->n, count = n - k - 1;
    struct lanes *column = &self->a[(k + 1) * n + k];
    struct lanes u[n];
    double squares[LANES] = {0}, scale[LANES];
    for (int i = 1; i < count; i++) {
        EACH_LANE {
            set(&u[i], l, get(&column[i * n], l));
            squares[l] += squared(get(&u[i], l));
        }
    }
    EACH_LANE {
        const struct number head = off_zero(get(column, l));
        const double modulus = sqrt(squared(head)), length = sqrt(squared(head) + squares[l]);
        set(u, l, scaled(1 + length / modulus, head));
        set(column, l, scaled(-length / modulus, head));
        scale[l] = 1 / sqrt(length * (length + modulus));
    }
    for (int i = 0; i < count; i++) {
        EACH_LANE {
            set(&u[i], l, scaled(scale[l], get(&u[i], l)));
        }
    }
    for (int j = 1; j <= count; j++) {
        reflect(count, u, -1, column + j, n);
    }
    for (int i = 0; i < self->rows; i++) {
        reflect(count, u, 1, &self->a[i * n + k + 1], 1);
    }
}

/* Multiplies by a phase, or if `sign` is -1 by its conjugate. */
static inline void turn(int count, const struct lanes *phase, double sign, struct lanes *x,
                        int stride) {
    for (int i = 0; i < count; i++) {
        EACH_LANE {
            const struct number factor = {phase->re[l], sign * phase->im[l]};
            set(&x[i * stride], l, times(factor, get(&x[i * stride], l)));
        }
    }
}

/* Makes the entry (k, k - 1) real by a phase of the unknown k, of which the first `size` count. */
static void make_real(struct work *self, int k, int size) {
    const int n = self->n;
    struct lanes *entry = &self->a[k * n + k - 1];
    struct lanes phase;
    EACH_LANE {
        const struct number value = off_zero(get(entry, l));
        const double modulus = sqrt(squared(value));
        set(&phase, l, scaled(1 / modulus, value));
        set(entry, l, (struct number){modulus, 0});
    }
    turn((self->rows > n ? n : size) - k, &phase, -1, entry + 1, 1);
    turn(k + 2 < size ? k + 2 : size, &phase, 1, &self->a[k], n);
    turn(self->rows - n, &phase, 1, &self->a[n * n + k], n);
}

struct rotation {
    struct lanes cosine;
    double sine[LANES];
};

/* (x, y) <- (c x + s y, conj(c) y - s x), on `count` pairs that are `stride` apart. Rows take the
 * conjugate of c, for which `sign` is -1. */
static inline void rotate(int count, const struct rotation *restrict by, double sign,
                          struct lanes *restrict x, struct lanes *restrict y, int stride) {
    for (int i = 0; i < count * stride; i += stride) {
        EACH_LANE {
            const struct number c = {by->cosine.re[l], sign * by->cosine.im[l]};
            const struct number first = get(&x[i], l), second = get(&y[i], l);
            set(&x[i], l, add_product(scaled(by->sine[l], second), c, first));
            set(&y[i], l, add_product(scaled(-by->sine[l], first), conjugate(c), second));
        }
    }
}

static void shift_diagonal(struct work *self, int size, const struct lanes *shift, double sign) {
    for (int k = 0; k < size; k++) {
        struct lanes *entry = &self->a[k * self->n + k];
        EACH_LANE {
            set(entry, l, minus(get(entry, l), scaled(sign, get(shift, l))));
        }
    }
}

/* Finds the rotation of two rows that makes the lower one begin with 0, and applies it there. */
static inline void find_rotation(struct lanes *upper, struct lanes *lower, struct rotation *found) {
    EACH_LANE {
        const struct number head = off_zero(get(upper, l));
        const double squares = squared(head) + lower->re[l] * lower->re[l];
        const double length = sqrt(squares), inverse = length * (1 / squares);
        set(&found->cosine, l, scaled(inverse, head));
        found->sine[l] = inverse * lower->re[l];
        set(upper, l, (struct number){length, 0});
        lower->re[l] = 0;
    }
}

/* H - shift = Q R, and H <- R Q + shift, on the first `size` rows and columns. Columns are rotated
 * one step behind the rows, which gives the processor work while it waits for a square root. */
static void sweep(struct work *self, int size, const struct lanes *shift) {
    const int n = self->n, columns = self->rows > n ? n : size;
    struct lanes *a = self->a;
    struct rotation rotations[n];
    shift_diagonal(self, size, shift, 1);
    find_rotation(a, a + n, rotations);
    for (int k = 0; k < size - 1; k++) {
        struct lanes *upper = &a[k * n + k], *lower = upper + n;
        rotate(columns - k - 1, &rotations[k], -1, upper + 1, lower + 1, 1);
        if (k < size - 2) {
            find_rotation(lower + 1, lower + 1 + n, &rotations[k + 1]);
        }
        rotate(k + 2, &rotations[k], 1, &a[k], &a[k + 1], n);
        rotate(self->rows - n, &rotations[k], 1, &a[n * n + k], &a[n * n + k + 1], n);
    }
    shift_diagonal(self, size, shift, -1);
    make_real(self, size - 1, size);
}

/* Either root, without the care for range that makes csqrt() slow. */
static inline struct number square_root(struct number z) {
    const double larger = sqrt((sqrt(squared(z)) + fabs(z.re)) / 2) + TINY;
    const double smaller = z.im / (2 * larger);
    return (struct number){z.re >= 0 ? larger : smaller, z.re >= 0 ? smaller : larger};
}

/* The eigenvalue of the 2 x 2 block ending at `corner` that is nearer to that entry. */
static inline struct number wilkinson_shift(int n, const struct lanes *corner, int l) {
    const struct number half_gap = scaled(0.5, minus(get(corner - n - 1, l), get(corner, l)));
    const struct number root =
        square_root(add_product(scaled(corner[-1].re[l], get(corner - n, l)), half_gap, half_gap));
    const double side = copysign(1, half_gap.re * root.re + half_gap.im * root.im);
    return minus(get(corner, l), minus(scaled(side, root), half_gap));
}

/* Sweeps until the entry (last, last) is an eigenvalue. Entries up to `negligible` count as 0. */
static bool split_off(struct work *self, int last, const double negligible[LANES]) {
    struct lanes *corner = &self->a[last * self->n + last];
    double *below = corner[-1].re;
    for (int sweeps = 1; sweeps <= MOST_SWEEPS; sweeps++) {
        double left = 0;
#pragma omp simd reduction(+ : left)
        for (int l = 0; l < LANES; l++) {
            below[l] = fabs(below[l]) <= negligible[l] ? 0 : below[l];
            left += fabs(below[l]);
        }
        if (left == 0) {
            return true;
        }
        const struct number nudge = scaled(sweeps % EXCEPTIONAL_PERIOD == 0,
                                           (struct number){EXCEPTIONAL_RE, EXCEPTIONAL_IM});
        struct lanes shift;
        EACH_LANE {
            set(&shift, l, minus(wilkinson_shift(self->n, corner, l), scaled(below[l], nudge)));
        }
        sweep(self, last + 1, &shift);
    }
    return false;
}

static bool triangulate(struct work *self) {
    const int n = self->n;
    double negligible[LANES] = {0};
    for (int i = 0; i < n * n; i++) {
        EACH_LANE {
            negligible[l] += squared(get(&self->a[i], l));
        }
    }
    EACH_LANE {
        negligible[l] = DBL_EPSILON * sqrt(negligible[l] + TINY);
    }
    for (int k = 0; k < n - 2; k++) {
        clear_column(self, k);
    }
    for (int k = 1; k < n; k++) {
        make_real(self, k, n);
    }
    for (int last = n - 1; last > 0; last--) {
        if (!split_off(self, last, negligible)) {
            return false;
        }
    }
    return true;
}

/* The eigenvector b of the triangle T, with entry b equal to 1. A right one runs from there up to
 * entry 0, with `step` -1, and a left one down to the last entry. */
static void substitute(const struct work *self, int b, int step, struct lanes *x) {
    const int n = self->n;
    EACH_LANE {
        set(&x[b], l, (struct number){1, 0});
    }
    for (int i = b + step; i >= 0 && i < n; i += step) {
        struct lanes sum = {0};
        for (int j = b; j != i; j += step) {
            const struct lanes *entry = &self->a[step < 0 ? i * n + j : j * n + i];
            EACH_LANE {
                set(&sum, l, add_product(get(&sum, l), get(entry, l), get(&x[j], l)));
            }
        }
        EACH_LANE {
            const struct number gap =
                minus(get(&self->a[b * n + b], l), get(&self->a[i * n + i], l));
            const double size = squared(gap) + DBL_EPSILON * DBL_EPSILON;
            set(&x[i], l, scaled(1 / size, times(conjugate(gap), get(&sum, l))));
        }
    }
}

/* Z x for a right vector of T, and x Z^H for a left one. */
static void find_vector(const struct work *self, int b, int step, const struct small_batch *batch) {
    const int n = self->n;
    struct lanes x[n];
    substitute(self, b, step, x);
    for (int i = 0; i < n; i++) {
        const struct lanes *row = &self->a[(n + i) * n];
        struct lanes sum = {0};
        for (int j = b; j >= 0 && j < n; j += step) {
            EACH_LANE {
                const struct number entry = {row[j].re[l], -step * row[j].im[l]};
                set(&sum, l, add_product(get(&sum, l), entry, get(&x[j], l)));
            }
        }
        for (int l = 0; l < batch->count; l++) {
            (step < 0 ? batch->right : batch->left)[(l * n + b) * n + i] =
                __builtin_complex(sum.re[l], sum.im[l]);
        }
    }
}

/* Spare lanes repeat the first matrix, so that they need no sweeps of their own. */
static void load(struct work *self, const struct small_batch *batch) {
    const int n = self->n;
    for (int l = 0; l < LANES; l++) {
        const double complex *matrix = batch->matrices + (l < batch->count ? l : 0) * n * n;
        for (int i = 0; i < n * n; i++) {
            set(&self->a[i], l, (struct number){creal(matrix[i]), cimag(matrix[i])});
        }
    }
    for (int i = n * n; i < self->rows * n; i++) {
        const struct number entry = {i / n - n == i % n, 0};
        EACH_LANE {
            set(&self->a[i], l, entry);
        }
    }
}

bool SOLVER_NAME(const struct small_batch *batch) {
    const int n = batch->order;
    struct work work = {n, batch->right ? 2 * n : n, batch->work};
    load(&work, batch);
    if (!triangulate(&work)) {
        return false;
    }
    for (int b = 0; b < n; b++) {
        const struct lanes *value = &work.a[b * n + b];
        for (int l = 0; l < batch->count; l++) {
            batch->values[l * n + b] = __builtin_complex(value->re[l], value->im[l]);
        }
        if (batch->right) {
            find_vector(&work, b, -1, batch);
            find_vector(&work, b, 1, batch);
        }
    }
    return true;
}
