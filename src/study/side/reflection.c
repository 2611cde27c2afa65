/* The sound that a side reflects. An incoming wave of the bulk is given, and the head's equations
 * tell how much of each wave that dies upwards must be added to it. */
#include "study/side/side.h"

#include <lbeig/reflection.h>

/* The step in the frequency for a group velocity, as a share of it. */
#define FREQUENCY_STEP 1e-5

/* A wave travels if the slope of its wave number by the frequency is real, within this tangent. It
 * is imaginary past a cut-off, and half-way where viscosity rules. */
#define MOST_TANGENT 0.5

/* A wave is shear if its momentum has this share of its energy, and if it is continued to the side
 * by no less than this factor a node. */
#define SHEAR_SHARE 0.5
#define LEAST_FACTOR 1e-3

/* The waves that run in one sense. Each column of `populations` is one in the first layer. */
struct wave_set {
    struct layer_waves waves;
    struct small populations;
    bool is_incoming;
    int sound;
};

struct scattering {
    const struct strip *strip;
    const struct lattice *lattice;
    struct response response;
    struct wave_set in, out;
};

/* ---- One wave ---- */

static double energy_of(const struct lattice *lattice, struct small f) {
    double energy = 0;
    for (int j = 0; j < lattice->q; j++) {
        energy += squared_modulus(*small_row(f, j)) / lattice->w[j];
    }
    return energy;
}

static double complex moment_of(const struct lattice *lattice, int moment, struct small f) {
    double complex sum = 0;
    for (int j = 0; j < lattice->q; j++) {
        sum += lattice->invariant[moment][j] * *small_row(f, j);
    }
    return sum;
}

/* By which it is multiplied from one node to the next deeper one. */
static double complex node_factor(const struct scattering *self, const struct wave_set *set,
                                  int i) {
    const int q = self->strip->q;
    if (self->strip->width == 1) {
        return set->is_incoming ? 1 / set->waves.factors.at[i] : set->waves.factors.at[i];
    }
    double complex overlap = 0;
    for (int j = 0; j < q; j++) {
        overlap += conj(small_row(set->populations, j)[i]) * small_row(set->populations, q + j)[i];
    }
    return overlap / small_squared_norm(small_part(set->populations, 0, i, q, 1));
}

/* The depth of the last row of nodes that hold fluid. */
static int last_row(const struct strip *strip) {
    const struct domain *domain = &strip->sector.model->domain;
    return domain->padding[strip->axis][domain->side % 2];
}

/* Adds so much of a wave, continued to that row. */
static void add_at_side(const struct scattering *self, const struct wave_set *set, int i,
                        double complex amount, struct small sum) {
    const double complex back =
        cpow(node_factor(self, set, i), last_row(self->strip) - self->strip->head);
    small_add(sum, amount * back, small_part(set->populations, 0, i, self->strip->q, 1));
}

/* Sound has much density and lasts. Of two such waves it is the smoother. */
static void find_sound(const struct scattering *self, struct wave_set *set) {
    double best = 0;
    set->sound = 0;
    for (int i = 0; i < set->populations.columns; i++) {
        const struct small f = small_columns(set->populations, i, 1);
        const double share =
            cabs(moment_of(self->lattice, 0, f)) / sqrt(energy_of(self->lattice, f));
        const double score =
            share * cabs(set->waves.factors.at[i]) * (2 + cos(carg(node_factor(self, set, i))));
        set->sound = score > best ? i : set->sound;
        best = fmax(best, score);
    }
}

static bool is_shear(const struct scattering *self, int i) {
    const struct small f = small_columns(self->out.populations, i, 1);
    double moving = 0;
    for (int axis = 0; axis < self->lattice->dimension; axis++) {
        moving += squared_modulus(moment_of(self->lattice, 1 + axis, f)) / self->lattice->cs2;
    }
    return i != self->out.sound && cabs(node_factor(self, &self->out, i)) > LEAST_FACTOR &&
           moving > SHEAR_SHARE * energy_of(self->lattice, f);
}

/* ---- All waves ---- */

/* The b of a layer from that of the next deeper one, in a wave that dies downwards. */
static struct small inward_of(struct scattering *self) {
    struct response *found = &self->response;
    const int ups = self->strip->ups, downs = self->strip->downs;
    const struct small inward =
        small_copy(&found->room, small_part(found->scattering, ups, ups, downs, downs));
    small_solve(
        small_echo(&found->room, small_part(found->scattering, ups, 0, downs, ups), found->below),
        inward);
    return inward;
}

/* The a of the first layer, in each incoming wave. */
static struct small incoming_inputs(struct scattering *self) {
    struct response *found = &self->response;
    const struct small passed = small_product(&found->room, inward_of(self), self->in.waves.shapes);
    return small_product(&found->room, found->below, passed);
}

static bool find_waves(struct scattering *self, double frequency) {
    struct response *found = &self->response;
    const int ups = self->strip->ups, downs = self->strip->downs;
    if (!strip_respond(self->strip, cexp(I * frequency), found) ||
        !layer_waves_find(found->onward, &found->room, &self->out.waves) ||
        !layer_waves_find(inward_of(self), &found->room, &self->in.waves)) {
        return false;
    }
    self->out.populations = small_product(&found->room, found->tail, self->out.waves.shapes);
    self->in.populations = small_product(&found->room, small_columns(found->inside, ups, downs),
                                         self->in.waves.shapes);
    small_add_product(self->in.populations, 1, small_columns(found->inside, 0, ups),
                      incoming_inputs(self));
    find_sound(self, &self->in);
    find_sound(self, &self->out);
    return true;
}

static bool travels(double complex factor, double complex beside) {
    const double complex turn = clog(beside / factor);
    return fabs(creal(turn)) < MOST_TANGENT * fabs(cimag(turn));
}

static bool find_travelling_sound(struct scattering *self, double frequency) {
    if (!find_waves(self, frequency * (1 + FREQUENCY_STEP))) {
        return false;
    }
    const double complex in = node_factor(self, &self->in, self->in.sound);
    const double complex out = node_factor(self, &self->out, self->out.sound);
    return find_waves(self, frequency) &&
           travels(node_factor(self, &self->in, self->in.sound), in) &&
           travels(node_factor(self, &self->out, self->out.sound), out);
}

/* ---- The side's answer ---- */

/* Gives the populations of the head, and returns how much of each wave leaves it. */
static struct small solve_head(struct scattering *self, struct small *head) {
    struct response *found = &self->response;
    const struct strip *strip = self->strip;
    const int order = strip->head_rows.rows, layer = strip->layer_rows.rows, sound = self->in.sound;
    const struct small own_input = small_columns(incoming_inputs(self), sound, 1);
    *head = small_take(&found->room, order, 1);
    small_add_product(*head, -1, found->coupling, own_input);
    for (int i = 0; i < strip->layers_read; i++) {
        const struct small rows = small_columns(strip->head_rows, order + i * layer, layer);
        small_add(*head, cpow(self->in.waves.factors.at[sound], -i),
                  small_product(&found->room, rows, small_columns(self->in.populations, sound, 1)));
    }
    small_solve(found->head, *head);
    const struct small input = response_first_input(strip, found, *head);
    small_add(input, -1, own_input);
    return layer_waves_split(self->out.waves, &found->room, input);
}

static lbeig_reflected reflect(struct scattering *self) {
    const int q = self->strip->q;
    struct small head;
    const struct small amounts = solve_head(self, &head);
    const struct small parts = small_take(&self->response.room, q, 3);
    const struct small in = small_columns(parts, 0, 1), out = small_columns(parts, 1, 1),
                       shear = small_columns(parts, 2, 1);
    add_at_side(self, &self->in, self->in.sound, 1, in);
    add_at_side(self, &self->out, self->out.sound, amounts.at[self->out.sound], out);
    int shear_waves = 0;
    for (int i = 0; i < amounts.rows; i++) {
        if (is_shear(self, i)) {
            shear_waves++;
            add_at_side(self, &self->out, i, amounts.at[i], shear);
        }
    }
    const struct small rest = small_rows(head, last_row(self->strip) * q, q);
    for (int i = 0; i < parts.columns; i++) {
        small_add(rest, -1, small_columns(parts, i, 1));
    }
    const double complex ratio = moment_of(self->lattice, 0, out) / moment_of(self->lattice, 0, in);
    const double energy = energy_of(self->lattice, in);
    const bool is_resolved = shear_waves >= self->strip->tangent_count;
    const double across = fabs(carg(node_factor(self, &self->in, self->in.sound)));
    return (lbeig_reflected){cabs(ratio), carg(ratio),
                             is_resolved ? sqrt(energy_of(self->lattice, shear) / energy) : NAN,
                             sqrt(energy_of(self->lattice, rest) / energy),
                             atan2(0 - self->strip->wave[self->strip->tangents[0]], across)};
}

static lbeig_status reflect_one(struct strip *strip, lbeig_sound sound, lbeig_reflected *reflected,
                                lbeig_error *error) {
    const struct lattice *lattice = &strip->sector.model->lattice;
    double wave[3] = {0};
    wave[strip->tangents[0]] = -sound.frequency * sin(sound.angle) / lattice->sound_speed;
    strip_set_wave(strip, wave);
    struct scattering self = {strip, lattice, .in.is_incoming = true};
    /* Whatever travels with a wavelength below two nodes is no sound. */
    if (sound.frequency >= M_PI * lattice->sound_speed ||
        !find_travelling_sound(&self, sound.frequency)) {
        *reflected = (lbeig_reflected){NAN, NAN, NAN, NAN, NAN};
        return REFUSE(
            error, NULL,
            "no sound travels to the side and back at the frequency %.6g and the angle %.4g, "
            "since the lattice, the flow or the viscosity cuts it off; lower either",
            sound.frequency, sound.angle * 180 / M_PI);
    }
    *reflected = reflect(&self);
    return LBEIG_OK;
}

static lbeig_status check_sound(lbeig_sound sound, int dimension, lbeig_error *error) {
    if (!(sound.frequency > 0 && sound.frequency < M_PI)) {
        return REFUSE(error, "frequency", "must lie in (0, pi), and %.10g does not",
                      sound.frequency);
    }
    if (!(fabs(sound.angle) < M_PI / 2) || (sound.angle != 0 && dimension == 1)) {
        return REFUSE(error, "angle", "must be below a right angle, and 0 in one dimension");
    }
    return LBEIG_OK;
}

static lbeig_status check_bulk(const lbeig_problem *problem, lbeig_error *error) {
    const lbeig_problem bulk = half_space_bulk(problem);
    lbeig_stability stability;
    TRY(lbeig_assess(&bulk, NULL, &stability, NULL, error));
    return stability.verdict != LBEIG_UNSTABLE
               ? LBEIG_OK
               : REFUSE(error, NULL,
                        "the bulk itself is unstable, with the radius %.7f, so no reflection "
                        "settles; lower the speed or raise the viscosity",
                        stability.radius);
}

lbeig_status lbeig_reflection(const lbeig_problem *problem, const lbeig_sound *sounds, size_t count,
                              lbeig_reflected *reflected, lbeig_error *error) {
    REQUIRE(error, problem);
    REQUIRE(error, count == 0 || (sounds && reflected));
    if (problem->domain.kind != LBEIG_HALF_SPACE) {
        return REFUSE(error, "domain", "a reflection needs one flat side, which is a half-space");
    }
    SCOPED(model_destroy_at) struct model *model = NULL;
    TRY(strip_create_model(problem, NULL, &model, error));
    if (!collision_has_fluid(&model->collision)) {
        return REFUSE(error, "scheme", "a reflection needs sound, and this scheme is no fluid");
    }
    for (size_t i = 0; i < count; i++) {
        TRY(check_sound(sounds[i], model->lattice.dimension, error));
    }
    TRY(check_bulk(problem, error));
    SCOPED(strip_release) struct strip strip = {0};
    TRY(strip_init(&strip, model, error));
    bool all_travel = true;
    for (size_t i = 0; i < count; i++) {
        all_travel &=
            reflect_one(&strip, sounds[i], &reflected[i], all_travel ? error : NULL) == LBEIG_OK;
    }
    return all_travel ? LBEIG_OK : LBEIG_BAD_INPUT;
}
