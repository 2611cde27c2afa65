/* The variables that launchers set. Starting MPI takes far longer than most runs, so it is done
 * only when they are there. */
#include "ranks/ranks.h"

#include <stdlib.h>

/* The first whose rank is set counts. Slurm's own SLURM_PROCID is left out: it is also set for
 * batch scripts and for independent tasks, which MPI cannot join. */
static const struct launcher {
    const char *rank, *size;
} launchers[] = {
    {"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"}, /* Open MPI */
    {"MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"},   /* MVAPICH */
    {"PMI_RANK", "PMI_SIZE"},                         /* MPICH, Intel MPI, srun --mpi=pmi2 */
    {"PMI_ID", "PMI_SIZE"},                           /* MPICH with -pmi-port */
    {"PMIX_RANK", "SLURM_STEP_NUM_TASKS"},            /* srun --mpi=pmix, prun */
};

static const struct launcher *find_launcher(void) {
    for (size_t i = 0; i < sizeof launchers / sizeof *launchers; i++) {
        if (getenv(launchers[i].rank)) {
            return &launchers[i];
        }
    }
    return NULL;
}

static long read_number(const char *variable) {
    const char *text = getenv(variable);
    return text ? strtol(text, NULL, 10) : 0;
}

long ranks_announced(void) {
    const struct launcher *launcher = find_launcher();
    return launcher ? read_number(launcher->size) : 1;
}

bool ranks_is_first(void) {
    const struct launcher *launcher = find_launcher();
    return !launcher || read_number(launcher->rank) == 0;
}
