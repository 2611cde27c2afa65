/* The slowest shear modes. They are not the extreme eigenvalues: mass sits at z = 1, and sound
 * decays more slowly than they do. So each symmetry class is searched until it covers the real
 * axis from 1 down to the last mode wanted, and the shear modes are picked out by their vectors. */
#include "eigen/dense.h"
#include "study/class_search.h"
#include "study/kind.h"
#include "study/mode_list.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* The second mode of the vortex's class decays at least twice as fast as the vortex. */
#define VORTEX_TOLERANCE 0.15

/* So many modes are sought on any grid, whatever Weyl's law says of it. */
#define FEW_MODES 100

/* The wave number of the vortex in a disk, times its diameter. */
#define VORTEX_WAVE 7.66

/* Each pocket has a mass at z = 1. A search that does not count them still meets about so many,
 * which rise from rounding. */
#define STRAY_MASSES 4

/* More spare Arnoldi vectors than this cost more than they save. */
#define MOST_SPARE 48

/* Slow modes of other kinds that a class may bring before its search is given up. */
#define MOST_OTHER_PAIRS 150

/* A state that keeps less than this in a step is no flow. The shortest waves that count keep 1/8
 * at tau = 1, and rounding scatters a multiple eigenvalue 0 to well below it. */
#define LEAST_KEPT 0.05

/* Shear has a frequency and a residual of at most its decay rate over this. */
#define SHEAR_MARGIN 10

/* A domain that is this many times longer than wide gets so many spare vectors, and one more for
 * each width of its length. */
#define SLENDER 5
#define FEWEST_SPARE 8

/* A window lasts while sound crosses the domain so many times. The last mode wanted fades under it
 * by a factor between exp(-LEAST_FADING) and exp(-MOST_FADING). */
#define SOUND_CROSSINGS 3
#define LEAST_FADING 0.5
#define MOST_FADING 10

/* Bounds on a window's steps, its samples, and the steps between them. */
#define SHORTEST_WINDOW 4
#define FEWEST_SAMPLES 16
#define LONGEST_STRIDE 64

/* A grid resolves the vortex if it spans so many mean free paths, none counting as shorter than
 * this many links. */
#define RESOLVED_PATHS 10
#define LEAST_FREE_PATH 0.8

/* ---- What is known of the Stokes eigenvalues of the continuum ---- */

/* The unit square: Legendre-Galerkin for the buckling of a clamped plate, good to 1e-12. */
static const double square[] = {
    52.3446911684,  92.1243939718,  92.1243939718,  128.2095843137, 154.1254630710, 167.0291752736,
    189.5718681124, 189.5718681124, 246.3222697670, 246.3222697670, 246.3271967567, 269.1209880084,
    279.0790772657, 326.6434057513, 326.6434057513, 349.3160587334, 362.7511468654, 380.3072859444,
    380.3072859444, 403.8667234161, 425.4192671716, 434.7868665070, 481.6879876985, 481.6879876985,
    501.0196159031, 503.9491958388, 503.9491958388, 511.8985293821, 554.5585046226, 554.5585046226,
    600.8480715356, 621.6976329409};

/* The unit disk and ball: squared zeros of Bessel functions. */
static const double disk[] = {14.6819706421, 26.3746164272, 26.3746164272, 40.7064658182,
                              40.7064658182, 49.2184563217, 57.5829409033, 57.5829409033,
                              70.8499989191, 70.8499989191, 76.9389283336, 76.9389283336};
static const double ball[] = {20.190728556, 20.190728556, 20.190728556, 33.217461914,
                              33.217461914, 33.217461914, 33.217461914, 33.217461914,
                              33.217461914, 33.217461914, 33.217461914};

/* (-1, 1)^2 less a quadrant, as listed in the fem4m toolbox. */
static const double lshape[] = {32.13269465, 37.018335};

/* The flows sin(m pi y) sin(n pi z) along a duct of unit square section, as m^2 + n^2, to just past
 * the last eigenvalue of the square. */
static const int axial_flows[] = {2,  5,  5,  8,  10, 10, 13, 13, 17, 17, 18, 20, 20, 25,
                                  25, 26, 26, 29, 29, 32, 34, 34, 37, 37, 40, 40, 41, 41,
                                  45, 45, 50, 50, 50, 52, 52, 53, 53, 58, 58, 61, 61, 65};

/* The unit cube: Legendre-Galerkin, good to about 1e-5. */
static const double cube[] = {62.17342, 62.17342, 62.17342,  91.62988,  91.62988, 96.31674,
                              96.31674, 96.31674, 108.24112, 108.24112, 108.24112};

/* Sides that differ by less than this, in links, differ by rounding. */
#define EQUAL_LENGTH 1e-9

#define LOOK_UP(table, index)                                                                      \
    ((size_t)(index) < sizeof(table) / sizeof *(table) ? (table)[index] : (double)NAN)

static bool has_equal_closed_sides(const struct domain *domain, int first_axis) {
    for (int axis = first_axis; axis < domain->dimension; axis++) {
        if (domain->periodic[axis] ||
            fabs(domain_extent(domain, axis) - domain_extent(domain, first_axis)) > EQUAL_LENGTH) {
            return false;
        }
    }
    return true;
}

/* The spectrum of a duct merges the flows along it with the modes of its section. */
static double duct_eigenvalue(int index) {
    int axial = 0;
    for (int across = 0;;) {
        const double along = M_PI * M_PI * LOOK_UP(axial_flows, axial);
        const double section = LOOK_UP(square, across);
        if (axial + across == index || isnan(section)) {
            return along < section ? along : section;
        }
        axial += along < section;
        across += along > section;
    }
}

/* Eigenvalue `index`, from 0 and with multiplicity, in units of nu / L^2. NaN if it is unknown. */
static double continuum_eigenvalue(const struct domain *domain, int index) {
    if (domain->kind == LBEIG_DISK) {
        return LOOK_UP(disk, index);
    }
    if (domain->kind == LBEIG_BALL) {
        return LOOK_UP(ball, index);
    }
    if (domain->kind == LBEIG_CHANNEL && (size_t)domain->size[1] == domain->cells &&
        !domain->periodic[1]) {
        const int half_waves = 1 + index / (domain->dimension - 1);
        return M_PI * M_PI * half_waves * half_waves;
    }
    if (domain->kind == LBEIG_DUCT && domain->size[0] == 1 && has_equal_closed_sides(domain, 1)) {
        return duct_eigenvalue(index);
    }
    if (domain->curved || !has_equal_closed_sides(domain, 0)) {
        return NAN;
    }
    if (domain->kind == LBEIG_LSHAPE) {
        return LOOK_UP(lshape, index);
    }
    if (domain->nodes < domain->cells) {
        return NAN;
    }
    return domain->dimension == 2 ? LOOK_UP(square, index) : LOOK_UP(cube, index);
}

/* An axis of one periodic node carries no waves. */
static int count_wave_axes(const struct domain *domain) {
    int axes = 0;
    for (int axis = 0; axis < domain->dimension; axis++) {
        axes += domain->size[axis] > 1 || !domain->periodic[axis];
    }
    return axes;
}

/* Weyl's law in 2D and 3D: the number of modes below a wave number, per node, and its inverse. It
 * leaves out the walls, which raise the wave numbers. A body of volume V has (d - 1) V times the
 * volume of the ball of radius k, over (2 pi)^d. */
static double weyl_count(const struct domain *domain, double wave_number) {
    const double density[] = {1, 1 / M_PI, 1 / (4 * M_PI), 1 / (6 * M_PI * M_PI)};
    const int axes = count_wave_axes(domain);
    const double volume = (double)domain->nodes;
    return (domain->dimension - 1) * volume * density[axes] * pow(wave_number, axes);
}

static double weyl_wave_number(const struct domain *domain, int count) {
    return pow(count / weyl_count(domain, 1), 1 / fmax(count_wave_axes(domain), 1));
}

/* ---- The search ---- */

struct stokes {
    lbeig_modes *list;
    const struct model *model;
    struct class_search classes[MAX_CLASSES];
    struct subspace subspaces[MAX_CLASSES];
    struct selection selection;
};

/* The continuum's eigenvalues are those between walls that hold the fluid still. */
static double known_eigenvalue(const struct model *model, int index) {
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        if (domain_has_side(&model->domain, side) &&
            boundary_hold(&model->boundary, side) != HOLDS_VELOCITY) {
            return NAN;
        }
    }
    return continuum_eigenvalue(&model->domain, index);
}

/* The least z of a shear mode. A stress that relaxes at s < 1 has its own eigenvalues at 1 - s, and
 * half-way there they merge with those of the flow into elastic waves. */
static double shear_limit(const struct model *model) {
    return fmax(sqrt(fmax(1 - model->collision.rates.s_nu, 0)), LEAST_KEPT);
}

/* Shear does not oscillate, though close eigenvalues can merge into a pair. A residual near the
 * decay rate marks no mode, but a blend of those that the filter stops. */
static bool may_be_shear(const struct class_search *class, const struct eigenpair *pair) {
    const double decay = 1 - creal(pair->z);
    const bool is_slow = decay > 0 && creal(pair->z) > shear_limit(class->sector.model);
    return is_slow && fabs(cimag(pair->z)) <= decay / SHEAR_MARGIN &&
           pair->residual <= fmax(decay / SHEAR_MARGIN, class->routed.search.tolerance);
}

/* Labels a pair with its kind. A mode that is bound to a wall can look like a shear flow. */
static lbeig_status is_shear(void *context, const struct subspace *subspace, struct eigenpair *pair,
                             bool *accepted, lbeig_error *error) {
    (void)context;
    const struct class_search *class = subspace->owner;
    if (pair->label == LBEIG_KIND_NONE && may_be_shear(class, pair)) {
        struct mode_labels labels;
        TRY(mode_classify(&class->sector, NULL, pair, false, &labels, error));
        pair->label = (int)labels.kind;
    }
    *accepted = pair->label == LBEIG_KIND_SHEAR;
    return LBEIG_OK;
}

/* The decay per step of a mode whose scaled eigenvalue is 1. */
static double unit_rate(const struct model *model) {
    return model->collision.viscosity / (model->domain.length * model->domain.length);
}

/* The decay per step of a shear wave. */
static double rate_at(const struct model *model, double wave_number) {
    return model->collision.viscosity * wave_number * wave_number;
}

/* About what the walls add to the wave number of Weyl's law. It is in proportion to the share of
 * the links that they cut, with a factor that suits the first modes of a box. */
static double wall_correction(const struct model *model) {
    return 3.6 * (double)model->wall_links / ((double)model->domain.nodes * model->lattice.q);
}

/* The first modes of a slender domain are rows of vortices that differ by one, and so cluster.
 * Telling them apart takes Arnoldi vectors in proportion to its length over its width. */
static int spare_for(const struct model *model, double width) {
    const double slenderness = longest_side(&model->domain) / width;
    return slenderness > SLENDER ? (int)fmin(FEWEST_SPARE + slenderness, MOST_SPARE) : 0;
}

/* That of a long channel with as many cut links. A third of the links of a node beside a flat wall
 * are cut, so the correction in a channel is 2.4 over its width. */
static double mean_width(const struct model *model) {
    return 2.4 / wall_correction(model);
}

/* The first vortex of a porous mask fills its largest pore, which the mean width does not show. */
static lbeig_status vortex_width(const struct model *model, double *width, lbeig_error *error) {
    *width = mean_width(model);
    if (!model->domain.mask || model->wall_links == 0 || model->team) {
        return LBEIG_OK;
    }
    struct sector whole;
    double radius = 0;
    TRY(sector_init(&whole, model, NULL, error));
    const lbeig_status status = largest_pore_radius(&whole, &radius, error);
    sector_release(&whole);
    *width = fmax(*width, 2 * radius);
    return status;
}

/* A window long enough to stop the lowest sound wave, unless the last mode wanted, which decays at
 * about `rate`, would fade under it. Past that, Arnoldi separates modes in fewer steps than a
 * longer window does. It is sampled as seldom as viscosity damps the aliases. */
static struct window window_for(const struct model *model, double rate) {
    const double for_sound =
        SOUND_CROSSINGS * longest_side(&model->domain) / model->lattice.sound_speed;
    const double bounded = fmin(fmax(for_sound, LEAST_FADING / rate), MOST_FADING / rate);
    const double duration = fmax(bounded, SHORTEST_WINDOW);
    const double viscosity = model->collision.longitudinal_viscosity;
    const double stride = fmin(sqrt(viscosity * duration), duration / FEWEST_SAMPLES);
    return (struct window){.duration = duration, .stride = (int)fmin(stride, LONGEST_STRIDE) | 1};
}

static lbeig_status open_class(struct stokes *self, const struct symmetry_class *symmetry,
                               struct strategy strategy, lbeig_error *error) {
    const int index = self->selection.subspace_count;
    struct class_search *class = &self->classes[index];
    TRY(class_search_init(class, self->model, symmetry, NULL, &self->list->solver, error));
    strategy.filter = WINDOW_FILTER;
    /* A second copy of an eigenvalue would not change the first mode. */
    class->routed.search.is_simple |= self->selection.wanted == 1;
    self->subspaces[index] = class_search_prepare(class, strategy, true);
    self->selection.subspace_count++;
    return LBEIG_OK;
}

static void release_classes(struct stokes *self) {
    for (int i = self->selection.subspace_count; i-- > 0;) {
        mode_list_account(self->list, &self->classes[i]);
        class_search_release(&self->classes[i]);
    }
    self->selection.subspace_count = 0;
    self->selection.count = 0;
}

/* In a square, disk, cube or ball the first mode is one vortex, odd across two mirrors, and its
 * eigenvalue is known. That carries over to the scheme if the grid resolves the mean free path. */
static bool wants_only_the_vortex(const struct stokes *self) {
    const struct model *model = self->model;
    const lbeig_collision *rates = &model->collision.rates;
    const int dimension = model->lattice.dimension;
    const double free_path =
        fmax(fmax(sigma_of(rates->s_nu), sigma_of(rates->s_q)), LEAST_FREE_PATH);
    return self->selection.wanted <= (dimension == 3 ? 3 : 1) && model->mirror[0] &&
           model->swap[0][1] && model->swap[0][dimension - 1] &&
           model->domain.size[0] >= RESOLVED_PATHS * free_path &&
           !isnan(known_eigenvalue(model, 0));
}

/* Leaves no modes if the vortex is not where it should be. */
static lbeig_status find_vortex(struct stokes *self, lbeig_error *error) {
    const double rate = known_eigenvalue(self->model, 0) * unit_rate(self->model);
    const struct strategy strategy = {.count = 1,
                                      .searches = 1,
                                      .spare = spare_for(self->model, mean_width(self->model)),
                                      .window = window_for(self->model, rate),
                                      .shift = exp(-rate),
                                      .iteration = BY_ARPACK,
                                      .is_pinpointed = true};
    struct symmetry_class classes[MAX_CLASSES];
    const int count = symmetry_classes(self->model, classes);
    for (int i = 0; i < count; i++) {
        const int *parity = classes[i].parity;
        if ((parity[0] < 0) + (parity[1] < 0) + (parity[2] < 0) == 2) {
            TRY(open_class(self, &classes[i], strategy, error));
        }
    }
    TRY(selection_start(&self->selection, error));
    const struct eigenpair *found = self->selection.count ? self->selection.picks->pair : NULL;
    if (!found || fabs(log(cabs(found->z)) + rate) > VORTEX_TOLERANCE * rate) {
        release_classes(self);
    }
    return LBEIG_OK;
}

/* The shift lies half-way to the last mode wanted, so that it reaches that and z = 1 alike. */
static lbeig_status search_all_classes(struct stokes *self, lbeig_error *error) {
    const struct model *model = self->model;
    const int wanted = (int)self->selection.wanted;
    const double least = weyl_wave_number(&model->domain, wanted);
    const int shares = symmetry_parts(model);
    struct symmetry_class classes[MAX_CLASSES];
    const int count = symmetry_classes(model, classes);
    double width = 0;
    TRY(vortex_width(model, &width, error));
    const double wave_number = model->domain.mask ? fmax(least, VORTEX_WAVE / width) : least;
    const int masses =
        (int)fmin((double)model->domain.pockets, wanted == 1 ? STRAY_MASSES : INFINITY);
    const struct strategy strategy = {
        .count = (wanted + masses) / shares + 2,
        .searches = count,
        .spare = spare_for(model, width),
        .window = window_for(model, rate_at(model, least + wall_correction(model))),
        .shift = exp(-fmin(rate_at(model, wave_number) / 2, 0.5)),
        .iteration = BY_ARPACK};
    for (int i = 0; i < count; i++) {
        TRY(open_class(self, &classes[i], strategy, error));
    }
    return selection_complete(&self->selection, error);
}

static size_t count_slower_wall_modes(const struct stokes *self, double complex z) {
    size_t count = 0;
    for (int i = 0; i < self->selection.subspace_count; i++) {
        const struct spectrum *spectrum = &self->classes[i].routed.search.spectrum;
        for (size_t k = 0; k < spectrum->count; k++) {
            const struct eigenpair *pair = &spectrum->pairs[k];
            const bool is_bound =
                pair->label == LBEIG_KIND_WALL || pair->label == LBEIG_KIND_CORNER;
            count += is_bound && cabs(pair->z) > cabs(z) ? (size_t)self->subspaces[i].copies : 0;
        }
    }
    return count;
}

static lbeig_status hand_over(struct stokes *self, lbeig_error *error) {
    struct selection *selection = &self->selection;
    if (selection->count < selection->wanted) {
        return REFUSE(error, "modes", "this grid resolves %zu Stokes modes, not %zu; refine it%s",
                      selection->count, selection->wanted,
                      shear_limit(self->model) > LEAST_KEPT ? ", or lower the viscosity" : "");
    }
    TRY(bound_by_reciprocity(selection, error));
    for (size_t i = 0; i < selection->wanted; i++) {
        const struct pick *pick = &selection->picks[i];
        TRY(mode_list_add(self->list, pick->subspace->owner, pick->copy, pick->pair,
                          LBEIG_KIND_SHEAR, error));
        lbeig_mode *mode = mode_list_last(self->list);
        mode->gamma = mode->gamma_r / unit_rate(self->model);
        mode->reference = known_eigenvalue(self->model, (int)i);
    }
    const struct eigenpair *last = selection->picks[selection->wanted - 1].pair;
    self->list->summary.wall_modes = count_slower_wall_modes(self, last->z);
    return LBEIG_OK;
}

/* Waves shorter than three nodes are not told from staggered modes. A small grid may have a few
 * more modes than Weyl's law allows, and is quickly searched for them. */
static double most_modes(const struct domain *domain) {
    const double half = floor((domain->dimension - 1) * (double)domain->nodes / 2);
    const double resolved = floor(weyl_count(domain, 2 * M_PI / 3));
    return fmax(fmin(half, fmax(resolved, FEW_MODES)), 1);
}

static lbeig_status check_request(const struct model *model, int wanted, lbeig_error *error) {
    const int dimension = model->lattice.dimension;
    TRY(model_require_fluid(model, "the study of Stokes modes", error));
    if (dimension == 1) {
        return REFUSE(error, "domain", "a tube has no shear modes; choose a 2D or 3D domain");
    }
    if (!model_is_at_rest(model) || model_is_driven(model)) {
        return REFUSE(error, "ux", "Stokes modes are those of a fluid at rest");
    }
    const double most = most_modes(&model->domain);
    if (wanted < 1 || wanted > most) {
        return REFUSE(
            error, "modes",
            "on this grid the number of modes must lie between 1 and %.0f, and %d does not", most,
            wanted);
    }
    const double fastest = exp(-rate_at(model, weyl_wave_number(&model->domain, wanted)));
    if (model->collision.rates.s_nu < 1 && fastest < shear_limit(model)) {
        return REFUSE(error, "modes",
                      "Stokes mode %d would decay too fast for the stress to follow; refine the "
                      "grid, or lower the viscosity",
                      wanted);
    }
    return decay_check(rate_at(model, weyl_wave_number(&model->domain, 1) + wall_correction(model)),
                       error);
}

/* ---- A periodic box, whose modes are plane waves ---- */

struct plane_wave {
    double z, condition, wave[3];
    double complex populations[MAX_Q];
};

struct plane_waves {
    size_t count, capacity;
    struct plane_wave *items;
};

/* Adds the eigenvalues of the symbol that may be those of shear. LAPACK reads it transposed. */
static lbeig_status add_plane_waves(const struct model *model, const double wave[3],
                                    struct plane_waves *list, lbeig_error *error) {
    const size_t q = (size_t)model->lattice.q;
    double complex matrix[q * q];
    collision_symbol(&model->collision, model->collision.uniform, wave, NULL, 1, matrix);
    SCOPED(dense_solution_release) struct dense_solution solution = {0};
    TRY(dense_solve(q, true, (double *)matrix, BOTH_VECTORS, &solution, error));
    for (size_t i = 0; i < q; i++) {
        const double complex z = solution.right[i].z;
        if (creal(z) <= shear_limit(model) || fabs(cimag(z)) > (1 - creal(z)) / SHEAR_MARGIN) {
            continue;
        }
        TRY_ALLOCATED(reserve(&list->items, &list->capacity, list->count + 1, sizeof *list->items),
                      error);
        struct plane_wave *added = &list->items[list->count++];
        *added = (struct plane_wave){creal(z), .wave = {wave[0], wave[1], wave[2]}};
        double complex overlap = 0;
        for (size_t j = 0; j < q; j++) {
            added->populations[j] = conj(eigenpair_entry(&solution.left[i], j));
            overlap += eigenpair_entry(&solution.right[i], j) * added->populations[j];
        }
        added->condition = 1 / cabs(overlap);
    }
    return LBEIG_OK;
}

static int by_decay(const void *first, const void *second) {
    const struct plane_wave *a = first, *b = second;
    return (a->z < b->z) - (a->z > b->z);
}

/* Takes one of k and -k, as far out as twice Weyl's law says and as the grid resolves. */
static lbeig_status list_plane_waves(const struct model *model, size_t wanted,
                                     struct plane_waves *list, lbeig_error *error) {
    const int *size = model->domain.size;
    const double longest = 2 * M_PI / longest_side(&model->domain);
    const double most =
        fmin(2 * weyl_wave_number(&model->domain, (int)wanted) + longest, 2 * M_PI / 3);
    int x[3] = {0};
    while (box_next(size, x)) {
        double wave[3];
        for (int axis = 0; axis < 3; axis++) {
            wave[axis] = 2 * M_PI * remainder(x[axis], size[axis]) / size[axis];
        }
        const double sense = wave[0] != 0 ? wave[0] : wave[1] != 0 ? wave[1] : wave[2];
        TRY(sense > 0 && magnitude_of(wave) <= most ? add_plane_waves(model, wave, list, error)
                                                    : LBEIG_OK);
    }
    if (list->items) {
        qsort(list->items, list->count, sizeof *list->items, by_decay);
    }
    return LBEIG_OK;
}

/* Appends the real part of `phase` times the wave, if the step confirms it as a mode of shear. */
static lbeig_status add_standing_wave(lbeig_modes *list, struct class_search *class,
                                      const struct plane_wave *plane, double complex phase,
                                      double *vector, lbeig_error *error) {
    const size_t q = (size_t)list->model->lattice.q;
    for (struct walk at = sector_walk(&class->sector); at.is_valid;
         sector_advance(&class->sector, &at)) {
        const double complex factor = phase * cexp(I * dot_mixed(at.x, plane->wave));
        for (size_t j = 0; j < q; j++) {
            vector[at.node * q + j] = creal(factor * plane->populations[j]);
        }
    }
    SCOPED(spectrum_release) struct spectrum found = {0};
    struct mode_labels labels;
    TRY(spectrum_add(&found, &class->step, &(struct eigenpair){plane->z, .re = vector}, error));
    TRY(mode_classify(&class->sector, NULL, found.pairs, false, &labels, error));
    found.pairs->condition = plane->condition;
    found.pairs->error_bound = plane->condition * (found.pairs->residual + DBL_EPSILON);
    if (labels.kind != LBEIG_KIND_SHEAR || found.pairs->residual > list->solver.tolerance) {
        return LBEIG_OK;
    }
    TRY(mode_list_add(list, class, 0, found.pairs, LBEIG_KIND_SHEAR, error));
    mode_list_last(list)->gamma = mode_list_last(list)->gamma_r / unit_rate(list->model);
    return LBEIG_OK;
}

/* Leaves no modes unless it finds all that are wanted. */
static lbeig_status find_plane_waves(lbeig_modes *list, size_t wanted, lbeig_error *error) {
    SCOPED(class_search_release) struct class_search class = {0};
    TRY(class_search_init(&class, list->model, &whole_class, NULL, &list->solver, error));
    SCOPED(free_at) double *vector = allocate(class.sector.order, sizeof *vector);
    struct plane_waves waves = {0};
    lbeig_status status =
        vector ? list_plane_waves(list->model, wanted, &waves, error) : OUT_OF_MEMORY(error);
    for (size_t i = 0; status == LBEIG_OK && i < 2 * waves.count && list->count < wanted; i++) {
        status = add_standing_wave(list, &class, &waves.items[i / 2], i % 2 ? I : 1, vector, error);
    }
    free(waves.items);
    mode_list_filter(list, NULL, list->count == wanted ? wanted : 0);
    return status;
}

static bool has_plane_waves(const lbeig_modes *list) {
    const struct model *model = list->model;
    return model->wall_links == 0 && model->domain.nodes == model->domain.cells && !model->base &&
           !model->team && list->solver.route == LBEIG_AUTO && !list->solver.left_vectors;
}

static lbeig_status solve(struct stokes *self, lbeig_error *error) {
    TRY(has_plane_waves(self->list) ? find_plane_waves(self->list, self->selection.wanted, error)
                                    : LBEIG_OK);
    if (self->list->count > 0) {
        return LBEIG_OK;
    }
    if (wants_only_the_vortex(self)) {
        TRY(find_vortex(self, error));
    }
    if (self->selection.count == 0) {
        TRY(search_all_classes(self, error));
    }
    return hand_over(self, error);
}

static lbeig_status study(lbeig_modes *list, const void *request, lbeig_error *error) {
    const int wanted = *(const int *)request;
    mode_list_share_out(list, wanted);
    TRY(check_request(list->model, wanted, error));
    struct stokes self = {.list = list, .model = list->model};
    self.selection = (struct selection){
        .subspaces = self.subspaces,
        .wanted = (size_t)wanted,
        .target = 1,
        .accepts = is_shear,
        .is_aligned = true,
        .limit = shear_limit(list->model),
        .most_others = MOST_OTHER_PAIRS,
        .crowding = "too many other modes decay as slowly as the Stokes modes wanted; lower the "
                    "viscosity, refine the grid or ask for fewer modes"};
    const lbeig_status status = solve(&self, error);
    release_classes(&self);
    free(self.selection.picks);
    return status;
}

lbeig_status lbeig_stokes(const lbeig_problem *problem, const lbeig_solver *solver, int count,
                          lbeig_modes **modes, lbeig_error *error) {
    return mode_list_run(problem, solver, study, &count, modes, error);
}
