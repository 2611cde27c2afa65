#include "study/flow/channel.h"

#include <math.h>

/* value + slope y + bend y^2 */
struct parabola {
    double value, slope, bend;
};

static double evaluate(struct parabola p, double y) {
    return p.value + y * (p.slope + y * p.bend);
}

/* Least squares on evenly spaced nodes, where 1, t and t^2 - mean(t^2) are orthogonal if t is
 * measured from the middle. */
static struct parabola fit(const lbeig_flow *flow, bool is_curved) {
    const double n = flow->nodes;
    const double middle = flow->y[0] + (n - 1) / 2;
    const double spread = (n * n - 1) / 12;
    double mean = 0;
    double slope = 0;
    double bend = 0;
    for (int i = 0; i < flow->nodes; i++) {
        const double t = i - (n - 1) / 2;
        mean += flow->velocity[i] / n;
        slope += flow->velocity[i] * t / (n * spread);
        bend += flow->velocity[i] * (t * t - spread) / (n * spread * (n * n - 4) / 15);
    }
    bend = is_curved ? bend : 0;
    return (struct parabola){mean - slope * middle + bend * (middle * middle - spread),
                             slope - 2 * bend * middle, bend};
}

/* The root on the side of the vertex where the exact profile, of this slope at y = 0, has its own.
 * NaN if there is none. */
static double root(struct parabola p, double exact_slope) {
    const double discriminant = p.slope * p.slope - 4 * p.bend * p.value;
    const double y = -2 * p.value / (p.slope + copysign(sqrt(discriminant), exact_slope));
    return isfinite(y) ? y + 0 : NAN; /* never -0 */
}

/* The velocities are left relative to the walls' mean speed. */
static void read_nodes(const struct channel *channel, lbeig_flow *flow) {
    const struct lattice *lattice = &channel->sector.model->lattice;
    for (int i = 0; i < flow->nodes; i++) {
        double density = 0;
        double momentum = 0;
        for (int j = 0; j < lattice->q; j++) {
            density += channel->state[i * lattice->q + j];
            momentum += channel->state[i * lattice->q + j] * lattice->c[j][0];
        }
        flow->y[i] = channel->sector.model->domain.side_xi[1][0] + i;
        flow->density[i] = 1 + density;
        flow->velocity[i] = momentum + channel->drive.force / 2;
    }
}

/* The largest less the least value of p on [0, length]. */
static double range(struct parabola p, double length) {
    const double vertex = p.bend == 0 ? 0 : fmin(fmax(-p.slope / (2 * p.bend), 0), length);
    const double low = evaluate(p, 0);
    const double high = evaluate(p, length);
    const double extreme = evaluate(p, vertex);
    return fmax(fmax(low, high), extreme) - fmin(fmin(low, high), extreme);
}

double poiseuille_peak(const struct model *model, double force) {
    const double length = model->domain.length;
    return force * length * length / (8 * shear_viscosity(&model->collision));
}

void profile_measure(const struct channel *channel, lbeig_flow *flow) {
    const lbeig_drive *drive = &channel->drive;
    const double length = flow->length;
    const double peak = poiseuille_peak(channel->sector.model, drive->force);
    const double lower = drive->wall_speed[0] - channel->mean_speed;
    const double shear = (drive->wall_speed[1] - drive->wall_speed[0]) / length;
    const struct parabola exact = {lower, shear + 4 * peak / length, -4 * peak / (length * length)};

    read_nodes(channel, flow);
    struct parabola fitted = fit(flow, drive->force != 0);
    fitted.value -= lower;
    flow->wall_offset = root(fitted, exact.slope);
    fitted.slope -= shear;
    flow->u_max = fitted.bend == 0 ? NAN : evaluate(fitted, -fitted.slope / (2 * fitted.bend));
    flow->u_max_rel = flow->u_max / peak;

    double error = 0;
    for (int i = 0; i < flow->nodes; i++) {
        const double expected = evaluate(exact, flow->y[i]);
        error = fmax(error, fabs(flow->velocity[i] - expected));
        flow->exact[i] = expected + channel->mean_speed;
        flow->velocity[i] += channel->mean_speed;
    }
    flow->profile_error = error / range(exact, length);
}
