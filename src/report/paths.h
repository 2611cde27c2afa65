/* Paths as seen from another file, such as those that a case file holds. */
#ifndef REPORT_PATHS_H
#define REPORT_PATHS_H

#include <limits.h>
#include <stdbool.h>

/* The file that `holder` means by `path`. A NULL holder stands for the working folder. False if
 * the result is too long. */
bool path_follow(const char *holder, const char *path, char result[PATH_MAX]);

/* The reverse: how `holder`, which need not exist yet, names the existing file `path`. False, with
 * errno set, if it cannot. */
bool path_relate(const char *holder, const char *path, char result[PATH_MAX]);

/* What follows the last slash. */
const char *path_name(const char *path);

/* Whether both are one regular file, or would be once written. */
bool path_is_same(const char *first, const char *second);

#endif
