#include "input/side_formulas.h"

#include "input/text.h"

#include <stdlib.h>

enum variable {
    VARIABLE_X,
    VARIABLE_Y,
    VARIABLE_Z,
    VARIABLE_SPEED,
    VARIABLE_U, /* the speed again */
    VARIABLE_YMAX,
    VARIABLE_ZMAX,
    VARIABLE_T,
    VARIABLE_COUNT
};

static lbeig_status compile(const char *text, struct program **formula, lbeig_error *error) {
    static const char *const names[] = {"x", "y", "z", "speed", "u", "ymax", "zmax", "t"};
    return formula_read(text, names, VARIABLE_COUNT, formula, error);
}

static lbeig_status read_components(struct side_formulas *formulas, char *rest,
                                    lbeig_error *error) {
    for (int axis = 0; rest && axis < 3; axis++) {
        TRY(compile(text_trim(text_split_arguments(&rest)), &formulas->velocity[axis], error));
    }
    return rest ? REFUSE(error, NULL,
                         "a velocity has three components at most; decimals take a point")
                : LBEIG_OK;
}

lbeig_status side_formulas_read_velocity(struct side_formulas *formulas, const char *text,
                                         lbeig_error *error) {
    SCOPED(free_at) char *copy = text_copy(text);
    return copy ? read_components(formulas, copy, error) : OUT_OF_MEMORY(error);
}

lbeig_status side_formulas_read_component(struct side_formulas *formulas, int axis,
                                          const char *text, lbeig_error *error) {
    return compile(text, &formulas->velocity[axis], error);
}

lbeig_status side_formulas_read_density(struct side_formulas *formulas, const char *text,
                                        lbeig_error *error) {
    return compile(text, &formulas->density, error);
}

void side_formulas_release(struct side_formulas *formulas) {
    for (int axis = 0; axis < 3; axis++) {
        free(formulas->velocity[axis]);
    }
    free(formulas->density);
    *formulas = (struct side_formulas){0};
}

static bool uses(const struct side_formulas *formulas, enum variable variable) {
    bool is_used = program_uses(formulas->density, (int)variable);
    for (int axis = 0; axis < 3; axis++) {
        is_used = is_used || program_uses(formulas->velocity[axis], (int)variable);
    }
    return is_used;
}

bool side_formulas_use_speed(const struct side_formulas *formulas) {
    return uses(formulas, VARIABLE_SPEED) || uses(formulas, VARIABLE_U);
}

bool side_formulas_use_z(const struct side_formulas *formulas) {
    return uses(formulas, VARIABLE_Z) || uses(formulas, VARIABLE_ZMAX);
}

bool side_formulas_use_position(const struct side_formulas *formulas) {
    return uses(formulas, VARIABLE_X) || uses(formulas, VARIABLE_Y) || uses(formulas, VARIABLE_Z);
}

bool side_formulas_use_time(const struct side_formulas *formulas) {
    return uses(formulas, VARIABLE_T);
}

void side_profile_evaluate(void *context, const double point[3], double velocity[3],
                           double *density) {
    const struct side_profile *profile = context;
    const struct side_formulas *formulas = profile->formulas;
    const double values[VARIABLE_COUNT] = {point[0],       point[1],       point[2],
                                           profile->speed, profile->speed, profile->ymax,
                                           profile->zmax,  profile->time};
    for (int axis = 0; axis < 3; axis++) {
        velocity[axis] = formulas->velocity[axis] ? program_value(formulas->velocity[axis], values)
                                                  : velocity[axis];
    }
    if (formulas->density) {
        *density = program_value(formulas->density, values);
    }
}

lbeig_side_flow side_profile_flow(struct side_profile *profile) {
    const struct side_formulas *formulas = profile->formulas;
    lbeig_side_flow flow = {.density = formulas->density ? 1 : 0,
                            .holds_both = formulas->density && formulas->velocity[0]};
    if (side_formulas_use_position(formulas) || side_formulas_use_time(formulas)) {
        flow.profile = side_profile_evaluate;
        flow.profile_context = profile;
    } else {
        side_profile_evaluate(profile, (double[3]){0}, flow.velocity, &flow.density);
    }
    return flow;
}
