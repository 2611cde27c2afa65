/* Streamlines of the flow within a plane. */
#ifndef REPORT_STREAMLINES_H
#define REPORT_STREAMLINES_H

#include "report/plane.h"

/* Adds them to the latest panel, each with an arrow. `aspect` is its width over its height as it is
 * drawn, from 1/8 to 8. */
void streamlines_add(struct figure *figure, const struct plane *plane,
                     const cell_function velocity[2], double aspect);

#endif
