/* Messages on standard error. */
#ifndef JOB_CONSOLE_H
#define JOB_CONSOLE_H

#include "job/settings/settings.h"

/* A line after "lbeig: ". */
void console_say(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The same, unless it was said before or too much has been. */
void console_say_once(const char *text);

/* Appends the error, after the flag or the file and line that it is about. */
void console_describe(const struct settings *settings, const lbeig_error *error, char *text,
                      size_t size);

#endif
