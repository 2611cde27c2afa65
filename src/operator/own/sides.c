/* What the sides of a caller's step are, as far as the names of places need to know. */
#include "operator/model.h"

/* Fluid passes a side at this share of its typical speed. */
#define THROUGH_SHARE 0.15

/* A side moves if it pushes a fluid at rest so many times as hard as a force or rounding does. */
#define PUSH_FACTOR 10

/* The outermost layer of a side may lack the populations that a rule is about to replace, and what
 * it pushes may have streamed on. So two layers count. */
#define LAYERS 2

/* Sums over the layers of each side: a vector, and the nodes. */
typedef double layer_sums[LBEIG_SIDE_BODY][4];

static void set_rule(struct boundary *boundary, int side, const char *name) {
    boundary->closure[side] = boundary->rule[side][0].closure = lbeig_closure_find(name);
}

void own_model_plan_sides(struct model *model) {
    model->boundary = (struct boundary){&model->collision, .domain = &model->domain};
    for (int side = 0; side < LBEIG_SIDE_COUNT; side++) {
        set_rule(&model->boundary, side, "bb");
        model->boundary.is_posed[side] = true;
    }
}

/* A node near two sides counts for neither. */
static void add_to_layers(const struct domain *domain, const int x[3], const double vector[3],
                          layer_sums sums) {
    int near = 0, last = 0;
    for (int side = 0; side < 2 * domain->dimension; side++) {
        const int axis = side / 2, from_box = side % 2 ? domain->size[axis] - 1 - x[axis] : x[axis];
        if (!domain->periodic[axis] && from_box - domain->padding[axis][side % 2] < LAYERS) {
            near++;
            last = side;
        }
    }
    short_add(near == 1 ? 4 : 0, 1, (double[]){vector[0], vector[1], vector[2], 1}, sums[last]);
}

static void find_push(const struct model *model, const int x[3], const double *stepped,
                      double push[3]) {
    const struct own_step *own = model->own;
    const size_t first = box_cell(own->size, x) * (size_t)model->lattice.q;
    memset(push, 0, 3 * sizeof *push);
    for (int j = 0; j < model->lattice.fluid_q; j++) {
        const int *c = model->lattice.c[j];
        const double change =
            stepped[own->entry_of[first + (size_t)j]] - own_model_uniform_entry(model, j);
        short_add(own_step_is_live(own, first + (size_t)j) ? 3 : 0, change,
                  (double[]){c[0], c[1], c[2]}, push);
    }
}

void own_model_find_pushes(const struct model *model, const double *stepped) {
    struct own_step *own = model->own;
    layer_sums sums = {{0}};
    double push[3];
    int x[3] = {0};
    do {
        if (cell_is_fluid(model->domain.cell[box_cell(own->size, x)])) {
            find_push(model, x, stepped, push);
            add_to_layers(&model->domain, x, push, sums);
        }
    } while (box_next(own->size, x));
    find_push(model, own->bulk.x, stepped, push);
    const double least = PUSH_FACTOR * (magnitude_of(push) + own->rounding);
    for (int side = 0; side < LBEIG_SIDE_BODY; side++) {
        const bool pushes = magnitude_of(sums[side]) > least * sums[side][3];
        short_add(pushes ? 3 : 0, 1 / sums[side][3], sums[side], own->pushes[side]);
    }
}

/* Returns the root of the mean squared speed. */
static double sum_flow(const struct model *model, layer_sums sums) {
    const size_t q = (size_t)model->lattice.q;
    double squares = 0;
    int x[3] = {0};
    for (size_t cell = 0; cell < model->domain.cells; cell++, box_next(model->domain.size, x)) {
        bool is_whole = cell_is_fluid(model->domain.cell[cell]);
        for (size_t j = 0; j < q && is_whole; j++) {
            is_whole = own_step_is_live(model->own, cell * q + j);
        }
        if (is_whole) {
            double u[3];
            model_velocity_at(model, x, u);
            add_to_layers(&model->domain, x, u, sums);
            squares += short_dot(3, u, u);
        }
    }
    return sqrt(squares / (double)model->domain.fluid_nodes);
}

/* Fluid can pass a side only if it passes another. An outlet that holds no density lets the mass
 * build up, as `copy` does. */
void own_model_name_sides(struct model *model) {
    struct boundary *boundary = &model->boundary;
    layer_sums sums = {{0}};
    const double least = THROUGH_SHARE * fmax(sum_flow(model, sums), sqrt(model->own->rounding));
    const char *outlet = model->own->open[0] & 1 ? "anti-bounce-back" : "copy";
    double outflow[LBEIG_SIDE_BODY], most_in = 0, most_out = 0;
    for (int side = 0; side < LBEIG_SIDE_BODY; side++) {
        outflow[side] = (side % 2 ? 1 : -1) * sums[side][side / 2] / fmax(sums[side][3], 1);
        most_in = fmax(most_in, -outflow[side]);
        most_out = fmax(most_out, outflow[side]);
    }
    const bool has_stream = model->own->leaks_mass && fmin(most_in, most_out) > least;
    for (int side = 0; side < LBEIG_SIDE_BODY; side++) {
        double *u = memset(boundary->flow[side].velocity, 0, 3 * sizeof *u);
        const bool is_passed = has_stream && fabs(outflow[side]) > least;
        short_add(has_stream ? 0 : 3, 1, model->own->pushes[side], u);
        u[side / 2] = is_passed ? sums[side][side / 2] / sums[side][3] : 0;
        set_rule(boundary, side, is_passed && outflow[side] > 0 ? outlet : "bb");
    }
}
