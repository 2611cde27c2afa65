/* Warnings about what users define: it is valid, but may not be what they meant. */
#ifndef JOB_CAUTIONS_H
#define JOB_CAUTIONS_H

#include "job/settings/settings.h"

/* Of closures that are unused or disturb a fluid at rest, and of grey pixels in a mask. */
void cautions_say(const struct settings *settings);

#endif
