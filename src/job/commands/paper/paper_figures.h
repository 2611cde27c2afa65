/* The computed figures of the paper, each as a command and a way to draw its results. */
#ifndef JOB_PAPER_FIGURES_H
#define JOB_PAPER_FIGURES_H

#include "job/results/results.h"

struct paper_figure {
    const char *name; /* of its files */
    const char *title, *caption;
    const char *arguments[16]; /* as they follow "lbeig" */
    /* Adds panels to an empty figure. NULL keeps the command's own. */
    void (*draw)(struct figure *figure, struct table *rows);
};

/* Ends with {0}. */
extern const struct paper_figure paper_figures[];

#endif
