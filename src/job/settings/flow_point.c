/* A point's flow, spelled out as the sides and the force of its problem. */
#include "job/settings/domains.h"
#include "job/settings/flow_settings.h"
#include "job/settings/half_space.h"
#include "job/settings/point.h"
#include "operator/model.h"
#include "scheme/methods.h"

#include <math.h>

/* In diameters: the length of the channel, and the distance from its inlet to the cylinder. */
#define CYLINDER_CHANNEL 14
#define CYLINDER_CENTRE 4

/* Term k of a duct's series is below 2 exp(-(k + 1/2) pi), so these reach rounding. */
#define DUCT_TERMS 12

static double outside_cylinder(void *context, const double p[3]) {
    const struct circle *circle = context;
    return circle->radius - hypot(p[0] - circle->centre, p[1]);
}

static double inside_pipe(void *context, const double p[3]) {
    const struct circle *circle = context;
    return hypot(p[1], p[2]) - circle->radius;
}

/* The pipe is one node long, so a unit of its level function is half a link. With xi = 1 the box
 * lies outside the pipe, and no link reaches it. */
static void read_pipe(struct point *point) {
    lbeig_domain *domain = &point->problem.domain;
    domain->size[0] = 1;
    domain->periodic[0] = true;
    domain->xi = 1;
    domain->is_centred = true;
    point->circle.radius = domain->n;
    domain->level = inside_pipe;
    domain->level_context = &point->circle;
}

/* Its place in the box is known only once the sides have their rules. */
static void read_cylinder(struct point *point) {
    lbeig_domain *domain = &point->problem.domain;
    const double diameter = point_number(point, OPT(diameter), 0);
    domain->kind = LBEIG_SHAPE;
    domain->size[0] = (int)(CYLINDER_CHANNEL * diameter);
    domain->size[1] = (int)lround(diameter / point_number(point, OPT(blockage), 1));
    domain->level = outside_cylinder;
    domain->level_context = &point->circle;
}

/* One periodic node along z. */
static void extrude(lbeig_domain *domain) {
    if (domain->kind == LBEIG_SQUARE || domain->kind == LBEIG_RECTANGLE) {
        domain->kind = LBEIG_BOX;
    }
    domain->size[2] = 1;
    domain->periodic[2] = true;
}

static void read_geometry(struct point *point) {
    const int domain = (int)point_number(point, OPT(domain), DOMAIN_SQUARE);
    if (domain == DOMAIN_PIPE) {
        read_pipe(point);
    }
    if (flow_named(point->settings) == FLOW_CYLINDER) {
        read_cylinder(point);
    }
    if (domains_is_extruded(point->settings, domain)) {
        extrude(&point->problem.domain);
    }
}

const lbeig_closure *point_rule(const struct point *point, lbeig_side side) {
    const lbeig_closure *own = point->problem.side_wall[side];
    return own ? own : point->problem.wall;
}

/* Slip and the node rules need flat sides, so a body in a flow between such walls bounces back. */
static void read_rules(struct point *point) {
    lbeig_problem *problem = &point->problem;
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        const struct setting *rule = flow_rule_setting(point->settings, side);
        if (rule) {
            const double value = point_number(point, rule->option, 0);
            problem->side_wall[side] = settings_wall(point->settings, value);
        }
    }
    const lbeig_domain *domain = &problem->domain;
    const bool has_body = domain->level || domain->mask || domain->kind == LBEIG_LSHAPE;
    const bool is_in_box = has_body && domain->level != inside_pipe;
    const bool needs_flat = problem->wall->node || problem->wall->hold == HOLDS_NORMAL_VELOCITY;
    if (is_in_box && needs_flat && !problem->side_wall[LBEIG_SIDE_BODY] &&
        flow_is_posed(point->settings)) {
        problem->side_wall[LBEIG_SIDE_BODY] = lbeig_closure_find("bb");
    }
}

/* Of a disk, a ball or a pipe, whose box is only a frame; otherwise 0. */
static double diameter_of(const lbeig_problem *problem) {
    return problem->domain.level == inside_pipe ? problem->domain.n : 2 * problem->domain.radius;
}

static double named_length(const struct point *point) {
    const double width = point->extent[point_dimension(point) > 1];
    const struct mask *mask = point->settings->definitions.mask;
    switch (flow_named(point->settings)) {
    case FLOW_CAVITY:
    case FLOW_SHEAR_LAYER:
        return point->extent[0];
    case FLOW_TAYLOR_GREEN:
        return point->extent[0] / (2 * M_PI);
    case FLOW_POISEUILLE:
    case FLOW_COUETTE:
        return width / 2;
    case FLOW_CYLINDER:
        return point_number(point, OPT(diameter), 0);
    default: /* of the sample, without its mirror image */
        return mask ? width * mask->read_size[1] / mask->size[1] : width;
    }
}

static void drive_named_sides(struct point *point) {
    lbeig_side_flow *sides = point->problem.side_flow;
    const double speed = point->problem.speed;
    const enum flow_choice flow = flow_named(point->settings);
    if (flow == FLOW_CAVITY || flow == FLOW_COUETTE) {
        sides[LBEIG_SIDE_TOP].velocity[0] = speed;
        sides[LBEIG_SIDE_BOTTOM].velocity[0] = flow == FLOW_COUETTE ? -speed : 0;
    }
    if (flow == FLOW_THROUGH || flow == FLOW_CYLINDER) {
        sides[LBEIG_SIDE_LEFT] = (lbeig_side_flow){{speed}, .is_parabolic = true};
        sides[LBEIG_SIDE_RIGHT].density =
            point_rule(point, LBEIG_SIDE_RIGHT)->hold != HOLDS_NOTHING;
    }
}

/* An lbeig_clock_function. */
static void set_time(void *context, double time, double force[3]) {
    struct point *point = context;
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        point->profiles[side].time = time;
    }
    point->force.time = time;
    if (!side_formulas_use_position(point->force.formulas)) {
        side_profile_evaluate(&point->force, (double[3]){0}, force, NULL);
    }
}

/* An lbeig_force_function. */
static void force_at(void *context, const double p[3], double force[3]) {
    side_profile_evaluate(context, p, force, NULL);
}

/* A side's own formulas replace what the named flow has there. */
static void drive_sides(struct point *point, double unit) {
    const struct definitions *definitions = &point->settings->definitions;
    lbeig_problem *problem = &point->problem;
    point->start =
        (struct side_profile){&definitions->start, problem->speed, point->extent[1] / 2 / unit,
                              point->extent[2] / 2 / unit, .time = 0};
    point->force = point->start;
    point->force.formulas = &definitions->force;
    bool has_time = side_formulas_use_time(&definitions->force);
    drive_named_sides(point);
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        const struct side_formulas *formulas = &definitions->sides[side];
        point->profiles[side] = point->start;
        point->profiles[side].formulas = formulas;
        if (formulas->velocity[0] || formulas->density) {
            problem->side_flow[side] = side_profile_flow(&point->profiles[side]);
        }
        has_time = has_time || side_formulas_use_time(formulas);
    }
    set_time(point, 0, problem->force);
    problem->clock = has_time ? set_time : NULL;
    problem->clock_context = point;
    problem->force_field = side_formulas_use_position(&definitions->force) ? force_at : NULL;
    problem->force_context = &point->force;
}

/* The doubly periodic shear layer of Brown and Minion, J. Comput. Phys. 122, 165 (1995), in its
 * thin form. The coordinates run from 0 to 1. */
static void shear_layer(double speed, const double x[3], double velocity[3]) {
    const double steepness = 80, disturbance = 0.05;
    velocity[0] = speed * tanh(steepness * (0.25 - fabs(x[1] - 0.5)));
    velocity[1] = disturbance * speed * sin(2 * M_PI * (x[0] + 0.25));
}

/* The vortices of Taylor and Green, Proc. R. Soc. A 158, 499 (1937). Returns their pressure, which
 * in 2D is that of an exact solution. */
static double taylor_green(double speed, const double x[3], bool is_3d, double velocity[3]) {
    const double a = 2 * M_PI * x[0], b = 2 * M_PI * x[1], c = is_3d ? 2 * M_PI * x[2] : 0;
    velocity[0] = speed * sin(a) * cos(b) * cos(c);
    velocity[1] = -speed * cos(a) * sin(b) * cos(c);
    return speed * speed * (cos(2 * a) + cos(2 * b)) * (is_3d ? (cos(2 * c) + 2) / 16 : 0.25);
}

static bool has_named_start(const struct settings *settings) {
    return flow_is_a_start(flow_named(settings)) && !settings_find(settings, OPT(base));
}

/* The user's formulas replace the named flow's. */
static void start_flow(void *context, const double p[3], double velocity[3], double *density) {
    struct point *point = context;
    const double x[3] = {(p[0] + 1) / 2, (p[1] / point->start.ymax + 1) / 2,
                         (p[2] / point->start.zmax + 1) / 2};
    if (has_named_start(point->settings) && flow_named(point->settings) == FLOW_SHEAR_LAYER) {
        shear_layer(point->problem.speed, x, velocity);
    } else if (has_named_start(point->settings)) {
        *density *= 1 + 3 * taylor_green(point->problem.speed, x, point->nodes[2] > 1, velocity);
    }
    side_profile_evaluate(&point->start, p, velocity, density);
}

lbeig_profile_function point_start(const struct point *point) {
    const struct side_formulas *formulas = &point->settings->definitions.start;
    return has_named_start(point->settings) || formulas->velocity[0] || formulas->density
               ? start_flow
               : NULL;
}

/* The extent and the nodes along each axis. One that the flow does not span has the extent 1. */
static void measure_box(struct point *point, const struct domain *box) {
    const double diameter = diameter_of(&point->problem);
    for (int axis = 0; axis < 3; axis++) {
        const double extent = diameter > 0 ? diameter : domain_extent(box, axis);
        const bool is_spanned =
            axis < box->dimension && !(box->periodic[axis] && box->size[axis] == 1);
        point->extent[axis] = is_spanned ? extent : 1;
        point->nodes[axis] = box->size[axis] - box->padding[axis][0] - box->padding[axis][1];
    }
}

/* A problem that cannot be laid out is left without a flow, for its check to refuse. */
void point_read_sides(struct point *point) {
    lbeig_problem *problem = &point->problem;
    read_geometry(point);
    read_rules(point);
    if (problem->domain.kind == LBEIG_HALF_SPACE) {
        half_space_read(point);
    }

    struct domain box;
    if (problem->scheme && point_wave(point, (double[3]){0}) &&
        point_plan(point, &box, NULL) == LBEIG_OK) {
        problem->length = box.length; /* the unit of its wave numbers */
    }
    if (!flow_is_posed(point->settings) || point_plan(point, &box, NULL) != LBEIG_OK) {
        return;
    }
    measure_box(point, &box);
    if (problem->domain.level == outside_cylinder) {
        const double diameter = point_number(point, OPT(diameter), 0) / box.unit;
        point->circle = (struct circle){CYLINDER_CENTRE * diameter - 1, diameter / 2};
    }
    struct program *length = point->settings->definitions.length;
    problem->length = length ? program_value(length, point->extent) : named_length(point);
    problem->speed = point_number(point, OPT(speed), 0);
    drive_sides(point, box.unit);
}

lbeig_status point_plan(const struct point *point, struct domain *domain, lbeig_error *error) {
    SCOPED(model_release) struct model model = {0};
    TRY(model_plan(point->settings->host->team, &point->problem, &model, error));
    *domain = model.domain;
    return LBEIG_OK;
}

/* The peak of the solution of -Laplace u = 1 between walls at y = +-a and z = +-b, for a <= b. */
static double duct_peak(double a, double b) {
    double sum = 0;
    for (int k = DUCT_TERMS - 1; k >= 0; k--) {
        const double odd = 2 * k + 1;
        sum += (k % 2 ? -1 : 1) / (odd * odd * odd * cosh(odd * M_PI * b / (2 * a)));
    }
    return a * a * (0.5 - 16 * sum / (M_PI * M_PI * M_PI));
}

/* The peak speed of Poiseuille flow, over force / viscosity. */
static double poiseuille_peak(const struct point *point) {
    const lbeig_domain *domain = &point->problem.domain;
    const double a = point->extent[1] / 2, b = point->extent[2] / 2;
    if (domain->kind == LBEIG_DUCT) {
        return duct_peak(fmin(a, b), fmax(a, b));
    }
    return domain->kind == LBEIG_CHANNEL ? a * a / 2 : a * a / 4;
}

static double scale_sigma(double rate, double scale) {
    return 1 / (scale * sigma_of(rate) + 0.5);
}

/* A creeping flow depends on the rates only through the products of an even and an odd sigma =
 * 1/s - 1/2, such as the magic parameter. So each rate that is not given moves with the viscosity,
 * to keep the products that it has at the default one. */
static void hold_magic(struct point *point) {
    lbeig_problem *problem = &point->problem, usual = *problem;
    lbeig_collision *rates = &problem->collision;
    usual.collision.s_nu = lbeig_problem_defaults().collision.s_nu;
    usual.collision = collision_rates(&usual.collision);
    const double scale = sigma_of(rates->s_nu) / sigma_of(usual.collision.s_nu);
    const struct {
        const struct option *option, *parent;
        double scale;
    } held[] = {{OPT(s_q), OPT(s_q), 1 / scale},
                {OPT(s_m), OPT(s_q), 1 / scale},
                {OPT(s_e), OPT(s_e), scale},
                {OPT(s_eps), OPT(s_eps), scale},
                {OPT(s_pi), OPT(s_eps), scale}};
    for (size_t i = 0; i < sizeof held / sizeof *held && scale != 1; i++) {
        const double rate = option_read(held[i].option, &usual);
        const bool is_free =
            point_has_rates(point, held[i].option->needs) && rate != usual.collision.s_nu;
        if (is_free && !settings_rival(point->settings, held[i].option) &&
            !settings_rival(point->settings, held[i].parent)) {
            option_place(held[i].option, scale_sigma(rate, held[i].scale), problem);
        }
    }
    for (int n = FIRST_OMEGA; n <= LBEIG_LAST_OMEGA && scale != 1; n++) {
        if (rates->omega[n] != 0 &&
            !settings_find(point->settings, OPT(omega3) + n - FIRST_OMEGA)) {
            rates->omega[n] = scale_sigma(rates->omega[n], omega_is_odd(n) ? 1 / scale : scale);
        }
    }
}

void point_read_force(struct point *point) {
    lbeig_problem *problem = &point->problem;
    if (flow_named(point->settings) == FLOW_FORCED) {
        hold_magic(point);
    }
    if (flow_named(point->settings) == FLOW_POISEUILLE && problem->length > 0) {
        problem->force[0] =
            point->density * point_viscosity(point) * problem->speed / poiseuille_peak(point);
    }
}

bool point_wave(const struct point *point, double wave[3]) {
    bool has_wave = false;
    for (int axis = 0; axis < 3; axis += 2) {
        if (settings_find(point->settings, scaled_wave_option(axis))) {
            wave[axis] = point_number(point, scaled_wave_option(axis), 0) / point->problem.length;
            has_wave = true;
        }
    }
    return has_wave;
}

void point_wave_vector(const struct point *point, double wave[3]) {
    wave[0] = point_number(point, OPT(kx), 0);
    wave[1] = point_number(point, OPT(ky), 0);
    wave[2] = point_number(point, OPT(kz), 0);
    (void)point_wave(point, wave);
}
