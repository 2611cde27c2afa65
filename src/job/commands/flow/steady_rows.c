#include "job/commands/flow/steady_rows.h"

#include "job/settings/flow_settings.h"

#include <math.h>

/* Populations are rounded at 1e-16, which leaves four digits of a force or a speed this small. */
#define LEAST_RESOLVED 1e-12

const struct column steady_columns[] = {
    {"u_max", COLUMN_RESULT, 'g', 7},
    {"psi_min", COLUMN_RESULT, 'g', 7},
    {"psi_max", COLUMN_RESULT, 'g', 7},
    {"drag", COLUMN_RESULT, 'e', 5},
    {"lift", COLUMN_RESULT, 'e', 2},
    {"side_force", .role = COLUMN_DETAIL},
    {"drag_coefficient", COLUMN_RESULT, 'f', 6},
    {"lift_coefficient", COLUMN_RESULT, 'f', 6},
    {"porosity", COLUMN_RESULT, 'f', 5},
    {"permeability", COLUMN_RESULT, 'g', 7},
    {"connected_porosity", .role = COLUMN_DETAIL},
    {"sealed_pockets", .role = COLUMN_DETAIL},
    {"mass_drift", COLUMN_RESULT, 'e', 1},
    {"residual", COLUMN_RESULT, 'e', 1},
    {"iterations", .role = COLUMN_RESULT},
    {"factorisations", .role = COLUMN_DETAIL},
    {"solver", .role = COLUMN_DETAIL},
    {"steps", .role = COLUMN_DETAIL},
    {"nodes", .role = COLUMN_DETAIL},
    {"fallback_links", .role = COLUMN_DETAIL},
    {"fold", COLUMN_RESULT, 'g', 4},
    {.name = ""},
};

const struct choice steady_solver_choices[] = {
    {"auto", LBEIG_AUTO},
    {"direct", LBEIG_SHIFT_INVERT},
    {"krylov", LBEIG_ARNOLDI},
    {0},
};

/* In 3D only a cylinder has a known area, its diameter times its span. */
static void set_forces(struct table *rows, size_t row, const struct point *point,
                       const lbeig_steady *steady) {
    const double *force = steady->body_force;
    const bool is_3d = point_dimension(point) == 3;
    const bool has_area =
        steady->state.size[2] == 1 || flow_named(point->settings) == FLOW_CYLINDER;
    const double area = has_area ? steady->length * point->extent[2] : NAN;
    const double dynamic_force =
        point->problem.scheme ? NAN : steady->speed * steady->speed * area / 2;
    table_set(rows, row, "drag", force[0]);
    table_set(rows, row, "lift", force[1]);
    table_set(rows, row, "side_force", is_3d ? force[2] : NAN);
    table_set(rows, row, "drag_coefficient", force[0] / dynamic_force);
    table_set(rows, row, "lift_coefficient", force[1] / dynamic_force);
}

/* Whether rounding spoils the force, or the mean speed in the pockets that lead through. */
static bool is_lost_in_rounding(const lbeig_steady *steady, double force) {
    return steady->through_nodes > 0 &&
           fmin(fabs(force), fabs(steady->through_flow) / (double)steady->through_nodes) <
               LEAST_RESOLVED;
}

/* Darcy's law, with the velocity averaged over the whole box. It applies if only a force along a
 * periodic x drives the fluid past some body. */
static void set_permeability(struct table *rows, size_t row, const struct point *point,
                             const lbeig_steady *steady) {
    const double force = point->problem.force[0];
    if (flow_named(point->settings) != FLOW_FORCED || force == 0 ||
        point_number(point, "domain", 0) == DOMAIN_PIPE) {
        return;
    }
    double volume = 1, cells = 1;
    const struct mask *mask = point->settings->definitions.mask;
    for (int axis = 0; axis < 3; axis++) {
        /* The domain leaves out a mask's solid frame, which is part of the sample. */
        const double frame = mask ? mask->size[axis] - point->nodes[axis] : 0;
        volume *= point->extent[axis] + frame;
        cells *= point->nodes[axis] + frame;
    }
    table_set(rows, row, "porosity", (double)steady->fluid_nodes / cells);
    table_set(rows, row, "connected_porosity", (double)steady->through_nodes / cells);
    table_set(rows, row, "sealed_pockets", (double)(steady->pockets - steady->through_pockets));
    table_set(rows, row, "permeability",
              point_viscosity(point) * steady->through_flow / force / volume + 0.0);
    if (is_lost_in_rounding(steady, force)) {
        rows_mark(rows, row, "not converged",
                  "the flow is so weak that rounding spoils the permeability; raise --force");
    }
}

/* What the columns say of each conserved moment of a user's scheme. */
enum statistic {
    LEAST,
    MEAN,
    MOST,
    STATISTICS
};

static struct column moment_column(const char *moment, enum statistic statistic) {
    static const char *const prefixes[STATISTICS] = {"min", "mean", "max"};
    struct column column = {.role = COLUMN_RESULT, .style = 'g', .digits = 7};
    snprintf(column.name, sizeof column.name, "%s_%s", prefixes[statistic], moment);
    return column;
}

void steady_rows_add_columns(const struct settings *settings, struct table *rows) {
    const lbeig_scheme *scheme = settings->definitions.scheme;
    for (int m = 0; scheme && m < scheme->conserved; m++) {
        for (enum statistic statistic = LEAST; statistic < STATISTICS; statistic++) {
            table_add_column(rows, moment_column(scheme->slot_name[SLOT_CONSERVED + m], statistic));
        }
    }
}

struct column steady_rows_mean_column(const char *moment) {
    return moment_column(moment, MEAN);
}

static void set_moments(struct table *rows, size_t row, const lbeig_steady *steady) {
    const lbeig_fields *fields = steady->fields;
    for (int m = 0; m < fields->moment_count; m++) {
        double values[STATISTICS] = {INFINITY, 0, -INFINITY};
        for (size_t cell = 0; cell < fields->cells; cell++) {
            if (fields->fluid[cell]) {
                values[LEAST] = fmin(values[LEAST], fields->moment_re[m][cell]);
                values[MEAN] += fields->moment_re[m][cell] / (double)steady->nodes;
                values[MOST] = fmax(values[MOST], fields->moment_re[m][cell]);
            }
        }
        for (enum statistic statistic = LEAST; statistic < STATISTICS; statistic++) {
            table_set(rows, row, moment_column(fields->moment_names[m], statistic).name,
                      values[statistic]);
        }
    }
}

static void set_scales(struct table *rows, size_t row, const struct point *point,
                       const lbeig_steady *steady) {
    table_set(rows, row, "speed", steady->speed);
    if (!settings_find(point->settings, "Re")) {
        table_set(rows, row, "Re", steady->speed * steady->length / point_viscosity(point));
    }
}

/* Newton's method takes the fluid at rest for the answer to a drive that is near rounding. */
static void mark_weak_drive(struct table *rows, size_t row, const lbeig_problem *problem) {
    const double force = magnitude_of(problem->force);
    double drive = force;
    for (int side = 0; side < LBEIG_SIDE_COUNT; side++) {
        drive = fmax(drive, magnitude_of(problem->side_flow[side].velocity));
    }
    if (drive > 0 && drive < LEAST_RESOLVED) {
        rows_mark(rows, row, "not converged",
                  force > 0 ? "the flow is so weak that rounding spoils it; raise --force"
                            : "the flow is so weak that rounding spoils it; raise the speed");
    }
}

void steady_rows_add(struct table *rows, const struct point *point, const lbeig_steady *steady) {
    const size_t row = rows_add(rows, point);
    mark_weak_drive(rows, row, &point->problem);
    table_set(rows, row, "u_max", steady->u_max);
    table_set(rows, row, "psi_min", steady->psi_min + 0.0); /* The sum turns -0 into 0. */
    table_set(rows, row, "psi_max", steady->psi_max);
    table_set(rows, row, "mass_drift", steady->mass_drift);
    table_set(rows, row, "fold", steady->fold);
    table_set(rows, row, "residual", steady->residual);
    table_set(rows, row, "iterations", steady->iterations);
    table_set(rows, row, "factorisations", steady->factorisations);
    table_set_text(rows, row, "solver", choice_name(steady_solver_choices, (int)steady->route));
    table_set(rows, row, "steps", (double)steady->steps);
    table_set(rows, row, "nodes", (double)steady->nodes);
    table_set(rows, row, "fallback_links", (double)steady->fallback_links);
    if (point->problem.scheme) {
        set_moments(rows, row, steady);
    } else {
        set_scales(rows, row, point, steady);
    }
    set_forces(rows, row, point, steady);
    set_permeability(rows, row, point, steady);
}
