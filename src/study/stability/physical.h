/* The leading physical mode of a flow, however many others grow faster. If none grows, an
 * unresolved mode can lead.
 *
 * Such modes lie near z = 1, within a few times U / L of it in frequency. That arc of the circle is
 * tiled with shifts. Each finds the eigenvalues in a disc, which must reach as far inside the
 * circle as the best mode so far, and overlap the last disc at that depth. */
#ifndef STABILITY_PHYSICAL_H
#define STABILITY_PHYSICAL_H

#include "study/mode_list.h"

#include <lbeig/stability.h>

/* Appends that mode to the list, at the question's wave vector or at the one where it grows
 * fastest. With a `hint`, it looks only near that mode, found in a problem like this one. It
 * appends nothing if it meets none. */
lbeig_status physical_find(lbeig_modes *list, const lbeig_question *question,
                           const lbeig_mode *hint, lbeig_error *error);

/* Makes an unstable verdict unknown if it rests on an unresolved mode. */
void physical_qualify(lbeig_stability *stability);

#endif
