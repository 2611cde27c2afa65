/* Failed allocations and damaged files. The sanitizers watch for leaks and overruns meanwhile. */
#include "base/vector.h"
#include "input/mask.h"
#include "input/picture.h"
#include "support/faults.h"

static lbeig_status read_closures(const void *source, lbeig_error *error) {
    struct ini_file *file = NULL;
    struct closure_set *set = NULL;
    TRY(ini_file_parse(source, &file, error));
    const lbeig_status status = closure_set_create(file, &set, error);
    closure_set_destroy(set);
    ini_file_destroy(file);
    return status;
}

static lbeig_status read_mask(const void *source, lbeig_error *error) {
    struct mask *mask = NULL;
    const lbeig_status status = mask_parse(source, NULL, &mask, error);
    mask_destroy(mask);
    return status;
}

static void for_each_sample(void (*check)(fallible_work *, const struct source *)) {
    const struct source closures =
        SAMPLE("[closure 'a']\nlet k = max(\u2212xi, 0.5) ; note\nout0 = xi < 1 ? k : 1\n"
               "fallback = b\n[closure b]\r\nin0 = \"1\"");
    check(read_closures, &closures);
    struct source picture = picture_make((struct picture_format){PNG_COLOR_TYPE_PALETTE, 2, true});
    const struct source masks[] = {
        picture,
        SAMPLE("# a note\n0,1,\"1\"\n0,0,1.0\n"),
        SAMPLE("\xFF\xFE.\0#\0\n\0.\0.\0"),
        SAMPLE("P2 3 1 15\n15 0 0 # top"),
        SAMPLE("P4\n9 1\n\x7F\x20"),
        SAMPLE("P5 2 1 256\n\1\0\0\0"),
    };
    for (size_t i = 0; i < COUNT(masks); i++) {
        check(read_mask, &masks[i]);
    }
    source_release(&picture);
}

static void starve(fallible_work *read, const struct source *source) {
    fail_each_allocation(read, source);
}

TEST(any_allocation_may_fail) {
    for_each_sample(starve);
}

static void damage_at_random(fallible_work *read, const struct source *source) {
    uint64_t seed = 5;
    for (int round = 0; round < 500; round++) {
        double draws[3];
        random_fill(&seed, COUNT(draws), draws);
        const size_t size = 1 + (size_t)((double)(source->size - 1) * fmin(1, draws[0] + 1));
        unsigned char *bytes = malloc(size);
        assert_non_null(bytes);
        memcpy(bytes, source->bytes, size);
        bytes[(size_t)((double)size * (draws[1] + 1) / 2)] = (unsigned char)(128 * (draws[2] + 1));
        lbeig_error error;
        const lbeig_status status = read(&(struct source){"sample", bytes, size}, &error);
        free(bytes);
        if (status != LBEIG_OK) {
            assert_refused(status, error, "sample:");
        }
    }
}

TEST(a_damaged_file_is_read_or_refused_by_name) {
    for_each_sample(damage_at_random);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_allocation_may_fail),
        cmocka_unit_test(a_damaged_file_is_read_or_refused_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
