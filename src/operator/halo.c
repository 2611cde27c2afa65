#include "operator/sector.h"

/* Tells each process how many ghosts are asked of it. */
static lbeig_status count_offers(struct halo *halo, struct arena *arena, lbeig_error *error) {
    const size_t processes = (size_t)halo->team->size;
    size_t *one_each = arena_allocate(arena, processes + 1, sizeof *one_each);
    double *counts = arena_allocate(arena, 2 * processes, sizeof *counts);
    TRY(arena_status(arena, error));
    for (size_t p = 0; p < processes; p++) {
        one_each[p + 1] = p + 1;
        counts[p] = (double)halo->received_start[p + 1];
        halo->received_start[p + 1] += halo->received_start[p];
    }
    TRY(team_agree(halo->team, error));
    halo->team->exchange(counts, one_each, counts + processes, one_each);
    for (size_t p = 0; p < processes; p++) {
        halo->sent_start[p + 1] = halo->offers += (size_t)counts[processes + p];
    }
    return LBEIG_OK;
}

/* Names travel as doubles, which hold them exactly. */
lbeig_status halo_init(struct halo *halo, const struct sector *sector, size_t count,
                       const size_t *names, size_t per_cell, size_t width, struct arena *arena,
                       lbeig_error *error) {
    *halo = (struct halo){.team = sector->model->team, .ghosts = count};
    const size_t starts = (size_t)halo->team->size + 1;
    halo->sent_start = arena_allocate(arena, starts, sizeof *halo->sent_start);
    halo->received_start = arena_allocate(arena, starts, sizeof *halo->received_start);
    double *asked = arena_allocate(arena, count, sizeof *asked);
    TRY(arena_status(arena, error));
    for (size_t i = 0; i < count; i++) {
        asked[i] = (double)names[i];
        halo->received_start[sector_owner(sector, names[i] / per_cell) + 1]++;
    }
    TRY(count_offers(halo, arena, error));
    halo->offered = arena_allocate(arena, halo->offers, sizeof *halo->offered);
    halo->sent = arena_allocate(arena, halo->offers * width, sizeof *halo->sent);
    TRY(arena_status(arena, error));
    TRY(team_agree(halo->team, error));
    halo_return(halo, asked);
    for (size_t i = 0; i < halo->offers; i++) {
        halo->offered[i] = (size_t)halo->sent[i];
    }
    for (size_t p = 0; p < starts; p++) {
        halo->sent_start[p] *= width;
        halo->received_start[p] *= width;
    }
    return LBEIG_OK;
}
