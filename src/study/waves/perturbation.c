#include "study/waves/perturbation.h"

#include <math.h>
#include <string.h>

/* A number counts as 0 unless it is this many times its spread among the copies. */
#define SIGNIFICANT 4

/* Eigenvalues that agree below the order `reached`, and what is left of their matrix. */
struct cluster {
    struct matrix_series copies[COPIES];
    int reached;
    struct eigenvalue_series *members; /* [size] */
};

/* How far each eigenvalue of the true M_0 is from the nearest of a copy, at most. */
static lbeig_status find_values(const struct cluster *self, double complex *values,
                                double *spread) {
    const int size = self->copies->size;
    for (int c = 0; c < COPIES; c++) {
        struct small_schur form;
        double complex room[2 * size * size];
        TRY(series_schur(&self->copies[c], room, &form));
        for (int i = 0; i < size; i++) {
            values[i] = c == 0 ? form.values[i] : values[i];
            double nearest = INFINITY;
            for (int j = 0; j < size; j++) {
                nearest = fmin(nearest, cabs(form.values[j] - values[i]));
            }
            spread[i] = fmax(spread[i], nearest);
        }
    }
    return LBEIG_OK;
}

/* Eigenvalues that cannot be told apart, directly or through others, get the same label. */
static void label_equal(int size, const double complex *values, const double *spread, int *label) {
    for (int i = 0; i < size; i++) {
        label[i] = i;
        for (int j = 0; j < i; j++) {
            const int joined = label[j];
            const bool is_equal =
                cabs(values[i] - values[j]) <= SIGNIFICANT * (spread[i] + spread[j]);
            for (int k = 0; k < i && is_equal; k++) {
                label[k] = label[k] == joined ? i : label[k];
            }
        }
    }
}

/* The mean of a cluster's eigenvalues keeps its digits even where they themselves lose half. */
static void take_out_mean(struct cluster *self) {
    const int size = self->copies->size;
    for (int c = 0; c < COPIES; c++) {
        double complex *first = self->copies[c].entries;
        double complex mean = 0;
        for (int i = 0; i < size; i++) {
            mean += first[i * size + i] / size;
        }
        for (int i = 0; i < size; i++) {
            first[i * size + i] -= mean;
            self->members[i].z[c][self->reached] = mean;
            self->members[i].last = self->reached;
        }
    }
}

/* Aligns each copy with its singular vectors, and counts the singular values that are not 0. */
static lbeig_status find_rank(struct cluster *self, int *rank) {
    const int size = self->copies->size;
    double singular[COPIES][MAX_Q];
    for (int c = 0; c < COPIES; c++) {
        TRY(series_align(&self->copies[c], singular[c]));
    }
    for (*rank = 0; *rank < size; ++*rank) {
        double spread = 0;
        for (int c = 1; c < COPIES; c++) {
            spread = fmax(spread, fabs(singular[c][*rank] - singular[0][*rank]));
        }
        if (singular[0][*rank] <= SIGNIFICANT * spread) {
            break;
        }
    }
    for (int i = 0; i < size && *rank < size; i++) {
        self->members[i].neglected[self->reached] += singular[0][*rank];
    }
    return LBEIG_OK;
}

/* Makes M_0 vanish and divides by x, if that can be done. */
static lbeig_status advance(struct cluster *self, bool *has_advanced) {
    int rank = 0;
    TRY(find_rank(self, &rank));
    for (int shears = 1; rank > 0 && shears < self->copies->size; shears++) {
        for (int c = 0; c < COPIES; c++) {
            series_shear(&self->copies[c], rank);
        }
        TRY(find_rank(self, &rank));
    }
    *has_advanced = rank == 0;
    for (int c = 0; c < COPIES; c++) {
        self->copies[c].entries = series_term(&self->copies[c], 1);
        self->copies[c].terms--;
    }
    self->reached++;
    return LBEIG_OK;
}

static lbeig_status split(const struct cluster *self, int order, lbeig_error *error);

/* Goes on with the `count` eigenvalues that are nearest to the targets. If they are known to be
 * equal they get their next term, and otherwise they are split first. */
// NOLINTNEXTLINE(misc-no-recursion)
static lbeig_status follow(const struct cluster *whole, const double complex *targets, int count,
                           bool are_equal, int order, lbeig_error *error) {
    struct arena arena = {0};
    struct cluster part = *whole;
    lbeig_status status = LBEIG_OK;
    for (int c = 0; c < COPIES && status == LBEIG_OK; c++) {
        status = series_restrict(&arena, &whole->copies[c], targets, count, &part.copies[c], error);
    }
    bool goes_on = true;
    if (status == LBEIG_OK && are_equal) {
        take_out_mean(&part);
        status = advance(&part, &goes_on);
    }
    if (status == LBEIG_OK && goes_on && part.reached <= order) {
        status = split(&part, order, error);
    }
    arena_release(&arena);
    return status;
}

// NOLINTNEXTLINE(misc-no-recursion)
static lbeig_status split(const struct cluster *self, int order, lbeig_error *error) {
    const int size = self->copies->size;
    double complex values[MAX_Q];
    double spread[MAX_Q] = {0};
    int label[MAX_Q];
    TRY(find_values(self, values, spread));
    label_equal(size, values, spread, label);
    struct cluster rest = *self;
    for (int wanted = 0; wanted < size; wanted++) {
        double complex targets[MAX_Q];
        int count = 0;
        for (int i = 0; i < size; i++) {
            targets[count] = values[i];
            count += label[i] == wanted;
        }
        TRY(count > 0 ? follow(&rest, targets, count, true, order, error) : LBEIG_OK);
        rest.members += count;
    }
    return LBEIG_OK;
}

lbeig_status perturbation_expand(struct matrix_series copies[COPIES], const double complex *targets,
                                 int count, int order, struct eigenvalue_series *found,
                                 lbeig_error *error) {
    struct cluster all = {.members = found};
    memcpy(all.copies, copies, sizeof all.copies);
    memset(found, 0, (size_t)count * sizeof *found);
    return follow(&all, targets, count, false, order, error);
}
