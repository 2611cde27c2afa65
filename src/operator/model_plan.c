/* The checks of a problem that need no cells, and the layout that follows from them. */
#include "operator/model.h"

#include "base/memory.h"

#include <limits.h>
#include <math.h>

static const char *const velocity_settings[] = {"ux", "uy", "uz"};

lbeig_problem lbeig_problem_defaults(void) {
    return (lbeig_problem){
        .collision = {.kind = LBEIG_TRT,
                      .s_nu = 1 / (0.5 + sqrt(3) / 6),
                      .s_q = 1 / (0.5 + sqrt(3) / 3),
                      .blend = 0.98},
        .wall = lbeig_closure_find("bb"),
        .domain = {.kind = LBEIG_SQUARE, .n = 32, .xi = 0.5},
    };
}

lbeig_status problem_refuse_step(const lbeig_problem *problem, lbeig_error *error) {
    return problem && problem->step
               ? REFUSE(error, NULL,
                        "this study takes no step of your own, which has its modes, its verdict, "
                        "its gains, its steady state and its run")
               : LBEIG_OK;
}

lbeig_status problem_lattice(const lbeig_problem *problem, struct lattice *lattice,
                             lbeig_error *error) {
    static const char *const usual[] = {"D2Q9", "D1Q3", "D2Q9", "D3Q19"};
    const int required = domain_dimension(&problem->domain);
    const bool uses_z = problem->velocity[2] != 0 || problem->domain.size[2] > 1;
    const char *name = problem->lattice;
    TRY(problem_refuse_step(problem, error));
    if (problem->scheme) {
        scheme_lattice(problem->scheme, lattice);
    } else if (!lattice_init(lattice, name ? name : usual[!required && uses_z ? 3 : required])) {
        return REFUSE(error, "lattice", "'%s' is none of D1Q3, D2Q9, D3Q15, D3Q19 and D3Q27", name);
    }
    if (required && lattice->dimension != required) {
        return REFUSE(error, "lattice", "%s is %dD, and this domain needs a %dD lattice such as %s",
                      lattice->name, lattice->dimension, required, usual[required]);
    }
    if (problem->domain.kind == LBEIG_CHANNEL && lattice->dimension == 1) {
        return REFUSE(error, "lattice", "a channel needs a 2D or 3D lattice; %s fills a tube",
                      lattice->name);
    }
    return LBEIG_OK;
}

static lbeig_status check_velocity(const double velocity[3], const struct domain *domain,
                                   lbeig_error *error) {
    for (int axis = 0; axis < 3; axis++) {
        const char *setting = velocity_settings[axis];
        if (!(fabs(velocity[axis]) < 1)) {
            return REFUSE(error, setting, "the velocity must lie in (-1, 1), and %.10g does not",
                          velocity[axis]);
        }
        if (velocity[axis] != 0 && axis >= domain->dimension) {
            return REFUSE(error, setting, "a %dD lattice has no %c axis", domain->dimension,
                          'x' + axis);
        }
        if (velocity[axis] != 0 && !domain->periodic[axis] && domain->kind != LBEIG_HALF_SPACE) {
            return REFUSE(error, setting,
                          "a uniform flow would cross the walls; it needs a periodic %c axis, as "
                          "the bulk has and a channel has along its walls",
                          'x' + axis);
        }
    }
    return LBEIG_OK;
}

/* The least that any study needs is one state, divided among the processes. */
static lbeig_status check_size(const struct lattice *lattice, const struct domain *domain,
                               const struct lbeig_team *team, lbeig_error *error) {
    const double cells = (double)domain->size[0] * domain->size[1] * domain->size[2];
    const double bytes = cells + cells * lattice->q * sizeof(double) / team_size(team);
    const char *setting = domain_size_setting(domain);
    TRY(memory_check(bytes, setting, "the least work on this domain", error));
    if (cells > INT_MAX) {
        return REFUSE(error, setting, "a domain may have %d cells, and this one has %.3g", INT_MAX,
                      cells);
    }
    return LBEIG_OK;
}

static lbeig_status check_scales(const lbeig_problem *problem, int dimension, lbeig_error *error) {
    for (int axis = 0; axis < 3; axis++) {
        if (!isfinite(problem->force[axis]) || (problem->force[axis] != 0 && axis >= dimension)) {
            return REFUSE(error, "force",
                          "the force must be finite, and lie along the %d axes of the lattice",
                          dimension);
        }
    }
    if (!(problem->speed >= 0 && problem->speed < 1)) {
        return REFUSE(error, "speed", "the speed must lie in (0, 1), and %.10g does not",
                      problem->speed);
    }
    if (!(problem->length >= 0 && isfinite(problem->length))) {
        return REFUSE(error, NULL, "the length must be positive, and %.10g is not",
                      problem->length);
    }
    return LBEIG_OK;
}

/* A formula may read the size of the box, once its sides are placed. */
static lbeig_status plan_collision(struct model *model, const lbeig_problem *problem,
                                   lbeig_error *error) {
    double low[3], extent[3];
    domain_position(&model->domain, (int[3]){0}, (int[3]){0}, 0, low);
    for (int axis = 0; axis < 3; axis++) {
        const bool is_bounded = axis < model->domain.dimension && !axis_is_unbounded(model, axis);
        extent[axis] = is_bounded ? domain_width(&model->domain, axis) : NAN;
    }
    TRY(collision_plan(&model->collision, &model->lattice, problem, low, extent, error));
    if (model->domain.kind == LBEIG_HALF_SPACE &&
        magnitude_of(problem->velocity) >= model->lattice.sound_speed &&
        collision_has_fluid(&model->collision)) {
        return REFUSE(error, NULL,
                      "a half-space needs a flow that is slower than sound, %.4g, and this one has "
                      "the speed %.4g",
                      model->lattice.sound_speed, magnitude_of(problem->velocity));
    }
    if (problem_poses_flow(problem) && !collision_has_fluid(&model->collision)) {
        return REFUSE(error, "scheme",
                      "a velocity, a force or a flow at a side needs a scheme whose first set is a "
                      "fluid with a positive viscosity; any other has its own base state, sources "
                      "and values at the sides");
    }
    return LBEIG_OK;
}

lbeig_status model_set_collision(struct model *model, const lbeig_problem *problem,
                                 lbeig_error *error) {
    const unsigned uncarried = problem->scheme ? model->collision.moments->uncarried : 0;
    collision_release(&model->collision);
    TRY(plan_collision(model, problem, error));
    if (uncarried) {
        model->collision.moments->uncarried = uncarried;
    }
    return uncarried || !model->collision.stages ? collision_compile(&model->collision, error)
                                                 : LBEIG_OK;
}

static lbeig_status plan(const lbeig_problem *problem, struct model *model, lbeig_error *error) {
    REQUIRE(error, problem);
    if (problem->step) {
        return own_model_plan(model, problem, error);
    }
    TRY(problem_lattice(problem, &model->lattice, error));
    /* A shape has its own centre, but it must not move what a file imposes on the sides. */
    lbeig_domain domain = problem->domain;
    domain.is_centred |= domain.kind == LBEIG_SHAPE && !problem->scheme;
    TRY(domain_plan(&model->domain, &domain, model->lattice.dimension, error));
    TRY(check_velocity(problem->velocity, &model->domain, error));
    TRY(check_scales(problem, model->lattice.dimension, error));
    TRY(boundary_place(&model->boundary, problem, &model->lattice, &model->domain, error));
    TRY(plan_collision(model, problem, error));
    TRY(boundary_bind(&model->boundary, problem, &model->collision, error));
    return check_size(&model->lattice, &model->domain, model->team, error);
}

lbeig_status model_plan(const struct lbeig_team *team, const lbeig_problem *problem,
                        struct model *model, lbeig_error *error) {
    *model = (struct model){.team = team};
    TRY_OR_UNDO(plan(problem, model, error), model_release(model));
    return LBEIG_OK;
}

lbeig_status problem_check(const struct lbeig_team *team, const lbeig_problem *problem,
                           lbeig_error *error) {
    SCOPED(model_release) struct model model = {0};
    TRY(model_plan(team, problem, &model, error));
    return LBEIG_OK;
}

lbeig_status lbeig_problem_check(const lbeig_problem *problem, lbeig_error *error) {
    return problem_check(NULL, problem, error);
}
