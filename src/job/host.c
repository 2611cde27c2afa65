#include "job/host.h"

#include "input/text.h"

#include <float.h>
#include <math.h>

enum {
    MAX_MESSAGES = 20, /* about a screen; the rows keep their own messages */
    MESSAGE_SIZE = 1024
};

void host_say(struct host *host, const char *format, ...) {
    char text[MESSAGE_SIZE] = "";
    TEXT_APPEND_ARGUMENTS(text, sizeof text, format);
    text_mend(text);
    table_add_column(&host->messages, (struct column){.name = "text"});
    table_set_text(&host->messages, table_add_row(&host->messages), "text", text);
    if (host->given.message) {
        const locale_t ours = uselocale(host->locale);
        host->given.message(host->given.context, text);
        uselocale(ours);
    }
}

void host_say_once(struct host *host, const char *text) {
    if (host->limited_messages <= MAX_MESSAGES && !table_count(&host->messages, "text", text)) {
        const bool has_room = host->limited_messages++ < MAX_MESSAGES;
        host_say(host, "%s", has_room ? text : "further messages are left out");
    }
}

void host_warn(struct host *host, const char *format, ...) {
    char text[MESSAGE_SIZE] = "warning: ";
    TEXT_APPEND_ARGUMENTS(text, sizeof text, format);
    host_say_once(host, text);
}

void host_show_status(const struct host *host, const char *text) {
    if (host->given.status) {
        const locale_t ours = uselocale(host->locale);
        host->given.status(host->given.context, text);
        uselocale(ours);
    }
}

static bool asks_to_stop(const struct host *host, double fraction) {
    const locale_t ours = uselocale(host->locale);
    const bool stops = host->given.progress && host->given.progress(host->given.context, fraction);
    uselocale(ours);
    return stops;
}

int host_report(void *context, double fraction) {
    struct host *host = context;
    const bool is_unknown = fraction < 0 && host->span.width == 1;
    const double done = host->span.start + host->span.width * fmax(fraction, 0);
    if (asks_to_stop(host, is_unknown ? -1 : fmin(done, 1 - DBL_EPSILON))) {
        host->is_cancelled = true;
    }
    return host->is_cancelled;
}

static int call_step(void *context, const double *before, double *after) {
    struct host *host = context;
    if (host->step_has_failed || host_report(host, -1)) {
        host->is_cancelled = true;
        return 1;
    }
    const locale_t ours = uselocale(host->locale);
    const int code = host->given_step.function(host->given_step.context, before, after);
    uselocale(ours);
    host->calls++;
    if (code) {
        host->step_has_failed = true;
        host->is_cancelled = true;
    }
    return code;
}

void host_take_step(struct host *host, const lbeig_step *step) {
    host->given_step = host->step = *step;
    host->step.function = call_step;
    host->step.context = host;
}

void host_report_end(struct host *host) {
    (void)asks_to_stop(host, 1);
    host->given.progress = NULL;
}
