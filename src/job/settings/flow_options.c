/* The options that pose a flow. */
#include "job/settings/ends.h"
#include "job/settings/option.h"

#include <math.h>

const struct choice flow_choices[] = {
    {"cavity", FLOW_CAVITY},
    {"poiseuille", FLOW_POISEUILLE},
    {"couette", FLOW_COUETTE},
    {"through", FLOW_THROUGH},
    {"cylinder", FLOW_CYLINDER},
    {"forced", FLOW_FORCED},
    {0},
};

static const struct choice ends_choices[] = {
    {"auto", ENDS_AUTO}, {"periodic", ENDS_PERIODIC}, {"mirror", ENDS_MIRROR}, {0}};

const struct option steady_flow_options[] = {
    {"flow", "NAME", "a named flow, which sets up its domain, its sides and any force",
     .type = OPTION_CHOICE, .choices = flow_choices, .heading = "Flow"},
    {"inlet", "NAMES", "the rule at the inlet of through or cylinder (bb, if not given)",
     .type = OPTION_WALL, .arity = ARITY_SWEPT, .quantity = "the rule of the left side"},
    {"outlet", "NAMES",
     "the rule at the outlet of through or cylinder (anti-bounce-back, if not given)",
     .type = OPTION_WALL, .arity = ARITY_SWEPT, .quantity = "the rule of the right side"},
    {"diameter", "COUNTS", "diameter of the cylinder, in nodes (16, if not given)",
     .type = OPTION_INTEGER, .arity = ARITY_SWEPT, .allowed = {"[]", 2, 1e6}},
    {"blockage", "VALUES", "the cylinder's diameter over the channel's height (0.5, if not given)",
     .arity = ARITY_SWEPT, .allowed = {"[)", 0.001, 1}},
    {"force", "VALUES", "a body force along x (1e-8 in --flow forced, if not given)",
     .arity = ARITY_SWEPT, .allowed = {"()", -1, 1}},
    {"force-y", "VALUES", "a body force along y", .arity = ARITY_SWEPT, .allowed = {"()", -1, 1},
     .needs = HAS_Y},
    {"force-z", "VALUES", "a body force along z", .arity = ARITY_SWEPT, .allowed = {"()", -1, 1},
     .needs = HAS_Z},
    {"ends", "NAME",
     "whether a mask in --flow forced repeats or is mirrored (if not given, ends that do not "
     "join are mirrored)",
     .type = OPTION_CHOICE, .choices = ends_choices, .needs = HAS_MASK},
    {"length", "FORMULA",
     "the length L that scales Re and lambda: a number, or a formula in the box's lx, ly, lz",
     .type = OPTION_TEXT, .column = "given_length"},
    {"speed", "VALUES", "the speed U (0.1 for cavity and otherwise 0.05, if not given)",
     .arity = ARITY_SWEPT, .allowed = {"[)", 0, 1}},
    {"Re", "VALUES", "the Reynolds number U L / nu, which sets the viscosity", .arity = ARITY_SWEPT,
     .allowed = {"()", 0, INFINITY}, .quantity = "the viscosity"},
    {"base", "FILE", "start from a saved state, or a velocity field as CSV, VTK or .npy",
     .type = OPTION_FILE},
    {0},
};

/* The options of one side. --inlet and --outlet name the same quantities. */
#define SIDE(name, whose, where, ...)                                                              \
    {name,                                                                                         \
     "NAMES",                                                                                      \
     "the rule " where,                                                                            \
     .type = OPTION_WALL,                                                                          \
     .arity = ARITY_SWEPT,                                                                         \
     .quantity = "the rule of the " name " side",                                                  \
     .heading = "Sides"},                                                                          \
        {name "-velocity", "FORMULAS", "the velocity of " whose __VA_ARGS__, .type = OPTION_TEXT,  \
         .quantity = "what the " name " side imposes"},                                            \
    {                                                                                              \
        name "-density", "FORMULA", "the density of " whose ", in place of a velocity",            \
            .type = OPTION_TEXT, .quantity = "what the " name " side imposes"                      \
    }

const struct option side_options[] = {
    SIDE("left", "the left side", "at low x, in place of --wall",
         ", as 'UX, UY, UZ' in x, y, z, ymax and zmax (scaled as for --shape) and speed"),
    SIDE("right", "the right side", "at high x", ""),
    SIDE("bottom", "the bottom side", "at low y", ""),
    SIDE("top", "the top side", "at high y", ""),
    SIDE("back", "the back side", "at low z", ""),
    SIDE("front", "the front side", "at high z", ""),
    SIDE("body", "the body", "of the body, which is every wall but the sides of the box", ""),
    {0},
};

const struct option direction_options[] = {
    {"direction", "X,Y,Z",
     "direction of a uniform flow of --speed in the bulk (the least stable, if not given)",
     .arity = ARITY_LIST, .quantity = "the direction", .heading = "Base flow"},
    {"angle", "VALUES", "angle of that flow from x towards y, in degrees, in place of --direction",
     .arity = ARITY_SWEPT, .quantity = "the direction", .needs = HAS_Y},
    {0},
};

#define SCALED_WAVES                                                                               \
    {"beta",                                                                                       \
     "VALUES",                                                                                     \
     "the wave number along z, times L; it makes a 2D flow 3D",                                    \
     .arity = ARITY_SWEPT,                                                                         \
     .quantity = "the wave number along z",                                                        \
     .heading = "Disturbances of a flow"},                                                         \
    {                                                                                              \
        "alpha", "VALUES", "the wave number along x, times L",                                     \
            .arity = ARITY_SWEPT, .quantity = "the wave number along x"                            \
    }

const struct option scaled_wave_options[] = {SCALED_WAVES, {0}};

const struct option disturbance_options[] = {
    {"physical", NULL, "count only the physical modes of the flow", .type = OPTION_SWITCH,
     .heading = "Disturbances of a flow"},
    SCALED_WAVES,
    {0},
};

const struct option wave_options[] = {
    {"kx", "VALUES", "the wave number along x, in the bulk, a channel or a duct",
     .arity = ARITY_SWEPT, .quantity = "the wave number along x", .heading = "Wave vector"},
    {"ky", "VALUES", "the wave number along y", .arity = ARITY_SWEPT, .needs = HAS_Y},
    {"kz", "VALUES", "the wave number along z", .arity = ARITY_SWEPT, .needs = HAS_Z,
     .quantity = "the wave number along z"},
    {0},
};
