/* Every resolvent must undo A - shift I, as the plain step applies it. */
#include "core/undoing.h"
#include "operator/step.h"
#include "support/faults.h"

static void check_sector(const struct resolvent_method *method, const lbeig_problem *problem,
                         const double *wave, uint64_t *seed, int *checked) {
    struct model *model = model_of(problem);
    struct sector sector = random_sector(seed, model);
    struct resolvent_request request = {&sector, wave, .shift = between(seed, 0.9, 1.1)};
    request.shift += 0.2 * I * (double)one_of(seed, 2);
    if (method->suits(&request) && model->wall_links < 500) {
        check_resolvent(method, &request, seed);
        ++*checked;
    }
    sector_release(&sector);
    model_destroy(model);
}

TEST(the_band_inverts_the_step_on_any_domain) {
    uint64_t seed = 6;
    for (int checked = 0; checked < 80;) {
        const lbeig_problem problem = random_problem(&seed);
        check_sector(&banded_resolvent, &problem, NULL, &seed, &checked);
    }
}

TEST(standing_waves_invert_the_step_on_a_rectangle) {
    uint64_t seed = 7;
    for (int checked = 0; checked < 80;) {
        lbeig_problem problem = problem_of(LBEIG_RECTANGLE, 3, between(&seed, 0.05, 1), "bb");
        problem.domain.size[0] = 3 + one_of(&seed, 11);
        problem.domain.size[1] = 3 + one_of(&seed, 11);
        problem.collision = random_collision(&seed);
        problem.wall = random_closure(&seed, true);
        check_sector(&cosine_resolvent, &problem, NULL, &seed, &checked);
    }
}

TEST(the_band_inverts_the_step_on_a_line_of_nodes) {
    uint64_t seed = 8;
    for (int checked = 0; checked < 60;) {
        const int lattice = one_of(&seed, 5);
        lbeig_problem problem = problem_of(lattice ? LBEIG_CHANNEL : LBEIG_TUBE,
                                           between(&seed, 3, 12), between(&seed, 0.05, 1), "bb");
        problem.lattice = lattice_name(lattice);
        problem.collision = random_collision(&seed);
        problem.wall = random_closure(&seed, lattice % 2);
        const double wave[3] = {between(&seed, -3, 3), 0, lattice > 1};
        check_sector(&banded_resolvent, &problem, lattice && one_of(&seed, 3) ? wave : NULL, &seed,
                     &checked);
    }
}

struct attempt {
    const struct resolvent_method *method; /* NULL for a step */
    struct resolvent_request request;
};

static lbeig_status create_and_apply_adjoint(const void *context, lbeig_error *error) {
    const struct attempt *attempt = context;
    const struct resolvent_request *request = &attempt->request;
    struct linop op = {.order = 1, .context = &op};
    lbeig_status status = attempt->method ? attempt->method->create(request, &op, error)
                                          : step_create(request->sector, request->wave, &op, error);
    if (status == LBEIG_OK) {
        static double vectors[2][500];
        const struct linop adjoint = linop_adjoint(&op);
        assert_true(linop_length(&op) <= COUNT(vectors[0]));
        status = linop_apply(&adjoint, vectors[0], vectors[1], error);
    } else {
        assert_true(op.order == 0 && !op.context && !op.destroy && !linop_has_adjoint(&op));
    }
    linop_release(&op);
    return status;
}

TEST(an_operator_that_runs_out_of_memory_is_left_zeroed) {
    for (int is_line = 0; is_line < 2; is_line++) {
        const lbeig_problem problem =
            problem_of(is_line ? LBEIG_CHANNEL : LBEIG_SQUARE, 7, 0.3, "mr1");
        struct model *model = model_of(&problem);
        struct sector sector;
        lbeig_error error;
        assert_ok(sector_init(&sector, model, (int[]){!is_line, -1, 0}, &error), error);
        struct attempt attempt = {.request = {&sector, is_line ? no_wave : NULL, .shift = 0.9}};
        fail_each_allocation(create_and_apply_adjoint, &attempt);
        attempt.method = is_line ? &banded_resolvent : &cosine_resolvent;
        fail_each_allocation(create_and_apply_adjoint, &attempt);
        sector_release(&sector);
        model_destroy(model);
    }
}

TEST(dissection_inverts_the_step_on_any_domain) {
    uint64_t seed = 10;
    for (int checked = 0; checked < 300;) {
        const lbeig_problem problem = random_problem(&seed);
        check_sector(&dissection_resolvent, &problem, NULL, &seed, &checked);
    }
}

static void step_channel(int length, const double *wave, const double *x, double *y) {
    lbeig_problem problem = problem_of(LBEIG_CHANNEL, 5, 0.3, "dl");
    problem.velocity[0] = 0.1;
    problem.domain.size[0] = length;
    struct model *model = model_of(&problem);
    struct sector sector;
    lbeig_error error;
    assert_ok(sector_init(&sector, model, NULL, &error), error);
    struct linop step = plain_step(&sector, wave);
    linop_apply(&step, x, y, NULL);
    linop_release(&step);
    sector_release(&sector);
    model_destroy(model);
}

enum {
    PROFILE = 5 * 9,
    SPREAD = 4 * PROFILE
};

/* The real part of profile(y) exp(i pi x / 2). */
static void spread_wave(const double *profile, double field[SPREAD]) {
    for (size_t i = 0; i < SPREAD; i++) {
        const size_t x = i / 9 % 4;
        const size_t y = i / 9 / 4;
        field[i] = creal(cpow(I, (double)x) * vector_get(profile, true, 9 * y + i % 9));
    }
}

TEST(a_wave_vector_stands_for_a_longer_channel) {
    uint64_t seed = 9;
    double profile[2][2 * PROFILE];
    double field[3][SPREAD];
    random_fill(&seed, COUNT(profile[0]), profile[0]);
    step_channel(1, (double[]){M_PI / 2, 0, 0}, profile[0], profile[1]);
    spread_wave(profile[0], field[0]);
    spread_wave(profile[1], field[1]);
    step_channel(4, NULL, field[0], field[2]);
    assert_near(largest_difference(SPREAD, field[1], field[2]), 0, 1e-13);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_band_inverts_the_step_on_any_domain),
        cmocka_unit_test(standing_waves_invert_the_step_on_a_rectangle),
        cmocka_unit_test(the_band_inverts_the_step_on_a_line_of_nodes),
        cmocka_unit_test(dissection_inverts_the_step_on_any_domain),
        cmocka_unit_test(an_operator_that_runs_out_of_memory_is_left_zeroed),
        cmocka_unit_test(a_wave_vector_stands_for_a_longer_channel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
