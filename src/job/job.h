/* What the program needs beyond <lbeig/job.h>, since it alone links MPI. */
#ifndef JOB_JOB_H
#define JOB_JOB_H

#include "base/team.h"

#include <lbeig/job.h>

/* Every process of `team`, which may be NULL, will run this job. Only the first writes. */
void job_join(lbeig_job *job, const struct lbeig_team *team, bool is_first);

#endif
