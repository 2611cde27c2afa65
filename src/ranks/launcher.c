/* The variables that launchers set. Starting MPI takes far longer than most runs, so it is done
 * only when they are there. */
#include "ranks/ranks.h"

#include <stdlib.h>

/* The first whose rank is set counts. Slurm's own SLURM_PROCID is left out: it is also set for
 * batch scripts and for independent tasks, which MPI cannot join. */
static const struct {
    const char *rank, *size;
} launchers[] = {
    {"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"}, /* Open MPI */
    {"MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"},   /* MVAPICH */
    {"PMI_RANK", "PMI_SIZE"},                         /* MPICH, Intel MPI, srun --mpi=pmi2 */
    {"PMI_ID", "PMI_SIZE"},                           /* MPICH with -pmi-port */
    {"PMIX_RANK", "SLURM_STEP_NUM_TASKS"},            /* srun --mpi=pmix, prun */
};

/* Kept, because MPI rewrites the variables if it cannot reach the launcher. */
static long rank;

static long read_number(const char *variable) {
    const char *text = getenv(variable);
    return text ? strtol(text, NULL, 10) : 0;
}

long ranks_read_launcher(void) {
    for (size_t i = 0; i < sizeof launchers / sizeof *launchers; i++) {
        if (getenv(launchers[i].rank)) {
            rank = read_number(launchers[i].rank);
            return read_number(launchers[i].size);
        }
    }
    rank = 0;
    return 1;
}

bool ranks_is_first(void) {
    return rank == 0;
}
