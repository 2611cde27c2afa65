/* Files that the build writes from the tables of commands and options. All are file_writers. */
#ifndef PACKAGING_DESCRIBE_H
#define PACKAGING_DESCRIBE_H

#include "report/file.h"

lbeig_status manual_write(const void *unused, FILE *stream, lbeig_error *error);
lbeig_status completion_bash(const void *unused, FILE *stream, lbeig_error *error);
lbeig_status completion_zsh(const void *unused, FILE *stream, lbeig_error *error);
lbeig_status completion_fish(const void *unused, FILE *stream, lbeig_error *error);

#endif
