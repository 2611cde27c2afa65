/* Stewart's Krylov-Schur method (2001), on blocks of vectors. It keeps
 *
 *     A V_m = V_m H + W B,
 *
 * where W is the block that follows the m vectors V_m. A pass appends A W, made orthogonal to them
 * all. With H = Z T Z^H sorted, the first columns of V_m Z span an invariant subspace but for the
 * residuals B Z. A restart keeps the first half of them.
 *
 * The inner product is that of their sketches (Balabanov and Grigori, 2022). So a pass reads the
 * basis once, where ARPACK reads it four times for each vector. */
#include "eigen/arnoldi.h"

#include "eigen/basis.h"
#include "eigen/schur.h"
#include "eigen/sketch.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A sketch with so many rows for each vector keeps their norms within a third. */
#define ROWS_PER_VECTOR 10

/* A vector that loses all but this share of its norm is orthogonalised again, so that the square of
 * what it leaves along the others is well below rounding. One that loses all but its rounding first
 * gets noise of so many roundings, which gives it a direction. */
#define LEAST_SHARE 1e-5
#define NOISE_ROUNDINGS 16
#define LEAST_NORM 1e-100

/* A Schur form of order m takes this times m^3. It is found only once the passes have taken as
 * long.
 */
#define SCHUR_SECONDS 1e-8

struct iteration {
    const struct linop *op;
    const struct arnoldi_request *request;
    struct arena arena;
    struct sketch sketch;
    struct basis vectors, sketches;
    int width, room, m;
    double complex *h;     /* [room][room] H above B, by columns */
    double complex *round; /* [2][width][room] the coefficients of one round, and their inverse */
    double *small;         /* [room][room] scratch, in the numbers of the operator */
    struct schur schur;
    uint64_t seed;
};

static double complex *column_at(const struct iteration *self, double complex *matrix, int j) {
    return matrix + (ptrdiff_t)j * self->room;
}

/* ---- Orthogonalisation ---- */

static lbeig_status take_sketches(const struct iteration *self, int first, int count,
                                  lbeig_error *error) {
    return sketch_vectors(&self->sketch, self->op->is_complex, count,
                          basis_vector(&self->vectors, first), basis_vector(&self->sketches, first),
                          error);
}

static double sketched_norm(const struct iteration *self, int index) {
    const double *sketch = basis_vector(&self->sketches, index);
    return sqrt(vector_dot(basis_length(&self->sketches), sketch, sketch));
}

static lbeig_status add_noise(struct iteration *self, int index, double norm, lbeig_error *error) {
    const double size = norm / sqrt((double)linop_whole_order(self->op));
    double *vector = basis_vector(&self->vectors, index);
    for (size_t i = 0; i < basis_length(&self->vectors); i++) {
        vector[i] += size * random_uniform(&self->seed);
    }
    return take_sketches(self, index, 1, error);
}

/* Gram and Schmidt's method twice over, on one sketch. `column` gets its coefficients. */
static void subtract_sketches(struct iteration *self, int index, double complex *column) {
    double *sketch = basis_vector(&self->sketches, index);
    memset(column, 0, (size_t)self->room * sizeof *column);
    self->sketches.count = index;
    for (int pass = 0; pass < 2 && index > 0; pass++) {
        (void)basis_subtract(&self->sketches, sketch, self->small, NULL);
        for (int i = 0; i < index; i++) {
            column[i] += vector_get(self->small, self->op->is_complex, (size_t)i);
        }
    }
    column[index] = sketched_norm(self, index);
}

static lbeig_status find_coefficients(struct iteration *self, int index, double complex *column,
                                      bool *has_cancelled, lbeig_error *error) {
    const double norm = fmax(sketched_norm(self, index), LEAST_NORM);
    if (!isfinite(sketched_norm(self, index))) {
        return arnoldi_overflowed(error);
    }
    subtract_sketches(self, index, column);
    if (creal(column[index]) <= DBL_EPSILON * norm) {
        TRY(add_noise(self, index, NOISE_ROUNDINGS * DBL_EPSILON * norm, error));
        subtract_sketches(self, index, column);
    }
    *has_cancelled |= creal(column[index]) < LEAST_SHARE * norm;
    vector_scale(basis_length(&self->sketches), 1 / creal(column[index]),
                 basis_vector(&self->sketches, index));
    return LBEIG_OK;
}

/* The new block in terms of the old one and the vectors before it, into `small`. */
static void invert_round(const struct iteration *self, int first) {
    const int rows = first + self->width;
    double complex *inverse = column_at(self, self->round, self->width);
    for (int j = 0; j < self->width; j++) {
        const double complex *c = column_at(self, self->round, j);
        for (int i = 0; i < rows; i++) {
            double complex sum = i < first ? -c[i] : i == first + j;
            for (int k = 0; k < j; k++) {
                sum -= c[first + k] * column_at(self, inverse, k)[i];
            }
            column_at(self, inverse, j)[i] = sum / creal(c[first + j]);
            vector_set(self->small, self->op->is_complex, (size_t)j * (size_t)rows + (size_t)i,
                       column_at(self, inverse, j)[i]);
        }
    }
}

/* Restates a column of coefficients for the block that the round has left. */
static void follow_round(const struct iteration *self, int first, double complex *column) {
    for (int k = 0; k < self->width; k++) {
        const double complex share = column[first + k];
        column[first + k] = 0;
        for (int i = 0; i <= first + k; i++) {
            column[i] += share * column_at(self, self->round, k)[i];
        }
    }
}

/* Of the block from `first` on. The columns of `coefficients`, which start as 0, then give the
 * block that it was. */
static lbeig_status orthonormalise(struct iteration *self, int first, double complex *coefficients,
                                   lbeig_error *error) {
    for (int j = 0; j < self->width; j++) {
        column_at(self, coefficients, j)[first + j] = 1;
    }
    TRY(take_sketches(self, first, self->width, error));
    for (bool has_cancelled = true; has_cancelled;) {
        has_cancelled = false;
        for (int j = 0; j < self->width; j++) {
            TRY(find_coefficients(self, first + j, column_at(self, self->round, j), &has_cancelled,
                                  error));
        }
        invert_round(self, first);
        TRY(basis_mix(&self->vectors, first + self->width, self->small, self->width, first, error));
        TRY(take_sketches(self, first, self->width, error));
        for (int j = 0; j < self->width; j++) {
            follow_round(self, first, column_at(self, coefficients, j));
        }
    }
    return LBEIG_OK;
}

/* ---- The Schur form ---- */

static lbeig_status find_schur_form(struct iteration *self, lbeig_error *error) {
    const int m = self->schur.order = self->m;
    for (int i = 0; i < m * m; i++) {
        vector_set(self->schur.t, self->op->is_complex, (size_t)i,
                   column_at(self, self->h, i / m)[i % m]);
    }
    return schur_find(&self->schur, error);
}

/* Entry (row, column) of B Z. */
static double complex residual_at(const struct iteration *self, int row, int column) {
    double complex sum = 0;
    for (int k = 0; k < self->m; k++) {
        sum += column_at(self, self->h, k)[self->m + row] *
               schur_entry(&self->schur, self->schur.z, k, column);
    }
    return sum;
}

/* An eigenvector is a mixture of all Schur vectors up to its own, and so has all their residuals.
 * Those before `first` are taken to have converged. */
static int count_converged(const struct iteration *self, int first, double tolerance) {
    double squares = 0;
    int count = first;
    for (int end = first; count < self->m; count = end) {
        end += schur_block(&self->schur, count);
        for (int i = count * self->width; i < end * self->width; i++) {
            squares += squared_modulus(residual_at(self, i % self->width, i / self->width));
        }
        if (!(sqrt(squares) < tolerance * schur_modulus(&self->schur, count))) {
            break;
        }
    }
    return count;
}

/* Brings forward those after the `count` wanted that have converged too, and counts them all. One
 * of a small modulus is far from a shift, where the same tolerance is a larger residual of the
 * step. So it must do as much better as it is smaller. */
static int gather_converged(const struct iteration *self, int count) {
    const double reference = schur_modulus(&self->schur, 0);
    for (int place = count, next = 0; place < self->m; place = next) {
        next = place + schur_block(&self->schur, place);
        schur_move(&self->schur, place, count);
        const double share = schur_modulus(&self->schur, count) / reference;
        count = count_converged(self, count, fmin(share, 1) * self->request->tolerance);
        next = next > count ? next : count; /* Those that follow may have been counted with it. */
    }
    return count;
}

/* At least so many places, with any eigenvalues of a modulus `least` that is not 0, and no half of
 * a pair. */
static int count_leading(const struct iteration *self, int places, double least) {
    int count = 0;
    while (count < self->m &&
           (count < places || (least > 0 && schur_modulus(&self->schur, count) >= least))) {
        count += schur_block(&self->schur, count);
    }
    return count;
}

static lbeig_status restart(struct iteration *self, lbeig_error *error) {
    const int m = self->m, width = self->width;
    const int half = (self->request->wanted + m) / 2, most = self->room - 2 * width - 1;
    const int kept = count_leading(self, half < most ? half : most, 0);
    for (int i = 0; i < kept * width; i++) {
        self->round[i] = residual_at(self, i % width, i / width);
    }
    memset(self->h, 0, (size_t)(self->room * self->room) * sizeof *self->h);
    for (int j = 0; j < kept; j++) {
        for (int i = 0; i < kept + width; i++) {
            column_at(self, self->h, j)[i] = i < kept
                                                 ? schur_entry(&self->schur, self->schur.t, i, j)
                                                 : self->round[j * width + i - kept];
        }
    }
    const struct basis *bases[] = {&self->vectors, &self->sketches};
    for (int i = 0; i < 2; i++) {
        TRY(basis_mix(bases[i], m, self->schur.z, kept, 0, error));
        memmove(basis_vector(bases[i], kept), basis_vector(bases[i], m),
                (size_t)width * basis_length(bases[i]) * sizeof(double));
    }
    self->m = kept;
    return LBEIG_OK;
}

/* ---- The iteration ---- */

static lbeig_status take_pass(struct iteration *self, lbeig_error *error) {
    const int first = self->m + self->width;
    TRY(linop_apply_many(self->op, self->width, basis_vector(&self->vectors, self->m),
                         basis_vector(&self->vectors, first), error));
    TRY(orthonormalise(self, first, column_at(self, self->h, self->m), error));
    self->m = first;
    return LBEIG_OK;
}

static lbeig_status iterate(struct iteration *self, int *found, lbeig_error *error) {
    const struct arnoldi_request *request = self->request;
    double seconds = 0; /* since the last Schur form */
    for (int restarts = 0;;) {
        TRY(take_pass(self, error));
        seconds += self->op->seconds;
        const bool is_full = self->m + 2 * self->width > self->room;
        if (!is_full && (self->m <= request->wanted || seconds < SCHUR_SECONDS * pow(self->m, 3))) {
            continue;
        }
        seconds = 0;
        TRY(find_schur_form(self, error));
        const int leading = count_leading(self, request->wanted, request->also.least);
        const int wanted = count_leading(self, leading + request->also.has_next, 0);
        *found = count_converged(self, 0, request->tolerance);
        if (*found >= wanted || (is_full && restarts++ == request->max_restarts)) {
            *found = *found < wanted ? *found : wanted;
            *found = request->keeps_all ? gather_converged(self, *found) : *found;
            return LBEIG_OK;
        }
        TRY(is_full ? restart(self, error) : LBEIG_OK);
    }
}

static lbeig_status start(struct iteration *self, lbeig_error *error) {
    const size_t room = (size_t)self->room, number = sizeof(double complex);
    TRY(sketch_init(&self->sketch, self->op, ROWS_PER_VECTOR * self->room, error));
    self->sketches = (struct basis){
        (size_t)self->sketch.rows, self->op->is_complex,
        .vectors = arena_allocate(&self->arena, room * (size_t)self->sketch.rows, number)};
    self->h = arena_allocate(&self->arena, room * room, number);
    self->small = arena_allocate(&self->arena, room * room, number);
    self->round = arena_allocate(&self->arena, 2 * room * (size_t)self->width, number);
    TRY(schur_init(&self->schur, self->room, self->op->is_complex, &self->arena, error));
    TRY(orthonormalise(self, 0, self->h, error));
    memset(self->h, 0, room * room * number);
    return LBEIG_OK;
}

static void release(struct iteration *self) {
    sketch_release(&self->sketch);
    arena_release(&self->arena);
}

lbeig_status krylov_schur_solve(const struct linop *op, const struct arnoldi_request *request,
                                double *basis, struct arnoldi_result *result, lbeig_error *error) {
    SCOPED(release)
    struct iteration self = {op,
                             request,
                             .vectors = {op->order, op->is_complex, .team = op->team},
                             .width = request->width,
                             .room = request->subspace,
                             .seed = team_seed(op->team, 2)};
    self.vectors.vectors = basis;
    TRY(start(&self, error));
    *result = (struct arnoldi_result){.smallest = INFINITY};
    TRY(iterate(&self, &result->found, error));
    for (int i = 0; i < result->found; i += schur_block(&self.schur, i)) {
        result->largest = fmax(result->largest, schur_modulus(&self.schur, i));
        result->smallest = fmin(result->smallest, schur_modulus(&self.schur, i));
    }
    return basis_mix(&self.vectors, self.m, self.schur.z, result->found, 0, error);
}
