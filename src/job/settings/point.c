#include "job/settings/point.h"

#include "input/shape.h"
#include "input/text.h"
#include "job/settings/domains.h"
#include "job/settings/flow_settings.h"
#include "scheme/methods.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

double point_number(const struct point *point, const struct option *option, double otherwise) {
    const struct setting *setting = settings_find(point->settings, option);
    return setting ? point->values[setting - point->settings->items] : otherwise;
}

/* The rate s whose Henon parameter 1/s - 1/2 is sigma. */
static double rate_of(double sigma) {
    return 1 / (sigma + 0.5);
}

bool settings_ask_about_flow(const struct settings *settings) {
    return flow_is_posed(settings) &&
           (settings->command->is_physical || settings_on(settings, OPT(physical)));
}

/* The fourth moments of D3Q19's second-order equilibrium let a stream drive a flow across itself,
 * which feeds streaks back into rolls. No real fluid does that. */
static lbeig_equilibrium_kind usual_equilibrium_kind(const struct point *point) {
    const bool has_choice =
        !point->problem.scheme && !collision_method(point->problem.collision.kind)->equilibrium;
    const bool needs_maxwellian = has_choice && settings_ask_about_flow(point->settings) &&
                                  strcmp(point->problem.lattice, "D3Q19") == 0;
    return needs_maxwellian ? LBEIG_EQUILIBRIUM_MAXWELLIAN : LBEIG_EQUILIBRIUM_DEFAULT;
}

/* Gives the problem each value that has a place in it. */
static void place_values(struct point *point, bool with_default_rates) {
    for (size_t i = 0; i < point->settings->count; i++) {
        const struct setting *setting = &point->settings->items[i];
        const bool is_default_rate =
            setting->source == FROM_DEFAULT && (setting->option->needs & HAS_RATES);
        if (with_default_rates || !is_default_rate) {
            option_place(setting->option, point->values[i], &point->problem);
        }
    }
    lbeig_collision *collision = &point->problem.collision;
    const double choice = point_number(point, OPT(collision), collision->kind);
    collision->kind = settings_collision_kind(point->settings, choice);
    collision->formulas = settings_collision(point->settings, choice);
}

/* Adds the rates that are given in another form, or follow from the kind of collision. */
static void complete_collision(struct point *point) {
    lbeig_collision *collision = &point->problem.collision;
    const double reynolds = point_number(point, OPT(Re), INFINITY);
    const double tau = point_number(point, OPT(tau), 0);
    const double nu =
        point_number(point, OPT(nu), point->problem.speed * point->problem.length / reynolds);
    const double magic = point_number(point, OPT(magic), 0);
    if (tau > 0 || nu > 0) {
        collision->s_nu = tau > 0 ? 1 / tau : rate_of(3 * nu);
    }
    if (magic > 0) {
        collision->s_q = rate_of(magic / sigma_of(collision->s_nu));
    } else if (collision_method(collision->kind)->has_omegas) {
        collision->s_q = point_number(point, OPT(s_q), 1);
    }
    collision->has_weights =
        settings_find_any(point->settings, OPTION_LIST(OPT(w_eps), OPT(w_epsj), OPT(w_xx)));
    collision->w_eps = point_number(point, OPT(w_eps), 3);
    collision->w_epsj = point_number(point, OPT(w_epsj), -5.5);
    collision->w_xx = point_number(point, OPT(w_xx), -0.5);
    if (!settings_find(point->settings, OPT(equilibrium))) {
        collision->equilibrium = usual_equilibrium_kind(point);
    }
}

static bool is_critical(const struct settings *settings, const char *name) {
    const char *critical = settings_text(settings, OPT(critical));
    return critical && text_same_name(critical, name);
}

bool point_has_published_rates(const struct point *point) {
    const struct settings *settings = point->settings;
    bool is_published = point->problem.collision.kind == LBEIG_MRT &&
                        settings_given(settings, OPT(collision)) &&
                        point_has_rates(point, HAS_EVEN_RATES);
    for (size_t i = 0; i < settings->count && is_published; i++) {
        const struct option *option = settings->items[i].option;
        is_published = settings->items[i].source == FROM_DEFAULT || !(option->needs & HAS_RATES) ||
                       !point_has_rates(point, option->needs) ||
                       is_critical(settings, option->name);
    }
    return is_published;
}

/* The rate that --critical searches keeps its own value. */
static void take_published_rates(struct point *point) {
    const double usual_s_nu = point->problem.collision.s_nu;
    point->problem.collision = collision_published_rates(point->problem.lattice);
    point->problem.collision.s_nu = usual_s_nu;
    place_values(point, false);
}

static void read_domain(const struct point *point, lbeig_problem *problem) {
    const struct settings *settings = point->settings;
    const int choice = (int)point_number(point, OPT(domain), DOMAIN_SQUARE);
    const struct mask *mask = settings->definitions.mask;
    lbeig_domain *domain = &problem->domain;
    problem->lattice = settings_find(settings, OPT(lattice))
                           ? choice_name(OPT(lattice), (int)point_number(point, OPT(lattice), 0))
                           : domains_lattice(choice);
    domain->kind = domains_kind(choice);
    for (int axis = 0; axis < 3; axis++) {
        domain->periodic[axis] = setting_has_value(settings_find(settings, OPT(periodic)), axis);
    }
    if (settings->definitions.shape) {
        domain->level = shape_level;
        domain->level_context = settings->definitions.shape;
    }
    if (mask) {
        domain->mask = mask->cells;
        memcpy(domain->size, mask->size, sizeof mask->size);
    }
}

lbeig_problem point_boxed_problem(const struct point *point) {
    static const lbeig_domain_kind boxes[] = {LBEIG_TUBE, LBEIG_RECTANGLE, LBEIG_BOX};
    lbeig_problem problem = point->problem;
    if (point_number(point, OPT(domain), 0) == DOMAIN_PERIODIC) {
        const int dimension = point_dimension(point);
        problem.domain.kind = boxes[dimension - 1];
        for (int axis = 0; axis < dimension; axis++) {
            problem.domain.periodic[axis] = true;
        }
    }
    return problem;
}

/* The lattice only stands for the dimension. */
static void read_step(struct point *point) {
    static const int boxes[] = {DOMAIN_TUBE, DOMAIN_SQUARE, DOMAIN_CUBE};
    const lbeig_step *step = &point->settings->host->step;
    const char *axes = step->axes ? step->axes : "";
    point->problem.step = step;
    point->problem.lattice = domains_lattice(boxes[!!strpbrk(axes, "yY") + !!strpbrk(axes, "zZ")]);
}

static void read_problem(struct point *point) {
    point->problem = lbeig_problem_defaults();
    point->problem.wall = settings_wall(point->settings, point_number(point, OPT(wall), 0));
    place_values(point, true);
    read_domain(point, &point->problem);
    if (point->settings->definitions.scheme) {
        point_read_scheme(point);
    }
    if (settings_take_step(point->settings)) {
        read_step(point);
    }
    if (point_has_published_rates(point)) {
        take_published_rates(point);
    }
    point_set_closure_constants(point);
    point_read_sides(point);
    complete_collision(point);
    point_read_scheme_fluid(point);
    point_read_force(point);
    point->solver.route = (lbeig_route)point_number(point, OPT(solver), point->solver.route);
    point->solver.tolerance = point_number(point, OPT(tol), point->solver.tolerance);
}

void point_at(const struct settings *settings, size_t index, struct point *point) {
    assert(index < settings->points);
    point->settings = settings;
    for (size_t i = settings->count; i-- > 0;) {
        const struct setting *setting = &settings->items[i];
        const size_t count = setting->values.count;
        point->values[i] = count ? setting->values.items[0] : NAN;
        if (count > 1 && setting->option->arity == ARITY_SWEPT) {
            point->values[i] = setting->values.items[index % count];
            index /= count;
        }
    }
    point->solver = lbeig_solver_defaults();
    point->solver.progress = host_report;
    point->solver.progress_context = settings->host;
    point->solver.left_vectors = settings_on(settings, OPT(adjoint)) ||
                                 settings_on(settings, OPT(pseudospectrum)) ||
                                 (settings->host->given.left_vectors && settings->points == 1);
    read_problem(point);
}

void point_move(struct point *point, const struct option *option, double value) {
    const struct setting *setting = settings_find(point->settings, option);
    if (setting) {
        point->values[setting - point->settings->items] = value;
        read_problem(point);
    }
}

void point_describe(const struct point *point, char *text, size_t size) {
    const char *comma = "";
    for (size_t i = 0; i < point->settings->count; i++) {
        const struct setting *setting = &point->settings->items[i];
        if (setting->option->arity != ARITY_SWEPT || setting->values.count < 2) {
            continue;
        }
        const char *name = settings_value_name(point->settings, setting, point->values[i]);
        text_append(text, size, "%s%s = ", comma, option_noun(setting->option));
        if (name) {
            text_append(text, size, "%s", name);
        } else {
            text_append(text, size, "%.10g", point->values[i]);
        }
        comma = ", ";
    }
}

lbeig_status point_direction(const struct point *point, double direction[3], lbeig_error *error) {
    const struct setting *given = settings_find(point->settings, OPT(direction));
    const double angle = point_number(point, OPT(angle), 0) * M_PI / 180;
    memcpy(direction, (double[]){cos(angle), sin(angle), 0}, 3 * sizeof *direction);
    if (given && given->values.count > 3) {
        return REFUSE(error, "direction", "has up to three components, such as 1,1,0");
    }
    if (given) {
        memcpy(direction, given->values.items, given->values.count * sizeof *direction);
    }
    return LBEIG_OK;
}

double point_viscosity(const struct point *point) {
    return point->problem.scheme ? point->viscosity : sigma_of(point->problem.collision.s_nu) / 3;
}

/* A lattice is named "DdQq". */
int point_dimension(const struct point *point) {
    return point->problem.lattice[1] - '0';
}

bool point_has_rates(const struct point *point, unsigned needs) {
    const bool has_more_rates = point_dimension(point) > 1 && !point->problem.scheme;
    const unsigned rates =
        has_more_rates ? collision_features(point->problem.collision.kind, point->problem.lattice)
                       : 0;
    return !(needs & OF_COLLISION & ~rates);
}

double point_unknowns(const struct point *point) {
    const lbeig_domain *domain = &point->problem.domain;
    const lbeig_scheme *scheme = point->problem.scheme;
    if (point->problem.step) {
        return (double)point->problem.step->size;
    }
    double unknowns = scheme ? scheme->q : strtod(point->problem.lattice + strlen("DdQ"), NULL);
    for (int axis = 0; axis < point_dimension(point); axis++) {
        const bool is_along = (domain->kind == LBEIG_CHANNEL && axis != 1) ||
                              (domain->kind == LBEIG_DUCT && axis == 0);
        const double across = domain->radius > 0 ? 2 * domain->radius + 1 : domain->n;
        const double usual = is_along ? 1 : across;
        unknowns *= domain->size[axis] ? domain->size[axis] : usual;
    }
    return unknowns;
}

bool point_is_bulk(const struct point *point) {
    return point_number(point, OPT(domain), 0) == DOMAIN_BULK && !point->problem.step;
}
