/* A figure in gnuplot's language. */
#ifndef REPORT_SCRIPT_H
#define REPORT_SCRIPT_H

#include "report/figure.h"

#include <stdio.h>

/* The script holds its data and draws to standard output, as "png", "svg" or "pdf". */
void script_write(const struct figure *figure, const struct table *rows, const char *format,
                  FILE *stream);

#endif
