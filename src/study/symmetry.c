#include "study/symmetry.h"

#include <assert.h>
#include <string.h>

const struct symmetry_class whole_class = {.copies = 1, .axes = {{0, 1, 2}}};

/* A set of parities as bits, one for each axis that is odd. */
static int odd_axes(const int parity[3], const int axes[3]) {
    return (parity[axes[0]] < 0) | (parity[axes[1]] < 0) << 1 | (parity[axes[2]] < 0) << 2;
}

/* Adds every class that exchanges of axes reach from the first copy. */
static void add_copies(const struct model *model, struct symmetry_class *symmetry,
                       bool seen[MAX_CLASSES]) {
    seen[odd_axes(symmetry->parity, symmetry->axes[0])] = true;
    for (int copy = 0; copy < symmetry->copies; copy++) {
        for (int a = 0; a < 3; a++) {
            const int b = (a + 1) % 3;
            int axes[3];
            memcpy(axes, symmetry->axes[copy], sizeof axes);
            axes[a] = symmetry->axes[copy][b];
            axes[b] = symmetry->axes[copy][a];
            if (model->swap[a][b] && !seen[odd_axes(symmetry->parity, axes)]) {
                seen[odd_axes(symmetry->parity, axes)] = true;
                assert((size_t)symmetry->copies < sizeof symmetry->axes / sizeof axes);
                memcpy(symmetry->axes[symmetry->copies++], axes, sizeof axes);
            }
        }
    }
}

int symmetry_classes(const struct model *model, struct symmetry_class classes[MAX_CLASSES]) {
    bool seen[MAX_CLASSES] = {false};
    int count = 0;
    for (int odd = 0; odd < MAX_CLASSES; odd++) {
        struct symmetry_class symmetry = whole_class;
        for (int axis = 0; axis < 3; axis++) {
            const int parity = odd & (1 << axis) ? -1 : 1;
            symmetry.parity[axis] = model->mirror[axis] ? parity : 0;
        }
        if (!seen[odd_axes(symmetry.parity, symmetry.axes[0])]) {
            add_copies(model, &symmetry, seen);
            classes[count++] = symmetry;
        }
    }
    return count;
}

bool class_is_simple(const struct model *model, const struct symmetry_class *symmetry) {
    const struct domain *domain = &model->domain;
    const int *parity = symmetry->parity;
    /* A user's geometry may repeat itself in ways that nothing here detects, and a flow may have
     * swaps. In 2D its mirrors part the modes that those would pair. */
    if (!model->collision.is_fluid) {
        return false; /* Its sets may be alike, or mirror images of each other. */
    }
    if ((model->base && domain->dimension == 3) || domain->kind == LBEIG_SHAPE ||
        (domain->mask && domain->nodes < domain->cells)) {
        return false;
    }
    for (int axis = 0; axis < domain->dimension; axis++) {
        /* So short an axis is never split, though it has a mirror. */
        const bool is_short = domain->size[axis] <= 2;
        if (domain->periodic[axis] || is_short || (model->mirror[axis] && !parity[axis])) {
            return false;
        }
    }
    /* Permuting three like axes has a two-dimensional representation. */
    return !(model->swap[0][1] && model->swap[1][2] && parity[0] == parity[1] &&
             parity[1] == parity[2]);
}
