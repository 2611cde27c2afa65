/* Orders of convergence, and whether they mean anything. */
#ifndef REPORT_FIT_H
#define REPORT_FIT_H

#include "report/groups.h"

/* Why errors do not follow C size^-order. */
enum fit_doubt {
    FIT_SOUND,
    FIT_CLOSE_SIZES,
    FIT_ROUNDING,
    FIT_SIGN_CHANGE,
    FIT_NO_FALL,
    FIT_UNSETTLED,
    FIT_WORSE_LIMIT,
    FIT_DOUBTS
};

/* A clause such as "the error changes sign". */
const char *fit_doubt_text(enum fit_doubt doubt);

/* Whether two increasing sizes are too close for an order. */
bool fit_sizes_are_close(const double size[2]);

/* Judges the signed errors at two increasing sizes. Errors below `rounding` have no order. */
enum fit_doubt fit_judge(const double size[2], const double error[2], double rounding);

/* |y| = factor * x^slope. Both are NaN if there is a doubt. */
struct power_law {
    double factor, slope;
    enum fit_doubt doubt;
};

/* Least squares in logarithms, over the group's rows where both columns have one. NaN unless that
 * leaves two different x. */
struct power_law fit_power_law(const struct table *table, struct group group, const char *x,
                               const char *y);

/* The same for a signed error, of a result near 1 or relative to one. The error must keep its sign,
 * and fall from the smallest size to each other one, and from each to the largest. */
struct power_law fit_convergence(const struct table *table, struct group group, const char *size,
                                 const char *error);

/* The p for which value = limit + C length^-p at three increasing lengths. NaN if the values do
 * not converge like that. */
double fit_order(const double length[3], const double value[3]);

/* Richardson's extrapolation: that limit, from two lengths and p. */
double fit_limit(const double length[2], const double value[2], double order);

#endif
