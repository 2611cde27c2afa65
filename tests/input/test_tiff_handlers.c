/* Reading a TIFF leaves the handlers of a host that uses libtiff itself alone. This is built for
 * each way of opening a file that the installed libtiff allows. */
#include "input/geometry/tiff_file.h"
#include "support/binary_files.h"
#include "support/testing.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

static int plain_calls, extended_calls;

static void count_plain(const char *module, const char *format, va_list arguments) {
    (void)module, (void)format, (void)arguments;
    plain_calls++;
}

static void count_extended(thandle_t handle, const char *module, const char *format,
                           va_list arguments) {
    (void)handle, (void)module, (void)format, (void)arguments;
    extended_calls++;
}

static void *complain(void *unused) {
    TIFFError("host", "an error");
    TIFFWarning("host", "a warning");
    return unused;
}

/* One pixel. libtiff has an error for the unit of resolution, and a warning for the last tag. */
static struct source write_pixel(void) {
    static const unsigned tags[][2] = {{TIFFTAG_IMAGEWIDTH, 1},     {TIFFTAG_IMAGELENGTH, 1},
                                       {TIFFTAG_STRIPOFFSETS, 0},   {TIFFTAG_STRIPBYTECOUNTS, 1},
                                       {TIFFTAG_RESOLUTIONUNIT, 0}, {60000, 0}};
    char *bytes = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&bytes, &size);
    assert_non_null(stream);
    fwrite("II*\0\b\0\0\0", 1, 8, stream);
    const size_t count = COUNT(tags);
    put_number(stream, "<u2", (double)count);
    for (size_t i = 0; i < count; i++) {
        put_number(stream, "<u2", tags[i][0]);
        put_number(stream, "<u2", TIFF_LONG);
        put_number(stream, "<u4", 1);
        put_number(stream, "<u4", tags[i][1]);
    }
    put_number(stream, "<u4", 0);
    assert_int_equal(fclose(stream), 0);
    return (struct source){"pixel", (unsigned char *)bytes, size};
}

TEST(the_host_hears_its_own_messages_and_none_of_ours) {
    TIFFSetErrorHandler(count_plain);
    TIFFSetWarningHandler(count_plain);
    TIFFSetErrorHandlerExt(count_extended);
    TIFFSetWarningHandlerExt(count_extended);
    const struct source whole = write_pixel(), cut = {"cut", whole.bytes, 20};
    struct tiff_file file;
    lbeig_error error;
    assert_ok(tiff_file_open(&file, &whole, &error), error);
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, complain, NULL), 0);
    assert_int_equal(pthread_join(thread, NULL), 0);
    assert_ok(tiff_file_check(&file, true, &error), error);
    tiff_file_close(&file);
    assert_refused(tiff_file_open(&file, &cut, &error), error, "damaged or cut short: ");
    assert_int_equal(plain_calls, 2);
    assert_int_equal(extended_calls, 2);
    assert_true(TIFFSetErrorHandler(NULL) == count_plain);
    assert_true(TIFFSetWarningHandler(NULL) == count_plain);
    assert_true(TIFFSetErrorHandlerExt(NULL) == count_extended);
    assert_true(TIFFSetWarningHandlerExt(NULL) == count_extended);
    free((void *)whole.bytes);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_host_hears_its_own_messages_and_none_of_ours),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
