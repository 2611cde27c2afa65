/* The worst case over xi, beside the paper's where it has one. */
#ifndef JOB_SUMMARY_H
#define JOB_SUMMARY_H

#include "job/results/results.h"

/* The largest |column - exact|. The summary gives it as NAME, with NAME_xi where it occurs,
 * NAME_order fitted over N, and NAME_published if the paper has a table of it. */
struct measure {
    const char *name;
    const char *column;
    double exact;
    const char *title; /* on the screen */
    const char *label; /* on a plot */
    int paper_table;   /* or 0 */
    bool can_vanish;   /* some schemes are exact, and a plot only names those */
};

/* Fills results->summary with the command's measures. With --summary it replaces the rows, and
 * then or if `on_screen` the screen shows a table for each measure, with a column for each N. */
lbeig_status summary_build(const struct settings *settings, bool on_screen, struct results *results,
                           lbeig_error *error);

/* Whether the summary has a published value of this measure. */
bool summary_is_compared(const struct results *results, const struct measure *measure);

/* For each measure a log-log panel against N, with fitted slopes. */
void summary_plot(const struct settings *settings, const struct results *results,
                  struct figure *figure);

#endif
