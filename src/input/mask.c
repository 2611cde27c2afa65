#include "input/mask.h"

#include "base/memory.h"
#include "input/geometry/formats.h"
#include "input/geometry/phases.h"
#include "input/geometry/slices.h"
#include "input/text.h"

#include <math.h>

/* Programs round the spacings that they state, and to this share they count as equal. */
#define SAME_SPACING 0.01

/* How many cells differ from the one that is `lag` further on. */
static size_t count_changes(const struct mask *mask, size_t lag) {
    const size_t cells = mask_cells(mask);
    size_t changes = 0;
    for (size_t cell = lag; cell < cells; cell++) {
        changes += mask->cells[cell] != mask->cells[cell - lag];
    }
    return changes;
}

/* A list that is read in the wrong order has rows of the wrong length. Its cells then differ from
 * those in the next row far more often than they would with the right length, at which they differ
 * about as often as along a row. The factors leave room for a medium that is not isotropic. */
static bool looks_scrambled(const struct mask *mask) {
    const size_t other_length = (size_t)mask->size[mask_dimension(mask) - 1];
    if (other_length == 1 || other_length == (size_t)mask->size[0]) {
        return false;
    }
    const size_t other = count_changes(mask, other_length);
    return 2 * other < count_changes(mask, (size_t)mask->size[0]) &&
           other < 3 * count_changes(mask, 1);
}

/* Whether a 3D array may be a picture a[row, column, channel], in grey, RGB or RGBA. */
static bool has_channels(const struct samples *samples) {
    const int *size = samples->size;
    return (size[0] == 1 || size[0] == 3 || size[0] == 4) && size[1] > size[0] && size[2] > size[0];
}

/* A crop to one index of an axis leaves the other two as x and y. No cell moves. */
static void take_size(const struct samples *samples, struct mask *mask) {
    int axes = 0;
    for (int axis = 0; axis < 3; axis++) {
        mask->size[axis] = 1;
        if (!samples->request->crop[axis].is_single || samples->size[2] == 1) {
            mask->size[axes++] = samples->kept[axis];
        }
    }
    memcpy(mask->read_size, mask->size, sizeof mask->size);
}

/* Adds to the mask's caution if its file may have been meant to have another shape. */
static void doubt_axes(const struct samples *samples, struct mask *mask) {
    const struct request *request = samples->request;
    const enum samples_kind kind = samples->histogram.kind;
    const char *joint = mask->caution[0] ? "; and " : "";
    if (samples->may_be_list) {
        text_append(mask->caution, sizeof mask->caution,
                    "%sit is taken for a mask of %d x %d cells; if it is a flat list, give its "
                    "--size as NXxNY or NXxNYxNZ",
                    joint, samples->size[0], samples->size[1]);
    } else if (kind == SAMPLES_LIST && !request->has_order && !request->crop_axes &&
               looks_scrambled(mask)) {
        text_append(mask->caution, sizeof mask->caution,
                    "%sit looks scrambled with x running fastest; try --order %s", joint,
                    mask_dimension(mask) == 3 ? "zyx" : "yx");
    } else if (kind == SAMPLES_ARRAY && !request->has_order && has_channels(samples)) {
        text_append(mask->caution, sizeof mask->caution,
                    "%sits last axis, of length %d, is taken for x; if it holds the channels of a "
                    "picture, save a[:, :, 0]",
                    joint, samples->size[0]);
    }
}

/* An axis that is one cell long, as across a slice, may have any spacing. */
static lbeig_status check_spacing(const struct samples *samples, lbeig_error *error) {
    double least = INFINITY, most = 0;
    char text[64] = "";
    for (int axis = 0; axis < 3 && !samples->request->has_cubes; axis++) {
        const double spacing = samples->spacing[axis];
        if (spacing > 0 && samples->axes[axis].last > samples->axes[axis].first) {
            least = fmin(least, spacing);
            most = fmax(most, spacing);
            text_append(text, sizeof text, "%s%.4g", text[0] ? " x " : "", spacing);
        }
    }
    if (most > (1 + SAME_SPACING) * least) {
        return REFUSE(
            error, NULL,
            "it says that a cell measures %s, and the lattice needs equal sides; resample "
            "it, or give --voxels cubic to read it as it is",
            text);
    }
    return LBEIG_OK;
}

static lbeig_status finish(struct samples *samples, struct mask *mask, lbeig_error *error) {
    const struct request *request = samples->request;
    struct phases phases;
    TRY(check_spacing(samples, error));
    TRY(phases_decide(&samples->histogram, request, &phases, error));
    take_size(samples, mask);
    mask->cells = samples->cells;
    samples->cells = NULL;
    const size_t cells = mask_cells(mask);
    size_t fluid = 0;
    for (size_t cell = 0; cell < cells; cell++) {
        mask->cells[cell] = phases.is_fluid[mask->cells[cell]];
        fluid += mask->cells[cell];
    }
    if (fluid == 0) {
        return phases_refuse_no_fluid(&samples->histogram, request, error);
    }
    mask->porosity = (double)fluid / (double)cells;
    text_append(mask->fluid, sizeof mask->fluid, "%s", phases.fluid);
    text_append(mask->caution, sizeof mask->caution, "%s", phases.caution);
    doubt_axes(samples, mask);
    return LBEIG_OK;
}

static lbeig_status read_slices(const char *path, struct samples *samples, struct mask *mask,
                                lbeig_error *error) {
    const lbeig_status status = slices_list(path, &mask->slice_paths, &mask->slice_count, error);
    TRY(place_blame((struct place){path, 0}, status, error));
    samples->slices = mask->slice_count;
    for (; samples->slice < samples->slices; samples->slice++) {
        TRY(formats_read(mask->slice_paths[samples->slice], samples, error));
    }
    return LBEIG_OK;
}

/* From `source`, or from the path `name` if that is NULL. */
static lbeig_status fill(const char *name, const struct source *source, struct samples *samples,
                         struct mask *mask, lbeig_error *error) {
    if (source) {
        TRY(formats_decode(source, samples, error));
    } else if (slices_are_meant(name)) {
        TRY(read_slices(name, samples, mask, error));
    } else {
        TRY(formats_read(name, samples, error));
    }
    return place_blame((struct place){name, 0}, finish(samples, mask, error), error);
}

static lbeig_status parse_options(const struct mask_options *options, struct request *request,
                                  lbeig_error *error) {
    request->has_cubes = options->has_cubes;
    TRY(options->fluid ? request_parse_fluid(request, options->fluid, error) : LBEIG_OK);
    TRY(options->size ? request_parse_size(request, options->size, error) : LBEIG_OK);
    TRY(options->dtype ? request_parse_dtype(request, options->dtype, error) : LBEIG_OK);
    TRY(options->order ? request_parse_order(request, options->order, error) : LBEIG_OK);
    return options->crop ? request_parse_crop(request, options->crop, error) : LBEIG_OK;
}

static lbeig_status create(const char *name, const struct source *source,
                           const struct mask_options *options, struct mask **mask,
                           lbeig_error *error) {
    struct request request = {0};
    *mask = NULL;
    TRY(options ? parse_options(options, &request, error) : LBEIG_OK);
    *mask = allocate(1, sizeof **mask);
    TRY_ALLOCATED(*mask, error);
    struct samples samples = {.request = &request};
    const lbeig_status status = fill(name, source, &samples, *mask, error);
    free(samples.cells);
    if (status != LBEIG_OK) {
        mask_destroy(*mask);
        *mask = NULL;
    }
    return status;
}

lbeig_status mask_parse(const struct source *source, const struct mask_options *options,
                        struct mask **mask, lbeig_error *error) {
    return create(source->name, source, options, mask, error);
}

lbeig_status mask_read(const char *path, const struct mask_options *options, struct mask **mask,
                       lbeig_error *error) {
    return create(path, NULL, options, mask, error);
}

void mask_destroy(struct mask *mask) {
    if (mask) {
        slices_release(mask->slice_paths, mask->slice_count);
        free(mask->cells);
        free(mask);
    }
}
