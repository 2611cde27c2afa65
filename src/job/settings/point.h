/* One point of a sweep: a value of each setting, and the problem that they describe. */
#ifndef JOB_POINT_H
#define JOB_POINT_H

#include "job/settings/settings.h"

struct point {
    const struct settings *settings;
    double values[MAX_SETTINGS]; /* beside settings->items */
    lbeig_problem problem;
    lbeig_solver solver; /* it reports its progress to the host */
};

/* Point `index` of resolved settings. */
void point_at(const struct settings *settings, size_t index, struct point *point);

/* The value of an option here, or `otherwise` if it has none. */
double point_number(const struct point *point, const char *name, double otherwise);

/* Moves the point to another value of an option that has one, as in a search for a threshold. */
void point_move(struct point *point, const char *name, double value);

/* Appends what tells this point from the rest of its sweep: "wall = bb, N = 8". */
void point_describe(const struct point *point, char *text, size_t size);

/* Appends the flags that give its problem, ready for a shell: " --wall dl --N 8 ...". */
void point_write_flags(const struct point *point, char *text, size_t size);

int point_dimension(const struct point *point);

/* Whether its collision and lattice have the rates among these features. */
bool point_has_rates(const struct point *point, unsigned needs);

/* Populations in the box that bounds the domain. */
double point_unknowns(const struct point *point);

#endif
