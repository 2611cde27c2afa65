/* lbeig poiseuille: steady flow under a body force, and Tables 3 and 4 of the paper. */
#include "job/commands/flow/channel_rows.h"

#include <float.h>
#include <math.h>

static const struct column columns[] = {
    {"wall_offset", SCIENTIFIC(6), OF(lbeig_flow, wall_offset)},
    {"u_max", SCIENTIFIC(6), OF(lbeig_flow, u_max)},
    {"u_max_rel", DECIMALS(10), OF(lbeig_flow, u_max_rel)},
    {"profile_error", SCIENTIFIC(3), OF(lbeig_flow, profile_error)},
    {"mass_drift", SCIENTIFIC(1), OF(lbeig_flow, mass_drift)},
    {"residual", SCIENTIFIC(1), OF(lbeig_flow, residual)},
    {"length", .role = COLUMN_DETAIL, OF(lbeig_flow, length)},
    {"fallback_links", .role = COLUMN_DETAIL, OF(lbeig_flow, fallback_links)},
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
#define RATE_SLACK (48 * DBL_EPSILON)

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
    .groups = {WALL_OPTIONS, DOMAIN_OPTIONS, COLLISION_OPTIONS, CHANNEL_FORCE_OPTIONS,
               CHANNEL_OPTIONS, THREAD_OPTIONS, OUTPUT_OPTIONS, SUMMARY_OPTIONS, PROFILE_OPTIONS,
               PLOT_OPTIONS},
    .defaults = {CHANNEL_DEFAULTS, {OPT(wall), "cli,bfl1,bfl2,mr1,dl"}},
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
