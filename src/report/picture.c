/* Pictures of a mode, and of a steady flow. */
#include "input/text.h"
#include "report/plots.h"
#include "report/streamlines.h"

#include <math.h>
#include <stdio.h>

enum {
    PIXELS = 360,
    ARROWS = 20,
    STREAM_BANDS = 21,     /* odd, so that 0 lies within a band */
    SLIVER_ASPECT = 8,     /* a plane that is so much longer than wide is stretched */
    MOST_MARKED_CELLS = 40 /* more markers would run together */
};

/* In spacings of their grid: arrows do not touch, and none is shorter than its head. */
#define LONGEST_ARROW 0.95
#define SHORTEST_ARROW 0.08

/* The scale of colour goes past the peak, so that arrows show against its darkest. */
#define COLOUR_HEADROOM 1.25

/* Of the speed: a flow within a slice that is weaker gets no streamlines. */
#define FAINTEST_FLOW 0.01

static double stream_at(const struct plane *plane, size_t cell) {
    return plane->fields->re.stream[cell];
}

/* The flow within the plane. */
static double across_at(const struct plane *plane, size_t cell) {
    return plane->fields->re.velocity[plane->axis[0]][cell];
}

static double upward_at(const struct plane *plane, size_t cell) {
    return plane->fields->re.velocity[plane->axis[1]][cell];
}

static double plane_speed_at(const struct plane *plane, size_t cell) {
    return hypot(across_at(plane, cell), upward_at(plane, cell));
}

static double speed_at(const struct plane *plane, size_t cell) {
    const lbeig_fields *fields = plane->fields;
    const double through = fields->dimension == 3 ? fields->re.velocity[plane->normal][cell] : 0;
    return hypot(plane_speed_at(plane, cell), through);
}

/* Marching squares: joins, in pairs, the spots where the wall crosses the sides of the square
 * between pixels (i, j) and (i + 1, j + 1). `fluid` has a value for each pixel. */
static void add_wall_piece(struct figure *figure, const struct plane *plane, bool fluid[][PIXELS],
                           int i, int j) {
    const int x[] = {i, i + 1, i + 1, i, i}, y[] = {j, j, j + 1, j + 1, j};
    struct spot ends[4];
    int count = 0;
    for (int side = 0; side < 4; side++) {
        const bool leaves = fluid[y[side]][x[side]];
        if (leaves != fluid[y[side + 1]][x[side + 1]]) {
            const struct spot a = plane_spot(plane, x[side], y[side], PIXELS, PIXELS);
            const struct spot b = plane_spot(plane, x[side + 1], y[side + 1], PIXELS, PIXELS);
            ends[count++] = leaves ? plane_find_wall(plane, a, b) : plane_find_wall(plane, b, a);
        }
    }
    for (int k = 0; k + 1 < count; k += 2) {
        const struct spot a = ends[k], b = ends[k + 1];
        figure_item(figure, (double[LAYER_VALUES]){a.x, a.y, b.x - a.x, b.y - a.y});
    }
}

static bool is_stretched(const struct plane *plane) {
    return plane->size[0] >= SLIVER_ASPECT * plane->size[1] ||
           plane->size[1] >= SLIVER_ASPECT * plane->size[0];
}

/* A panel with a value as colour, and the walls that lie inside its frame. */
static void add_image(struct figure *figure, const struct plane *plane, cell_function value,
                      struct panel panel, const char *title) {
    snprintf(panel.title, sizeof panel.title, "%.100s", title);
    if (plane->fields->dimension == 3) {
        text_append(panel.title, sizeof panel.title, ", slice %s = %g", axis_name(plane->normal),
                    plane->fields->origin[plane->normal] + plane->level);
    }
    panel.x = plane_axis(plane, 0);
    panel.y = plane_axis(plane, 1);
    panel.equal_aspect = !is_stretched(plane);
    figure_panel(figure, panel);
    figure_layer(figure, LAYER_IMAGE, 0, NULL);
    bool fluid[PIXELS][PIXELS];
    for (int j = 0; j < PIXELS; j++) {
        for (int i = 0; i < PIXELS; i++) {
            const struct spot spot = plane_spot(plane, i, j, PIXELS, PIXELS);
            fluid[j][i] = plane_is_fluid(plane, spot);
            figure_item(figure, (double[LAYER_VALUES]){spot.x, spot.y,
                                                       plane_interpolate(plane, value, spot)});
        }
    }
    figure_layer(figure, LAYER_SEGMENTS, COLOUR_BLACK, NULL);
    for (int j = 0; j + 1 < PIXELS; j++) {
        for (int i = 0; i + 1 < PIXELS; i++) {
            add_wall_piece(figure, plane, fluid, i, j);
        }
    }
}

/* On a grid of their own, centred so that a symmetric mode looks symmetric. No arrow is longer than
 * the spacing of that grid, which differs between the axes of a stretched picture. */
static void add_arrows(struct figure *figure, const struct plane *plane) {
    const double step = fmax(1, fmax(plane->size[0], plane->size[1]) / ARROWS);
    const double step_x = is_stretched(plane) ? fmax(1, (double)plane->size[0] / ARROWS) : step;
    const double step_y = is_stretched(plane) ? fmax(1, (double)plane->size[1] / ARROWS) : step;
    const double in_plane = fmax(plane_largest(plane, across_at, NULL) / step_x,
                                 plane_largest(plane, upward_at, NULL) / step_y);
    const double scale =
        LONGEST_ARROW / fmax(in_plane, plane_largest(plane, speed_at, NULL) / step);
    const int columns = (int)lround(plane->size[0] / step_x),
              rows = (int)lround(plane->size[1] / step_y);
    figure_layer(figure, LAYER_ARROWS, COLOUR_BLACK, NULL);
    for (int j = 0; j < rows; j++) {
        for (int i = 0; i < columns; i++) {
            const struct spot spot = plane_spot(plane, i, j, columns, rows);
            const double dx = scale * plane_interpolate(plane, across_at, spot);
            const double dy = scale * plane_interpolate(plane, upward_at, spot);
            if (hypot(dx / step_x, dy / step_y) > SHORTEST_ARROW) {
                figure_item(figure,
                            (double[LAYER_VALUES]){spot.x - dx / 2, spot.y - dy / 2, dx, dy});
            }
        }
    }
}

static void add_profile(struct figure *figure, const lbeig_fields *fields, int axis,
                        const double *values, const char *name, const char *title) {
    struct panel panel = {.x.label = axis_name(axis), .y.label = name};
    snprintf(panel.title, sizeof panel.title, "%s", title);
    figure_panel(figure, panel);
    figure_layer(figure, fields->cells > MOST_MARKED_CELLS ? LAYER_LINE : LAYER_LINE_POINTS,
                 COLOUR_BLACK, NULL);
    for (size_t cell = 0; cell < fields->cells; cell++) {
        figure_point(figure, fields->origin[axis] + (double)cell, values[cell]);
    }
}

/* The axis along which all cells lie, or -1. */
static int only_axis(const lbeig_fields *fields) {
    for (int axis = 0; axis < fields->dimension; axis++) {
        if ((size_t)fields->size[axis] == fields->cells) {
            return axis;
        }
    }
    return -1;
}

/* The axis of the largest velocity. */
static int main_component(const lbeig_fields *fields) {
    int best = 0;
    double most = 0;
    for (int axis = 0; axis < fields->dimension && axis < 3; axis++) {
        for (size_t cell = 0; cell < fields->cells; cell++) {
            if (fabs(fields->re.velocity[axis][cell]) > most) {
                most = fabs(fields->re.velocity[axis][cell]);
                best = axis;
            }
        }
    }
    return best;
}

void plot_flow(struct figure *figure, const lbeig_fields *fields, const struct domain *domain,
               const char *title) {
    if (only_axis(fields) >= 0) {
        static const char *const labels[] = {"u_{x}", "u_{y}", "u_{z}"};
        const int axis = main_component(fields);
        add_profile(figure, fields, only_axis(fields), fields->re.velocity[axis], labels[axis],
                    title);
        return;
    }
    const struct plane plane = plane_holding_most(fields, domain, plane_speed_at);
    const bool flat = fields->dimension == 2;
    const cell_function value = flat ? stream_at : speed_at;
    const double peak = plane_largest(&plane, value, NULL) * COLOUR_HEADROOM;
    const struct panel panel = {
        .colour = {flat ? "stream function" : "speed", false, flat ? -peak : 0, peak},
        .diverging = flat,
        .bands = flat ? STREAM_BANDS : 0};
    add_image(figure, &plane, value, panel, title);
    add_arrows(figure, &plane);
}

void plot_steady(struct figure *figure, const lbeig_fields *fields, const struct domain *domain,
                 const char *title) {
    if (only_axis(fields) >= 0) {
        plot_flow(figure, fields, domain, title);
        return;
    }
    const struct plane plane = plane_through_middle(fields, domain, speed_at);
    const double peak = plane_largest(&plane, speed_at, NULL);
    add_image(figure, &plane, speed_at, (struct panel){.colour = {"speed", false, 0, peak}}, title);
    if (plane_largest(&plane, plane_speed_at, NULL) > FAINTEST_FLOW * peak) {
        const double aspect = is_stretched(&plane) ? 1 : (double)plane.size[0] / plane.size[1];
        streamlines_add(figure, &plane, (cell_function[]){across_at, upward_at}, aspect);
    }
}

void plot_moment(struct figure *figure, const lbeig_fields *fields, const struct domain *domain,
                 int moment, const char *title) {
    const char *name = fields->moment_names[moment];
    lbeig_fields shown = *fields;
    shown.amplitude = fields->moment_re[moment];
    if (only_axis(fields) >= 0) {
        add_profile(figure, fields, only_axis(fields), shown.amplitude, name, title);
        return;
    }
    struct panel panel = {.colour = {name, false, INFINITY, -INFINITY}};
    for (size_t cell = 0; cell < fields->cells; cell++) {
        if (fields->fluid[cell]) {
            panel.colour.low = fmin(panel.colour.low, shown.amplitude[cell]);
            panel.colour.high = fmax(panel.colour.high, shown.amplitude[cell]);
        }
    }
    const struct plane plane = plane_through_middle(&shown, domain, plane_amplitude);
    add_image(figure, &plane, plane_amplitude, panel, title);
}

/* The fields' amplitude, under a name. */
static void add_magnitude(struct figure *figure, const lbeig_fields *fields,
                          const struct domain *domain, const char *name, const char *title) {
    if (only_axis(fields) >= 0) {
        add_profile(figure, fields, only_axis(fields), fields->amplitude, name, title);
        return;
    }
    const struct plane plane = plane_across_wall(fields, domain);
    const struct panel panel = {
        .colour = {name, false, 0, plane_largest(&plane, plane_amplitude, NULL)}};
    add_image(figure, &plane, plane_amplitude, panel, title);
}

void plot_amplitude(struct figure *figure, const lbeig_fields *fields, const struct domain *domain,
                    const char *title) {
    add_magnitude(figure, fields, domain, "amplitude", title);
}

void plot_sensitivity(struct figure *figure, const lbeig_fields *fields,
                      const struct domain *domain, const char *title) {
    lbeig_fields shown = *fields;
    shown.amplitude = fields->sensitivity;
    add_magnitude(figure, &shown, domain, "sensitivity", title);
}

static void add_modulus(struct figure *figure, const lbeig_fields *fields, const double *re,
                        const double *im, int colour, const char *name) {
    figure_layer(figure, LAYER_LINE, colour, name);
    for (size_t cell = 0; cell < fields->cells; cell++) {
        figure_point(figure, fields->origin[only_axis(fields)] + (double)cell,
                     hypot(re[cell], im[cell]));
    }
}

static double vorticity_at(const struct plane *plane, size_t cell) {
    return plane->fields->re.vorticity[2][cell];
}

static void add_vorticity(struct figure *figure, const lbeig_fields *fields,
                          const struct domain *domain, const char *title) {
    const struct plane plane = plane_holding_most(fields, domain, vorticity_at);
    const double peak = plane_largest(&plane, vorticity_at, NULL);
    const struct panel panel = {.colour = {"vorticity", false, -peak, peak}, .diverging = true};
    add_image(figure, &plane, vorticity_at, panel, title);
}

void plot_disturbance(struct figure *figure, const lbeig_fields *fields,
                      const struct domain *domain, const char *title) {
    static const char *const names[] = {"ux", "uy", "uz"};
    if (only_axis(fields) < 0) {
        const bool is_plane_flow = fields->has_flow && fields->dimension == 2;
        (is_plane_flow ? add_vorticity : plot_amplitude)(figure, fields, domain, title);
        return;
    }
    struct panel panel = {.x.label = axis_name(only_axis(fields)), .y.label = "modulus"};
    snprintf(panel.title, sizeof panel.title, "%s", title);
    figure_panel(figure, panel);
    for (int axis = 0; fields->has_flow && axis < fields->dimension && axis < 3; axis++) {
        add_modulus(figure, fields, fields->re.velocity[axis], fields->im.velocity[axis], axis,
                    names[axis]);
    }
    for (int i = 0; i < fields->moment_count; i++) {
        add_modulus(figure, fields, fields->moment_re[i], fields->moment_im[i], i,
                    fields->moment_names[i]);
    }
}
