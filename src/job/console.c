#include "job/console.h"

#include "input/text.h"
#include "job/progress.h"
#include "ranks/ranks.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
    MAX_MESSAGES = 20,
    MESSAGE_SIZE = 1024
};

void console_say(const char *format, ...) {
    char text[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    text_mend(text);
    if (ranks_is_first()) {
        flockfile(stderr);
        progress_erase();
        fprintf(stderr, "lbeig: %s\n", text);
        funlockfile(stderr);
    }
}

void console_say_once(const char *text) {
    static char said[MAX_MESSAGES][MESSAGE_SIZE];
    static int count;
    for (int i = 0; i < count && i < MAX_MESSAGES; i++) {
        if (strncmp(said[i], text, MESSAGE_SIZE - 1) == 0) {
            return;
        }
    }
    if (count < MAX_MESSAGES) {
        snprintf(said[count++], MESSAGE_SIZE, "%s", text);
        console_say("%s", text);
    } else if (count == MAX_MESSAGES) {
        count++;
        console_say("further messages are left out");
    }
}

void console_describe(const struct settings *settings, const lbeig_error *error, char *text,
                      size_t size) {
    const struct setting *setting = error->setting ? settings_find(settings, error->setting) : NULL;
    if (setting && setting->origin) {
        text_append(text, size, "%s: %s: ", setting->origin, error->setting);
    } else if (error->setting) {
        text_append(text, size, "--%s: ", error->setting);
    }
    text_append(text, size, "%s", error->message);
}
