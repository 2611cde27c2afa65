/* The spectral radius of the bulk as an image over wave vectors. */
#ifndef JOB_BULK_PICTURE_H
#define JOB_BULK_PICTURE_H

#include "report/figure.h"

#include <lbeig/stability.h>

/* Adds a panel with the plane of kx and ky through the leading mode. */
lbeig_status bulk_picture(const lbeig_problem *problem, const lbeig_stability *stability,
                          struct figure *figure, lbeig_error *error);

#endif
