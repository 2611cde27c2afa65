#include "study/waves/matrix_series.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

/* Ample for LAPACK's routines at these sizes. */
#define WORK (8 * MAX_Q)

lbeig_status series_create(struct arena *arena, int size, int terms, struct matrix_series *series,
                           lbeig_error *error) {
    const size_t count = (size_t)size * (size_t)size * (size_t)terms;
    *series =
        (struct matrix_series){size, terms, arena_allocate(arena, count, sizeof *series->entries)};
    return arena_status(arena, error);
}

/* False if there is no first term, or it is not finite. */
static bool copy_first(const struct matrix_series *series, double complex *copy) {
    bool is_finite = series->terms > 0;
    for (int i = 0; is_finite && i < series->size * series->size; i++) {
        copy[i] = series->entries[i];
        is_finite = isfinite(cabs(copy[i]));
    }
    return is_finite;
}

lbeig_status series_schur(const struct matrix_series *series, double complex *room,
                          struct small_schur *form) {
    const int n = series->size;
    form->triangle = room;
    form->basis = room + n * n;
    double complex work[WORK];
    double real_work[WORK];
    lapack_int sorted = 0;
    return copy_first(series, form->triangle) &&
                   LAPACKE_zgees_work(LAPACK_COL_MAJOR, 'V', 'N', NULL, n, form->triangle, n,
                                      &sorted, form->values, form->basis, n, work, WORK, real_work,
                                      NULL) == 0
               ? LBEIG_OK
               : LBEIG_NOT_CONVERGED;
}

/* sum += factor a b, for a of `rows` by `inner` and b of `inner` by `columns`. */
static void add_product(int rows, int inner, int columns, double complex factor,
                        const double complex *a, const double complex *b, double complex *sum) {
    const double complex one = 1;
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, columns, inner, &factor, a, rows,
                b, inner, &one, sum, rows);
}

/* Each term becomes Q^H M Q. */
static void change_basis(struct matrix_series *series, const double complex *basis) {
    const int n = series->size;
    const double complex one = 1, zero = 0;
    for (int t = 0; t < series->terms; t++) {
        double complex right[n * n];
        memset(right, 0, sizeof right);
        add_product(n, n, n, 1, series_term(series, t), basis, right);
        cblas_zgemm(CblasColMajor, CblasConjTrans, CblasNoTrans, n, n, n, &one, basis, n, right, n,
                    &zero, series_term(series, t), n);
    }
}

/* Puts first the eigenvalue that is nearest to each target in turn. */
static lbeig_status put_first(int n, struct small_schur *form, const double complex *targets,
                              int count) {
    lapack_logical is_chosen[MAX_Q] = {0};
    for (int t = 0; t < count; t++) {
        int nearest = 0;
        double least = INFINITY;
        for (int i = 0; i < n; i++) {
            const double distance = is_chosen[i] ? INFINITY : cabs(form->values[i] - targets[t]);
            nearest = distance < least ? i : nearest;
            least = fmin(least, distance);
        }
        is_chosen[nearest] = 1;
    }
    double complex work[WORK];
    double unused[2];
    lapack_int chosen = 0;
    const lapack_int info = LAPACKE_ztrsen_work(LAPACK_COL_MAJOR, 'N', 'V', is_chosen, n,
                                                form->triangle, n, form->basis, n, form->values,
                                                &chosen, &unused[0], &unused[1], work, WORK);
    return info == 0 && chosen == count ? LBEIG_OK : LBEIG_NOT_CONVERGED;
}

/* M X = X G, for X = (I, Y) by rows with Y_0 = 0, and M_0 = T. With R the terms of order t in
 * M X - X G that are known already, T_22 Y_t - Y_t T_11 = -R_2 and G_t = R_1 + T_12 Y_t. */
static lbeig_status follow_subspace(const struct matrix_series *whole,
                                    struct matrix_series *subspace, struct matrix_series *part) {
    const int n = whole->size, m = part->size;
    const double complex *triangle = whole->entries;
    for (int i = 0; i < m; i++) {
        subspace->entries[i * n + i] = 1;
    }
    for (int t = 0; t < whole->terms; t++) {
        double complex known[n * n];
        memset(known, 0, sizeof known);
        double complex *x = series_term(subspace, t);
        for (int j = 1; j <= t; j++) {
            add_product(n, n, m, 1, series_term(whole, j), series_term(subspace, t - j), known);
            add_product(n, m, m, -1, series_term(subspace, t - j), series_term(part, j), known);
        }
        double scale = 1;
        if (t > 0 &&
            LAPACKE_ztrsyl_work(LAPACK_COL_MAJOR, 'N', 'N', -1, n - m, m, triangle + m * n + m, n,
                                triangle, n, known + m, n, &scale) != 0) {
            return LBEIG_NOT_CONVERGED;
        }
        for (int i = 0; i < n * m; i++) {
            x[i] -= i % n < m ? 0 : known[i] / scale;
        }
        add_product(n, n, m, 1, triangle, x, known);
        for (int i = 0; i < m * m; i++) {
            series_term(part, t)[i] = known[i / m * n + i % m];
        }
    }
    return LBEIG_OK;
}

lbeig_status series_restrict(struct arena *arena, const struct matrix_series *series,
                             const double complex *targets, int count, struct matrix_series *part,
                             lbeig_error *error) {
    const int n = series->size;
    const size_t bytes = (size_t)n * (size_t)n * sizeof *series->entries;
    if (count == n) {
        *part = *series;
        return LBEIG_OK;
    }
    struct small_schur form;
    double complex room[2 * n * n];
    TRY(series_schur(series, room, &form));
    TRY(put_first(n, &form, targets, count));
    TRY(series_create(arena, count, series->terms, part, error));
    struct matrix_series whole = {n, series->terms, allocate(2 * (size_t)series->terms, bytes)};
    TRY_ALLOCATED(whole.entries, error);
    struct matrix_series subspace = {n, series->terms, series_term(&whole, series->terms)};
    memcpy(whole.entries, series->entries, (size_t)series->terms * bytes);
    change_basis(&whole, form.basis);
    memcpy(whole.entries, form.triangle, bytes);
    const lbeig_status status = follow_subspace(&whole, &subspace, part);
    free(whole.entries);
    return status;
}

lbeig_status series_align(struct matrix_series *series, double singular[MAX_Q]) {
    const int n = series->size;
    double complex first[n * n], basis[n * n], work[WORK];
    double real_work[WORK];
    if (!copy_first(series, first) ||
        LAPACKE_zgesvd_work(LAPACK_COL_MAJOR, 'A', 'N', n, n, first, n, singular, basis, n, NULL, 1,
                            work, WORK, real_work) != 0) {
        return LBEIG_NOT_CONVERGED;
    }
    change_basis(series, basis);
    return LBEIG_OK;
}

void series_shear(struct matrix_series *series, int rank) {
    const int n = series->size;
    for (int i = 0; i < n * n; i++) {
        const int row = i % n, column = i / n;
        for (int t = 0; row >= rank && column < rank && t + 1 < series->terms; t++) {
            series_term(series, t)[i] = series_term(series, t + 1)[i];
        }
        for (int t = series->terms - 1; row < rank && column >= rank && t >= 0; t--) {
            series_term(series, t)[i] = t > 0 ? series_term(series, t - 1)[i] : 0;
        }
        series->entries[i] = row >= rank && column >= rank ? 0 : series->entries[i];
    }
    series->terms--;
}
