/* A build without MPI. */
#include "ranks/ranks.h"

lbeig_status ranks_start(lbeig_error *error) {
    if (ranks_read_launcher() > 1 || !ranks_is_first()) {
        return REFUSE(error, NULL,
                      "this build has no MPI; install libopenmpi-dev and libparpack2-dev, and "
                      "configure with -Dmpi=enabled");
    }
    return LBEIG_OK;
}

const struct lbeig_team *ranks_team(void) {
    return NULL;
}

void ranks_stop(void) {
}
