#include "job/commands/stability/nonnormal.h"

#include "study/mode_list.h"

#include <float.h>
#include <math.h>

/* A smaller Kreiss bound is within the error of the singular values. */
#define LEAST_KREISS 1.05

const struct option nonnormal_options[] = {
    {"adjoint", NULL, "find left eigenvectors too, and draw where a mode is most sensitive",
     .type = OPTION_SWITCH, .picks_rows = true, .heading = "Sensitivity"},
    {"pseudospectrum", NULL, "find how small a change of the step puts an eigenvalue nearby",
     .type = OPTION_SWITCH, .picks_rows = true},
    {0},
};

lbeig_status nonnormal_check(const struct point *point, lbeig_error *error) {
    const struct settings *settings = point->settings;
    for (const struct option *option = nonnormal_options; option->name; option++) {
        if (settings->host->team && settings_on(settings, option->name)) {
            return REFUSE(error, option->name, "runs in one process; start without mpirun");
        }
    }
    if (settings_on(settings, "pseudospectrum") && settings->points > 1) {
        return REFUSE(error, "pseudospectrum", "is that of one problem, so give no list or range");
    }
    return LBEIG_OK;
}

static bool has_conditions(const struct settings *settings) {
    return settings_on(settings, "adjoint") || settings_on(settings, "pseudospectrum");
}

/* 1 / |l^H v| with unit vectors on the whole domain. A search finds it on a sector, where the nodes
 * on a mirror count twice as much as they should. */
static lbeig_status set_condition(lbeig_modes *modes, int index, double *storage,
                                  lbeig_error *error) {
    const size_t order = lbeig_modes_order(modes);
    double *right = storage, *left = storage + 2 * order;
    TRY(lbeig_modes_vector(modes, index, LBEIG_RIGHT, right, error));
    TRY(lbeig_modes_vector(modes, index, LBEIG_LEFT, left, error));
    const double re = vector_dot(2 * order, left, right);
    const double im =
        vector_dot(order, left, right + order) - vector_dot(order, left + order, right);
    modes->entries[index].mode.condition = 1 / fmax(hypot(re, im), DBL_MIN);
    return LBEIG_OK;
}

static lbeig_status set_conditions(lbeig_modes *modes, lbeig_error *error) {
    SCOPED(free_at) double *storage = allocate(4 * lbeig_modes_order(modes), sizeof *storage);
    lbeig_status status = storage ? LBEIG_OK : OUT_OF_MEMORY(error);
    for (int i = 0; status == LBEIG_OK && i < lbeig_modes_count(modes); i++) {
        status = set_condition(modes, i, storage, error);
    }
    return status;
}

void nonnormal_add_columns(const struct settings *settings, struct table *rows) {
    if (has_conditions(settings)) {
        table_add_column(rows, (struct column){"condition", COLUMN_RESULT, 'g', 4});
    }
    if (settings_on(settings, "adjoint")) {
        table_add_column(rows, (struct column){"adjoint_residual", .role = COLUMN_DETAIL});
    }
}

lbeig_status nonnormal_compute(const struct point *point, lbeig_modes *modes,
                               struct results *results, lbeig_error *error) {
    TRY(has_conditions(point->settings) ? set_conditions(modes, error) : LBEIG_OK);
    if (!settings_on(point->settings, "pseudospectrum")) {
        return LBEIG_OK;
    }
    struct pseudospectrum *grid = allocate(1, sizeof *grid);
    TRY_OR_UNDO(grid ? pseudospectrum_find(modes, grid, error) : OUT_OF_MEMORY(error), free(grid));
    results->pseudospectrum = grid;
    return LBEIG_OK;
}

static bool any_grows(const lbeig_modes *modes) {
    for (int i = 0; i < lbeig_modes_count(modes); i++) {
        const lbeig_mode *mode = lbeig_modes_get(modes, i);
        const double rate = -mode->gamma_r - log(model_neutral_radius(modes->model));
        if (mode->kind != LBEIG_KIND_CONSERVED && rate > fmax(mode->error_bound, NEUTRAL_BAND)) {
            return true;
        }
    }
    return false;
}

void nonnormal_explain(struct results *results) {
    const struct pseudospectrum *grid = results->pseudospectrum;
    if (!grid) {
        return;
    }
    const double excess = cabs(grid->kreiss_point) - 1;
    if (any_grows(results->modes)) {
        results_note(results,
                     "An eigenvalue is outside the circle, so disturbances grow for ever.");
    } else if (grid->kreiss < LEAST_KREISS) {
        results_note(results, "These contours imply no transient growth, but do not rule it out; "
                              "'lbeig growth' measures it.");
    } else {
        results_note(results,
                     "A change of %.1e in the step can put an eigenvalue %.1e outside the circle.\n"
                     "So some disturbance gains at least %.3g times its energy; 'lbeig growth' "
                     "finds when.",
                     excess / grid->kreiss, excess, grid->kreiss * grid->kreiss);
    }
    if (grid->is_projected) {
        results_note(results, "The contours come from a Krylov space. The true ones enclose them.");
    }
}

void nonnormal_draw_contours(const struct results *results, struct figure *figure) {
    if (results->pseudospectrum && results->modes) {
        plot_pseudospectrum(figure, results->pseudospectrum, &results->rows,
                            model_time_unit(results->modes->model));
    }
}

void nonnormal_draw_adjoint(const struct settings *settings, const struct results *results,
                            struct figure *figure) {
    const lbeig_fields *fields = results->fields;
    if (settings_on(settings, "adjoint") && fields->adjoint) {
        plot_amplitude(figure, fields->adjoint, results->domain, "Its adjoint");
        plot_sensitivity(figure, fields, results->domain, "Where it is most sensitive");
    }
}
