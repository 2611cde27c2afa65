/* The modes of a side that lie outside the unit circle: how many, and where.
 *
 * The determinant tends to 1 at infinity, so its winding round a circle is its poles less its zeros
 * outside. It has a pole where the waves that die upwards cannot be told by their a. Kato's
 * transport gives those waves a basis that is analytic, and the poles are the zeros of its a. So
 * they are counted by a second winding, along the same circle. */
#include "base/memory.h"
#include "study/side/side.h"

/* The circle starts as so many arcs, and each is halved until it is smooth: the logarithm of the
 * determinant changes by less than the first bound over each half, and by the same within the
 * second. So does that of the transport, taken forwards and backwards. */
#define FIRST_ARCS 24
#define MOST_CHANGE 0.8
#define MOST_BEND 0.15

/* A root on the unit circle needs arcs as short as the band. Any shorter ones follow rounding. */
#define SHORTEST_ARC (1. / 64)
#define MOST_HALVINGS 40
#define MOST_SAMPLES 4000

/* The transport is inexact, and must come this near to a whole number of turns. */
#define TURN_ERROR 0.2

/* Where roots meet on the unit circle, rounding hides the determinant near them. The count is then
 * tried again on a circle so many times further out. */
#define BANDS 3
#define BAND_FACTOR 10

#define MOST_STARTS 8

/* A root that decays is sought from so many starts, if they lie this near the circle. */
#define DECAYING_STARTS 2
#define NEAR_CIRCLE 0.05

/* The secant method starts with a step of the first size, and ends with one of the second. A double
 * root converges only linearly, to the root of rounding. */
#define FIRST_STEP 1e-7
#define LAST_STEP 1e-11
#define STALLED_STEP 1e-7
#define FOLLOWING_STEPS 10
#define SEEKING_STEPS 60

/* It is given up this far inside the circle. */
#define LEAST_MODULUS 0.8

/* Two determinants are equal by symmetry if they agree to this share, at this z. */
#define SAME_VALUE 1e-11
#define GENERAL_Z (1.1 + 0.7 * I)

static double complex determinant_at(const struct strip *strip, double complex z) {
    struct response response;
    return strip_respond(strip, z, &response) ? response_determinant(&response, z) : NAN;
}

static bool are_equal(double complex a, double complex b) {
    return cabs(a - b) <= SAME_VALUE * cabs(a);
}

bool side_is_alike(struct strip *strip, const double other[3]) {
    const double complex here = determinant_at(strip, GENERAL_Z);
    strip_set_wave(strip, other);
    return are_equal(here, determinant_at(strip, GENERAL_Z));
}

/* ---- The winding ---- */

struct sample {
    double angle;
    double complex z, determinant, echo; /* the last is det(I - below above) */
    struct small above, below;
};

/* Where Newton's method would go from the circle, and how far that is. */
struct start {
    double complex z;
    double distance;
};

struct contour {
    const struct strip *strip;
    double band;
    bool is_mirrored; /* across the real axis, so that half the circle tells all */
    int samples;
    struct sample left, ahead[MOST_HALVINGS + 1]; /* the ends of the arcs that are still to do */
    double phase, transport_phase;
    struct start recent[2], starts[MOST_STARTS]; /* the latter by distance */
};

static double complex echo_of(const struct strip *strip, const struct sample *below,
                              const struct sample *above) {
    double complex *room = strip->room;
    return small_determinant(small_echo(&room, below->below, above->above));
}

static bool take_sample(struct contour *self, double angle, struct sample *sample) {
    struct response response;
    sample->angle = angle;
    sample->z = (1 + self->band) * cexp(I * angle);
    if (++self->samples > MOST_SAMPLES || !strip_respond(self->strip, sample->z, &response)) {
        return false;
    }
    sample->determinant = response_determinant(&response, sample->z);
    small_set(sample->above, response.above);
    small_set(sample->below, response.below);
    sample->echo = echo_of(self->strip, sample, sample);
    return true;
}

/* The logarithm of a number that is not far from 1, without the care that clog() takes there. */
static double complex quick_log(double complex x) {
    return log(squared_modulus(x)) / 2 + I * carg(x);
}

/* The phase that the transport gains from one sample to the next, or NaN if they are too far apart.
 */
static double transport(const struct strip *strip, const struct sample *from,
                        const struct sample *to) {
    const double complex forwards = quick_log(echo_of(strip, to, from) / to->echo);
    const double complex backwards = quick_log(from->echo / echo_of(strip, from, to));
    const bool is_smooth = cabs(forwards) < MOST_CHANGE && cabs(forwards - backwards) < MOST_BEND;
    return is_smooth ? cimag(forwards + backwards) / 2 : NAN;
}

/* Keeps the start before this one, if the distance is least there. */
static void note_start(struct contour *self, struct start start) {
    struct start kept = self->recent[1];
    if (kept.distance <= start.distance && kept.distance <= self->recent[0].distance) {
        for (int i = 0; i < MOST_STARTS; i++) {
            const struct start other = self->starts[i];
            self->starts[i] = kept.distance < other.distance ? kept : other;
            kept = kept.distance < other.distance ? other : kept;
        }
    }
    self->recent[0] = self->recent[1];
    self->recent[1] = start;
}

/* False if the arc must be halved. */
static bool add_arc(struct contour *self, const struct sample *middle, const struct sample *right) {
    const struct sample *left = &self->left;
    const double complex first = quick_log(middle->determinant / left->determinant);
    const double complex second = quick_log(right->determinant / middle->determinant);
    if (!(fmax(cabs(first), cabs(second)) < MOST_CHANGE && cabs(first - second) < MOST_BEND)) {
        return false;
    }
    const double gained =
        transport(self->strip, left, middle) + transport(self->strip, middle, right);
    if (isnan(gained)) {
        return false;
    }
    self->phase += cimag(first + second);
    self->transport_phase += gained;
    const double complex step =
        middle->determinant * (right->z - left->z) / (right->determinant - left->determinant);
    note_start(self, (struct start){middle->z - step, cabs(step)});
    return true;
}

static bool follow_to(struct contour *self, double angle) {
    bool is_sure = take_sample(self, angle, self->ahead);
    for (int depth = 0; is_sure && depth >= 0;) {
        struct sample *right = &self->ahead[depth];
        const double arc = right->angle - self->left.angle;
        is_sure = depth < MOST_HALVINGS && arc > SHORTEST_ARC * self->band &&
                  take_sample(self, right->angle - arc / 2, right + 1);
        if (is_sure && add_arc(self, right + 1, right)) {
            const struct sample done = self->left;
            self->left = *right;
            *right = done;
            depth--;
        } else {
            depth++;
        }
    }
    return is_sure;
}

/* The number of zeros outside the circle, or -1 if that is in doubt. */
static int wind(struct contour *self) {
    const struct start none = {0, INFINITY};
    self->samples = 0;
    self->phase = self->transport_phase = 0;
    self->recent[0] = self->recent[1] = none;
    for (int i = 0; i < MOST_STARTS; i++) {
        self->starts[i] = none;
    }
    const int arcs = self->is_mirrored ? FIRST_ARCS / 2 : FIRST_ARCS;
    bool is_sure = take_sample(self, 0, &self->left);
    for (int arc = 1; arc <= arcs && is_sure; arc++) {
        is_sure = follow_to(self, 2 * M_PI * arc / FIRST_ARCS);
    }
    note_start(self, none);
    const double turn = 2 * M_PI * arcs / FIRST_ARCS, poles = -self->transport_phase / turn;
    const double zeros = round(poles) - round(self->phase / turn);
    return is_sure && fabs(poles - round(poles)) < TURN_ERROR && fmin(zeros, round(poles)) >= 0
               ? (int)zeros
               : -1;
}

/* ---- The roots ---- */

static double complex deflated(const struct strip *strip, const struct side_count *known,
                               double complex w) {
    double complex value = determinant_at(strip, 1 / w);
    for (int i = 0; known && i < known->found; i++) {
        value /= 1 - known->roots[i] * w;
    }
    return value;
}

/* In w = 1 / z, where the determinant is like a polynomial. Returns 0 if it fails. */
static double complex secant(const struct strip *strip, const struct side_count *known,
                             double complex z, int most_steps) {
    double complex w = 1 / z, step = FIRST_STEP * w, before = deflated(strip, known, w - step);
    for (int i = 0; i < most_steps && cabs(w) * LEAST_MODULUS < 1; i++) {
        const double complex value = deflated(strip, known, w);
        const double complex next = value == 0 ? 0 : step * value / (before - value);
        const bool has_stalled = i > 0 && cabs(step) < STALLED_STEP && !(cabs(next) < cabs(step));
        if (has_stalled || cabs(next) < LAST_STEP) {
            return 1 / (has_stalled ? w : w + next);
        }
        step = next;
        w += step;
        before = value;
    }
    return 0;
}

double complex side_follow(const struct strip *strip, double complex z) {
    return secant(strip, NULL, z, FOLLOWING_STEPS);
}

static void seek_from(const struct strip *strip, double complex start, struct side_count *count) {
    if (count->found == count->count || count->found == MOST_SIDE_MODES || start == 0) {
        return;
    }
    const double complex root = secant(strip, count, start, SEEKING_STEPS);
    if (cabs(root) > 1 + count->band && isfinite(cabs(root))) {
        int place = count->found++;
        for (; place > 0 && cabs(count->roots[place - 1]) < cabs(root); place--) {
            count->roots[place] = count->roots[place - 1];
        }
        count->roots[place] = root;
    }
}

/* Roots near the circle show in its starts, and the others are sought from wider circles. */
static void find_growing(const struct contour *self, struct side_count *count) {
    static const double radii[] = {1.01, 1.1, 1.5, 4};
    for (int i = 0; i < 2 * MOST_STARTS; i++) {
        const double complex start = self->starts[i / 2].z;
        seek_from(self->strip, i % 2 && self->is_mirrored ? conj(start) : start, count);
    }
    for (size_t i = 0; i < sizeof radii / sizeof *radii; i++) {
        for (int arc = 0; arc < FIRST_ARCS; arc++) {
            seek_from(self->strip, radii[i] * cexp(I * M_PI * (2 * arc + 1) / FIRST_ARCS), count);
        }
    }
    count->leading = count->found > 0 ? count->roots[0] : 0;
}

static void find_decaying(const struct contour *self, struct side_count *count) {
    for (int i = 0; i < DECAYING_STARTS && self->starts[i].distance < NEAR_CIRCLE; i++) {
        const double complex root = side_follow(self->strip, self->starts[i].z);
        count->leading = cabs(root) > cabs(count->leading) ? root : count->leading;
    }
    /* The count is belied by a root that it has missed. */
    count->is_sure = cabs(count->leading) <= 1 + count->band + STALLED_STEP;
}

lbeig_status side_count(const struct strip *strip, double band, struct side_count *count,
                        lbeig_error *error) {
    struct contour self = {strip, band,
                           .is_mirrored = are_equal(determinant_at(strip, GENERAL_Z),
                                                    conj(determinant_at(strip, conj(GENERAL_Z))))};
    const size_t size = 2 * (size_t)strip->ups * (size_t)strip->downs;
    SCOPED(free_at) double complex *storage = allocate((MOST_HALVINGS + 2) * size, sizeof *storage);
    TRY_ALLOCATED(storage, error);
    double complex *room = storage;
    for (int i = 0; i < MOST_HALVINGS + 2; i++) {
        struct sample *sample = i == 0 ? &self.left : &self.ahead[i - 1];
        sample->above = small_take(&room, strip->downs, strip->ups);
        sample->below = small_take(&room, strip->ups, strip->downs);
    }
    int zeros = wind(&self);
    for (int i = 1; i < BANDS && zeros < 0; i++) {
        self.band *= BAND_FACTOR;
        zeros = wind(&self);
    }
    *count = (struct side_count){zeros >= 0, self.band, .count = zeros};
    if (count->is_sure) {
        (zeros > 0 ? find_growing : find_decaying)(&self, count);
    }
    return LBEIG_OK;
}
