#include "job/settings/ends.h"

#include "input/sections.h"
#include "input/text.h"
#include "job/settings/flow_settings.h"
#include "job/settings/relevance.h"

static bool is_periodic(const struct settings *settings, int axis) {
    return setting_has_value(settings_find(settings, OPT(periodic)), axis);
}

/* Ends that do not join along one axis show a scan. Along the others they then join by chance. */
static bool is_scan(const struct settings *settings) {
    for (int axis = 0; axis < 3; axis++) {
        if (is_periodic(settings, axis) && !sections_join(settings->definitions.mask, axis)) {
            return true;
        }
    }
    return false;
}

static void choose_mirrors(const struct settings *settings, struct mask *mask) {
    const enum ends_choice ends = (enum ends_choice)settings_number(settings, OPT(ends), ENDS_AUTO);
    const bool mirrors = ends == ENDS_MIRROR || (ends == ENDS_AUTO && is_scan(settings));
    for (int axis = 0; axis < 3 && mirrors; axis++) {
        mask->is_mirrored[axis] = is_periodic(settings, axis) && mask->size[axis] > 1 &&
                                  (ends == ENDS_MIRROR || sections_have_seam(mask, axis));
    }
}

static bool is_side_given(const struct settings *settings, int axis, int end) {
    const lbeig_side side = (lbeig_side)(2 * axis + end);
    return flow_rule_setting(settings, side) ||
           settings_rival(settings, side_option(side, SIDE_VELOCITY));
}

/* A flow that runs along a mirror is symmetric about it, and that is what `slip` imposes, on half
 * the nodes. But a side would lie inside a solid section at the end, and not at the mirror. */
static bool can_slip(const struct settings *settings, int axis) {
    if (axis == 0 || settings_given(settings, OPT(periodic)) ||
        settings_find(settings, OPT(force) + axis)) {
        return false;
    }
    const struct mask *mask = settings->definitions.mask;
    return section_area(mask, axis, 0) > 0 && section_area(mask, axis, mask->size[axis] - 1) > 0 &&
           !is_side_given(settings, axis, 0) && !is_side_given(settings, axis, 1);
}

static lbeig_status imply_slip(struct settings *settings, int axis, lbeig_error *error) {
    for (int end = 0; end < 2; end++) {
        const struct option *rule = side_option((lbeig_side)(2 * axis + end), SIDE_RULE);
        TRY(settings_imply(settings, rule, "slip", error));
    }
    return LBEIG_OK;
}

lbeig_status ends_apply(struct settings *settings, lbeig_error *error) {
    struct mask *mask = settings->definitions.mask;
    if (!command_takes(settings->command, OPT(ends))) {
        return LBEIG_OK;
    }
    if (!mask || flow_named(settings) != FLOW_FORCED) {
        return relevance_rule_out(settings, OPT(ends), mask ? OPT(flow) : OPT(shape),
                                  "has no effect without --flow forced and --mask", error);
    }
    choose_mirrors(settings, mask);
    char periodic[sizeof "x, y, z"] = "";
    for (int axis = 0; axis < 3; axis++) {
        if (mask->is_mirrored[axis] && can_slip(settings, axis)) {
            TRY(imply_slip(settings, axis, error));
        } else if (is_periodic(settings, axis)) {
            text_list(periodic, sizeof periodic, (char[]){(char)('x' + axis), '\0'});
            TRY(mask->is_mirrored[axis] ? sections_mirror(mask, axis, error) : LBEIG_OK);
        }
    }
    if (!settings_given(settings, OPT(periodic))) {
        settings_remove(settings, OPT(periodic));
        TRY(settings_imply(settings, OPT(periodic), periodic, error));
    }
    return settings_imply(settings, OPT(ends), "auto", error);
}
