/* Text as people save it. Every reader of text files starts here. */
#ifndef INPUT_DECODE_H
#define INPUT_DECODE_H

#include "input/source.h"

/* Gives a string whose lines end in '\n', whether they ended in LF, CRLF or CR. UTF-16 with its
 * byte-order mark becomes UTF-8, and any other bytes stay as they are. Control characters other
 * than blanks are refused. *text is the caller's to free, and NULL on failure. */
lbeig_status decode_text(const struct source *source, char **text, lbeig_error *error);

#endif
