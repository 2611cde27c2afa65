#include "input/shape.h"

#include <stdlib.h>

lbeig_status shape_create(const char *text, struct program **shape, lbeig_error *error) {
    static const char *const axes[] = {"x", "y", "z"};
    const lbeig_status status = formula_read(text, axes, 3, shape, error);
    if (status != LBEIG_OK) {
        if (error) {
            error->setting = "shape";
        }
        return status;
    }
    if (program_is_condition(*shape)) {
        free(*shape);
        *shape = NULL;
        return REFUSE(error, "shape",
                      "a comparison is never negative, and the fluid is where "
                      "the formula is; for x^2 + y^2 < 1 write x^2 + y^2 - 1");
    }
    return LBEIG_OK;
}

double shape_level(void *shape, const double point[3]) {
    return program_value(shape, point);
}

bool shape_uses_z(const struct program *shape) {
    return program_uses(shape, 2);
}
