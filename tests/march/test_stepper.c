/* The fast nonlinear step against the plain one. */
#include "core/blended.h"
#include "core/random_problems.h"
#include "operator/simulation.h"
#include "operator/stepper.h"
#include "scheme/schemes.h"

static struct model *model_for(const lbeig_problem *problem, bool has_stages) {
    struct model *model = NULL;
    lbeig_error error;
    assert_ok(model_create(NULL, problem, &model, &error), error);
    if (has_stages) {
        model->collision.collide = blended;
        assert_ok(collision_compile(&model->collision, &error), error);
    }
    return model;
}

static void march_plainly(struct simulation *plain, const double *start, double share,
                          const double *disturbance, int steps) {
    lbeig_error error;
    memcpy(plain->state, start, plain->sector.order * sizeof *start);
    vector_add(plain->sector.order, share, disturbance, plain->state);
    for (int step = 0; step < steps; step++) {
        assert_ok(simulation_advance(plain, step, &error), error);
    }
}

/* The state after so many steps, and a disturbance against central differences. */
static void check_steps(const lbeig_problem *problem, bool has_stages, int steps) {
    SCOPED(model_destroy_at) struct model *model = model_for(problem, has_stages);
    SCOPED(stepper_release) struct stepper fast = {0};
    SCOPED(simulation_release) struct simulation plain = {0};
    lbeig_error error;
    assert_ok(stepper_init(&fast, model, problem, 1, NULL, &error), error);
    assert_ok(simulation_init(&plain, model, &error), error);
    const size_t n = fast.sector.order;
    SCOPED(free_at) double *start = allocate(4 * n, sizeof *start);
    for (int copy = 0; copy < 2; copy++) {
        stepper_add_noise(&fast, copy, copy ? 1 : 1e-3, (uint64_t)copy);
        stepper_read(&fast, copy, 1, start + (size_t)copy * n);
    }
    assert_ok(stepper_advance(&fast, 1, &error), error);
    assert_ok(stepper_advance(&fast, steps - 1, &error), error);
    assert_int_equal(fast.time, steps);
    double *state = start + 2 * n, *slope = state + n;
    stepper_read(&fast, 0, 1, state);
    stepper_read(&fast, 1, 1, slope);
    const double size = fmax(vector_largest(n, slope), 1);
    for (int sign = -1; sign <= 1; sign++) {
        march_plainly(&plain, start, sign * 1e-7, start + n, steps);
        vector_add(n, sign ? -sign / 2e-7 : -1, plain.state, sign ? slope : state);
    }
    assert_near(vector_largest(n, state), 0, 1e-14 * size);
    assert_near(vector_largest(n, slope), 0, 1e-7 * size * size);
}

TEST(it_follows_the_plain_step_on_random_problems) {
    uint64_t seed = 1;
    for (int trial = 0; trial < 150; trial++) {
        lbeig_problem problem = random_problem(&seed);
        problem.force[0] = one_of(&seed, 2) * 1e-4;
        check_steps(&problem, trial % 4 == 0 && domain_dimension(&problem.domain) < 3, 4);
    }
}

static double outside_disc(void *context, const double p[3]) {
    (void)context;
    return 0.04 - hypot(p[0] + 0.3, p[1] - 0.01);
}

/* Large enough for blocks of several steps, and for three threads. */
static lbeig_problem large_flow(uint64_t *seed, bool is_3d) {
    static const char *const rules[] = {"bb",          "mr1",           "fullway",    "zou-he",
                                        "regularised", "extrapolation", "equilibrium"};
    lbeig_problem problem = with_bgk(
        problem_of(is_3d ? LBEIG_BOX : LBEIG_SHAPE, 9, 0.4, rules[one_of(seed, COUNT(rules))]),
        0.8);
    problem.domain.size[0] = is_3d ? 7 : 41 + one_of(seed, 8);
    problem.domain.size[1] = is_3d ? 6 : 90;
    problem.domain.size[2] = is_3d ? 50 : 0;
    problem.domain.level = is_3d ? NULL : outside_disc;
    problem.side_wall[LBEIG_SIDE_BODY] = lbeig_closure_find(one_of(seed, 2) ? "mr1" : "fullway");
    problem.collision.kind = is_3d ? LBEIG_RECURSIVE : LBEIG_CUMULANT;
    problem.collision.smagorinsky = one_of(seed, 2) * 0.1;
    problem.force[0] = 1e-5;
    const int periodic = one_of(seed, 3);
    problem.domain.periodic[0] = periodic == 0;
    problem.domain.periodic[1 + is_3d] = periodic == 1;
    if (periodic == 0) {
        problem.side_flow[LBEIG_SIDE_TOP].velocity[0] = 0.05;
    } else {
        problem.side_flow[LBEIG_SIDE_LEFT] = (lbeig_side_flow){{0.03}, .is_parabolic = true};
        problem.side_wall[LBEIG_SIDE_RIGHT] =
            lbeig_closure_find(one_of(seed, 2) ? "anti-bounce-back" : "copy");
    }
    return problem;
}

TEST(blocks_of_steps_and_threads_change_nothing) {
    uint64_t seed = 2;
    for (int trial = 0; trial < 24; trial++) {
        const lbeig_problem problem = large_flow(&seed, trial % 3 == 0);
        lbeig_set_threads(1 + one_of(&seed, 3));
        check_steps(&problem, trial % 3 == 1 && trial % 2, 8);
    }
}

TEST(it_runs_scheme_files) {
    static const char *const names[] = {"d2q13", "d2q5", "rayleigh-benard"};
    for (size_t i = 0; i < COUNT(names); i++) {
        const lbeig_problem problem = shipped_problem(names[i], LBEIG_SQUARE, 40);
        check_steps(&problem, false, 9);
        problem_release(&problem);
    }
    const lbeig_problem one_way =
        problem_from("[populations a]\nvelocities = (0), (1)\nmoments = 1, cx\nconserved = u\n"
                     "equilibria = u, u^2/2\nrates = 0, 1.3\n",
                     LBEIG_BULK, 300);
    check_steps(&one_way, false, 9);
    problem_release(&one_way);
}

/* A box of four nodes along z holds the wave of number pi / 2. */
static void check_wave(lbeig_problem problem, bool has_stages) {
    struct stepper steppers[2];
    struct model *models[2] = {0};
    lbeig_problem problems[2] = {problem, problem};
    lbeig_error error;
    for (int i = 0; i < 2; i++) {
        problems[i].domain.size[2] = i ? 4 : 1;
        models[i] = model_for(&problems[i], has_stages);
        assert_ok(stepper_init(&steppers[i], models[i], &problems[i], 1,
                               i ? NULL : (double[]){0, 0, M_PI / 2}, &error),
                  error);
    }
    const size_t n = steppers[0].sector.order;
    SCOPED(free_at) double *layers = random_vectors(&(uint64_t){3}, 6, n);
    for (size_t i = 0; i < 2 * n; i++) {
        layers[2 * n + i] = -layers[i];
    }
    stepper_write(&steppers[1], 1, 1, layers);
    stepper_write(&steppers[0], 1, 1, layers);
    stepper_write(&steppers[0], 2, 1, layers + 3 * n);
    for (int i = 0; i < 2; i++) {
        assert_ok(stepper_advance(&steppers[i], 7, &error), error);
    }
    stepper_read(&steppers[1], 1, 1, layers);
    stepper_read(&steppers[0], 2, 1, layers + 4 * n);
    stepper_read(&steppers[0], 1, 1, layers + 5 * n);
    vector_add(n, -1, layers + 3 * n, layers + 4 * n);
    vector_add(n, -1, layers, layers + 5 * n);
    assert_near(vector_largest(2 * n, layers + 4 * n), 0, 1e-13);
    for (int i = 0; i < 2; i++) {
        stepper_release(&steppers[i]);
        model_destroy(models[i]);
    }
}

TEST(a_wave_is_a_disturbance_of_a_thicker_box) {
    static const char *const walls[] = {"bb", "mr1", "zou-he", "slip", "fullway"};
    for (size_t i = 0; i < COUNT(walls); i++) {
        lbeig_problem problem = with_bgk(problem_of(LBEIG_BOX, 9, 0.3, walls[i]), 0.7);
        problem.domain.size[1] = 40;
        problem.domain.periodic[2] = true;
        problem.side_wall[LBEIG_SIDE_TOP] = lbeig_closure_find(i == 2 ? "zou-he" : "bfl2");
        problem.side_flow[LBEIG_SIDE_TOP].velocity[0] = 0.1;
        check_wave(problem, i < 2);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_follows_the_plain_step_on_random_problems),
        cmocka_unit_test(blocks_of_steps_and_threads_change_nothing),
        cmocka_unit_test(it_runs_scheme_files),
        cmocka_unit_test(a_wave_is_a_disturbance_of_a_thicker_box),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
