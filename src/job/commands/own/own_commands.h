/* The commands of a job whose problem is a caller's step. */
#ifndef JOB_OWN_COMMANDS_H
#define JOB_OWN_COMMANDS_H

#include "job/results/results.h"

/* `inspect`, `compare`, or a command without the options that pose a problem. */
lbeig_status own_command_find(const char *name, struct command *command, lbeig_error *error);

/* Says in words what the verdict on the step is. */
void own_verdict_explain(struct results *results);

/* After Newton's method has failed for a `cause`: marches the step, and adds the row of that. */
lbeig_status own_verdict_from_march(const struct point *point, const lbeig_error *cause,
                                    struct results *results, lbeig_error *error);

#endif
