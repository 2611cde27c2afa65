/* Geometry against closed forms, and the refusal of bad settings. */
#include "study/class_search.h"
#include "support/problems.h"

/* Gauss's circle problem, less the 12 nodes that lie on the circle itself. */
TEST(a_disk_holds_the_nodes_strictly_inside) {
    const lbeig_problem problem = problem_of(LBEIG_DISK, 5, 0.5, "bb");
    struct model *model = model_of(&problem);
    assert_int_equal(model->domain.nodes, 81 - 12);
    assert_near(domain_cut(&model->domain, (int[]){8, 4, 0}, (int[]){1, 0, 0}).xi, 1, 1e-14);
    model_destroy(model);
}

TEST(cut_links_end_on_the_sphere) {
    lbeig_problem problem = problem_of(LBEIG_BALL, 3.7, 0.5, "bb");
    problem.domain.offset[1] = 0.3;
    struct model *model = model_of(&problem);
    const struct domain *domain = &model->domain;
    size_t links = 0;
    int x[3] = {0};
    do {
        for (int j = 1; j < 19 && domain_has_node(domain, x, x, 0); j++) {
            const int *c = model->lattice.c[j];
            if (domain_has_node(domain, x, c, 1)) {
                continue;
            }
            double squared = 0;
            for (int axis = 0; axis < 3; axis++) {
                squared +=
                    pow(domain->origin[axis] + x[axis] + domain_cut(domain, x, c).xi * c[axis], 2);
            }
            assert_near(sqrt(squared), 3.7, 1e-13);
            links++;
        }
    } while (box_next(domain->size, x));
    assert_int_equal(links, model->wall_links);
    assert_true(model->mirror[0] && !model->mirror[1] && model->swap[0][2] && !model->swap[0][1]);
    model_destroy(model);
}

static double counted_circle(void *calls, const double p[3]) {
    ++*(int *)calls;
    return hypot(p[0], p[1]) - 0.8;
}

TEST(a_curved_wall_is_located_once_for_each_link) {
    int calls = 0;
    lbeig_problem problem = problem_of(LBEIG_SHAPE, 10, 0.5, "bfl1");
    problem.domain.level = counted_circle;
    problem.domain.level_context = &calls;
    struct model *model = model_of(&problem);
    assert_in_range(calls, 1, model->domain.cells + 51 * model->wall_links);
    calls = 0;
    const struct cut cut = domain_cut(&model->domain, (int[]){8, 5, 0}, (int[]){1, 0, 0});
    assert_near(cut.xi, sqrt(4 * 4 - 0.5 * 0.5) - 3.5, 1e-14);
    assert_int_equal(calls, 0);
    model_destroy(model);
}

TEST(a_square_has_twelve_links_a_node_less_four) {
    const lbeig_problem problem = problem_of(LBEIG_SQUARE, 10, 0.3, "bfl1");
    struct model *model = model_of(&problem);
    assert_int_equal(model->wall_links, 12 * 10 - 4);
    assert_int_equal(model->fallback_links, 8); /* two diagonals past each corner */
    assert_near(model->domain.length, 9.6, 1e-15);
    model_destroy(model);
}

TEST(a_mask_is_cropped_and_its_pockets_are_counted) {
    static const unsigned char mask[4][7] = {
        {0}, {0, 1, 1, 0, 0, 1, 0}, {0, 1, 1, 0, 0, 1, 0}, {0}};
    lbeig_problem problem = lbeig_problem_defaults();
    problem.domain = (lbeig_domain){.kind = LBEIG_MASK, .size = {7, 4}, .mask = mask[0]};
    struct model *model = model_of(&problem);
    assert_int_equal(model->domain.cells, 5 * 2);
    assert_int_equal(model->domain.nodes, 6);
    assert_int_equal(model->domain.pockets, 2);
    model_destroy(model);
}

TEST(classes_and_their_copies_make_up_every_parity) {
    static const struct {
        lbeig_domain_kind kind;
        int classes, copies;
    } cases[] = {{LBEIG_TUBE, 2, 2}, {LBEIG_SQUARE, 3, 4}, {LBEIG_LSHAPE, 1, 1},
                 {LBEIG_DUCT, 3, 4}, {LBEIG_BALL, 4, 8},   {LBEIG_BULK, 1, 1}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const lbeig_problem problem = problem_of(cases[i].kind, 6, 0.4, "bb");
        struct model *model = model_of(&problem);
        struct symmetry_class classes[MAX_CLASSES];
        assert_int_equal(symmetry_classes(model, classes), cases[i].classes);
        int copies = 0;
        for (int k = 0; k < cases[i].classes; k++) {
            copies += classes[k].copies;
        }
        assert_int_equal(copies, cases[i].copies);
        model_destroy(model);
    }
}

/* The square section has pairs of modes, and no mirror to part them. */
TEST(a_box_two_nodes_across_may_have_double_eigenvalues) {
    lbeig_problem problem = problem_of(LBEIG_BOX, 40, 0.5, "bb");
    problem.domain.size[0] = 2;
    problem.domain.size[1] = 2;
    struct model *model = model_of(&problem);
    struct symmetry_class classes[MAX_CLASSES];
    assert_int_equal(symmetry_classes(model, classes), 2);
    assert_false(class_is_simple(model, &classes[0]));
    model_destroy(model);
}

static void assert_names(lbeig_problem problem, const char *setting, const char *words) {
    lbeig_error error;
    assert_refused(lbeig_problem_check(&problem, &error), error, words);
    assert_string_equal(error.setting, setting);
    assert_int_equal(lbeig_problem_check(&problem, NULL), LBEIG_BAD_INPUT);
}

TEST(bad_settings_are_refused_by_name) {
    assert_names(problem_of(LBEIG_SQUARE, 8, 0, "bb"), "xi", "(0, 1]");
    assert_names(problem_of(LBEIG_SQUARE, 8, NAN, "bb"), "xi", "(0, 1]");
    assert_names(problem_of(LBEIG_SQUARE, 2, 0.5, "bb"), "N", "between 3");
    assert_names(problem_of(LBEIG_CUBE, 1e8, 0.5, "bb"), "N", "GB of memory");
    assert_names(problem_of(LBEIG_DISK, 0.5, 0.5, "bb"), "radius", "between 1");
    assert_names(problem_of(LBEIG_DISK, 5, 0.5, "dl"), "wall", "curved");
    assert_names(problem_of(LBEIG_SQUARE, 8, 0.5, "nothing"), "wall", "no closure");
    assert_names(problem_of(LBEIG_SHAPE, 8, 0.5, "bb"), "shape", "function");
    assert_names(problem_of(LBEIG_MASK, 8, 0.5, "bb"), "mask", "no fluid");
    lbeig_problem problem = problem_of(LBEIG_CUBE, 8, 0.5, "dl");
    problem.lattice = "D3Q27";
    assert_names(problem, "wall", "D3Q19");
    problem.lattice = "D2Q9";
    assert_names(problem, "lattice", "3D");
    problem.lattice = NULL;
    problem.velocity[1] = 0.1;
    assert_names(problem, "uy", "cross the walls");
    problem.velocity[1] = 0;
    problem.collision.s_q = 2;
    assert_names(problem, "s-q", "(0, 2)");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_disk_holds_the_nodes_strictly_inside),
        cmocka_unit_test(cut_links_end_on_the_sphere),
        cmocka_unit_test(a_curved_wall_is_located_once_for_each_link),
        cmocka_unit_test(a_square_has_twelve_links_a_node_less_four),
        cmocka_unit_test(a_mask_is_cropped_and_its_pockets_are_counted),
        cmocka_unit_test(classes_and_their_copies_make_up_every_parity),
        cmocka_unit_test(a_box_two_nodes_across_may_have_double_eigenvalues),
        cmocka_unit_test(bad_settings_are_refused_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
