/* The usual plots of a table and of a mode. Each adds its own panels to a figure. */
#ifndef REPORT_PLOTS_H
#define REPORT_PLOTS_H

#include "domain/domain.h"
#include "report/figure.h"
#include "study/transient/pseudospectrum.h"

#include <lbeig/modes.h>

/* Groups to draw. If memory runs out there are none, and the figure has failed. */
struct groups figure_groups(struct figure *figure, const struct table *table, struct key key);

/* Column y against column x, with a curve for each value of the other settings. A logarithmic y
 * axis shows |y|, and with a logarithmic x axis too each curve gets its fitted slope. An axis
 * without a label takes that of its column. If x has one value, the points stand side by side. */
void plot_curves(struct figure *figure, const struct table *table, const char *x, const char *y,
                 struct panel panel);

/* A dashed horizontal line across what the latest panel holds. */
void plot_level(struct figure *figure, double y);

/* Columns z_re and z_im against the unit circle, coloured by the text in column `by`, or if that
 * is NULL by the settings. */
void plot_spectrum(struct figure *figure, const struct table *table, const char *by,
                   const char *title);

/* Filled contours over log z times `unit`, with the eigenvalues of columns gamma_r and gamma_i. */
void plot_pseudospectrum(struct figure *figure, const struct pseudospectrum *grid,
                         const struct table *table, double unit);

/* The columns of a map, and what its colour means. */
struct map_key {
    const char *verdict, *rate, *label;
};

/* A rate as colour over two settings, with a line wherever the verdict changes. Each value of the
 * other settings gets a panel; figure_write() refuses more than MAX_PANELS. */
void plot_map(struct figure *figure, const struct table *table, const char *x, const char *y,
              struct map_key key, struct panel panel);

/* In the pictures of a mode, `domain` says where the walls are. It need only be planned. */

/* Velocity arrows over the stream function. In 3D, over the speed in the slice with most flow. */
void plot_flow(struct figure *figure, const lbeig_fields *fields, const struct domain *domain,
               const char *title);

/* Streamlines over the speed. In 3D, of the flow within the slice half-way along z. */
void plot_steady(struct figure *figure, const lbeig_fields *fields, const struct domain *domain,
                 const char *title);

/* A conserved moment of the state of a user's scheme, in the same slice. */
void plot_moment(struct figure *figure, const lbeig_fields *fields, const struct domain *domain,
                 int moment, const char *title);

/* Where a mode lives: a curve in 1D, a map in 2D, and in 3D a slice through its peak that crosses
 * the nearest wall. */
void plot_amplitude(struct figure *figure, const lbeig_fields *fields, const struct domain *domain,
                    const char *title);

/* The same for its sensitivity. */
void plot_sensitivity(struct figure *figure, const lbeig_fields *fields,
                      const struct domain *domain, const char *title);

/* The modulus of each component along a line of nodes. Elsewhere the vorticity of a plane flow,
 * or else the amplitude. */
void plot_disturbance(struct figure *figure, const lbeig_fields *fields,
                      const struct domain *domain, const char *title);

#endif
