#include "base/vector.h"
#include "boundary/closure.h"
#include "input/rest.h"
#include "input/samples.h"

static const lbeig_collision some_rates = {LBEIG_MRT, 1.25, 0.5, 1.6, .s_eps = 0.8};

static lbeig_closure *create(const lbeig_term *terms, int count) {
    lbeig_error error;
    lbeig_closure *closure = NULL;
    assert_ok(lbeig_closure_create("mine", terms, count, NULL, &closure, &error), error);
    return closure;
}

static double coefficient(const lbeig_closure *closure, double xi, const lbeig_collision *rates,
                          int term) {
    double k[TERM_COUNT] = {0};
    closure->coefficients(&(struct cut_link){closure, xi, .rates = rates}, k);
    return k[term];
}

static lbeig_status build(const char *text, struct closure_set **set, lbeig_error *error) {
    const struct source source = sample(text);
    struct ini_file *file = NULL;
    assert_ok(ini_file_parse(&source, &file, error), *error);
    const lbeig_status status = closure_set_create(file, set, error);
    ini_file_destroy(file);
    return status;
}

TEST(every_term_and_variable_has_its_place) {
    const lbeig_term terms[] = {
        {"out0", "xi"},          {"OUT1", "s_nu"},        {"out2", "s_q"},
        {"in0", "s_e"},          {"in1", "s_eps"},        {"in2", "sigma_nu"},
        {"pre_out0", "sigma_q"}, {"pre-out1", "sigma_e"}, {"pre_out2", "sigma_eps"},
        {"pre_in0", "tau"},      {"pre_in1", "nu"},       {"pre_in2", "magic"},
        {"Let  A", "10*xi"},     {"let b2", "a + 1"},     {"odd", "a"},
        {"even", "B2"},          {"eq_odd0", "4"},        {"eq_odd1", "5"},
        {"eq_even0", "6"},       {"eq_even1", "7"},
    };
    const double expected[TERM_COUNT] = {0.2, 1.25, 0.5,  1.6, 0.8, 0.3, 1.5, 0.125, 0.75,
                                         0.8, 0.1,  0.45, 2,   3,   4,   5,   6,     7};
    lbeig_closure *closure = create(terms, COUNT(terms));
    assert_string_equal(lbeig_closure_name(closure), "mine");
    for (int term = 0; term < TERM_COUNT; term++) {
        assert_near(coefficient(closure, 0.2, &some_rates, term), expected[term], 1e-15);
    }
    lbeig_closure_destroy(closure);
}

TEST(no_stale_value_comes_from_the_cache_in_any_thread) {
    lbeig_closure *closure = create(&(lbeig_term){"out0", "xi + s_nu + s_q + s_e + s_eps"}, 1);
    int wrong = 0;
#pragma omp parallel for num_threads(4) reduction(+ : wrong)
    for (int i = 0; i < 20000; i++) {
        double inputs[5] = {1, 1, 1, 1, 1};
        inputs[i / 2 % 5] -= 0.5 * (i % 2);
        const lbeig_collision rates = {LBEIG_MRT, inputs[1], inputs[2], inputs[3],
                                       .s_eps = inputs[4]};
        wrong += coefficient(closure, inputs[0], &rates, TERM_OUT0) != 5 - 0.5 * (i % 2);
    }
    assert_int_equal(wrong, 0);
    lbeig_closure_destroy(closure);
}

TEST(retyped_closures_have_the_built_in_coefficients) {
    struct closure_set *set = shipped_closures("retyped");
    uint64_t seed = 4;
    for (int round = 0; round < 200; round++) {
        const lbeig_closure *mine = set->closures[round % 2];
        const lbeig_closure *original = lbeig_closure_find(mine->name + strlen("my-"));
        assert_ptr_equal(mine->fallback, original->fallback);
        const double xi = (1 - random_uniform(&seed)) / 2;
        lbeig_collision rates = some_rates;
        rates.s_q = 1 + random_uniform(&seed) / 2;
        for (int term = 0; term < TERM_COUNT; term++) {
            assert_near(coefficient(mine, xi, &rates, term),
                        coefficient(original, xi, &rates, term), 1e-14);
        }
    }
    closure_set_destroy(set);
}

TEST(fallbacks_may_be_built_in_or_defined_later) {
    lbeig_error error;
    struct closure_set *set = NULL;
    assert_ok(build("[case]\nN = 1\n[closure a]\nout0 = 1\nFallback = =CMD(\"%S\")\n"
                    "[CLOSURE =cmd(\"%s\")]\nout0 = 1\nfallback = DH",
                    &set, &error),
              error);
    assert_int_equal(set->count, 2);
    const lbeig_closure *second = closure_set_find(set, "A")->fallback;
    assert_string_equal(second->name, "=cmd(\"%s\")");
    assert_ptr_equal(second->fallback, closure_set_find(NULL, "cli"));
    assert_null(closure_set_find(set, "b"));
    closure_set_destroy(set);
}

TEST(names_the_line_and_the_cause) {
    const char *const cases[][2] = {
        {"[closure]\nout0 = 1", "sample:1: a closure needs a name"},
        {"\n[closure a]\nlet k = 1\nfallback = bb", "sample:2: the closure 'a' has no term"},
        {"[closure a]\nout3 = 1", "sample:2: unknown term 'out3'; a closure has out0, out1"},
        {"[closure a]\nout0 = 1\nin0 = 0,5", "sample:3: in0: '0,5' looks like a decimal comma"},
        {"[closure a]\nout0 = k\nlet k = 1", "sample:2: out0: unknown name 'k'"},
        {"[closure a]\nlet XI = 1", "sample:2: the name 'XI' is taken"},
        {"[closure a]\nlet max = 1", "sample:2: the name 'max' is taken"},
        {"[closure a]\nlet k = 1\nlet  k = 2", "sample:3: the name 'k' is taken"},
        {"[closure a]\nlet a-b = 1", "sample:2: 'a-b' must be a letter"},
        {"[closure a]\nout0 = 1\nfallback = b", "sample:3: unknown fallback 'b'; choose from bb"},
        {"[closure a]\nout0 = 1\nfallback = dl", "sample:3: 'dl' does not suit every wall"},
        {"[closure a]\nout0 = 1\nfallback = a", "sample:3: the fallback 'a' leads back"},
        {"[closure a]\nout0 = 1\nfallback = b\n[closure b]\nout0 = 1\nfallback = a",
         "sample:6: the fallback 'a' leads back to 'b'"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        lbeig_error error;
        struct closure_set *set = NULL;
        assert_refused(build(cases[i][0], &set, &error), error, cases[i][1]);
        assert_null(set);
    }
}

TEST(the_public_function_checks_its_terms) {
    const lbeig_term terms[] = {{"out0", "1"}, {"Out0", "2"}, {"in0", NULL}};
    lbeig_error error;
    lbeig_closure *made = NULL;
    assert_refused(lbeig_closure_create("a", terms, 2, NULL, &made, &error), error, "repeated");
    assert_refused(lbeig_closure_create("a", terms + 2, 1, NULL, &made, &error), error, "formula");
    assert_int_equal(lbeig_closure_create("a", NULL, 0, NULL, &made, NULL), LBEIG_BAD_INPUT);
    assert_null(made);
}

TEST(shipped_and_built_in_closures_keep_a_fluid_at_rest) {
    const char *const files[] = {"filippova-haenel", "magic", "mei-luo-shyy", "retyped",
                                 "zhao-yong"};
    struct rest_defect defect;
    for (size_t i = 0; i < COUNT(files); i++) {
        struct closure_set *set = shipped_closures(files[i]);
        for (size_t k = 0; k < set->count; k++) {
            assert_true(closure_keeps_rest(set->closures[k], &some_rates, &defect));
        }
        closure_set_destroy(set);
    }
    for (int i = 0; closure_builtin(i); i++) {
        assert_true(closure_keeps_rest(closure_builtin(i), &some_rates, &defect));
    }
}

TEST(finds_where_a_closure_or_its_fallback_disturbs_rest) {
    lbeig_error error;
    struct closure_set *set = NULL;
    assert_ok(build("[closure a]\nout1 = 1\nodd = 3\nfallback = b\n"
                    "[closure b]\nout0 = 1\neq_even0 = xi <= 0.25 ? xi * (s_nu - s_q) : 0",
                    &set, &error),
              error);
    struct rest_defect defect;
    assert_false(closure_keeps_rest(set->closures[0], &some_rates, &defect));
    assert_ptr_equal(defect.closure, set->closures[1]);
    assert_near(defect.xi, 0.25, 0);
    assert_near(defect.sum, 1.1875, 1e-15);
    lbeig_collision bgk = some_rates;
    bgk.kind = LBEIG_BGK;
    assert_true(closure_keeps_rest(set->closures[0], &bgk, &defect));
    closure_set_destroy(set);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_term_and_variable_has_its_place),
        cmocka_unit_test(no_stale_value_comes_from_the_cache_in_any_thread),
        cmocka_unit_test(retyped_closures_have_the_built_in_coefficients),
        cmocka_unit_test(fallbacks_may_be_built_in_or_defined_later),
        cmocka_unit_test(names_the_line_and_the_cause),
        cmocka_unit_test(the_public_function_checks_its_terms),
        cmocka_unit_test(shipped_and_built_in_closures_keep_a_fluid_at_rest),
        cmocka_unit_test(finds_where_a_closure_or_its_fallback_disturbs_rest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
