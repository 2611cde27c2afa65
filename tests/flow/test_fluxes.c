/* Propositions 1 to 6 of the paper and its two schemes, on random states. */
#include "base/vector.h"
#include "flow/channels.h"

#include <lbeig/fluxes.h>

#define SIDE 5
#define MOST_NODES (SIDE * SIDE * SIDE)
#define ROUNDING 1e-12

/* The nodes as one step records them, and as the next one does. */
static struct {
    lbeig_balance balance;
    lbeig_flux_node now[MOST_NODES], next[MOST_NODES];
} run;

static uint64_t seed = 7;

static double random_xi(void) {
    return 0.52 + 0.48 * random_uniform(&seed);
}

static void take_step(lbeig_fluxes *fluxes, double *state, lbeig_flux_node *nodes) {
    lbeig_error error;
    assert_ok(lbeig_fluxes_step(fluxes, state, &error), error);
    size_t count = 0;
    while (lbeig_fluxes_node(fluxes, count, &nodes[count])) {
        count++;
    }
    assert_int_equal(count, lbeig_fluxes_balance(fluxes)->nodes);
}

static void simulate(lbeig_domain_kind kind, const char *wall, double xi) {
    lbeig_problem problem = paper_channel(wall, SIDE, xi);
    problem.domain.kind = kind;
    problem.domain.radius = 2 + xi;
    lbeig_error error;
    lbeig_fluxes *fluxes = NULL;
    assert_ok(lbeig_fluxes_create(&problem, &fluxes, &error), error);
    double state[MOST_NODES * 19];
    random_fill(&seed, COUNT(state), state);
    take_step(fluxes, state, run.now);
    run.balance = *lbeig_fluxes_balance(fluxes);
    take_step(fluxes, state, run.next);
    lbeig_fluxes_destroy(fluxes);
}

static double speed(const lbeig_flux_link *link) {
    return sqrt(link->c[0] * link->c[0] + link->c[1] * link->c[1] + link->c[2] * link->c[2]);
}

/* Conserved quantity k is the mass for k = 3, and else a component of the momentum. */
static double content(const lbeig_flux_node *node, bool is_cross, int k) {
    const lbeig_flux_family *family = is_cross ? &node->cross : &node->parallel;
    return k == 3 ? family->density : family->momentum[k];
}

static double flux(const lbeig_flux_link *link, int k) {
    return k == 3 ? link->psi : link->zeta[k];
}

/* The change of a family of node i, from just after the collision to after the step. */
static double transported(size_t i, bool is_cross, int k) {
    const double defect = k == 3 ? run.now[i].delta_rho : run.now[i].delta_q[k];
    return content(&run.next[i], is_cross, k) - content(&run.now[i], is_cross, k) -
           (is_cross ? -defect : defect);
}

/* What leaves a family of node i: through the open sides of its volume, or link by link. */
static double outflow(size_t i, bool is_cross, int k, bool by_volume) {
    const lbeig_flux_node *node = &run.now[i];
    const double volume = is_cross ? node->cross.volume : node->parallel.volume;
    double sum = 0;
    for (int j = 1; j < run.balance.q; j++) {
        const lbeig_flux_link *link = &node->links[j];
        const bool is_wall = link->xi > 0 && !is_cross;
        const double opening = is_wall ? 0 : link->edge / volume;
        if ((speed(link) > 1) == is_cross) {
            sum += flux(link, k) * (by_volume ? opening : 1 / speed(link));
        }
    }
    return sum;
}

/* Proposition 5 for each family; Proposition 1 is the sum of the two. */
TEST(links_account_for_every_change_but_the_defects) {
    const lbeig_domain_kind kinds[] = {LBEIG_TUBE, LBEIG_SQUARE, LBEIG_CUBE, LBEIG_DISK};
    for (size_t trial = 0; trial + 1 < COUNT(kinds) * COUNT(walls); trial++) {
        simulate(kinds[trial % COUNT(kinds)], walls[trial / COUNT(kinds)], random_xi());
        for (size_t i = 0; i < run.balance.nodes; i++) {
            for (int k = 0; k < 4; k++) {
                assert_near(transported(i, false, k), -outflow(i, false, k, false), ROUNDING);
                assert_near(transported(i, true, k), -outflow(i, true, k, false), ROUNDING);
            }
        }
    }
}

static const lbeig_flux_link *reverse(size_t i, const lbeig_flux_link *link) {
    const int *c = link->c;
    const lbeig_flux_link *back = run.now[(int)i + c[0] + SIDE * (c[1] + SIDE * c[2])].links;
    while (back->c[0] != -c[0] || back->c[1] != -c[1] || back->c[2] != -c[2]) {
        back++;
    }
    return back;
}

/* Proposition 2. */
TEST(what_leaves_one_node_enters_the_other) {
    const lbeig_domain_kind kinds[] = {LBEIG_TUBE, LBEIG_SQUARE, LBEIG_CUBE};
    for (size_t trial = 0; trial < COUNT(kinds) * COUNT(walls); trial++) {
        simulate(kinds[trial % COUNT(kinds)], walls[trial / COUNT(kinds)], random_xi());
        for (size_t at = 0; at < run.balance.nodes * (size_t)run.balance.q; at++) {
            const size_t i = at / (size_t)run.balance.q;
            const lbeig_flux_link *link = &run.now[i].links[at % (size_t)run.balance.q];
            for (int k = 0; link->xi == 0 && k < 4; k++) {
                assert_near(flux(link, k), -flux(reverse(i, link), k), ROUNDING);
            }
        }
    }
}

/* Propositions 3 and 6. */
TEST(the_bulk_scheme_is_a_finite_volume_method) {
    for (int dimension = 1; dimension <= 2; dimension++) {
        simulate(dimension == 1 ? LBEIG_TUBE : LBEIG_SQUARE, "bfl2", random_xi());
        const size_t middle = run.balance.nodes / 2;
        for (int k = 0; k < 4; k++) {
            assert_near(transported(middle, false, k), -outflow(middle, false, k, true), ROUNDING);
            assert_near(transported(middle, true, k), -outflow(middle, true, k, true), ROUNDING);
        }
    }
}

/* Scheme 1 and Proposition 4. */
TEST(the_mass_flux_of_scheme_1_falls_linearly_to_the_wall) {
    for (int trial = 0; trial < 10; trial++) {
        const double xi = random_xi();
        simulate(LBEIG_TUBE, "dl", xi);
        const lbeig_flux_link *links = run.now[SIDE - 1].links;
        assert_near(links[1].psi * (xi + 0.5), -links[2].psi * (xi - 0.5), ROUNDING);
        assert_near(transported(0, false, 3), -outflow(0, false, 3, true), ROUNDING);
    }
}

TEST(scheme_2_balances_the_cut_volumes) {
    const double viscosity = 0.02;
    for (int trial = 0; trial < 10; trial++) {
        const double xi = random_xi();
        simulate(LBEIG_SQUARE, "dl", xi);
        const size_t i = SIDE / 2;
        const lbeig_flux_node *node = &run.now[i];
        assert_near(node->parallel.volume, 0.5 + xi, ROUNDING);
        assert_near(node->parallel.wall, 1, ROUNDING);
        assert_near(node->cross.volume, 1 + 2 * xi - xi * xi, ROUNDING);
        assert_near(node->cross.wall, 2 * (1 - xi), ROUNDING);
        assert_near(node->links[1].edge, 0.5 + xi, ROUNDING);
        assert_near(node->links[7].edge, xi * sqrt(2), ROUNDING);

        assert_near(transported(i, false, 3), -outflow(i, false, 3, true), ROUNDING);
        assert_near(transported(i, true, 3), -outflow(i, true, 3, true), ROUNDING);
        const double stress = viscosity * (content(node, false, 0) + content(node, true, 0)) / xi;
        assert_near(transported(i, true, 0) + outflow(i, true, 0, true),
                    -stress * node->cross.wall / node->cross.volume, ROUNDING);
    }
}

TEST(volumes_fill_the_box_and_line_its_walls) {
    const double xi = 0.3;
    const double length = SIDE - 1 + 2 * xi;
    simulate(LBEIG_CUBE, "bb", xi);
    double volume = 0;
    double wall = 0;
    for (size_t i = 0; i < run.balance.nodes; i++) {
        volume += run.now[i].parallel.volume;
        wall += run.now[i].parallel.wall;
    }
    assert_near(volume, pow(length, 3), ROUNDING);
    assert_near(wall, 6 * length * length, ROUNDING);
    assert_true(isnan(run.balance.split.leak));
    simulate(LBEIG_SQUARE, "bb", xi);
    assert_near(run.now[0].cross.volume, 0.5 + 2 * (xi - xi * xi / 2) + xi * xi, ROUNDING);
    assert_near(run.now[0].cross.wall, 2 * (1 - xi) + 2 * xi, ROUNDING);
}

static void expect_conserved(lbeig_mass mass, bool is_conserved) {
    assert_true(is_conserved ? mass.leak < 1e-14 : mass.leak > 1e-4);
    assert_true(is_conserved ? fabs(mass.change) < ROUNDING : fabs(mass.change) > 1e-6);
}

TEST(an_eigenvalue_at_one_does_not_prove_conservation) {
    simulate(LBEIG_SQUARE, "bb", 0.3);
    expect_conserved(run.balance.plain, true);
    expect_conserved(run.balance.weighted, false);
    simulate(LBEIG_TUBE, "dl", 0.3);
    expect_conserved(run.balance.plain, false);
    expect_conserved(run.balance.weighted, true);
    simulate(LBEIG_CHANNEL, "cli", 0.3);
    expect_conserved(run.balance.weighted, true);
    simulate(LBEIG_CHANNEL, "dl", 0.3);
    expect_conserved(run.balance.weighted, false);
    expect_conserved(run.balance.split, false);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(links_account_for_every_change_but_the_defects),
        cmocka_unit_test(what_leaves_one_node_enters_the_other),
        cmocka_unit_test(the_bulk_scheme_is_a_finite_volume_method),
        cmocka_unit_test(the_mass_flux_of_scheme_1_falls_linearly_to_the_wall),
        cmocka_unit_test(scheme_2_balances_the_cut_volumes),
        cmocka_unit_test(volumes_fill_the_box_and_line_its_walls),
        cmocka_unit_test(an_eigenvalue_at_one_does_not_prove_conservation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
