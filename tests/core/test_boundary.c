/* The table from sides to rules, the symmetries that follow from it, and the nonlinear step. */
#include "core/random_problems.h"
#include "operator/simulation.h"
#include "operator/step.h"

#include <lbeig/flow.h>
#include <lbeig/modes.h>

static lbeig_side side_of(const struct model *model, const int x[3], const int c[3]) {
    assert_false(domain_has_node(&model->domain, x, c, 1));
    return domain_cut(&model->domain, x, c).side;
}

TEST(a_link_takes_the_first_side_that_it_meets) {
    lbeig_problem problem = problem_of(LBEIG_CUBE, 4, 0.5, "bb");
    problem.domain.side_xi[2][1] = 0.2;
    struct model *model = model_of(&problem);
    assert_int_equal(side_of(model, (int[]){0, 3, 1}, (int[]){-1, 1, 0}), LBEIG_SIDE_TOP);
    assert_int_equal(side_of(model, (int[]){3, 0, 1}, (int[]){1, -1, 0}), LBEIG_SIDE_BOTTOM);
    assert_int_equal(side_of(model, (int[]){0, 3, 1}, (int[]){-1, -1, 0}), LBEIG_SIDE_LEFT);
    assert_int_equal(side_of(model, (int[]){3, 1, 0}, (int[]){1, 0, -1}), LBEIG_SIDE_RIGHT);
    assert_int_equal(side_of(model, (int[]){3, 1, 0}, (int[]){-1, 0, -1}), LBEIG_SIDE_BACK);
    assert_int_equal(side_of(model, (int[]){1, 3, 3}, (int[]){0, 1, 1}), LBEIG_SIDE_FRONT);
    model_destroy(model);

    problem = problem_of(LBEIG_LSHAPE, 6, 0.5, "bb");
    model = model_of(&problem);
    assert_int_equal(side_of(model, (int[]){2, 4, 0}, (int[]){1, 0, 0}), LBEIG_SIDE_BODY);
    assert_int_equal(side_of(model, (int[]){1, 5, 0}, (int[]){0, 1, 0}), LBEIG_SIDE_TOP);
    model_destroy(model);
}

/* Bounce-back puts its wall half a link away whatever xi, and bfl1 puts it at xi. */
TEST(each_wall_of_a_channel_follows_its_own_closure) {
    lbeig_problem problem = problem_of(LBEIG_CHANNEL, 7, 0.2, "bfl1");
    const lbeig_drive drive = {.wall_speed = {0, 0.05}};
    for (int side = LBEIG_SIDE_BOTTOM; side <= LBEIG_SIDE_TOP; side++) {
        problem.side_wall[side] = lbeig_closure_find("bb");
        lbeig_flow *flow = NULL;
        lbeig_error error;
        assert_ok(lbeig_channel_flow(&problem, &drive, &flow, &error), error);
        const double below = side == LBEIG_SIDE_BOTTOM ? 0.5 : 0.2;
        for (int y = 0; y < 7; y++) {
            assert_near(flow->velocity[y], 0.05 * (below + y) / 6.7, 1e-15);
        }
        lbeig_flow_destroy(flow);
        problem.side_wall[side] = NULL;
    }
}

static double first_decay(const lbeig_problem *problem) {
    lbeig_modes *modes = NULL;
    lbeig_error error;
    assert_ok(lbeig_stokes(problem, NULL, 1, &modes, &error), error);
    const double decay = lbeig_modes_get(modes, 0)->gamma_r;
    lbeig_modes_destroy(modes);
    return decay;
}

TEST(the_body_has_a_closure_of_its_own) {
    lbeig_problem problem = problem_of(LBEIG_DISK, 8.3, 0.5, "bfl2");
    const double expected = first_decay(&problem);
    problem.wall = lbeig_closure_find("dl");
    lbeig_error error;
    assert_refused(lbeig_problem_check(&problem, &error), error, "curved");
    problem.side_wall[LBEIG_SIDE_BODY] = lbeig_closure_find("bfl2");
    assert_near(first_decay(&problem), expected, 1e-14);
}

static void expect_symmetries(const struct model *model, bool x, bool y, bool swap) {
    assert_true(model->mirror[0] == x && model->mirror[1] == y && model->swap[0][1] == swap);
}

static void expect_with_sides(unsigned sides, bool x, bool y, bool swap) {
    lbeig_problem problem = problem_of(LBEIG_SQUARE, 6, 0.3, "bb");
    for (int side = 0; side < LBEIG_SIDE_COUNT; side++) {
        problem.side_wall[side] = sides >> side & 1 ? lbeig_closure_find("bfl1") : NULL;
    }
    struct model *model = model_of(&problem);
    expect_symmetries(model, x, y, swap);
    model_destroy(model);
}

TEST(symmetries_come_from_the_whole_problem) {
    expect_with_sides(1 << LBEIG_SIDE_BODY | 1 << LBEIG_SIDE_BACK, true, true, true);
    expect_with_sides(1 << LBEIG_SIDE_TOP, true, false, false);
    expect_with_sides(1 << LBEIG_SIDE_LEFT | 1 << LBEIG_SIDE_RIGHT, true, true, false);
    /* The links through the two mixed corners belong to the top and to the bottom. */
    expect_with_sides(1 << LBEIG_SIDE_LEFT | 1 << LBEIG_SIDE_BOTTOM, false, false, false);

    const lbeig_problem problem = problem_of(LBEIG_SQUARE, 6, 0.3, "bb");
    struct model *model = model_of(&problem);
    model->collision.force[0] = 1e-5;
    model_find_symmetries(model);
    expect_symmetries(model, false, true, false);
    model->collision.force[1] = 1e-5;
    model_find_symmetries(model);
    expect_symmetries(model, false, false, true);
    model_destroy(model);
}

/* The mean of what leaves so many nodes along the wall. */
static bool wide_rule(const struct cut_link *link, struct row *row) {
    const int nodes = *(const int *)link->closure->context;
    for (int node = 0; node < nodes; node++) {
        row_add(row, (int[]){node - nodes / 2, 0, 0},
                link->collision->lattice->opposite[link->entering], AFTER_COLLISION, 1. / nodes);
    }
    return true;
}

TEST(a_rule_may_read_many_nodes_but_only_fluid_ones) {
    const lbeig_closure wide = {"wide", .rule = wide_rule, .context = &(int){9}};
    lbeig_problem problem = problem_of(LBEIG_CHANNEL, 5, 0.5, "bb");
    problem.wall = &wide;
    problem.domain.size[0] = 12;
    struct model *model = model_of(&problem);
    assert_int_equal(model->link_nodes, 9);
    model_destroy(model);
    lbeig_error error;
    problem.domain.kind = LBEIG_RECTANGLE;
    assert_refused(model_create(NULL, &problem, &model, &error), error, "wide may read only fluid");
}

/* change = F(f0 + amount x) - (f0 + amount x), where f0 is the model's uniform flow. */
static void disturb(const struct sector *sector, const double *x, double amount, double *change) {
    struct simulation flow;
    lbeig_error error;
    assert_ok(simulation_init(&flow, sector->model, &error), error);
    vector_add(sector->order, amount, x, flow.state);
    assert_ok(simulation_find_change(&flow, &error), error);
    memcpy(change, flow.change, sector->order * sizeof *change);
    simulation_release(&flow);
}

TEST(the_tuned_step_is_the_jacobian_of_the_nonlinear_one) {
    uint64_t seed = 11;
    for (int trial = 0; trial < 100; trial++) {
        const lbeig_problem problem = random_problem(&seed);
        struct model *model = model_of(&problem);
        struct sector sector;
        struct linop step;
        lbeig_error error;
        assert_ok(sector_init(&sector, model, NULL, &error), error);
        assert_ok(step_create(&sector, NULL, &step, &error), error);
        const size_t n = sector.order;
        double *x = random_vectors(&seed, 4, n);
        double *image = x + n;
        double *above = image + n;
        double *below = above + n;
        disturb(&sector, x, 0, above);
        assert_near(vector_largest(n, above), 0, 1e-14);
        disturb(&sector, x, 1e-6, above);
        disturb(&sector, x, -1e-6, below);
        linop_apply(&step, x, image, NULL);
        for (size_t i = 0; i < n; i++) {
            assert_near((above[i] - below[i]) / 2e-6 + x[i], image[i], 1e-8);
        }
        free(x);
        linop_release(&step);
        sector_release(&sector);
        model_destroy(model);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_link_takes_the_first_side_that_it_meets),
        cmocka_unit_test(each_wall_of_a_channel_follows_its_own_closure),
        cmocka_unit_test(the_body_has_a_closure_of_its_own),
        cmocka_unit_test(symmetries_come_from_the_whole_problem),
        cmocka_unit_test(a_rule_may_read_many_nodes_but_only_fluid_ones),
        cmocka_unit_test(the_tuned_step_is_the_jacobian_of_the_nonlinear_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
