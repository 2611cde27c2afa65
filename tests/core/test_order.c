/* The series of a closure along its link, and the rules that are solved from it. */
#include "boundary/link_series.h"
#include "study/order.h"
#include "support/testing.h"

static lbeig_collision trt(double sigma_nu, double sigma_q) {
    return (lbeig_collision){
        .kind = LBEIG_TRT, .s_nu = 1 / (sigma_nu + 0.5), .s_q = 1 / (sigma_q + 0.5)};
}

static struct closure_order order_of(const lbeig_closure *closure, lbeig_collision rates, double xi,
                                     int nodes) {
    struct closure_order found;
    lbeig_error error;
    assert_ok(closure_order_find(closure, &rates, xi, nodes, &found, &error), error);
    return found;
}

static struct closure_order named(const char *name, lbeig_collision rates, double xi) {
    return order_of(lbeig_closure_find(name), rates, xi, 3);
}

/* The defect of the exact solution in which the equilibria are u and p at the wall, and vary as
 * exp(d x + t time). This uses no series. */
static double exact_defect(const double k[TERM_COUNT], const lbeig_collision *rates, double xi,
                           double d, double t, double u, double p) {
    const double even_rate = exp(t) * cosh(d) - 1 + rates->s_nu, coupling = exp(t) * sinh(d);
    const double odd_rate = exp(t) * cosh(d) - 1 + rates->s_q;
    const double determinant = even_rate * odd_rate - coupling * coupling;
    const double even = (odd_rate * rates->s_nu * p - coupling * rates->s_q * u) / determinant;
    const double odd = (even_rate * rates->s_q * u - coupling * rates->s_nu * p) / determinant;
    const double f = even + odd, g = even - odd;
    double defect = -g * exp(t) - k[TERM_ODD] * rates->s_q * (odd - u) -
                    k[TERM_EVEN] * rates->s_nu * (even - p) +
                    (k[TERM_EQ_ODD0] + k[TERM_EQ_ODD1] * exp(-d)) * u +
                    (k[TERM_EQ_EVEN0] + k[TERM_EQ_EVEN1] * exp(-d)) * p;
    for (int m = 0; m < 3; m++) {
        defect += exp(-m * d) * (k[TERM_OUT0 + m] * f * exp(t + d) + k[TERM_PRE_OUT0 + m] * f +
                                 k[TERM_IN0 + m] * g * exp(t - d) + k[TERM_PRE_IN0 + m] * g);
    }
    return defect * exp(-xi * d);
}

static void every_term(const struct cut_link *link, double k[TERM_COUNT]) {
    for (int t = 0; t < TERM_COUNT; t++) {
        k[t] = cos(t * t + link->xi);
    }
}

/* What the series leaves of the exact defect on a grid of spacing h. */
static double remainder_at(const lbeig_closure *closure, lbeig_collision rates, double h) {
    const double xi = 0.37, d = h, t = -0.7 * h * h, field[] = {1, 1.3 * h};
    const struct closure_order found = order_of(closure, rates, xi, 3);
    double k[TERM_COUNT] = {0}, sum = 0;
    closure->coefficients(&(struct cut_link){closure, xi, .rates = &rates}, k);
    for (int i = 0; i < LINK_DERIVATIVES; i++) {
        const struct derivative_meaning *term = &link_derivatives[i];
        sum += found.error.of[i] * pow(d, term->along) * pow(t, term->in_time) * field[term->field];
    }
    return sum - exact_defect(k, &rates, xi, d, t, field[0], field[1]) /
                     exact_defect(k, &rates, xi, 0, 0, 1, 0);
}

TEST(the_series_is_the_exact_defect_to_fifth_order) {
    static const lbeig_closure everything = {.name = "everything", .coefficients = every_term};
    const lbeig_closure *closures[] = {&everything, &quartic_closure, lbeig_closure_find("mr1"),
                                       NULL};
    for (size_t i = 0; closures[i]; i++) {
        const lbeig_collision rates = trt(0.2, 0.9);
        const double ratio =
            remainder_at(closures[i], rates, 0.02) / remainder_at(closures[i], rates, 0.01);
        assert_near(log2(ratio), 5, 0.15);
    }
}

TEST(bounce_back_has_its_wall_half_way_and_is_exact_for_parabolas_at_three_sixteenths) {
    assert_int_equal(named("bb", trt(0.3, 0.4), 0.2).order, 1);
    assert_near(named("bb", trt(0.3, 0.4), 0.2).error.of[LINK_DU], 0.5 - 0.2, 1e-14);
    const double magics[] = {0.01, 3.0 / 16, 0.25, 2};
    for (size_t i = 0; i < COUNT(magics); i++) {
        const struct closure_order found = named("bb", trt(0.3, magics[i] / 0.3), 0.5);
        assert_int_equal(found.order, 2);
        assert_near(found.parabola_force, (magics[i] - 3.0 / 16) * 2 / 3, 1e-13);
        assert_near(found.parabola_pressure, found.parabola_force, 1e-13);
    }
}

TEST(the_built_in_closures_have_their_published_orders) {
    const struct {
        const char *name;
        int order;
    } known[] = {{"bfl1", 2}, {"bfl2", 2}, {"cli", 2}, {"yli", 2}, {"mr1", 3}};
    for (size_t i = 0; i < COUNT(known); i++) {
        for (int tenths = 1; tenths <= 10; tenths++) {
            const struct closure_order found = named(known[i].name, trt(0.1, 0.7), tenths / 10.0);
            assert_int_equal(found.order, known[i].order);
            assert_int_equal(found.forced_order, known[i].order);
        }
    }
    assert_near(named("cli", trt(0.5, 1.5 * 0.3 * 0.3), 0.3).parabola_force, 0, 0);
}

/* The values are those of a separate NumPy model. Its rule has no term for a force, which here is
 * `odd` less its parts. */
TEST(the_rule_of_least_norm_has_its_known_coefficients) {
    const struct preference least = {.weight = {1, 1, 1, 0.5, 0.5, 0.5, 1, 1, 1, 0.2, 0.2, 0.2}};
    const lbeig_collision rates = trt(sqrt(3) / 6, sqrt(3) / 3);
    struct matched_rule rule;
    double k[TERM_COUNT] = {0};
    matched_rule_factor(&rule, 4, &rates, &least);
    matched_rule_solve(&rule, 0.3, 0, k);
    assert_near(k[TERM_OUT0] + k[TERM_ODD] / 2, 1.3489924487, 1e-10);
    assert_near(k[TERM_IN1], -0.8826036080, 1e-10);
    assert_near(k[TERM_PRE_IN2], -0.1290846291, 1e-10);
}

static void assert_orders_of_quartic(double sigma_nu, double sigma_q, double xi) {
    const bool is_damped = xi > 0.46 + 7 * sigma_nu * sigma_q;
    for (int nodes = 1; nodes <= 3; nodes++) {
        const struct closure_order found =
            order_of(&quartic_closure, trt(sigma_nu, sigma_q), xi, nodes);
        const int expected = nodes == 3 && is_damped ? 3 : nodes + 1;
        assert_int_equal(found.order, expected);
        assert_int_equal(found.forced_order, expected);
        assert_near(found.error.of[LINK_DP] + found.error.force, 0, 1e-9);
    }
}

TEST(quartic_and_its_fallbacks_meet_their_conditions_at_any_rates) {
    const double sigmas[] = {0.001, 0.03, 0.2887, 0.5, 1.5, 10}, xis[] = {1e-6, 0.2, 0.5, 0.9, 1};
    for (size_t i = 0; i < COUNT(sigmas) * COUNT(sigmas); i++) {
        for (size_t j = 0; j < COUNT(xis); j++) {
            assert_orders_of_quartic(sigmas[i / COUNT(sigmas)], sigmas[i % COUNT(sigmas)], xis[j]);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_series_is_the_exact_defect_to_fifth_order),
        cmocka_unit_test(
            bounce_back_has_its_wall_half_way_and_is_exact_for_parabolas_at_three_sixteenths),
        cmocka_unit_test(the_built_in_closures_have_their_published_orders),
        cmocka_unit_test(the_rule_of_least_norm_has_its_known_coefficients),
        cmocka_unit_test(quartic_and_its_fallbacks_meet_their_conditions_at_any_rates),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
