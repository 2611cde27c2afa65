#include "job/results/mode_rows.h"

#include "job/results/flow_rows.h"
#include "study/kind.h"
#include "study/mode_list.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define TRUSTED_DIGITS 7 /* as many as the screen shows of a rate */

/* Letters, since a spreadsheet would take "+-" for a formula. */
void mode_rows_set_symmetry(struct table *rows, size_t row, const char *signs) {
    char letters[4] = "";
    for (size_t i = 0; i < 3 && signs[i]; i++) {
        letters[i] = signs[i];
        if (signs[i] != '.') {
            letters[i] = signs[i] == '+' ? 'e' : 'o';
        }
    }
    table_set_text(rows, row, "symmetry", strpbrk(letters, "eo") ? letters : "");
}

/* A left vector must have converged, and to the mode's own eigenvalue. */
static void set_adjoint(struct table *rows, size_t row, const struct mode_entry *entry,
                        double tolerance) {
    const struct eigenpair *left = entry->pair.left;
    const double gap = cabs(conj(left->z) - entry->pair.z);
    table_set(rows, row, "adjoint_residual", left->residual + gap);
    if (!(left->residual <= tolerance && gap <= sqrt(tolerance))) {
        rows_mark(
            rows, row, "not converged",
            "a left eigenvector misses the tolerance; try another --solver or a larger --tol");
    }
}

static void add_mode(struct table *rows, const struct point *point, const lbeig_modes *modes,
                     int index) {
    const lbeig_mode *mode = lbeig_modes_get(modes, index);
    const lbeig_summary *summary = lbeig_modes_summary(modes);
    const size_t row = rows_add(rows, point);
    TABLE_FILL(rows, row, lbeig_mode, mode);
    TABLE_FILL(rows, row, lbeig_summary, summary);
    table_set(rows, row, "mode", index + 1);
    table_set(rows, row, "modulus", hypot(mode->z_re, mode->z_im));
    table_set(rows, row, "rel_error", (mode->gamma - mode->reference) / mode->reference);
    table_set(rows, row, "length",
              point->problem.length > 0 ? point->problem.length : summary->length);
    if (summary->filter_samples) {
        table_set(rows, row, "filter_samples", summary->filter_samples);
        table_set(rows, row, "filter_stride", summary->filter_stride);
    }
    table_set_text(rows, row, "kind", lbeig_kind_name(mode->kind));
    table_set_text(rows, row, "solver", choice_name(OPT(solver), (int)summary->route));
    mode_rows_set_symmetry(rows, row, mode->symmetry);
    table_set_text(rows, row, "origin", lbeig_origin_name(mode->origin));
    if (settings_on(point->settings, OPT(adjoint)) && modes->entries[index].pair.left) {
        set_adjoint(rows, row, &modes->entries[index], point->solver.tolerance);
    }
    if (eigenvalue_is_lost(&modes->entries[index].pair)) {
        rows_mark(rows, row, "ill-conditioned",
                  "the step is so far from normal that rounding can move an eigenvalue as far as "
                  "its error_bound; 'lbeig growth' tells what disturbances do");
    }
    if (!mode->converged) {
        char remedy[160];
        snprintf(remedy, sizeof remedy,
                 "a residual is above the tolerance %g; try another --solver or a larger --tol",
                 point->solver.tolerance);
        rows_mark(rows, row, "not converged", remedy);
    }
}

int mode_rows_count(const struct point *point) {
    const double count = point_number(point, OPT(modes), 1);
    const bool given = settings_given(point->settings, OPT(modes));
    return (int)(given ? count : fmax(count, point_number(point, OPT(mode), 1)));
}

lbeig_status mode_rows_check(const struct point *point, lbeig_error *error) {
    const struct settings *settings = point->settings;
    const bool is_shown =
        settings_find(settings, OPT(fields)) || settings_find(settings, OPT(plot));
    if (settings_given(settings, OPT(mode)) && (settings->points > 1 || !is_shown)) {
        return REFUSE(error, "mode",
                      "picks the mode for --plot or --fields of a single problem; --modes sets "
                      "how many are found");
    }
    if (point_number(point, OPT(mode), 1) > mode_rows_count(point)) {
        return REFUSE(error, "mode", "must be at most --modes, which is %d",
                      mode_rows_count(point));
    }
    return LBEIG_OK;
}

lbeig_status mode_rows_add(struct results *results, const struct point *point, lbeig_modes *modes,
                           lbeig_error *error) {
    const int count = lbeig_modes_count(modes), shown = (int)point_number(point, OPT(mode), 1) - 1;
    if (shown >= count) {
        lbeig_modes_destroy(modes);
        return REFUSE(error, "mode", "must be at most %d, the number of modes listed", count);
    }
    for (int index = 0; index < count; index++) {
        add_mode(&results->rows, point, modes, index);
    }
    return results_keep_modes(results, point->settings, modes, shown, error);
}

/* z is known to a few roundings however small its residual, and gamma_r is its distance from 1. */
void mode_rows_warn(const struct point *point, const lbeig_modes *modes) {
    const double digits = floor(log10(fabs(lbeig_modes_get(modes, 0)->gamma_r) / DBL_EPSILON));
    if (digits < TRUSTED_DIGITS) {
        host_warn(point->settings->host,
                  "a mode decays so slowly that rounding leaves only about %.0f digits of its "
                  "rate; raise the viscosity or lower N for more",
                  fmax(digits, 0));
    }
}
