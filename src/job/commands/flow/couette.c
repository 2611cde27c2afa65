/* lbeig couette: steady flow between sliding walls. */
#include "job/commands/flow/channel_rows.h"

static const struct column columns[] = {
    {"wall_offset", COLUMN_RESULT, 'e', 6},
    {"profile_error", COLUMN_RESULT, 'e', 3},
    {"mass_drift", COLUMN_RESULT, 'e', 1},
    {"residual", COLUMN_RESULT, 'e', 1},
    {"length", .role = COLUMN_DETAIL},
    {"fallback_links", .role = COLUMN_DETAIL},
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
    .groups = {wall_options, domain_options, collision_options, drive_options, thread_options,
               output_options, summary_options, profile_options, plot_options},
    .defaults = {CHANNEL_DEFAULTS, {"wall", "all"}, {"u-bottom", "-0.05"}, {"u-top", "0.05"}},
    .domains = DOMAIN(CHANNEL),
    .lacks = HAS_SIZES,
    .columns = columns,
    .measures = measures,
    .check = channel_rows_check,
    .compute = channel_rows_compute,
    .present = channel_rows_present,
    .draw = channel_draw,
};
