#include "job/settings/option.h"

#include <lbeig/problem.h>
#include <lbeig/solver.h>
#include <math.h>

/* The kinds of swept number that several options share. */
#define NODES .type = OPTION_INTEGER, .arity = ARITY_SWEPT, .allowed = {"[]", 1, 1e9}
#define FRACTION .arity = ARITY_SWEPT, .allowed = {"(]", 0, 1}
#define RATE .arity = ARITY_SWEPT, .allowed = {"()", 0, 2}
#define ABOVE(low) .arity = ARITY_SWEPT, .allowed = {"()", low, INFINITY}
#define WITHIN_ONE .arity = ARITY_SWEPT, .allowed = {"()", -1, 1}

const struct choice domain_choices[] = {
    {"bulk", DOMAIN_BULK},
    {"periodic", DOMAIN_PERIODIC},
    {"tube", DOMAIN_TUBE},
    {"channel", DOMAIN_CHANNEL},
    {"square", DOMAIN_SQUARE},
    {"rectangle", DOMAIN_RECTANGLE},
    {"disk", DOMAIN_DISK},
    {"disc", DOMAIN_DISK},
    {"circle", DOMAIN_DISK},
    {"lshape", DOMAIN_LSHAPE},
    {"l-shape", DOMAIN_LSHAPE},
    {"cube", DOMAIN_CUBE},
    {"box", DOMAIN_BOX},
    {"ball", DOMAIN_BALL},
    {"sphere", DOMAIN_BALL},
    {"duct", DOMAIN_DUCT},
    {"shape", DOMAIN_SHAPE},
    {"mask", DOMAIN_MASK},
    {0},
};

const struct choice collision_choices[] = {
    {"bgk", LBEIG_BGK},
    {"srt", LBEIG_BGK},
    {"trt", LBEIG_TRT},
    {"mrt", LBEIG_MRT},
    {"regularised", LBEIG_REGULARISED},
    {"regularized", LBEIG_REGULARISED},
    {"projected", LBEIG_REGULARISED},
    {"recursive", LBEIG_RECURSIVE},
    {"rr", LBEIG_RECURSIVE},
    {0},
};

const struct choice solver_choices[] = {
    {"auto", LBEIG_AUTO},
    {"arnoldi", LBEIG_ARNOLDI},
    {"shift-invert", LBEIG_SHIFT_INVERT},
    {"dense", LBEIG_DENSE},
    {0},
};

/* The value is 100 d + q. */
static const struct choice lattice_choices[] = {
    {"D1Q3", 103}, {"D2Q9", 209}, {"D3Q15", 315}, {"D3Q19", 319}, {"D3Q27", 327}, {0},
};

static const struct choice axis_choices[] = {{"x", 0}, {"y", 1}, {"z", 2}, {0}};

const struct choice format_choices[] = {
    {"table", FORMAT_TABLE}, {"csv", FORMAT_CSV}, {"json", FORMAT_JSON}, {0}};

const char *choice_name(const struct choice *choices, int value) {
    while (choices->name && choices->value != value) {
        choices++;
    }
    return choices->name ? choices->name : "";
}

static const struct option wall_table[] = {
    {"wall", "NAMES", "the wall closure", "bb", .type = OPTION_WALL, .arity = ARITY_SWEPT,
     .needs = TRAIT_WALLS},
    {"closures", "FILES", "case files whose [closure NAME] sections --wall may name",
     .type = OPTION_FILE, .needs = TRAIT_WALLS, .incidental = true},
    {0},
};

static const struct option domain_table[] = {
    {"domain", "NAME", "the shape of the fluid", "square", .type = OPTION_CHOICE,
     .choices = domain_choices},
    {"shape", "FORMULA", "or where a formula in x, y and z is negative, in a box from x = -1 to 1",
     .type = OPTION_TEXT, .quantity = "the domain", .needs = TRAIT_SHAPE},
    {"mask", "FILE", "or the white of a PNG, PBM or PGM picture, or the 0 or . of a text grid",
     .type = OPTION_FILE, .quantity = "the domain", .needs = TRAIT_MASK},
    {"lattice", "NAMES", "the velocities (D1Q3, D2Q9 or D3Q19 by the domain, if not given)",
     .type = OPTION_CHOICE, .arity = ARITY_SWEPT, .choices = lattice_choices},
    {"N", "COUNTS", "nodes from wall to wall, which are N - 1 + 2 xi apart", "32", NODES,
     .needs = TRAIT_N},
    {"Nx", "COUNTS", "nodes along x, in place of N", NODES, .needs = TRAIT_SIZES},
    {"Ny", "COUNTS", "nodes along y", NODES, .needs = TRAIT_SIZES | TRAIT_Y},
    {"Nz", "COUNTS", "nodes along z", NODES, .needs = TRAIT_SIZES | TRAIT_Z},
    {"radius", "VALUES", "of a disk or a ball", "16", ABOVE(0), .needs = TRAIT_ROUND},
    {"offset-x", "VALUES", "of its centre from a node, along x", .arity = ARITY_SWEPT,
     .needs = TRAIT_ROUND},
    {"offset-y", "VALUES", "along y", .arity = ARITY_SWEPT, .needs = TRAIT_ROUND},
    {"offset-z", "VALUES", "along z", .arity = ARITY_SWEPT, .needs = TRAIT_ROUND | TRAIT_Z},
    {"xi", "VALUES", "distance from the last node to a flat wall", "0.5", FRACTION,
     .needs = TRAIT_FLAT},
    {"xi-left", "VALUES", "xi of the wall at low x", FRACTION, .needs = TRAIT_SIDES_X},
    {"xi-right", "VALUES", "xi of the wall at high x", FRACTION, .needs = TRAIT_SIDES_X},
    {"xi-bottom", "VALUES", "xi of the wall at low y", FRACTION, .needs = TRAIT_SIDES_Y},
    {"xi-top", "VALUES", "xi of the wall at high y", FRACTION, .needs = TRAIT_SIDES_Y},
    {"xi-back", "VALUES", "xi of the wall at low z", FRACTION, .needs = TRAIT_SIDES_Z | TRAIT_Z},
    {"xi-front", "VALUES", "xi of the wall at high z", FRACTION, .needs = TRAIT_SIDES_Z | TRAIT_Z},
    {"periodic", "AXES", "axes that wrap around instead of ending at walls", .type = OPTION_CHOICE,
     .arity = ARITY_LIST, .choices = axis_choices, .needs = TRAIT_BOX},
    {0},
};

static const struct option collision_table[] = {
    {"collision", "NAMES", "the collision", "trt", .type = OPTION_CHOICE, .arity = ARITY_SWEPT,
     .choices = collision_choices},
    {"s-nu", "VALUES", "rate of the shear stress", RATE, .quantity = "the viscosity"},
    {"tau", "VALUES", "or its relaxation time 1/s_nu", ABOVE(0.5), .quantity = "the viscosity"},
    {"nu", "VALUES", "or the viscosity (tau - 1/2)/3", ABOVE(0), .quantity = "the viscosity"},
    {"s-q", "VALUES", "rate of the odd moments", RATE, .quantity = "the odd rate",
     .needs = TRAIT_ODD_RATE | TRAIT_Y},
    {"magic", "VALUES", "or the product (1/s_nu - 1/2)(1/s_q - 1/2)", ABOVE(0),
     .quantity = "the odd rate", .needs = TRAIT_ODD_RATE | TRAIT_Y},
    {"s-e", "VALUES", "rate of the energy (implies mrt; s_nu if not given)", RATE,
     .needs = TRAIT_EVEN_RATES | TRAIT_Y},
    {"s-eps", "VALUES", "the same for the other even moments", RATE,
     .needs = TRAIT_EVEN_RATES | TRAIT_Y},
    {0},
};

static const struct option flow_table[] = {
    {"ux", "VALUES", "the uniform flow to linearise about, along x", WITHIN_ONE},
    {"uy", "VALUES", "along y", WITHIN_ONE, .needs = TRAIT_Y},
    {"uz", "VALUES", "along z", WITHIN_ONE, .needs = TRAIT_Z},
    {0},
};

static const struct option count_table[] = {
    {"modes", "K", "how many modes to find", "1", NODES},
    {0},
};

static const struct option solver_table[] = {
    {"solver", "NAME", "how to find eigenvalues", "auto", .type = OPTION_CHOICE,
     .choices = solver_choices},
    {"tol", "VALUES", "the largest residual |Av - zv|/|v| that counts as converged", "1e-10",
     .arity = ARITY_SWEPT, .allowed = {"[]", 1e-15, 1e-2}},
    {0},
};

static const struct option thread_table[] = {
    {"threads", "COUNT", "cores to use (OMP_NUM_THREADS, or all, if not given)",
     .type = OPTION_INTEGER, .allowed = {"[]", 1, 1024}, .incidental = true},
    {0},
};

static const struct option output_table[] = {
    {"format", "NAME", "of standard output", "table", .type = OPTION_CHOICE,
     .choices = format_choices, .incidental = true},
    {"output", "FILE", "write the results to a .csv, .json or .txt file", .letter = 'o',
     .type = OPTION_FILE, .incidental = true},
    {"resume", NULL, "continue the interrupted sweep that was writing to -o FILE",
     .type = OPTION_SWITCH, .incidental = true},
    {0},
};

static const struct option summary_table[] = {
    {"summary", NULL, "give the worst case over xi instead of every row", .type = OPTION_SWITCH,
     .incidental = true},
    {0},
};

static const struct option plot_table[] = {
    {"plot", "FILE", "draw the results in a .png, .svg or .pdf file", .type = OPTION_FILE,
     .incidental = true},
    {0},
};

static const struct option field_table[] = {
    {"fields", "FILE", "write a mode's density, velocity and vorticity to a .csv or .vtk file",
     .type = OPTION_FILE, .incidental = true},
    {"mode", "I", "the mode to draw or write (the first, if not given)", .type = OPTION_INTEGER,
     .allowed = {"[]", 1, 1e9}, .incidental = true},
    {0},
};

static const struct option case_table[] = {
    {"save-case", "FILE", "write the case file that repeats this command, for 'lbeig run'",
     .type = OPTION_FILE, .incidental = true},
    {0},
};

const struct option_group wall_options = {"Problem", wall_table};
const struct option_group domain_options = {"Problem", domain_table};
const struct option_group collision_options = {"Collision", collision_table};
const struct option_group flow_options = {"Base flow", flow_table};
const struct option_group count_options = {"Solver", count_table};
const struct option_group solver_options = {"Solver", solver_table};
const struct option_group thread_options = {"Solver", thread_table};
const struct option_group output_options = {"Output", output_table};
const struct option_group summary_options = {"Output", summary_table};
const struct option_group plot_options = {"Output", plot_table};
const struct option_group field_options = {"Output", field_table};
const struct option_group case_options = {"Case files", case_table};
