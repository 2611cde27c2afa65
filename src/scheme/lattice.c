#include "scheme/lattice.h"

#include <math.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* clang-format off */
#define AXES    {1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}
#define EDGES   {1, 1, 0}, {-1, 1, 0}, {1, -1, 0}, {-1, -1, 0}, \
                {1, 0, 1}, {-1, 0, 1}, {1, 0, -1}, {-1, 0, -1}, \
                {0, 1, 1}, {0, -1, 1}, {0, 1, -1}, {0, -1, -1}
#define CORNERS {1, 1, 1}, {-1, 1, 1}, {1, -1, 1}, {-1, -1, 1}, \
                {1, 1, -1}, {-1, 1, -1}, {1, -1, -1}, {-1, -1, -1}

static const struct table {
    const char *name;
    int dimension, q;
    double cs2;
    double weight[3 * MAX_REACH * MAX_REACH + 1]; /* by |c|^2 */
    int c[27 + MAX_STORED][3];
} tables[] = {
    {"D1Q3", 1, 3, 1. / 3, {2. / 3, 1. / 6}, {{0}, {1}, {-1}}},
    {"D2Q9", 2, 9, 1. / 3, {4. / 9, 1. / 9, 1. / 36},
     {{0, 0}, {1, 0}, {0, 1}, {-1, 0}, {0, -1}, {1, 1}, {-1, 1}, {-1, -1}, {1, -1}}},
    {"D3Q15", 3, 15, 1. / 3, {2. / 9, 1. / 9, 0, 1. / 72}, {{0}, AXES, CORNERS}},
    {"D3Q19", 3, 19, 1. / 3, {1. / 3, 1. / 18, 1. / 36}, {{0}, AXES, EDGES}},
    {"D3Q27", 3, 27, 1. / 3, {8. / 27, 2. / 27, 1. / 54, 1. / 216}, {{0}, AXES, EDGES, CORNERS}},
};
/* clang-format on */

const char *lattice_name(int index) {
    return (size_t)index < sizeof tables / sizeof *tables ? tables[index].name : NULL;
}

/* Stored values all rest, and each is its own image. */
int lattice_image(const struct lattice *lattice, int j, const int c[3]) {
    for (int k = j < lattice->q - lattice->stored ? 0 : j; k < lattice->q; k++) {
        if (lattice->set[k] == lattice->set[j] &&
            memcmp(lattice->c[k], c, sizeof *lattice->c) == 0) {
            return k;
        }
    }
    return -1;
}

int lattice_direction(const struct lattice *lattice, const int c[3]) {
    return lattice_image(lattice, 0, c);
}

void lattice_pair_up(struct lattice *lattice) {
    for (int j = 0; j < lattice->q; j++) {
        const int *c = lattice->c[j];
        lattice->opposite[j] = lattice_image(lattice, j, (int[]){-c[0], -c[1], -c[2]});
        for (int axis = 0; axis < 3; axis++) {
            int image[3] = {c[0], c[1], c[2]};
            image[axis] = -c[axis];
            lattice->mirror[axis][j] = lattice_image(lattice, j, image);
            lattice->reach = abs(c[axis]) > lattice->reach ? abs(c[axis]) : lattice->reach;
        }
    }
}

static void derive(struct lattice *lattice, const struct table *table) {
    *lattice = (struct lattice){.name = table->name,
                                .dimension = table->dimension,
                                .q = table->q,
                                .c = table->c,
                                .cs2 = table->cs2,
                                .sound_speed = sqrt(table->cs2),
                                .fluid_q = table->q,
                                .conserved = 1 + table->dimension};
    lattice_pair_up(lattice);
    for (int j = 0; j < table->q; j++) {
        const int *c = table->c[j];
        lattice->w[j] = table->weight[dot_int(c, c)];
        lattice->invariant[0][j] = 1;
        lattice->carrier[0][j] = lattice->w[j];
        for (int axis = 0; axis < 3; axis++) {
            lattice->invariant[1 + axis][j] = c[axis];
            lattice->carrier[1 + axis][j] = lattice->w[j] * c[axis] / table->cs2;
        }
    }
}

void lattice_add_stored(struct lattice *lattice, int count) {
    for (lattice->stored = 0; lattice->stored < count; lattice->stored++, lattice->q++) {
        lattice->set[lattice->q] = 1;
        lattice->w[lattice->q] = 1;
    }
    lattice_pair_up(lattice);
}

double lattice_usual_weight(const struct lattice *lattice, int j) {
    int q = 0, longest = 0;
    for (int k = 0; k < lattice->q; k++) {
        const int square = dot_int(lattice->c[k], lattice->c[k]);
        q += lattice->set[k] == lattice->set[j];
        longest = lattice->set[k] == lattice->set[j] && square > longest ? square : longest;
    }
    const int d = lattice->dimension, square = dot_int(lattice->c[j], lattice->c[j]);
    for (size_t i = 0; i < sizeof tables / sizeof *tables; i++) {
        if (tables[i].dimension == d && tables[i].q == q && longest <= d) {
            return tables[i].weight[square];
        }
    }
    return q == 2 * d + 1 && longest == 1 ? 1. / ((d + 1) * (1 + square)) : 1. / q;
}

bool lattice_init(struct lattice *lattice, const char *name) {
    for (int i = 0; lattice_name(i); i++) {
        if (strcasecmp(name, tables[i].name) == 0) {
            derive(lattice, &tables[i]);
            return true;
        }
    }
    return false;
}
