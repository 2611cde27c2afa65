/* One point of a sweep: a value of each setting, and the problem that they describe. */
#ifndef JOB_POINT_H
#define JOB_POINT_H

#include "job/settings/settings.h"

struct domain;

/* The cross-section of a cylinder or a pipe, in the units of a level function. */
struct circle {
    double centre, radius;
};

/* `problem` may hold pointers into the same struct. A copy of a point therefore depends on the
 * original, until point_move() is called on the copy. */
struct point {
    const struct settings *settings;
    double values[MAX_SETTINGS]; /* beside settings->items */
    lbeig_problem problem;
    lbeig_solver solver; /* it reports its progress to the host */
    struct circle circle;
    lbeig_parameter parameters[MAX_SETTINGS];
    /* In a flow: */
    double viscosity, density; /* the first of a scheme file alone */
    struct side_profile profiles[LBEIG_SIDE_COUNT], start, force;
    double extent[3]; /* of the box, from side to side */
    int nodes[3];     /* within it */
};

/* Whether the question is about a flow itself, and not about the scheme that computes it. */
bool settings_ask_about_flow(const struct settings *settings);

/* Point `index` of resolved settings. */
void point_at(const struct settings *settings, size_t index, struct point *point);

/* Its solver, with the processes of the job. */
static inline lbeig_solver point_shared_solver(const struct point *point) {
    lbeig_solver solver = point->solver;
    solver.team = point->settings->host->team;
    return solver;
}

/* The value of an option here, or `otherwise` if it has none. */
double point_number(const struct point *point, const struct option *option, double otherwise);

/* Moves the point to another value of an option that has one, as in a search for a threshold. */
void point_move(struct point *point, const struct option *option, double value);

/* Appends what tells this point from the rest of its sweep: "wall = bb, N = 8". */
void point_describe(const struct point *point, char *text, size_t size);

/* Appends the flags that give its problem, ready for a shell: " --wall dl --N 8 ...". */
void point_write_flags(const struct point *point, char *text, size_t size);

/* For point_at(). The first adds the sides, the speed and the length to a problem that has its
 * domain, and the second the force, once it has its collision too. */
void point_read_sides(struct point *point);
void point_read_force(struct point *point);

/* The lbeig_profile_function of the flow that a run starts from, whose context is the point; or
 * NULL.
 */
lbeig_profile_function point_start(const struct point *point);

/* The first gives a point's problem its scheme and its parameters, once it has its domain. The
 * second finds its viscosity, or sets that from --Re, once it has its sides. */
void point_read_scheme(struct point *point);
void point_read_scheme_fluid(struct point *point);

/* Gives the user's closures the constants that --set has at this point, as point_at() and
 * point_move() do. All points of a job share those closures, so only the latest point's problem is
 * valid. Call this to go back to an earlier one. */
void point_set_closure_constants(const struct point *point);

/* Refuses sides and waves that contradict the flow or the domain, or have no effect. */
lbeig_status point_check_flow(const struct point *point, lbeig_error *error);

/* Lays out the box of its domain, which needs no release. */
lbeig_status point_plan(const struct point *point, struct domain *domain, lbeig_error *error);

const lbeig_closure *point_rule(const struct point *point, lbeig_side side);

/* Sets the components of a wave vector that --alpha and --beta give. False if there are none. */
bool point_wave(const struct point *point, double wave[3]);

/* The whole wave vector: that, or what --kx, --ky and --kz give, or 0. */
void point_wave_vector(const struct point *point, double wave[3]);

/* What --direction or --angle gives, or else x. It need not have length 1. */
lbeig_status point_direction(const struct point *point, double direction[3], lbeig_error *error);

double point_viscosity(const struct point *point);

int point_dimension(const struct point *point);

/* Its problem, where --domain periodic is a box of the given nodes, and not all waves of the bulk.
 */
lbeig_problem point_boxed_problem(const struct point *point);

bool point_is_bulk(const struct point *point);

/* Whether its collision and lattice have the rates among these features. */
bool point_has_rates(const struct point *point, unsigned needs);

/* Whether mrt was asked for with none of its rates, so that it has the published ones. */
bool point_has_published_rates(const struct point *point);

/* Populations in the box that bounds the domain. */
double point_unknowns(const struct point *point);

#endif
