/* What the bulk of a half-space returns to its side, by adding and doubling. */
#include "study/side/side.h"

#include <float.h>
#include <lapacke.h>

/* A wave that outlasts 2^60 layers does not die within rounding. */
#define MOST_DOUBLINGS 60

VECTORISED static void scatter_in_layer(const struct strip *self, double complex z,
                                        struct response *found) {
    const int order = self->layer_rows.rows, inputs = self->ups + self->downs;
    found->inside = small_take(&found->room, order, inputs);
    for (int i = 0; i < inputs; i++) {
        small_row(found->inside, self->fed[i])[i] = 1;
    }
    double complex *room = found->room;
    const struct small shifted = small_scalar(&room, order, z);
    small_add(shifted, -1, small_columns(self->layer_rows, order, order));
    small_solve(shifted, found->inside);
    found->scattering = small_product(&found->room, self->outputs, found->inside);
}

/* The four blocks of a scattering matrix. */
struct scatterer {
    struct small pass_up, turn_up, turn_down, pass_down;
};

static struct scatterer scatterer_of(struct small all, int ups) {
    const int downs = all.rows - ups;
    return (struct scatterer){small_part(all, 0, 0, ups, ups), small_part(all, 0, ups, ups, downs),
                              small_part(all, ups, 0, downs, ups),
                              small_part(all, ups, ups, downs, downs)};
}

/* Puts a stack on itself. `between` is the a that passes from the lower to the upper. */
static inline void double_stack(struct small stack, int ups, double complex *room) {
    const struct scatterer half = scatterer_of(stack, ups);
    const int downs = stack.rows - ups;
    const struct small between = small_take(&room, ups, stack.rows);
    small_set(small_columns(between, 0, ups), half.pass_up);
    small_add_product(small_columns(between, ups, downs), 1, half.turn_up, half.pass_down);
    small_solve(small_echo(&room, half.turn_up, half.turn_down), between);

    const struct small returned = small_product(&room, half.turn_down, between);
    small_add(small_columns(returned, ups, downs), 1, half.pass_down);
    const struct small doubled = small_take(&room, stack.rows, stack.rows);
    const struct scatterer whole = scatterer_of(doubled, ups);
    small_set(whole.turn_up, half.turn_up);
    small_set(whole.turn_down, half.turn_down);
    small_add_product(small_rows(doubled, 0, ups), 1, half.pass_up, between);
    small_add_product(small_rows(doubled, ups, downs), 1, half.pass_down, returned);
    small_set(stack, doubled);
}

/* The usual lattices are faster with loops whose lengths the compiler knows. */
VECTORISED static void double_quickly(struct small stack, int ups, double complex *room) {
    if (ups == 3 && stack.rows == 6) {
        double_stack((struct small){6, 6, 6, stack.at}, 3, room);
    } else if (ups == 5 && stack.rows == 10) {
        double_stack((struct small){10, 10, 10, stack.at}, 5, room);
    } else if (ups == 9 && stack.rows == 18) {
        double_stack((struct small){18, 18, 18, stack.at}, 9, room);
    } else {
        double_stack(stack, ups, room);
    }
}

/* More layers change a reflection by what passes there and back. */
static bool reflect_from_bulk(const struct strip *self, struct response *found) {
    const struct small stack = small_copy(&found->room, found->scattering);
    const struct scatterer parts = scatterer_of(stack, self->ups);
    found->above = parts.turn_down;
    found->below = parts.turn_up;
    for (int i = 0; i < MOST_DOUBLINGS; i++) {
        const double passed =
            small_squared_norm(parts.pass_up) * small_squared_norm(parts.pass_down);
        if (!(passed > DBL_EPSILON * DBL_EPSILON)) {
            return isfinite(passed);
        }
        double_quickly(stack, self->ups, found->room);
    }
    return false;
}

static void find_tail(const struct strip *self, struct response *found) {
    const struct scatterer layer = scatterer_of(found->scattering, self->ups);
    found->onward = small_copy(&found->room, layer.pass_up);
    small_solve(small_echo(&found->room, layer.turn_up, found->above), found->onward);
    found->tail = small_copy(&found->room, small_columns(found->inside, 0, self->ups));
    small_add_product(found->tail, 1, small_columns(found->inside, self->ups, self->downs),
                      small_product(&found->room, found->above, found->onward));
}

VECTORISED static void close_head(const struct strip *self, double complex z,
                                  struct response *found) {
    const int head = self->head_rows.rows, layer = self->layer_rows.rows;
    found->coupling = small_take(&found->room, head, self->ups);
    for (int i = self->layers_read - 1; i >= 0; i--) { /* Horner's rule in `onward` */
        double complex *room = found->room;
        const struct small sum = small_product(&room, found->coupling, found->onward);
        small_add_product(sum, 1, small_columns(self->head_rows, head + i * layer, layer),
                          found->tail);
        small_set(found->coupling, sum);
    }
    found->head = small_scalar(&found->room, head, z);
    small_add(found->head, -1, small_columns(self->head_rows, 0, head));
    small_add_product(small_columns(found->head, head - layer, layer), -1, found->coupling,
                      small_rows(self->outputs, 0, self->ups));
}

bool strip_respond(const struct strip *self, double complex z, struct response *response) {
    response->room = self->room;
    scatter_in_layer(self, z, response);
    if (!reflect_from_bulk(self, response)) {
        return false;
    }
    find_tail(self, response);
    close_head(self, z, response);
    return true;
}

double complex response_determinant(const struct response *self, double complex z) {
    const double complex inverse = 1 / z;
    double complex determinant = small_determinant(self->head);
    for (int i = 0; i < self->head.rows; i++) {
        determinant *= inverse;
    }
    return determinant;
}

struct small response_first_input(const struct strip *strip, struct response *self,
                                  struct small head) {
    const int layer = strip->layer_rows.rows;
    return small_product(&self->room, small_rows(strip->outputs, 0, strip->ups),
                         small_rows(head, head.rows - layer, layer));
}

bool layer_waves_find(struct small onward, double complex **room, struct layer_waves *waves) {
    const int order = onward.rows;
    *waves = (struct layer_waves){small_take(room, order, 1), small_take(room, order, order)};
    return order == 0 ||
           LAPACKE_zgeev(LAPACK_ROW_MAJOR, 'N', 'V', order, small_copy(room, onward).at, order,
                         waves->factors.at, NULL, order, waves->shapes.at, order) == 0;
}

struct small layer_waves_split(struct layer_waves waves, double complex **room,
                               struct small input) {
    const struct small amounts = small_copy(room, input);
    small_solve(small_copy(room, waves.shapes), amounts);
    return amounts;
}
