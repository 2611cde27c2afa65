#include "job/settings/option.h"

#include "scheme/methods.h"
#include <math.h>
#include <string.h>

/* The kinds of swept number that several options share. */
#define NODES .type = OPTION_INTEGER, .arity = ARITY_SWEPT, .allowed = {"[]", 1, 1e9}
#define FRACTION .arity = ARITY_SWEPT, .allowed = {"(]", 0, 1}
#define RATE .arity = ARITY_SWEPT, .allowed = {"()", 0, 2}
#define ABOVE(low) .arity = ARITY_SWEPT, .allowed = {"()", low, INFINITY}
#define WITHIN_ONE .arity = ARITY_SWEPT, .allowed = {"()", -1, 1}

/* What says how to read a mask. Its reader parses the text. */
#define OF_MASK .type = OPTION_TEXT, .needs = HAS_MASK

const struct choice domain_choices[] = {
    {"bulk", DOMAIN_BULK},      {"periodic", DOMAIN_PERIODIC},
    {"tube", DOMAIN_TUBE},      {"channel", DOMAIN_CHANNEL},
    {"square", DOMAIN_SQUARE},  {"rectangle", DOMAIN_RECTANGLE},
    {"disk", DOMAIN_DISK},      {"disc", DOMAIN_DISK},
    {"circle", DOMAIN_DISK},    {"lshape", DOMAIN_LSHAPE},
    {"l-shape", DOMAIN_LSHAPE}, {"cube", DOMAIN_CUBE},
    {"box", DOMAIN_BOX},        {"ball", DOMAIN_BALL},
    {"sphere", DOMAIN_BALL},    {"duct", DOMAIN_DUCT},
    {"shape", DOMAIN_SHAPE},    {"mask", DOMAIN_MASK},
    {"pipe", DOMAIN_PIPE},      {0},
};

static const struct choice collision_choices[] = {
    {"bgk", LBEIG_BGK},
    {"srt", LBEIG_BGK},
    {"trt", LBEIG_TRT},
    {"mrt", LBEIG_MRT},
    {"regularised", LBEIG_REGULARISED},
    {"regularized", LBEIG_REGULARISED},
    {"projected", LBEIG_REGULARISED},
    {"recursive", LBEIG_RECURSIVE},
    {"rr", LBEIG_RECURSIVE},
    {"central", LBEIG_CENTRAL},
    {"cascaded", LBEIG_CENTRAL},
    {"cumulant", LBEIG_CUMULANT},
    {0},
};

static const struct choice equilibrium_choices[] = {
    {"second-order", LBEIG_EQUILIBRIUM_SECOND_ORDER},
    {"incompressible", LBEIG_EQUILIBRIUM_INCOMPRESSIBLE},
    {"he-luo", LBEIG_EQUILIBRIUM_INCOMPRESSIBLE},
    {"product", LBEIG_EQUILIBRIUM_PRODUCT},
    {"maxwellian", LBEIG_EQUILIBRIUM_MAXWELLIAN},
    {"incompressible-maxwellian", LBEIG_EQUILIBRIUM_INCOMPRESSIBLE_MAXWELLIAN},
    {0},
};

const struct choice solver_choices[] = {
    {"auto", LBEIG_AUTO},
    {"arnoldi", LBEIG_ARNOLDI},
    {"shift-invert", LBEIG_SHIFT_INVERT},
    {"dense", LBEIG_DENSE},
    {0},
};

static const struct choice lattice_choices[] = {
    {"D1Q3", 103}, {"D2Q9", 209}, {"D3Q15", 315}, {"D3Q19", 319}, {"D3Q27", 327}, {0},
};

static const struct choice voxel_choices[] = {{"cubic", 0}, {0}};

static const struct choice axis_choices[] = {{"x", 0}, {"y", 1}, {"z", 2}, {0}};

const struct choice format_choices[] = {
    {"table", LBEIG_SCREEN}, {"csv", LBEIG_CSV}, {"json", LBEIG_JSON}, {0}};

unsigned collision_features(lbeig_collision_kind kind, const char *lattice) {
    const struct collision_method *method = collision_method(kind);
    const unsigned of_mrt = strcmp(lattice, "D3Q15") == 0   ? HAS_M_RATE
                            : strcmp(lattice, "D3Q19") == 0 ? HAS_M_RATE | HAS_PI_RATE
                            : strcmp(lattice, "D3Q27") == 0 ? HAS_OMEGAS
                                                            : 0U;
    return (rate_is_free(method->s_q) ? HAS_ODD_RATE : 0U) |
           (rate_is_free(method->s_e) ? HAS_EVEN_RATES : 0U) |
           (method->has_omegas ? HAS_OMEGAS : 0U) | (kind == LBEIG_MRT ? of_mrt : 0U);
}

const char *choice_name(const struct choice *choices, int value) {
    while (choices->name && choices->value != value) {
        choices++;
    }
    return choices->name ? choices->name : "";
}

const struct option wall_options[] = {
    {"wall", "NAMES", "the closure, or boundary condition, of the walls", "bb", .type = OPTION_WALL,
     .arity = ARITY_SWEPT, .needs = HAS_WALLS, .heading = "Problem"},
    {"closures", "FILES", "case files whose [closure NAME] sections --wall may name",
     .type = OPTION_FILE, .needs = HAS_WALLS, .incidental = true},
    {0},
};

const struct option domain_options[] = {
    {"domain", "NAME", "the shape of the fluid", "square", .type = OPTION_CHOICE,
     .choices = domain_choices, .heading = "Problem"},
    {"shape", "FORMULA",
     "the fluid is where this formula in x, y and z is negative, in a box from x = -1 to 1",
     .type = OPTION_TEXT, .quantity = "the domain", .needs = HAS_SHAPE},
    {"mask", "FILE",
     "the fluid as a picture, a stack, a folder of slices, a .npy, raw voxels or a text grid",
     .type = OPTION_FILE, .quantity = "the domain", .needs = HAS_MASK},
    {"fluid", "VALUES",
     "the mask's values that are fluid, as in 0 or 1,2 or 128:255 (white, or the number 0, if not "
     "given)",
     OF_MASK},
    {"size", "NXxNYxNZ", "the size of a mask of raw voxels or of a flat list of numbers", OF_MASK},
    {"dtype", "TYPE",
     "the type of raw voxels, such as uint16, int16be or float32 (uint8 if not given)", OF_MASK},
    {"order", "AXES",
     "the axes of the mask's file, the fastest first, such as zyx (xyz, or x-yz for a picture or a "
     "text grid, if not given)",
     OF_MASK, .column = "axis_order"},
    {"crop", "RANGES",
     "the cells of the mask to keep, such as 0:63,0:63,0:63, or :,:,10 for a slice", OF_MASK},
    {"voxels", "NAME", "read the mask's cells as cubes, though its file states unequal spacings",
     .type = OPTION_CHOICE, .choices = voxel_choices, .needs = HAS_MASK},
    {"lattice", "NAMES", "the velocities (D1Q3, D2Q9 or D3Q19 by the domain, if not given)",
     .type = OPTION_CHOICE, .arity = ARITY_SWEPT, .choices = lattice_choices},
    {"N", "COUNTS", "nodes between two walls, which are N - 1 + 2 xi links apart", "32", NODES,
     .needs = HAS_N},
    {"Nx", "COUNTS", "nodes along x, in place of N", NODES, .needs = HAS_SIZES},
    {"Ny", "COUNTS", "nodes along y", NODES, .needs = HAS_SIZES | HAS_Y},
    {"Nz", "COUNTS", "nodes along z", NODES, .needs = HAS_SIZES | HAS_Z},
    {"radius", "VALUES", "radius of a disk or a ball, in links", "16", ABOVE(0),
     .needs = HAS_ROUND},
    {"offset-x", "VALUES", "offset of the centre of a disk or a ball from a node, along x",
     .arity = ARITY_SWEPT, .needs = HAS_ROUND},
    {"offset-y", "VALUES", "offset of that centre along y", .arity = ARITY_SWEPT,
     .needs = HAS_ROUND},
    {"offset-z", "VALUES", "offset of that centre along z", .arity = ARITY_SWEPT,
     .needs = HAS_ROUND | HAS_Z},
    {"xi", "VALUES", "distance from the last node to a flat wall, in links", "0.5", FRACTION,
     .needs = HAS_FLAT},
    {"xi-left", "VALUES", "xi of the wall at low x", FRACTION, .needs = HAS_SIDES_X},
    {"xi-right", "VALUES", "xi of the wall at high x", FRACTION, .needs = HAS_SIDES_X},
    {"xi-bottom", "VALUES", "xi of the wall at low y", FRACTION, .needs = HAS_SIDES_Y},
    {"xi-top", "VALUES", "xi of the wall at high y", FRACTION, .needs = HAS_SIDES_Y},
    {"xi-back", "VALUES", "xi of the wall at low z", FRACTION, .needs = HAS_SIDES_Z | HAS_Z},
    {"xi-front", "VALUES", "xi of the wall at high z", FRACTION, .needs = HAS_SIDES_Z | HAS_Z},
    {"periodic", "AXES", "axes that wrap around instead of ending at walls", .type = OPTION_CHOICE,
     .arity = ARITY_LIST, .choices = axis_choices, .needs = HAS_BOX},
    {0},
};

const struct option collision_options[] = {
    {"collision", "NAMES", "the collision; mrt with none of its rates has the published ones",
     "trt", .type = OPTION_CHOICE, .arity = ARITY_SWEPT, .choices = collision_choices,
     .heading = "Collision"},
    {"s-nu", "VALUES", "relaxation rate of the shear stress", RATE, .quantity = "the viscosity"},
    {"tau", "VALUES", "the relaxation time 1/s_nu, in place of --s-nu", ABOVE(0.5),
     .quantity = "the viscosity"},
    {"nu", "VALUES", "the viscosity (tau - 1/2)/3, in place of --s-nu", ABOVE(0),
     .quantity = "the viscosity"},
    {"s-q", "VALUES", "relaxation rate of the odd moments", RATE, .quantity = "the odd rate",
     .needs = HAS_ODD_RATE | HAS_Y},
    {"magic", "VALUES", "the product (1/s_nu - 1/2)(1/s_q - 1/2), in place of --s-q", ABOVE(0),
     .quantity = "the odd rate", .needs = HAS_ODD_RATE | HAS_Y},
    {"s-e", "VALUES",
     "rate of the energy (implies mrt; s_nu if not given, but 1 for central and cumulant)", RATE,
     .needs = HAS_EVEN_RATES | HAS_Y},
    {"s-eps", "VALUES", "rate of the other even moments, with the defaults of --s-e", RATE,
     .needs = HAS_EVEN_RATES | HAS_Y},
    {"s-pi", "VALUES", "rate of the moments pi of D3Q19 mrt (s_eps if not given)", RATE,
     .needs = HAS_M_RATE | HAS_PI_RATE},
    {"s-m", "VALUES", "rate of the moments m of D3Q15 and D3Q19 mrt (s_q if not given)", RATE,
     .needs = HAS_M_RATE},
    {"omega3", "VALUES",
     "rate of xy^2 + xz^2 in central, cumulant and D3Q27 mrt (s_q, or 1, if not given)", RATE,
     .needs = HAS_OMEGAS | HAS_Y},
    {"omega4", "VALUES", "rate of xy^2 - xz^2, with the default of --omega3", RATE,
     .needs = HAS_OMEGAS | HAS_Z},
    {"omega5", "VALUES", "rate of xyz, with the default of --omega3", RATE,
     .needs = HAS_OMEGAS | HAS_Z},
    {"omega6", "VALUES", "rate of x^2y^2 - x^2z^2 in those three (s_eps, or 1, if not given)", RATE,
     .needs = HAS_OMEGAS | HAS_Z},
    {"omega7", "VALUES", "rate of x^2y^2 + x^2z^2 + y^2z^2, with the default of --omega6", RATE,
     .needs = HAS_OMEGAS | HAS_Y},
    {"omega8", "VALUES", "rate of x^2yz, with the default of --omega6", RATE,
     .needs = HAS_OMEGAS | HAS_Z},
    {"omega9", "VALUES", "rate of x^2y^2z, with the default of --omega3", RATE,
     .needs = HAS_OMEGAS | HAS_Z},
    {"omega10", "VALUES", "rate of x^2y^2z^2, with the default of --omega6", RATE,
     .needs = HAS_OMEGAS | HAS_Z},
    {"smagorinsky", "VALUES", "the constant C of Smagorinsky's eddy viscosity C^2 |S|",
     .arity = ARITY_SWEPT, .allowed = {"[)", 0, INFINITY}},
    {0},
};

const struct option equilibrium_options[] = {
    {"equilibrium", "NAMES",
     "the equilibrium of bgk, trt, mrt and regularised (second-order if not given)",
     .type = OPTION_CHOICE, .arity = ARITY_SWEPT, .choices = equilibrium_choices,
     .heading = "Collision"},
    {0},
};

const struct option scheme_options[] = {
    {"scheme", "FILE", "a scheme file, in place of the lattice and the collision",
     .type = OPTION_FILE, .incidental = true, .heading = "A scheme of your own"},
    {"set", "NAME=VALUES", "a constant of the scheme or of a closure; give one --set for each name",
     .type = OPTION_TEXT},
    {0},
};

bool option_is_in(const struct option *group, const struct option *option) {
    while (group->name && group != option) {
        group++;
    }
    return group->name;
}

const char *option_parameter(const struct option *option) {
    const size_t length = strlen(PARAMETER_PREFIX);
    return strncmp(option->name, PARAMETER_PREFIX, length) == 0 ? option->name + length : NULL;
}

const struct option uniform_flow_options[] = {
    {"ux", "VALUES", "the uniform flow to linearise about, along x", WITHIN_ONE,
     .heading = "Base flow"},
    {"uy", "VALUES", "the uniform flow along y", WITHIN_ONE, .needs = HAS_Y},
    {"uz", "VALUES", "the uniform flow along z", WITHIN_ONE, .needs = HAS_Z},
    {0},
};

const struct option count_options[] = {
    {"modes", "K", "how many modes to find", "1", NODES, .heading = "Solver"},
    {0},
};

const struct option solver_options[] = {
    {"solver", "NAME", "how to find eigenvalues", "auto", .type = OPTION_CHOICE,
     .choices = solver_choices, .heading = "Solver"},
    {"tol", "VALUES", "the largest residual |Av - zv|/|v| that counts as converged", "1e-10",
     .arity = ARITY_SWEPT, .allowed = {"[]", 1e-15, 1e-2}},
    {0},
};

const struct option thread_options[] = {
    {"threads", "COUNT", "cores to use (OMP_NUM_THREADS, or all, if not given)",
     .type = OPTION_INTEGER, .allowed = {"[]", 1, MAX_THREADS}, .incidental = true,
     .heading = "Solver"},
    {0},
};

const struct option output_options[] = {
    {"format", "NAME", "the format of standard output", "table", .type = OPTION_CHOICE,
     .choices = format_choices, .incidental = true, .heading = "Output"},
    {"output", "FILE", "write the results to a .csv, .json or .txt file", .letter = 'o',
     .type = OPTION_FILE, .incidental = true},
    {"resume", NULL, "continue the interrupted sweep that was writing to -o FILE",
     .type = OPTION_SWITCH, .incidental = true},
    {0},
};

const struct option summary_options[] = {
    {"summary", NULL, "give the worst case over xi instead of every row", .type = OPTION_SWITCH,
     .incidental = true, .heading = "Output"},
    {0},
};

const struct option plot_options[] = {
    {"plot", "FILE", "draw the results in a .png, .svg or .pdf file", .type = OPTION_FILE,
     .incidental = true, .heading = "Output"},
    {0},
};

const struct option field_options[] = {
    {"fields", "FILE", "write a mode's density, velocity and vorticity to a .csv or .vtk file",
     .type = OPTION_FILE, .incidental = true, .heading = "Output"},
    {"mode", "I", "the mode to draw or write (the first, if not given)", .type = OPTION_INTEGER,
     .allowed = {"[]", 1, 1e9}, .incidental = true},
    {0},
};

const struct option case_options[] = {
    {"save-case", "FILE", "write the case file that repeats this command, for 'lbeig run'",
     .type = OPTION_FILE, .incidental = true, .heading = "Case files"},
    {0},
};
