#include "study/stability/stability.h"
#include "support/problems.h"

static double probe(lbeig_problem problem) {
    lbeig_error error;
    double growth = NAN;
    assert_ok(growth_probe(&problem, &growth, &error), error);
    return growth;
}

TEST(sees_the_known_wall_modes) {
    assert_near(probe(problem_of(LBEIG_SQUARE, 12, 0.2, "dl")), 1.3385643, 2e-3);
    assert_near(probe(problem_of(LBEIG_SQUARE, 12, 0.5, "dl")), 1.0029226, 5e-4);
    assert_true(probe(problem_of(LBEIG_SQUARE, 256, 0.5, "dl")) > 1.002);
    assert_true(probe(problem_of(LBEIG_SQUARE, 256, 0.52, "dl")) > 1.0002);
    assert_near(probe(problem_of(LBEIG_CHANNEL, 16, 0.2, "dl")), 1.3597909, 2e-3);
    assert_near(probe(with_trt(problem_of(LBEIG_CHANNEL, 16, 0.8, "bfl2"), 1.9, 1.2)), 1.0158,
                2e-3);
    assert_true(probe(with_trt(problem_of(LBEIG_CUBE, 64, 0.8, "bfl2"), 1.9, 1.2)) > 1.01);
}

/* Bounce-back with BGK never increases sum f^2 / w, however slowly it damps. */
TEST(sees_nothing_in_a_contraction) {
    const lbeig_domain_kind kinds[] = {LBEIG_TUBE, LBEIG_CHANNEL, LBEIG_SQUARE, LBEIG_LSHAPE,
                                       LBEIG_DUCT};
    const double taus[] = {0.500001, 0.51, 1, 50};
    for (size_t i = 0; i < COUNT(kinds); i++) {
        for (size_t j = 0; j < COUNT(taus); j++) {
            assert_true(probe(with_bgk(problem_of(kinds[i], 21, 0.5, "bb"), taus[j])) == 1);
        }
    }
}

/* This scheme grows in a box of 13 nodes, and is stable in one of 31. */
TEST(is_not_misled_by_a_narrow_box) {
    assert_true(probe(with_trt(problem_of(LBEIG_SQUARE, 13, 0.904187, "mr1"), 1.9866, 1.9057)) > 1);
    assert_true(probe(with_trt(problem_of(LBEIG_SQUARE, 31, 0.904187, "mr1"), 1.9866, 1.9057)) ==
                1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sees_the_known_wall_modes),
        cmocka_unit_test(sees_nothing_in_a_contraction),
        cmocka_unit_test(is_not_misled_by_a_narrow_box),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
