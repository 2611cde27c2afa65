/* Every format gives the same field: ux = 1 + y and uy = -x / 2, on 5 x 4 cells. */
#include "input/flow_state.h"
#include "support/binary_files.h"
#include "support/testing.h"

#include <stdint.h>
#include <stdlib.h>

enum {
    NX = 5,
    NY = 4
};

struct sample {
    char *bytes;
    size_t size;
    FILE *stream;
};

/* It has no divergence, unless x and y are taken for each other. */
static double velocity(int axis, double x, double y) {
    return axis == 0 ? 1 + y : axis == 1 ? -x / 2 : 0;
}

static FILE *begin(struct sample *sample) {
    sample->stream = open_memstream(&sample->bytes, &sample->size);
    assert_non_null(sample->stream);
    return sample->stream;
}

static const char *order; /* as --order gives it */

static lbeig_status parse(const char *bytes, size_t size, struct flow_state *flow,
                          lbeig_error *error) {
    return flow_state_parse(&(struct source){"sample", (const unsigned char *)bytes, size}, order,
                            flow, error);
}

static void assert_is_the_field(struct sample *sample) {
    fclose(sample->stream);
    struct flow_state flow;
    lbeig_error error;
    assert_ok(parse(sample->bytes, sample->size, &flow, &error), error);
    assert_memory_equal(flow.state.size, ((int[]){NX, NY, 1}), sizeof flow.state.size);
    for (int i = 0; i < 3 * NX * NY; i++) {
        const int row = i / NX % NY;
        assert_near(flow.values[i], velocity(i / (NX * NY), i % NX, row), 1e-12);
    }
    flow_state_release(&flow);
    free(sample->bytes);
}

static void put_cell(double value, char point, const char *quote, const char *after, FILE *stream) {
    char text[32];
    snprintf(text, sizeof text, "%.3f", value);
    *strchr(text, '.') = point;
    fprintf(stream, "%s%s%s%s", quote, text, quote, after);
}

TEST(tables_are_read_as_people_save_them) {
    static const struct {
        const char *header, *separator, *quote, *end;
        char point;
    } forms[] = {
        {"x,y,ux,uy\r\n", ",", "", "\r\n", '.'},
        {"\xEF\xBB\xBFsep=;\nMy run\n\nX [m];Y [m];U (m/s);V (m/s)\n", ";", "", ";\n;;;\n", ','},
        {"\"Points:0\",\"Points:1\",\"U:0\",\"U:1\"\r", ",", "\"", "\r", ','},
        {"# step 100\n# i j u_x u_y\n", "   ", "", " \n", '.'},
        {"x\ty\tvelocity_x\tvelocity_y\n", "\t", "", "\n", '.'},
        {"", " ", "", "\n", '.'},
    };
    for (size_t i = 0; i < COUNT(forms); i++) {
        struct sample sample;
        fputs(forms[i].header, begin(&sample));
        for (int x = NX - 1; x >= 0; x--) {
            for (int y = 0; y < NY; y++) {
                const double row[] = {x * 0.25 - 7, y * 0.25, velocity(0, x, y), velocity(1, x, y)};
                for (size_t c = 0; c < COUNT(row); c++) {
                    put_cell(row[c], forms[i].point, forms[i].quote,
                             c < 3 ? forms[i].separator : forms[i].end, sample.stream);
                }
            }
        }
        assert_is_the_field(&sample);
    }
}

static const double stretched[NX] = {0, 0.25, 1, 3.5, 4};

TEST(a_stretched_grid_is_evened_out) {
    struct sample table, grid;
    fputs("uy,x,y,speed,ux\n", begin(&table));
    fputs("# vtk DataFile Version 2.0\n\nASCII\nDATASET RECTILINEAR_GRID\nDIMENSIONS 5 4 1\n"
          "X_COORDINATES 5 float\n0 0.25 1 3.5 4\nY_COORDINATES 4 int\n0 1 2 3\n"
          "Z_COORDINATES 1 float\n0\nPOINT_DATA 20\nVECTORS flow float\n",
          begin(&grid));
    for (int y = 0; y < NY; y++) {
        for (int i = 0; i < NX; i++) {
            const double x = stretched[i], ux = velocity(0, x, y), uy = velocity(1, x, y);
            fprintf(table.stream, "%g,%g,%d,fast,%g\n", uy, x, y, ux);
            fprintf(grid.stream, "%g %g 0 ", ux, uy);
        }
    }
    assert_is_the_field(&table);
    assert_is_the_field(&grid);
}

TEST(missing_rows_and_nan_are_solid) {
    const char *text = "x,y,ux,uy\n0,0,1D-1,2\n1,0,NaN,\n1,1,3,4\n";
    struct flow_state flow;
    lbeig_error error;
    assert_ok(parse(text, strlen(text), &flow, &error), error);
    assert_memory_equal(flow.values, ((double[]){0.1, 0, 0, 3, 2, 0, 0, 4}), 8 * sizeof(double));
    flow_state_release(&flow);
}

/* Components `first` to `last` of each cell.  */
static void put_array(const char *heading, int first, int last, bool is_binary, FILE *stream) {
    fputs(heading, stream);
    for (int cell = 0; cell < NX * NY; cell++) {
        for (int axis = first; axis <= last; axis++) {
            const int row = cell / NX;
            if (is_binary) {
                put_number(stream, ">f4", velocity(axis, cell % NX, row));
            } else {
                fprintf(stream, "%g ", velocity(axis, cell % NX, row));
            }
        }
    }
    putc('\n', stream);
}

TEST(legacy_vtk_is_read_as_codes_write_it) {
    for (size_t form = 0; form < 6; form++) {
        const bool is_binary = form % 2;
        struct sample sample;
        FILE *stream = begin(&sample);
        fprintf(stream,
                "# vtk DataFile Version 3.0\nrun\n%s\nDATASET STRUCTURED_POINTS\nDIMENSIONS %s\n"
                "ORIGIN 0 0 0\nSPACING 1 1 1\n%s_DATA 20\n",
                is_binary ? "BINARY" : "ASCII", form < 4 ? "5 4 1" : "6 5 1",
                form < 4 ? "POINT" : "CELL");
        put_array("SCALARS rho float\nLOOKUP_TABLE default\n", 0, 0, is_binary, stream);
        put_array("VECTORS vorticity float\n", 1, 3, is_binary, stream);
        if (form < 2) {
            put_array("VECTORS Velocity float\n", 0, 2, is_binary, stream);
        } else if (form < 4) {
            put_array("SCALARS u_y float 1\n", 1, 1, is_binary, stream);
            put_array("SCALARS u_x float 1\nLOOKUP_TABLE default\n", 0, 0, is_binary, stream);
        } else {
            put_array("FIELD data 2\np 1 20 float\n", 0, 0, is_binary, stream);
            put_array("METADATA\nINFORMATION 0\n\nvel 2 20 float\n", 0, 1, is_binary, stream);
        }
        assert_is_the_field(&sample);
    }
}

static void put_zeros(const char *heading, int count, bool is_binary, FILE *stream) {
    fputs(heading, stream);
    for (int i = 0; i < count; i++) {
        fwrite(is_binary ? "\0\0\0\0" : "0.0 ", 1, 4, stream);
    }
    putc('\n', stream);
}

TEST(the_other_arrays_of_vtk_are_passed_over) {
    for (int is_binary = 0; is_binary < 2; is_binary++) {
        struct sample sample;
        FILE *stream = begin(&sample);
        fprintf(stream,
                "# vtk DataFile Version 5.1\nrun\n%s\nDATASET STRUCTURED_POINTS\nFIELD data 4\n"
                "paths 1 3 string\n",
                is_binary ? "BINARY" : "ASCII");
        fprintf(stream, is_binary ? "\xC2/a\xC0\x81\x2C%300s\n" : "/a\n\n%s\n\n", "long");
        fprintf(stream, "flags 1 9 bit\n%s\nnone 1 0 int\nNULL_ARRAY\n",
                is_binary ? "\n\n" : "0 0 0 0 1 0 1 0 0");
        put_zeros("DIMENSIONS 5 4 1\nCELL_DATA 12\nVECTORS u float\n", 3 * 12, is_binary, stream);
        put_array("POINT_DATA 20\nVECTORS u float\n", 0, 2, is_binary, stream);
        fputs("METADATA\nCOMPONENT_NAMES\nx\n\n\nINFORMATION 0\n\n", stream);
        put_zeros("TENSORS6 stress float\n", 6 * 20, is_binary, stream);
        put_zeros("TEXTURE_COORDINATES t 2 float\n", 2 * 20, is_binary, stream);
        put_zeros("GLOBAL_IDS id vtkIdType\n", 20, is_binary, stream);
        assert_is_the_field(&sample);
    }
}

TEST(an_array_has_its_axes_in_the_order_that_is_given) {
    static const struct {
        const char *type, *shape;
        bool is_fortran;
        int stride[3]; /* of x, y and the component */
        const char *order;
    } forms[] = {{"<f8", "4, 5, 2", false, {2, 2 * NX, 1}, NULL},
                 {">f4", "5, 4, 2", false, {2 * NY, 2, 1}, "yx"},
                 {"<f4", "2, 5, 4", false, {NY, 1, NX * NY}, "yx"},
                 {"<f8", "2, 4, 5", false, {1, NX, NX * NY}, "xy"},
                 {"<f8", "5, 4, 2", true, {1, NX, NX * NY}, "yx"}};
    for (size_t i = 0; i < COUNT(forms); i++) {
        struct sample sample;
        put_npy_header(begin(&sample), forms[i].type, forms[i].is_fortran, forms[i].shape);
        const int *stride = forms[i].stride;
        order = forms[i].order;
        for (int at = 0; at < 2 * NX * NY; at++) {
            const int x = at / stride[0] % NX, y = at / stride[1] % NY;
            put_number(sample.stream, forms[i].type, velocity(at / stride[2] % 2, x, y));
        }
        assert_is_the_field(&sample);
    }
}

TEST(a_saved_state_comes_back_to_the_last_bit) {
    const double ux[] = {1. / 3, -0.}, f[] = {M_PI, 5e-324, -1e300, 0.1, 0.2, 0.3};
    struct sample sample;
    flow_state_write(&(lbeig_state){{2, 1, 1}, {ux}, NULL, f, 3, 0, NULL}, begin(&sample));
    fclose(sample.stream);
    assert_memory_equal(sample.bytes, "lbeig state 1 2 1 1 3\nUUUUUU\xD5?", 30);
    struct flow_state flow;
    lbeig_error error;
    assert_ok(parse(sample.bytes, sample.size, &flow, &error), error);
    assert_memory_equal(flow.state.velocity[0], ux, sizeof ux);
    assert_memory_equal(flow.state.populations, f, sizeof f);
    flow_state_release(&flow);
    assert_refused(parse(sample.bytes, sample.size - 1, &flow, &error), error,
                   "should have 96 bytes");
    free(sample.bytes);
}

#define VTK "# vtk DataFile Version 3.0\nrun\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 1 1 1\n"

TEST(what_is_ambiguous_or_broken_is_refused_with_its_cause) {
    static const char *const rows[][2] = {
        {"lbeig state 3 1 1 1 9\n", "version 2, not 3"},
        {"lbeig state 1 1 1 1 9\r\n", "damaged"},
        {"<?xml version", "no saved state, legacy VTK or .npy"},
        {"1,2,3,4,5\n", "lacks a header"},
        {"x,y,ux,uy\n", "no rows"},
        {"x,y,ux,uy\n0,0,0,1,0,2\n", "sample:2: this row has 6 cells"},
        {"x,y,ux,uy\n0,0,1,2\n1,0,1", "sample:3: this row has 3 cells"},
        {"x,y,ux,uy\n0,0,fast,0\n", "'fast' in the column of ux"},
        {"x,y,ux,uy\n0,0,1,0\n0,0,2,0\n", "sample:3: the point (0, 0, 0) has a row already"},
        {"x,y,ux,uy\n#N/A,0,1,0\n", "'#N/A' in the column of x"},
        {"x,y,ux,uy\n0,0,nan,nan\n", "every velocity is NaN"},
        {"x,y,ux,uy\n0,0,1,-inf\n", "not finite"},
        {VTK "POINT_DATA 1\nSCALARS rho float\n1\n", "there is no velocity"},
        {VTK "POINT_DATA 1\nVECTORS a float\n1 2 3\nVECTORS b float\n1 2 3\n", "either 'a' or 'b'"},
        {VTK "POINT_DATA 1\nVECTORS u float\n1 2\n", "ends within the array 'u'"},
        {VTK "POINT_DATA 2\nVECTORS u float\n1 2 3 4 5 6\n", "does not suit DIMENSIONS"},
        {"# vtk\nrun\nASCII\nDATASET POLYDATA\n", "has no grid"},
    };
    struct flow_state flow;
    lbeig_error error;
    for (size_t i = 0; i < COUNT(rows); i++) {
        assert_refused(parse(rows[i][0], strlen(rows[i][0]), &flow, &error), error, rows[i][1]);
    }
    static const struct {
        const char *type, *shape, *cause;
        int count;
    } arrays[] = {{"<f8", "2, 4, 3", "either could be", 24},
                  {"<f8", "4, 4, 9", "neither could be", 144},
                  {"<f8", "4, 2", "three axes", 8},
                  {"<i8", "4, 4, 2", "float32 or float64", 32},
                  {"<f8", "4, 4, 2", "should have 256 bytes", 31}};
    for (size_t i = 0; i < COUNT(arrays); i++) {
        struct sample sample;
        put_npy_header(begin(&sample), arrays[i].type, false, arrays[i].shape);
        fprintf(sample.stream, "%*s", 8 * arrays[i].count, "");
        fclose(sample.stream);
        assert_refused(parse(sample.bytes, sample.size, &flow, &error), error, arrays[i].cause);
        free(sample.bytes);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tables_are_read_as_people_save_them),
        cmocka_unit_test(a_stretched_grid_is_evened_out),
        cmocka_unit_test(missing_rows_and_nan_are_solid),
        cmocka_unit_test(legacy_vtk_is_read_as_codes_write_it),
        cmocka_unit_test(the_other_arrays_of_vtk_are_passed_over),
        cmocka_unit_test(an_array_has_its_axes_in_the_order_that_is_given),
        cmocka_unit_test(a_saved_state_comes_back_to_the_last_bit),
        cmocka_unit_test(what_is_ambiguous_or_broken_is_refused_with_its_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
