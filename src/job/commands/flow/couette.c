/* lbeig couette: steady flow between sliding walls. */
#include "job/commands/flow/channel_rows.h"

static const struct column columns[] = {
    {"wall_offset", SCIENTIFIC(6), OF(lbeig_flow, wall_offset)},
    {"profile_error", SCIENTIFIC(3), OF(lbeig_flow, profile_error)},
    {"mass_drift", SCIENTIFIC(1), OF(lbeig_flow, mass_drift)},
    {"residual", SCIENTIFIC(1), OF(lbeig_flow, residual)},
    {"length", .role = COLUMN_DETAIL, OF(lbeig_flow, length)},
    {"fallback_links", .role = COLUMN_DETAIL, OF(lbeig_flow, fallback_links)},
    {.name = ""},
};

static const struct measure measures[] = {
    {"wall_error", "wall_offset", 0, "Position of the wall: the largest |wall_offset| over xi",
     "largest error of the wall's position", .can_vanish = true},
    {0},
};

const struct command couette_command = {
    .name = "couette",
    .purpose = "where the walls seem to be, in steady flow between sliding walls",
    .description = "Solves for the steady flow between sliding walls, and fits a line to it. "
                   "wall_offset is where that line has the lower wall's speed, less the wall's "
                   "nominal position. Without --xi the screen shows the worst case over xi.",
    .example = "couette --xi 0.3 --wall bb,dl --profile",
    .groups = {WALL_OPTIONS, DOMAIN_OPTIONS, COLLISION_OPTIONS, CHANNEL_OPTIONS, THREAD_OPTIONS,
               OUTPUT_OPTIONS, SUMMARY_OPTIONS, PROFILE_OPTIONS, PLOT_OPTIONS},
    .defaults = {CHANNEL_DEFAULTS,
                 {OPT(wall), "all"},
                 {OPT(u_bottom), "-0.05"},
                 {OPT(u_top), "0.05"}},
    .domains = DOMAIN(CHANNEL),
    .lacks = HAS_SIZES,
    .columns = columns,
    .measures = measures,
    .check = channel_rows_check,
    .compute = channel_rows_compute,
    .present = channel_rows_present,
    .draw = channel_draw,
};
