/* Which entries of an array belong to the fluid.
 *
 * The spectrum of a matrix is that of the strongly connected components of its graph, in which an
 * entry leads to those that it reads. A component that is one loop of copies holds populations that
 * flip inside a solid, or values that are never updated. Any other that has a loop mixes its
 * entries, and is fluid. So is all that it reads. */
#include "operator/own/own_step.h"

/* A weight within so many times its error of 1 or -1 is a copy. */
#define COPY_ERRORS 10

#define UNSEEN 0

enum component_kind {
    TRANSIENT, /* one entry, which does not read itself */
    LOOP,
    MIXING,
    SHADOW /* it mixes, but behind a wall */
};

/* Tarjan's search, SIAM J. Comput. 1, 146 (1972). A component ends after all that it reads. */
struct graph {
    struct own_step *step;
    uint32_t *number, *lowest; /* [entries] in the order of the search, from 1 */
    uint32_t *component;       /* [entries] from 1; UNSEEN until it has ended */
    uint32_t *stack, *path;    /* of entries */
    uint32_t *followed;        /* [entries] how many of its columns the search has taken */
    uint32_t *ended;           /* the entries, by component */
    unsigned char *kind;       /* [components + 1] */
    uint32_t numbered, stacked, depth, ended_count, components, largest, largest_size;
    struct arena arena;
};

static void graph_release(struct graph *self) {
    arena_release(&self->arena);
}

static enum component_kind kind_of(const struct graph *self, const uint32_t *entries,
                                   uint32_t count) {
    const struct own_step *step = self->step;
    size_t links = 0;
    for (const uint32_t *entry = entries; entry < entries + count; entry++) {
        for (size_t i = step->jacobian.start[*entry]; i < step->jacobian.start[*entry + 1]; i++) {
            if (self->component[step->jacobian.column[i]] == self->components &&
                (++links > count ||
                 fabs(fabs(step->jacobian.value[i]) - 1) > COPY_ERRORS * step->accuracy)) {
                return MIXING;
            }
        }
    }
    return links > 0 ? LOOP : TRANSIENT;
}

static void end_component(struct graph *self, uint32_t root) {
    const uint32_t first = self->ended_count;
    self->components++;
    do {
        self->ended[self->ended_count++] = self->stack[--self->stacked];
        self->component[self->stack[self->stacked]] = self->components;
    } while (self->stack[self->stacked] != root);
    const uint32_t size = self->ended_count - first;
    self->kind[self->components] = (unsigned char)kind_of(self, self->ended + first, size);
    if (self->kind[self->components] == MIXING && size > self->largest_size) {
        self->largest = self->components;
        self->largest_size = size;
    }
}

static void enter(struct graph *self, uint32_t entry) {
    self->number[entry] = self->lowest[entry] = ++self->numbered;
    self->stack[self->stacked++] = self->path[self->depth++] = entry;
}

static void search_from(struct graph *self, uint32_t root) {
    const size_t *start = self->step->jacobian.start;
    enter(self, root);
    while (self->depth > 0) {
        const uint32_t entry = self->path[self->depth - 1];
        if (start[entry] + self->followed[entry] == start[entry + 1]) {
            self->depth--;
            if (self->lowest[entry] == self->number[entry]) {
                end_component(self, entry);
            }
            continue;
        }
        const uint32_t read = self->step->jacobian.column[start[entry] + self->followed[entry]];
        if (self->number[read] == UNSEEN) {
            enter(self, read);
            continue;
        }
        if (self->component[read] == UNSEEN && self->lowest[read] < self->lowest[entry]) {
            self->lowest[entry] = self->lowest[read];
        }
        self->followed[entry]++;
    }
}

/* Whether what leaves the node x as population j comes back to it. */
static bool bounces(const struct own_step *step, const int x[3], int j, int opposite) {
    const size_t row = own_step_entry(step, x, opposite), column = own_step_entry(step, x, j);
    bool reads = false;
    for (size_t i = step->jacobian.start[row]; i < step->jacobian.start[row + 1]; i++) {
        reads |= step->jacobian.column[i] == column;
    }
    return reads;
}

/* Many codes collide inside a solid too, and let the fluid's nodes ignore the result. Such a node
 * has a neighbour that bounces off it, and does not bounce off that. */
static bool is_in_shadow(const struct graph *self, const struct lattice *lattice, size_t entry) {
    const struct own_step *step = self->step;
    int x[3];
    (void)own_step_locate(step, entry, x);
    for (int j = 0; j < lattice->q; j++) {
        const int back = lattice->opposite[j];
        int y[3];
        box_position(step->size, box_cell_beside(step->size, x, lattice->c[j]), y);
        const uint32_t other = back < 0 ? UNSEEN : self->component[own_step_entry(step, y, back)];
        if (self->kind[other] == MIXING && other != self->component[entry] && back != j &&
            bounces(step, y, back, j) && !bounces(step, x, j, back)) {
            return true;
        }
    }
    return false;
}

static void find_shadows(const struct graph *self, const struct lattice *lattice) {
    for (size_t entry = 0; entry < self->step->given.size; entry++) {
        const uint32_t component = self->component[entry];
        if (self->kind[component] == MIXING && component != self->largest &&
            is_in_shadow(self, lattice, entry)) {
            self->kind[component] = SHADOW;
        }
    }
}

/* Readers come first, so one pass carries life to all that the fluid reads. If nothing mixes, there
 * is no fluid to tell from a solid. */
static void give_roles(const struct graph *self) {
    const struct own_step *step = self->step;
    for (size_t place = step->given.size; place-- > 0;) {
        const uint32_t entry = self->ended[place];
        unsigned char *kind = &self->kind[self->component[entry]];
        step->role[entry] = *kind == MIXING || self->largest == UNSEEN ? ENTRY_LIVE
                            : *kind == LOOP                            ? ENTRY_FIXED
                                                                       : ENTRY_IDLE;
        for (size_t i = step->jacobian.start[entry];
             *kind == MIXING && i < step->jacobian.start[entry + 1]; i++) {
            unsigned char *read = &self->kind[self->component[step->jacobian.column[i]]];
            *read = *read == LOOP ? LOOP : MIXING;
        }
    }
}

lbeig_status own_step_find_roles(struct own_step *self, const struct lattice *lattice,
                                 lbeig_error *error) {
    const size_t size = self->given.size;
    SCOPED(graph_release) struct graph graph = {self, .numbered = 0};
    uint32_t **arrays[] = {&graph.number, &graph.lowest,   &graph.component, &graph.stack,
                           &graph.path,   &graph.followed, &graph.ended};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) {
        *arrays[i] = arena_allocate(&graph.arena, size, sizeof(uint32_t));
    }
    graph.kind = arena_allocate(&graph.arena, size + 1, 1);
    self->role = arena_allocate(&self->arena, size, 1);
    TRY_ALLOCATED(self->role && !graph.arena.failed, error);
    for (uint32_t entry = 0; entry < size; entry++) {
        if (graph.number[entry] == UNSEEN) {
            search_from(&graph, entry);
        }
    }
    find_shadows(&graph, lattice);
    give_roles(&graph);
    return LBEIG_OK;
}
