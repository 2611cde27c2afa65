/* lbeig poiseuille: steady flow under a body force, and Tables 3 and 4 of the paper. */
#include "job/commands/flow/channel_rows.h"

#include <math.h>

static const struct option force_options[] = {
    {"force", "VALUES", "the body force, along x", "1e-5", .arity = ARITY_SWEPT,
     .allowed = {"()", -1, 1}, .heading = "Flow"},
    {0},
};

static const struct column columns[] = {
    {"wall_offset", COLUMN_RESULT, 'e', 6},
    {"u_max", COLUMN_RESULT, 'e', 6},
    {"u_max_rel", COLUMN_RESULT, 'f', 10},
    {"profile_error", COLUMN_RESULT, 'e', 3},
    {"mass_drift", COLUMN_RESULT, 'e', 1},
    {"residual", COLUMN_RESULT, 'e', 1},
    {"length", .role = COLUMN_DETAIL},
    {"fallback_links", .role = COLUMN_DETAIL},
    {.name = ""},
};

static const struct measure measures[] = {
    {"u_max_error", "u_max_rel", 1, "Peak velocity: the largest |u_max_rel - 1| over xi",
     "largest relative error of u_{max}", .paper_table = 3, .can_vanish = true},
    {"wall_error", "wall_offset", 0, "Position of the wall: the largest |wall_offset| over xi",
     "largest error of the wall's position", .paper_table = 4, .can_vanish = true},
    {0},
};

/* A rate that is given as a viscosity or a product comes back with some roundings. */
#define RATE_SLACK 1e-14

static bool has_rate(const struct table *rows, size_t row, const char *column, double rate) {
    return fabs(table_number(rows, row, column) - rate) < RATE_SLACK;
}

/* A linear flow scales with the force, and the other even rates play no part in it. */
static bool is_published(const struct table *rows, size_t row) {
    static const char *const speeds[] = {"u_bottom", "u_top", "ux"};
    for (size_t i = 0; i < sizeof speeds / sizeof *speeds; i++) {
        if (fabs(table_number(rows, row, speeds[i])) > 0) {
            return false;
        }
    }
    return has_rate(rows, row, "s_nu", 25. / 14) && has_rate(rows, row, "s_q", 28. / 17) &&
           table_text_is(rows, row, "lattice", "D2Q9") &&
           table_text_is(rows, row, "equilibrium", "linear");
}

const struct command poiseuille_command = {
    .name = "poiseuille",
    .purpose = "peak velocity and wall position of a forced channel flow (Tables 3-4)",
    .description = "Solves for the steady flow under a body force F, and fits a parabola to "
                   "j + F/2. u_max_rel is its peak over the exact one, and wall_offset is where it "
                   "has the lower wall's speed, less that wall's nominal position. Without --xi "
                   "the screen shows the worst case over xi, beside Tables 3 and 4 of Dubois and "
                   "Lallemand (2008) at their settings.",
    .example = "poiseuille --N 11,21,31",
    .groups = {wall_options, domain_options, collision_options, force_options, drive_options,
               thread_options, output_options, summary_options, profile_options, plot_options},
    .defaults = {CHANNEL_DEFAULTS, {"wall", "cli,bfl1,bfl2,mr1,dl"}},
    .domains = DOMAIN(CHANNEL),
    .lacks = HAS_SIZES,
    .columns = columns,
    .measures = measures,
    .is_published = is_published,
    .check = channel_rows_check,
    .compute = channel_rows_compute,
    .present = channel_rows_present,
    .draw = channel_draw,
};
