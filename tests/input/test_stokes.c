/* Users' closures, masks and shapes, through the Stokes eigenvalues of the library. */
#include "input/mask.h"
#include "input/samples.h"
#include "input/shape.h"

#include <lbeig/modes.h>

/* The first eigenvalues of the unit square and of the unit disk. */
static const double square_gamma = 52.3446911684;
static const double disk_gamma = 14.6819706421;

enum {
    MODES = 4
};

struct result {
    lbeig_mode modes[MODES];
    lbeig_summary summary;
};

static struct result solve(const lbeig_problem *problem, int count) {
    lbeig_error error;
    lbeig_modes *modes = NULL;
    assert_ok(lbeig_stokes(problem, NULL, count, &modes, &error), error);
    struct result result = {.summary = *lbeig_modes_summary(modes)};
    for (int i = 0; i < count; i++) {
        result.modes[i] = *lbeig_modes_get(modes, i);
        assert_true(result.modes[i].converged);
    }
    lbeig_modes_destroy(modes);
    return result;
}

static void assert_same_modes(const lbeig_problem *first, const lbeig_problem *second) {
    const struct result a = solve(first, MODES);
    const struct result b = solve(second, MODES);
    for (int i = 0; i < MODES; i++) {
        assert_near(a.modes[i].z_re, b.modes[i].z_re, 1e-14);
        assert_near(a.modes[i].gamma / b.modes[i].gamma, 1, 1e-12);
    }
    assert_int_equal(a.summary.fallback_links, b.summary.fallback_links);
}

TEST(retyped_closures_give_the_built_in_eigenvalues) {
    struct closure_set *set = shipped_closures("retyped");
    const lbeig_domain domains[] = {{.kind = LBEIG_SQUARE, .n = 15, .xi = 0.3},
                                    {.kind = LBEIG_DISK, .radius = 7.3, .xi = 0.5}};
    for (size_t i = 0; i < 2 * set->count; i++) {
        lbeig_problem retyped = lbeig_problem_defaults();
        retyped.domain = domains[i % 2];
        retyped.wall = set->closures[i / 2];
        lbeig_problem original = retyped;
        original.wall = lbeig_closure_find(lbeig_closure_name(retyped.wall) + strlen("my-"));
        assert_same_modes(&retyped, &original);
    }
    closure_set_destroy(set);
}

/* Of the first eigenvalue's error, as the spacing halves. */
static double observed_order(lbeig_problem problem, int n, double exact) {
    problem.domain.n = n;
    const struct result coarse = solve(&problem, 1);
    problem.domain.n = 2 * n;
    const struct result fine = solve(&problem, 1);
    const double ratio = (coarse.modes[0].gamma - exact) / (fine.modes[0].gamma - exact);
    return log(ratio) / log(fine.summary.length / coarse.summary.length);
}

static double order_in_a_square(const lbeig_closure *wall, double xi) {
    lbeig_problem problem = lbeig_problem_defaults();
    problem.collision = (lbeig_collision){.kind = LBEIG_BGK, .s_nu = 1 / 0.6};
    problem.domain.xi = xi;
    problem.wall = wall;
    /* On coarser grids the third-order error still shows. */
    return observed_order(problem, 64, square_gamma);
}

TEST(published_closures_are_of_second_order_where_bounce_back_is_of_first) {
    const char *const files[] = {"filippova-haenel", "mei-luo-shyy", "zhao-yong", "magic"};
    for (size_t i = 0; i < COUNT(files); i++) {
        struct closure_set *set = shipped_closures(files[i]);
        for (size_t k = 0; k < set->count; k++) {
            assert_near(order_in_a_square(set->closures[k], 0.3), 2, 0.2);
            assert_near(order_in_a_square(set->closures[k], 0.8), 2, 0.2);
        }
        closure_set_destroy(set);
    }
    assert_near(order_in_a_square(lbeig_closure_find("bb"), 0.8), 1, 0.2);
}

static struct mask *use_mask(const char *text, lbeig_problem *problem) {
    const struct source source = sample(text);
    lbeig_error error;
    struct mask *mask = NULL;
    assert_ok(mask_parse(&source, NULL, &mask, &error), error);
    problem->domain.kind = LBEIG_MASK;
    problem->domain.mask = mask->cells;
    memcpy(problem->domain.size, mask->size, sizeof mask->size);
    return mask;
}

TEST(a_mask_of_a_square_is_the_square) {
    lbeig_problem square = lbeig_problem_defaults();
    square.domain.n = 12;
    square.wall = lbeig_closure_find("mr1");
    char *grids[] = {repeated("", "............\n", 12, ""),
                     repeated("###############\n", "##............#\n", 12, "")};
    for (size_t i = 0; i < COUNT(grids); i++) {
        lbeig_problem drawn = square;
        struct mask *mask = use_mask(grids[i], &drawn);
        assert_same_modes(&drawn, &square);
        mask_destroy(mask);
        free(grids[i]);
    }
}

TEST(the_single_node_rule_needs_no_fallback_in_a_narrow_gap) {
    struct closure_set *set = shipped_closures("zhao-yong");
    lbeig_problem problem = lbeig_problem_defaults();
    char *grid = repeated("............\n", "........####\n", 8, "");
    struct mask *mask = use_mask(grid, &problem);
    problem.wall = set->closures[0];
    assert_int_equal(solve(&problem, 1).summary.fallback_links, 0);
    problem.wall = lbeig_closure_find("yli");
    assert_true(solve(&problem, 1).summary.fallback_links >= 8);
    mask_destroy(mask);
    free(grid);
    closure_set_destroy(set);
}

TEST(the_formula_of_a_circle_converges_to_the_disk) {
    lbeig_error error;
    struct program *shape = NULL;
    assert_ok(shape_create("x^2 + y^2 - 1", &shape, &error), error);
    lbeig_problem problem = lbeig_problem_defaults();
    problem.wall = lbeig_closure_find("bfl1");
    problem.domain.kind = LBEIG_SHAPE;
    problem.domain.level = shape_level;
    problem.domain.level_context = shape;
    assert_near(observed_order(problem, 24, disk_gamma), 2, 0.3);
    problem.domain.n = 64;
    assert_near(solve(&problem, 1).modes[0].gamma / disk_gamma, 1, 1e-3);
    free(shape);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(retyped_closures_give_the_built_in_eigenvalues),
        cmocka_unit_test(published_closures_are_of_second_order_where_bounce_back_is_of_first),
        cmocka_unit_test(a_mask_of_a_square_is_the_square),
        cmocka_unit_test(the_single_node_rule_needs_no_fallback_in_a_narrow_gap),
        cmocka_unit_test(the_formula_of_a_circle_converges_to_the_disk),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
