/* The resolvent, as that of the bulk with a correction for the walls, on a rectangle with two
 * mirrors, in real arithmetic. It acts on the amplitudes of standing waves, so that an iteration
 * needs no transform of the whole field, and N may as well be prime. */
#include "base/vector.h"
#include "operator/resolvent/standing.h"

#include <assert.h>
#include <cblas.h>
#include <lapacke.h>
#include <string.h>

/* The two walls of a quarter rectangle, as a correction of low rank.
 *
 * Let P be the step without walls, which standing waves split into one block for each wave vector.
 * Then A = P + U V, where U picks the populations that enter from a wall, each with its mirror
 * images, and V holds their rows in A less their rows in P. With G = (P - shift I)^-1, Woodbury's
 * identity is
 *
 *     (A - shift I)^-1 = G - G U (I + V G U)^-1 V G,
 *
 * and only the capacitance matrix I + V G U is dense. Only the few lines of nodes next to a wall
 * are ever transformed. */

/* A column of U lies on the line of nodes next to its wall. A row of V reads the lines from one
 * node outside its wall to two nodes inside. */
#define TRACE_LINES (NODES_OUTSIDE + 1 + NODES_PAST)

/* The nodes that a wall's rule may read. */
#define RULE_NODES 3

/* A population that enters from a wall. It has a column of U and a row of V. */
struct wall_slot {
    int x[3], j;
};

struct wall_row {
    int wall; /* the axis across it */
    int count;
    struct wall_node {
        int x[2];
        double weight[COMPONENTS];
    } nodes[RULE_NODES + 1];
};

/* V or U^T: a row for each slot, which reads so many lines from the first. */
struct wall_rows {
    int first, lines;
    struct wall_row *row; /* [slots] */
};

struct capacitance {
    const struct standing_waves *waves;
    size_t slot_count;
    struct wall_slot *slots;
    struct wall_rows u, v;
    double *factors;    /* [slots][slots] */
    lapack_int *pivots; /* [slots] */
    double *strength;   /* [slots] */
    double *lines;      /* [2][COMPONENTS][TRACE_LINES][longest] scratch */
    double *traces;     /* the same */
    size_t longest;     /* positions along the longer axis */
};

/* A source on a wall is split into channels. Channel m, where c_m points into the fluid, excites
 * component m and its partner of the other parity across the wall, with one profile along it. */

#define TRACE_PARTS (2 * COMPONENTS * TRACE_LINES)

static const struct lattice *lattice_of(const struct capacitance *self) {
    return &self->waves->sector->model->lattice;
}

static struct wall_node *find_node(struct wall_row *row, int x, int y) {
    for (int i = 0; i < row->count; i++) {
        if (row->nodes[i].x[0] == x && row->nodes[i].x[1] == y) {
            return &row->nodes[i];
        }
    }
    assert(row->count <= RULE_NODES);
    row->nodes[row->count] = (struct wall_node){.x = {x, y}};
    return &row->nodes[row->count++];
}

static void list_slots(struct capacitance *self, struct arena *arena) {
    const struct sector *sector = self->waves->sector;
    const struct domain *domain = &sector->model->domain;
    size_t capacity = 0;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        for (int j = 0; (at.x[0] == 0 || at.x[1] == 0) && j < COMPONENTS; j++) {
            if (!domain_has_node(domain, at.x, lattice_of(self)->c[j], -1) &&
                sector_is_free(sector, at.x, j) &&
                arena_reserve(arena, &self->slots, &capacity, self->slot_count + 1,
                              sizeof *self->slots)) {
                self->slots[self->slot_count++] = (struct wall_slot){{at.x[0], at.x[1]}, j};
            }
        }
    }
}

/* Those that are distinct, and itself. */
static int count_images(const struct sector *sector, const struct wall_slot *slot) {
    int count = 1;
    for (int axis = 0; axis < 2; axis++) {
        const bool is_along = sector->model->lattice.c[slot->j][axis] == 0;
        count *= is_along && sector_on_mirror(sector, slot->x, axis) ? 1 : 2;
    }
    return count;
}

static void compile_slot(const struct capacitance *self, size_t r) {
    const struct standing_waves *waves = self->waves;
    const struct wall_slot *slot = &self->slots[r];
    struct wall_row *column = &self->u.row[r];
    struct wall_row *row = &self->v.row[r];
    row->wall = slot->x[0] == 0 && lattice_of(self)->c[slot->j][0] > 0 ? 0 : 1;
    column->wall = row->wall;
    cblas_daxpy(COMPONENTS, count_images(waves->sector, slot), &waves->analysis[0][slot->j],
                COMPONENTS, find_node(column, slot->x[0], slot->x[1])->weight, 1);
    struct row correction;
    const int *c = lattice_of(self)->c[slot->j];
    model_row(waves->sector->model, AFTER_STREAMING, slot->x, slot->j, &correction);
    row_add(&correction, (int[]){-c[0], -c[1], 0}, slot->j, AFTER_COLLISION, -1);
    for (const struct term *t = correction.terms; t < correction.terms + correction.count; t++) {
        const double *mix =
            t->quantity == AFTER_COLLISION ? waves->collided[t->index] : waves->synthesis[t->index];
        struct wall_node *node =
            find_node(row, slot->x[0] + t->offset[0], slot->x[1] + t->offset[1]);
        cblas_daxpy(COMPONENTS, t->weight, mix, 1, node->weight, 1);
    }
}

/* Sums amplitudes [ky][kx] of component m over the wave numbers across a wall, at `count` nodes
 * from the first. The result is [node][wave number along the wall]. */
static void sum_across(const struct standing_waves *waves, int wall, int m,
                       const double *amplitudes, int first, int count, double *lines) {
    const int across = waves->axis[wall].count;
    const int along = waves->axis[!wall].count;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, wall == 0 ? CblasTrans : CblasNoTrans, count, along,
                across, 1, standing_wave(waves, wall, m, first), across, amplitudes,
                waves->axis[0].count, 0, lines, along);
}

/* Work space for the columns of one channel. */
struct channel {
    int wall, component;
    double *amplitudes; /* [cells] */
    double *profiles;   /* [COMPONENTS][positions across][wave numbers along] */
    double *by_wave;    /* [slots][wave numbers along] */
    double *by_node;    /* [nodes along][slots] */
};

/* Component m of G times the channel, for a source with amplitude 1 at every wave number along the
 * wall. Those do not mix, so one array holds the response to each. */
VECTORISED static void respond(const struct standing_waves *waves, const struct channel *channel,
                               int m) {
    const int wall = channel->wall;
    const int partner = waves->sector->model->lattice.mirror[wall][channel->component];
    const double *even = standing_wave(waves, wall, channel->component, 0);
    const double *odd = standing_wave(waves, wall, partner, 0);
    const int nx = waves->axis[0].count;
    for (int ky = 0; ky < waves->axis[1].count; ky++) {
        double *line = channel->amplitudes + (ptrdiff_t)ky * nx;
        for (int first = 0; first < nx; first += GREEN_LANES) {
            const double *from_even = (*standing_green(waves, first, ky))[m][channel->component];
            const double *from_odd = (*standing_green(waves, first, ky))[m][partner];
            for (int lane = 0; lane < GREEN_LANES && first + lane < nx; lane++) {
                const int k = wall == 0 ? first + lane : ky;
                line[first + lane] = from_even[lane] * even[k] + from_odd[lane] * odd[k];
            }
        }
    }
}

static double *profile_of(const struct standing_waves *waves, const struct channel *channel, int m,
                          int x) {
    const ptrdiff_t line = m * waves->axis[channel->wall].positions + x + NODES_OUTSIDE;
    return channel->profiles + line * waves->axis[!channel->wall].count;
}

/* Row r of V applied to the response to each wave along the wall. */
VECTORISED static void probe_profiles(const struct capacitance *self, const struct channel *channel,
                                      size_t r) {
    const struct standing_waves *waves = self->waves;
    const int wall = channel->wall;
    const int along = waves->axis[!wall].count;
    const struct wall_row *row = &self->v.row[r];
    double *restrict sum = channel->by_wave + r * (size_t)along;
    memset(sum, 0, (size_t)along * sizeof *sum);
    for (const struct wall_node *node = row->nodes; node < row->nodes + row->count; node++) {
        for (int m = 0; m < COMPONENTS; m++) {
            const double *wave = standing_wave(waves, !wall, m, node->x[!wall]);
            const double *profile = profile_of(waves, channel, m, node->x[wall]);
            for (int k = 0; k < along; k++) {
                sum[k] += node->weight[m] * wave[k] * profile[k];
            }
        }
    }
}

static void add_channel(const struct capacitance *self, const struct channel *channel) {
    const struct standing_waves *waves = self->waves;
    const int wall = channel->wall;
    const int along = waves->axis[!wall].count;
    const size_t count = self->slot_count;
    for (int m = 0; m < COMPONENTS; m++) {
        respond(waves, channel, m);
        sum_across(waves, wall, m, channel->amplitudes, -NODES_OUTSIDE, waves->axis[wall].positions,
                   profile_of(waves, channel, m, -NODES_OUTSIDE));
    }
    for (size_t r = 0; r < count; r++) {
        probe_profiles(self, channel, r);
    }
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, along, (int)count, along, 1,
                standing_wave(waves, !wall, channel->component, 0), along, channel->by_wave, along,
                0, channel->by_node, (int)count);
    for (size_t r = 0; r < count; r++) {
        const double share = self->u.row[r].nodes[0].weight[channel->component];
        if (self->u.row[r].wall == wall && share != 0) {
            const double *response = channel->by_node + (size_t)self->slots[r].x[!wall] * count;
            cblas_daxpy((int)count, share, response, 1, self->factors + r * count, 1);
        }
    }
}

/* Fills the columns of the slots of one wall. False if memory ran out. */
static bool add_wall(const struct capacitance *self, int wall) {
    const struct standing_waves *waves = self->waves;
    const size_t along = (size_t)waves->axis[!wall].count;
    const size_t profiles = COMPONENTS * (size_t)waves->axis[wall].positions * along;
    double *space = allocate(waves->cells + profiles + 2 * self->slot_count * along, sizeof *space);
    if (!space) {
        return false;
    }
    struct channel channel = {.wall = wall, .amplitudes = space, .profiles = space + waves->cells};
    channel.by_wave = channel.profiles + profiles;
    channel.by_node = channel.by_wave + self->slot_count * along;
    for (channel.component = 0; channel.component < COMPONENTS; channel.component++) {
        if (lattice_of(self)->c[channel.component][wall] > 0) {
            add_channel(self, &channel);
        }
    }
    free(space);
    return true;
}

static void allocate_arrays(struct capacitance *self, struct arena *arena) {
    const struct wave_axis *axis = self->waves->axis;
    const size_t count = self->slot_count;
    self->longest = (size_t)axis[axis[1].positions > axis[0].positions].positions;
    self->u = (struct wall_rows){0, 1, arena_allocate(arena, count, sizeof *self->u.row)};
    self->v = (struct wall_rows){-NODES_OUTSIDE, TRACE_LINES,
                                 arena_allocate(arena, count, sizeof *self->v.row)};
    self->factors = arena_allocate(arena, count * count, sizeof *self->factors);
    self->pivots = arena_allocate(arena, count, sizeof *self->pivots);
    self->strength = arena_allocate(arena, count, sizeof *self->strength);
    self->lines = arena_allocate(arena, self->longest * TRACE_PARTS, sizeof *self->lines);
    self->traces = arena_allocate(arena, self->longest * TRACE_PARTS, sizeof *self->traces);
}

static lbeig_status capacitance_init(struct capacitance *self, const struct standing_waves *waves,
                                     double shift, struct arena *arena, lbeig_error *error) {
    *self = (struct capacitance){.waves = waves};
    list_slots(self, arena);
    allocate_arrays(self, arena);
    TRY(arena_status(arena, error));
    const size_t count = self->slot_count;
    for (size_t r = 0; r < count; r++) {
        compile_slot(self, r);
    }
    bool filled = true;
#pragma omp parallel for reduction(&& : filled) num_threads(standing_setup_threads(waves))
    for (int wall = 0; wall < 2; wall++) {
        filled = filled && add_wall(self, wall);
    }
    TRY_ALLOCATED(filled, error);
    for (size_t r = 0; r < count; r++) {
        self->factors[r * count + r] += 1;
    }
    const int n = (int)count;
    if (LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, self->factors, n, self->pivots) != 0) {
        return resolvent_singular(shift, error);
    }
    return LBEIG_OK;
}

/* The part of `lines` or `traces` that belongs to one component at one wall. */
static double *part_of(const struct capacitance *self, double *array, int wall, int m) {
    return array + (size_t)(wall * COMPONENTS + m) * TRACE_LINES * self->longest;
}

/* The value of component m at a node that one of `rows` reads. */
static double *trace_at(const struct capacitance *self, const struct wall_rows *rows, int wall,
                        const int x[2], int m) {
    return part_of(self, self->traces, wall, m) + (size_t)(x[wall] - rows->first) * self->longest +
           (size_t)(x[!wall] + NODES_OUTSIDE);
}

/* strength <- rows y. */
static void read_walls(const struct capacitance *self, const struct wall_rows *rows,
                       const double *y) {
    const struct standing_waves *waves = self->waves;
#pragma omp parallel for
    for (int part = 0; part < 2 * COMPONENTS; part++) {
        const int wall = part % 2;
        const int m = part / 2;
        const struct wave_axis *along = &waves->axis[!wall];
        double *lines = part_of(self, self->lines, wall, m);
        sum_across(waves, wall, m, y + (size_t)m * waves->cells, rows->first, rows->lines, lines);
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, rows->lines, along->positions,
                    along->count, 1, lines, along->count,
                    standing_wave(waves, !wall, m, -NODES_OUTSIDE), along->count, 0,
                    part_of(self, self->traces, wall, m), (int)self->longest);
    }
    for (size_t r = 0; r < self->slot_count; r++) {
        const struct wall_row *row = &rows->row[r];
        double sum = 0;
        for (const struct wall_node *node = row->nodes; node < row->nodes + row->count; node++) {
            for (int m = 0; m < COMPONENTS; m++) {
                sum += node->weight[m] * *trace_at(self, rows, row->wall, node->x, m);
            }
        }
        self->strength[r] = sum;
    }
}

/* Leaves in `lines` the amplitudes along the walls of rows^T strength. */
static void excite_walls(const struct capacitance *self, const struct wall_rows *rows) {
    memset(self->traces, 0, self->longest * TRACE_PARTS * sizeof *self->traces);
    for (size_t r = 0; r < self->slot_count; r++) {
        const struct wall_row *row = &rows->row[r];
        for (const struct wall_node *node = row->nodes; node < row->nodes + row->count; node++) {
            for (int m = 0; m < COMPONENTS; m++) {
                *trace_at(self, rows, row->wall, node->x, m) += node->weight[m] * self->strength[r];
            }
        }
    }
#pragma omp parallel for
    for (int part = 0; part < 2 * COMPONENTS; part++) {
        const int wall = part % 2;
        const int m = part / 2;
        const struct wave_axis *along = &self->waves->axis[!wall];
        for (size_t line = 0; line < (size_t)rows->lines; line++) {
            cblas_dgemv(CblasRowMajor, CblasTrans, along->positions, along->count, 1,
                        standing_wave(self->waves, !wall, m, -NODES_OUTSIDE), along->count,
                        part_of(self, self->traces, wall, m) + line * self->longest, 1, 0,
                        part_of(self, self->lines, wall, m) + line * self->longest, 1);
        }
    }
}

/* Finds the sources U (I + V G U)^-1 V y, or those of the transpose. They lie along the walls. */
static void capacitance_solve(const struct capacitance *self, bool is_transposed, const double *y) {
    const int n = (int)self->slot_count;
    read_walls(self, is_transposed ? &self->u : &self->v, y);
    LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, is_transposed ? 'T' : 'N', n, 1, self->factors, n,
                        self->pivots, self->strength, n);
    excite_walls(self, is_transposed ? &self->v : &self->u);
}

/* The amplitudes of those sources at one ky, as [m][kx] with `stride` between components. */
static VECTORISED void capacitance_sources(const struct capacitance *self, bool is_transposed,
                                           int ky, double *line, size_t stride) {
    const struct standing_waves *waves = self->waves;
    const struct wall_rows *rows = is_transposed ? &self->v : &self->u;
    for (int m = 0; m < COMPONENTS; m++, line += stride) {
        for (int l = 0; l < rows->lines; l++) {
            const size_t start = (size_t)l * self->longest;
            const double *across_left = standing_wave(waves, 0, m, rows->first + l);
            const double along_left = (part_of(self, self->lines, 0, m) + start)[ky];
            const double across_bottom = standing_wave(waves, 1, m, rows->first + l)[ky];
            const double *along_bottom = part_of(self, self->lines, 1, m) + start;
            for (int kx = 0; kx < waves->axis[0].count; kx++) {
                line[kx] = (l > 0 ? line[kx] : 0) + along_left * across_left[kx] +
                           across_bottom * along_bottom[kx];
            }
        }
    }
}

/* ---- The resolvent ---- */

struct cosine {
    struct linop_base base;
    struct standing_waves waves;
    struct capacitance capacitance;
    double *scratch; /* [2 COMPONENTS + 1][cells] */
};

static bool suits(const struct resolvent_request *request) {
    const struct sector *sector = request->sector;
    const struct model *model = sector->model;
    const struct lattice *lattice = &model->lattice;
    const bool is_d2q9 = lattice->dimension == 2 && lattice->q == COMPONENTS &&
                         lattice->reach == 1 && lattice->set[COMPONENTS - 1] == 0;
    const bool is_local = model->collision.tap_count == 0 && model->link_reach <= NODES_PAST &&
                          model->link_nodes <= RULE_NODES;
    return is_d2q9 && is_local && sector->parity[0] && sector->parity[1] &&
           model->domain.nodes == model->domain.cells && !resolvent_is_complex(request) &&
           !model->base;
}

/* G and the scratch take about 110 numbers a cell, and a solve reads all that is stored once. */
static struct linop_cost cost(const struct resolvent_request *request) {
    const struct sector *sector = request->sector;
    const double cells = (double)sector->cells;
    const double slots =
        (double)sector->model->wall_links * cells / (double)sector->model->domain.cells;
    const double side = sector->size[sector->size[1] > sector->size[0]];
    const double numbers = 110 * cells + slots * slots + 4 * side * (side + slots);
    return (struct linop_cost){.setup_seconds = 1e-6 * cells + 2e-11 * slots * slots * slots,
                               .apply_seconds = 1e-9 * numbers,
                               .bytes = numbers * sizeof(double)};
}

/* One block of G, for its first `lanes` wave numbers. Components lie `cells` apart. */
static inline void multiply_block(green_block green, bool is_transposed, int lanes, size_t cells,
                                  const double *x, bool subtracts, double *y) {
    double from[COMPONENTS][GREEN_LANES] = {{0}};
    for (size_t k = 0; k < COMPONENTS; k++) {
        memcpy(from[k], x + k * cells, (size_t)lanes * sizeof *x);
    }
    for (size_t m = 0; m < COMPONENTS; m++, y += cells) {
        double sum[GREEN_LANES] = {0};
        for (size_t k = 0; k < COMPONENTS; k++) {
            const double *entry = is_transposed ? green[k][m] : green[m][k];
#pragma omp simd
            for (int lane = 0; lane < GREEN_LANES; lane++) {
                sum[lane] += entry[lane] * from[k][lane];
            }
        }
        for (int lane = 0; lane < lanes; lane++) {
            y[lane] = subtracts ? y[lane] - sum[lane] : sum[lane];
        }
    }
}

/* y <- G x at one ky, or y <- y - G x. Likewise with G^T. */
VECTORISED static void multiply_line(const struct standing_waves *waves, bool is_transposed, int ky,
                                     const double *x, bool subtracts, double *y) {
    const int nx = waves->axis[0].count;
    for (int kx = 0; kx < nx; kx += GREEN_LANES) {
        const size_t at = (size_t)ky * (size_t)nx + (size_t)kx;
        green_block *green = standing_green(waves, kx, ky);
        if (nx - kx >= GREEN_LANES) { /* a constant count unrolls */
            multiply_block(*green, is_transposed, GREEN_LANES, waves->cells, x + at, subtracts,
                           y + at);
        } else {
            multiply_block(*green, is_transposed, nx - kx, waves->cells, x + at, subtracts, y + at);
        }
    }
}

static void solve(const void *context, bool is_transposed, const double *x, double *y) {
    const struct cosine *self = context;
    const struct standing_waves *waves = &self->waves;
#pragma omp parallel for
    for (int ky = 0; ky < waves->axis[1].count; ky++) {
        multiply_line(waves, is_transposed, ky, x, false, y);
    }
    capacitance_solve(&self->capacitance, is_transposed, y);
#pragma omp parallel for
    for (int ky = 0; ky < waves->axis[1].count; ky++) {
        double *line = self->scratch + (ptrdiff_t)ky * waves->axis[0].count;
        capacitance_sources(&self->capacitance, is_transposed, ky, line, waves->cells);
        multiply_line(waves, is_transposed, ky, self->scratch, true, y);
    }
}

static void restore(void *context, const double *x, double *y) {
    const struct cosine *self = context;
    standing_waves_to_state(&self->waves, x, self->scratch, y);
}

/* A left vector takes the transpose of the map from a state to its amplitudes. That is restore()
 * but for the norms: a component mixes 2^|c|^2 populations, and a node on a mirror has no image. */
static void restore_left(void *context, const double *x, double *y) {
    const struct cosine *self = context;
    const struct sector *sector = self->waves.sector;
    double *symmetric = self->scratch + (COMPONENTS + 1) * self->waves.cells;
    restore(context, x, symmetric);
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        const int mirrors = sector_on_mirror(sector, at.x, 0) + sector_on_mirror(sector, at.x, 1);
        for (size_t j = 0; j < COMPONENTS; j++) {
            const int *c = sector->model->lattice.c[j];
            symmetric[at.node * COMPONENTS + j] /= 1 << (dot_int(c, c) + mirrors);
        }
    }
    resolvent_extend_left(sector, symmetric, y);
}

static lbeig_status build(struct cosine *self, const struct resolvent_request *request,
                          lbeig_error *error) {
    struct arena *arena = &self->base.arena;
    self->scratch =
        arena_allocate(arena, 2 * request->sector->order + request->sector->cells, sizeof(double));
    TRY(standing_waves_init(&self->waves, request->sector, creal(request->shift), arena, error));
    return capacitance_init(&self->capacitance, &self->waves, creal(request->shift), arena, error);
}

static lbeig_status create(const struct resolvent_request *request, struct linop *op,
                           lbeig_error *error) {
    struct cosine *self = linop_create(op, request->sector->order, false, sizeof *self, solve);
    op->restore = restore;
    op->adjoint.restore = restore_left;
    return linop_conclude(op, self ? build(self, request, error) : OUT_OF_MEMORY(error));
}

const struct resolvent_method cosine_resolvent = {suits, cost, create};
