/* What a path names, and how another file, such as a case file, names the same. */
#ifndef REPORT_PATHS_H
#define REPORT_PATHS_H

#include "input/source.h"

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

/* The file that `holder` means by `path`. A NULL holder stands for the working folder. False if
 * the result is too long. */
bool path_follow(const char *holder, const char *path, char result[PATH_MAX]);

/* The reverse: how `holder`, which need not exist yet, names the existing file `path`. False, with
 * errno set, if it cannot. */
bool path_relate(const char *holder, const char *path, char result[PATH_MAX]);

/* stdout for NULL and "-", and stdout or stderr for the file that it is open on, which must not be
 * replaced under the shell. Otherwise NULL. */
FILE *path_standard_stream(const char *path);

/* Whether this is a device, a pipe or a standard stream. */
bool path_is_stream(const char *path);

/* Unlike realpath(), this follows a link to a file that does not exist yet. It sets errno. */
bool path_follow_links(const char *path, char target[PATH_MAX]);

/* Whether both are one regular file, or would be once written. */
bool path_is_same(const char *first, const char *second);

#endif
