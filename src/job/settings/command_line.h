/* A point as the flags that give it, ready to be pasted into a shell. */
#ifndef JOB_COMMAND_LINE_H
#define JOB_COMMAND_LINE_H

#include "job/settings/point.h"

/* Appends " --wall dl --N 8 ...": the wall, the domain, the collision and the base flow. */
void retype_problem(const struct point *point, char *text, size_t size);

#endif
