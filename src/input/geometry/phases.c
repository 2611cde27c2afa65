#include "input/geometry/phases.h"

#include "input/number.h"
#include "input/text.h"

#include <math.h>
#include <stdlib.h>

/* The bits of a sample's code. In a lossy picture the code is the grey itself. */
enum {
    IS_NAMED = 1, /* --fluid names its value; without --fluid, it is at least mid-grey */
    IS_OTHER = 2  /* its value is not the first one of the file */
};

enum {
    LIST_SIZE = 160
};

/* Colours whose luma rounds to one value differ by less than this in brightness. */
#define ONE_GREY (1.0 / 254)

/* A lossy picture has two values if they are at least this many greys apart, and no more than this
 * share of its pixels is in doubt. A pixel is in doubt in the middle quarter between the two. */
#define LEAST_CONTRAST 16
#define MOST_IN_DOUBT 0.02

static void note_tone(struct histogram *histogram, struct tone tone) {
    for (int i = 0; i < histogram->count; i++) {
        const double difference = fabs(tone.brightness - histogram->tones[i].brightness);
        if (histogram->tones[i].value == tone.value) {
            histogram->has_two_scales |= difference > ONE_GREY;
            return;
        }
        histogram->has_two_scales |= difference == 0;
    }
    if (histogram->count == 0 || tone.value < histogram->least) {
        histogram->least = tone.value;
    }
    if (histogram->count == 0 || tone.value > histogram->most) {
        histogram->most = tone.value;
    }
    histogram->has_more = histogram->count == CENSUS_TONES;
    if (!histogram->has_more) {
        histogram->tones[histogram->count++] = tone;
    }
}

static void note_light(struct histogram *histogram, double value, size_t times) {
    if (histogram->lights == 0 || value < histogram->least_light) {
        histogram->least_light = value;
    }
    if (histogram->lights == 0 || value > histogram->most_light) {
        histogram->most_light = value;
    }
    histogram->lights += times;
}

static bool is_light(struct tone tone) {
    return tone.brightness >= 0.5;
}

unsigned char census_add(struct histogram *histogram, const struct request *request,
                         struct tone tone, size_t times) {
    histogram->has_nan |= isnan(tone.value) != 0;
    note_tone(histogram, tone);
    if (is_light(tone)) {
        note_light(histogram, tone.value, times);
    }
    histogram->greys += tone.brightness != 0 && tone.brightness != 1 ? times : 0;
    if (histogram->kind == SAMPLES_LOSSY) {
        histogram->histogram[(unsigned char)tone.value] += times;
        return (unsigned char)tone.value;
    }
    const bool is_named =
        request->fluid_count ? request_is_fluid(request, tone.value) : is_light(tone);
    return (is_named ? IS_NAMED : 0) | (tone.value != histogram->tones[0].value ? IS_OTHER : 0);
}

/* "the 3 values 0, 1 and 2". */
static void describe_values(const struct histogram *histogram, char text[LIST_SIZE]) {
    text[0] = '\0';
    if (histogram->has_more) {
        text_append(text, LIST_SIZE, "many values from %.9g to %.9g", histogram->least,
                    histogram->most);
        return;
    }
    double values[CENSUS_TONES];
    for (int i = 0; i < histogram->count; i++) {
        values[i] = histogram->tones[i].value;
    }
    qsort(values, (size_t)histogram->count, sizeof *values, number_compare);
    if (histogram->count == 1) {
        text_append(text, LIST_SIZE, "only the value");
    } else {
        text_append(text, LIST_SIZE, "the %d values", histogram->count);
    }
    for (int i = 0; i < histogram->count; i++) {
        const char *joint = i + 1 < histogram->count ? "," : " and";
        text_append(text, LIST_SIZE, "%s %.9g", i ? joint : "", values[i]);
    }
}

static lbeig_status refuse_ambiguous(const struct histogram *histogram, lbeig_error *error) {
    char values[LIST_SIZE];
    describe_values(histogram, values);
    if (histogram->has_more) {
        return REFUSE(error, NULL,
                      "it has %s; say which are fluid with a range, as in --fluid %.9g:%.6g",
                      values, histogram->least, (histogram->least + histogram->most) / 2);
    }
    return REFUSE(error, NULL, "it has %s; say which are fluid, as in --fluid %.9g", values,
                  histogram->least);
}

lbeig_status phases_refuse_no_fluid(const struct histogram *histogram,
                                    const struct request *request, lbeig_error *error) {
    char values[LIST_SIZE];
    describe_values(histogram, values);
    const char *part = request->crop_axes ? "the part that --crop keeps" : "the mask";
    if (request->fluid_count) {
        return REFUSE(error, "fluid",
                      "%s has no fluid: none of it is %.60s, and what was read has %s", part,
                      request->fluid_text, values);
    }
    return REFUSE(error, NULL,
                  "%s has no fluid, which is %s unless --fluid is given; the file has %s", part,
                  histogram->kind >= SAMPLES_PICTURE ? "white" : "0 or '.'", values);
}

static void take_named(struct phases *phases) {
    phases->is_fluid[IS_NAMED] = true;
    phases->is_fluid[IS_NAMED | IS_OTHER] = true;
}

static void take_light(const struct histogram *histogram, struct phases *phases) {
    take_named(phases);
    text_append(phases->fluid, sizeof phases->fluid, "%.9g", histogram->least_light);
    if (histogram->most_light > histogram->least_light) {
        text_append(phases->fluid, sizeof phases->fluid, ":%.9g", histogram->most_light);
    }
}

static void round_greys(const struct histogram *histogram, struct phases *phases) {
    char values[LIST_SIZE];
    describe_values(histogram, values);
    take_light(histogram, phases);
    text_append(phases->caution, sizeof phases->caution,
                "%zu pixel%s neither black nor white; lighter than mid-grey counts as fluid, "
                "unless --fluid chooses among %s",
                histogram->greys, histogram->greys == 1 ? " is" : "s are", values);
}

/* Of one or two values, the first (0) or the other (1). */
static void take_tone(const struct histogram *histogram, int tone, struct phases *phases) {
    const int code = tone ? IS_OTHER : 0;
    phases->is_fluid[code] = true;
    phases->is_fluid[code | IS_NAMED] = true;
    text_append(phases->fluid, sizeof phases->fluid, "%.9g", histogram->tones[tone].value);
}

static void guess_tone(const struct histogram *histogram, int tone, const char *reason,
                       struct phases *phases) {
    take_tone(histogram, tone, phases);
    text_append(phases->caution, sizeof phases->caution,
                "%.9g is taken for fluid, as the %s of its two values; if that is the solid, give "
                "--fluid %.9g",
                histogram->tones[tone].value, reason, histogram->tones[!tone].value);
}

static lbeig_status decide_numbers(const struct histogram *histogram, struct phases *phases,
                                   lbeig_error *error) {
    const struct tone *tones = histogram->tones;
    if (histogram->count > 2) {
        return refuse_ambiguous(histogram, error);
    }
    if (tones[0].value == 0 || (histogram->count == 2 && tones[1].value == 0)) {
        take_tone(histogram, tones[0].value != 0, phases);
    } else if (histogram->count == 2) {
        guess_tone(histogram, tones[1].value < tones[0].value, "lower", phases);
    }
    return LBEIG_OK;
}

static lbeig_status decide_picture(const struct histogram *histogram, struct phases *phases,
                                   lbeig_error *error) {
    const struct tone *tones = histogram->tones;
    const bool is_drawing = histogram->kind == SAMPLES_DRAWING && !histogram->is_stack;
    const bool is_pair = histogram->count == 2 && tones[0].brightness != tones[1].brightness;
    if (histogram->greys == 0 || (is_pair && is_light(tones[0]) != is_light(tones[1]))) {
        take_light(histogram, phases);
    } else if (is_pair) {
        guess_tone(histogram, tones[1].brightness > tones[0].brightness, "lighter", phases);
    } else if (histogram->lights > 0 && (is_drawing || histogram->count == 1)) {
        round_greys(histogram, phases);
    } else if (histogram->count > 1) {
        return refuse_ambiguous(histogram, error);
    }
    return LBEIG_OK;
}

/* Of the greys in [first, end). NaN if there are none. */
static double mean_grey(const size_t *histogram, int first, int end) {
    double count = 0, sum = 0;
    for (int grey = first; grey < end; grey++) {
        count += (double)histogram[grey];
        sum += (double)histogram[grey] * grey;
    }
    return count > 0 ? sum / count : NAN;
}

/* Finds the least grey of the lighter of two levels, as the point half-way between the means of the
 * greys on its two sides. False if the picture does not have two levels. */
static bool split_levels(const struct histogram *histogram, int *split, size_t *in_doubt) {
    double middle = (histogram->least + histogram->most) / 2, contrast = 0;
    *split = 0;
    for (int i = 0; i < CENSUS_CODES && *split != (int)middle + 1; i++) {
        *split = (int)middle + 1;
        const double dark = mean_grey(histogram->histogram, 0, *split);
        contrast = mean_grey(histogram->histogram, *split, CENSUS_CODES) - dark;
        if (!(contrast >= LEAST_CONTRAST)) {
            return false;
        }
        middle = dark + contrast / 2;
    }
    size_t pixels = 0;
    for (int grey = 0; grey < CENSUS_CODES; grey++) {
        pixels += histogram->histogram[grey];
        *in_doubt += fabs(grey - middle) < contrast / 8 ? histogram->histogram[grey] : 0;
    }
    return (double)*in_doubt <= MOST_IN_DOUBT * (double)pixels;
}

/* A single value of --fluid stands for the level that it belongs to. A range is taken as it is. */
static lbeig_status decide_lossy(const struct histogram *histogram, const struct request *request,
                                 struct phases *phases, lbeig_error *error) {
    bool is_level_fluid[2] = {false, request->fluid_count == 0};
    int split = CENSUS_CODES / 2;
    size_t in_doubt = 0;
    bool needs_levels = request->fluid_count == 0;
    for (int i = 0; i < request->fluid_count; i++) {
        needs_levels |= request->fluid[i].is_single;
    }
    if (needs_levels && histogram->count > 1 && !split_levels(histogram, &split, &in_doubt)) {
        return REFUSE(error, NULL,
                      "its greys, from %g to %g, do not form two clear levels, and lossy "
                      "compression keeps no value exact; give a range, as in --fluid %.0f:255",
                      histogram->least, histogram->most, (histogram->least + histogram->most) / 2);
    }
    for (int i = 0; i < request->fluid_count; i++) {
        is_level_fluid[request->fluid[i].first >= split] |= request->fluid[i].is_single;
    }
    for (int grey = 0; grey < CENSUS_CODES; grey++) {
        phases->is_fluid[grey] = is_level_fluid[grey >= split] || request_is_fluid(request, grey);
    }
    if (needs_levels) {
        snprintf(phases->fluid, sizeof phases->fluid, "%d:%d", is_level_fluid[0] ? 0 : split,
                 is_level_fluid[1] ? CENSUS_CODES - 1 : split - 1);
    }
    if (in_doubt > 0) {
        text_append(phases->caution, sizeof phases->caution,
                    "%zu pixel%s near the grey %d that parts fluid from solid; --fluid can give "
                    "another range, and a lossless format would leave no doubt",
                    in_doubt, in_doubt == 1 ? " is" : "s are", split);
    }
    return LBEIG_OK;
}

lbeig_status phases_decide(const struct histogram *histogram, const struct request *request,
                           struct phases *phases, lbeig_error *error) {
    *phases = (struct phases){0};
    if (histogram->has_nan) {
        return REFUSE(error, NULL, "it holds NaN, which is neither fluid nor solid");
    }
    if (histogram->is_stack && histogram->has_two_scales &&
        (request->fluid_count || histogram->greys)) {
        return REFUSE(error, NULL,
                      "the slices differ in depth or palette, so a value does not mean the same "
                      "in all of them; save them alike");
    }
    if (request->fluid_count) {
        text_append(phases->fluid, sizeof phases->fluid, "%s", request->fluid_text);
    }
    if (histogram->kind == SAMPLES_LOSSY) {
        return decide_lossy(histogram, request, phases, error);
    }
    if (request->fluid_count) {
        take_named(phases);
        return LBEIG_OK;
    }
    return histogram->kind >= SAMPLES_PICTURE ? decide_picture(histogram, phases, error)
                                              : decide_numbers(histogram, phases, error);
}
