/* What cannot be right is refused with its file, its line and its cause. */
#include "schemes.h"

/* A sound scheme in a tube. A test replaces one of its lines, which count from 1. */
static const char *const sound[] = {"[scheme]",
                                    "let V = 0.1",
                                    "base u = 1",
                                    "",
                                    "[populations scalar]",
                                    "velocities = 0, 1, -1",
                                    "moments = 1, cx, cx^2",
                                    "conserved = u",
                                    "equilibria = u, V*u, u/3",
                                    "rates = 0, 1.5, 1",
                                    "[side left]",
                                    ""};

static lbeig_status try_with(int line, const char *replacement, lbeig_error *error) {
    char text[2048] = "";
    for (int i = 0; i < (int)COUNT(sound); i++) {
        (void)snprintf(text + strlen(text), sizeof text - strlen(text), "%s\n",
                       i + 1 == line ? replacement : sound[i]);
    }
    lbeig_scheme *scheme = NULL;
    lbeig_status status = lbeig_scheme_parse("my.ini", text, &scheme, error);
    if (status == LBEIG_OK) {
        const lbeig_problem problem = problem_with(scheme, LBEIG_TUBE, 6);
        lbeig_stability stability;
        status = lbeig_assess(&problem, NULL, &stability, NULL, error);
    }
    lbeig_scheme_destroy(scheme);
    return status;
}

#define SECOND_SET "[populations other]\nmoments = 1, cx\nequilibria = 0, 0\nrates = 1, 1\n"

TEST(each_fault_has_its_line_and_its_cause) {
    static const struct {
        int line;
        const char *text, *words;
    } faults[] = {
        {7, "moments = 1, cx", "my.ini:7: 'moments' lists 2, and there are 3 velocities on line 6"},
        {10, "rates = 0, 1,5, 1",
         "my.ini:10: 'rates' lists 4, and there are 3 velocities on line 6; a decimal"},
        {9, "equilibria = u, , u", "my.ini:9: item 2 of the list is empty"},
        {7, "moments = 1, cx, cx^3",
         "my.ini:7: the moments are not independent: on these velocities, moment 3, 'cx^3'"},
        {7, "moments = 1, cx^3 - cx, cx", "moment 2, 'cx^3 - cx', is 0"},
        {7, "moments = 1, cx, 1/cx",
         "my.ini:7: the moment '1/cx' is not finite at the velocity (0, 0, 0)"},
        {7, "moments = 1, cx, cy", "my.ini:7: the velocities are 1D, so there is no 'cy'"},
        {7, "moments = 1, cx - u, cx^2",
         "my.ini:7: a moment cannot depend on the conserved moments"},
        {9, "equilibria = u^2, V*u, u/3",
         "my.ini:9: u is conserved, so its equilibrium must be u, and it is 'u^2'"},
        {9, "equilibria = u, K*u, u/3", "my.ini:9: in 'K*u': unknown name 'k'"},
        {9, "equilibria = u, V u, u/3", "my.ini:9: in 'V u': something is missing"},
        {9, "equilibria = u, x*u, u/3", "my.ini:9: an equilibrium cannot depend on the position"},
        {9, "equilibria = u, 1/(u - 1), u",
         "my.ini:9: '1/(u - 1)' is not finite at the base state, u = 1"},
        {9, "equilibria = u, sqrt(u - 1), u", "my.ini:9: 'sqrt(u - 1)' has no finite derivative"},
        {10, "rates = 0, 1e300, 1", "my.ini:10: '1e300' is too large"},
        {2, "let V = log(0)", "my.ini:2: 'log(0)' is not finite"},
        {2, "let U = 1", "my.ini:2: the name 'U' is taken, in any letter case"},
        {2, "let exp = 1", "my.ini:2: the name 'exp' is built in"},
        {2, "let 2a = 1", "my.ini:2: '2a' is no name"},
        {2, "V = 1", "my.ini:2: unknown key 'V'"},
        {3, "base w = 1", "my.ini:3: 'w' is no conserved moment; those are u"},
        {3, "base u = u", "my.ini:3: a base value cannot depend on the conserved moments"},
        {4, "base  u = 2", "my.ini:4: 'base  u' is repeated; it is first on line 3"},
        {4, "[scheme second]", "my.ini:4: a file holds one scheme"},
        {4, "[population]", "my.ini:4: unknown section 'population'"},
        {6, "velocities = 0, 1, 1", "my.ini:6: the velocity 1 is repeated"},
        {6, "velocities = 0, 1, 0.5", "my.ini:6: '0.5' is no velocity"},
        {6, "velocities = 0, 4, -4", "my.ini:6: '4' is no velocity"},
        {6, "velocities = (0), (1, 0), (-1)", "my.ini:6: the velocity (1, 0) is 2D"},
        {6, "velocities = D2Q7", "my.ini:6: unknown velocities 'D2Q7'"},
        {6, "", "my.ini:5: this set has no 'velocities'"},
        {8, "", "my.ini:6: no moment is conserved"},
        {8, "conserved = u, a, b, c", "my.ini:8: 4 moments are conserved, and the set has only 3"},
        {8, "conserved = u\npolynomials = 1",
         "my.ini:9: 'polynomials' repeats 'moments' of line 7"},
        {12, SECOND_SET "velocities = (1, 0), (-1, 0)", "my.ini:16: these velocities are 2D"},
        {11, "[side north]", "my.ini:11: unknown side 'north'"},
        {11, "[side top]", "my.ini:11: the velocities are 1D, so there is no top side"},
        {12, "rule = dirichlet", "my.ini:12: unknown rule 'dirichlet'"},
        {12, "rule heat = bb", "my.ini:12: there is no [populations heat]; the sets are scalar"},
        {12, "u = 1", "my.ini:12: unknown key 'u'"},
        {12, "value u = 1\n[side right, left]\nvalue u = 2",
         "my.ini:13: this gives the left side again what line 12"},
        {12, "value u = 1/x",
         "my.ini:12: the values at the left side, or their equilibrium, are not finite"},
        {12,
         "value u = 1\nvalue w = log(x)\n[populations other]\nvelocities = D1Q2\nmoments = 1, "
         "cx\nconserved = w\nequilibria = w, 0\nrates = 0, 1",
         "my.ini:13: the values at the left side"},
        {4, "initial u = sqrt(3 - x)",
         "my.ini:4: the initial values, or their equilibrium, are not finite at the node at (3.5"},
        {12, "rule = zou-he", "my.ini:12: zou-he is written for a fluid with the usual"},
        {12, "rule = mr1", "my.ini:12: mr1 reads the rate s_q"},
        {12, "rule = anti-mr1", "my.ini:12: mr1 has no anti form"},
        {12, "rule = anti-copy", "my.ini:12: copy is a node rule, which has no anti form"},
        {12, "rule = own\n[closure own]\nout0 = nu < 1 ? 1 : 0",
         "my.ini:12: own is written for a fluid"},

        {6, "velocities = [0, 1, 2]", "my.ini:6: these look like pylbm's indices"},
        {7, "moments = 1, X, X^2", "my.ini:7: 'x' is the position; a moment is a formula in cx"},
        {6, "velocities = (0), (1), (2)", "the velocity (1, 0, 0) has no opposite"},
        {12, "rule = slip\n" SECOND_SET "velocities = 2, -2",
         "my.ini:12: slip at the left side: the velocity (2, 0, 0) crosses more"},
    };
    lbeig_error error;
    assert_ok(try_with(0, "", &error), error);
    for (size_t i = 0; i < COUNT(faults); i++) {
        assert_refused(try_with(faults[i].line, faults[i].text, &error), error, faults[i].words);
    }
}

TEST(a_scheme_is_read_as_people_type_it) {
    static const char *const spellings[] = {
        "\xEF\xBB\xBF[Populations 'Scalar']\r\n  VELOCITIES: (1,), (\u22121,),\r\n"
        "polynomials = [1, CX]\r\nconserved_moments = U ; a note\r\n"
        "equilibrium = \"u, 0.25 \u00D7 u\"\r\nrelaxation-parameters = 0,1.5\r\n",
        "[populations]\nrates = 1, s\nequilibria = u*1, a*flux\nconserved = u\nmoments = 1, a*c\n"
        "velocities = d1q2\n[scheme]\nLET  a = 7\nlet s = 3/2\nlet flux = u/4\nlet c = cx\n"};
    for (size_t i = 0; i < COUNT(spellings); i++) {
        const lbeig_problem problem = problem_from(spellings[i], LBEIG_BULK, 1);
        lbeig_modes *modes = spectrum_of(&problem, (lbeig_selection){.wave = {M_PI / 2}});
        /* The trace is (2 - s) cos k - i s V sin k, and the determinant 1 - s. */
        assert_near(cabs(mode_z(modes, 0) + mode_z(modes, 1) + 0.375 * I), 0, 1e-14);
        assert_near(cabs(mode_z(modes, 0) * mode_z(modes, 1) + 0.5), 0, 1e-14);
        lbeig_modes_destroy(modes);
        problem_release(&problem);
    }
}

static lbeig_status parse_many(const char *head, const char *format, int count,
                               lbeig_error *error) {
    static char text[16384];
    (void)snprintf(text, sizeof text, "%s", head);
    for (int i = 0; i < count; i++) {
        const char *mark = strchr(format, '#');
        (void)snprintf(text + strlen(text), sizeof text - strlen(text), "%.*s%d%s",
                       (int)(mark - format), format, i, mark + 1);
    }
    lbeig_scheme *scheme = NULL;
    const lbeig_status status = lbeig_scheme_parse("my.ini", text, &scheme, error);
    lbeig_scheme_destroy(scheme);
    return status;
}

TEST(it_works_up_to_its_limits_and_refuses_past_them) {
    static const char *const set =
        "[populations p#]\nvelocities = 1\nmoments = 1\nequilibria = u\nrates = 1\n";
    static const char *const wide =
        "[populations p#]\nvelocities = D3Q27\nmoments = 1\nequilibria = u\nrates = 1\n";
    lbeig_error error;
    assert_ok(parse_many(D1Q3_SCALAR SCALAR_HEAD, "let a# = 1\n", 998, &error), error);
    assert_refused(parse_many(D1Q3_SCALAR SCALAR_HEAD, "let a# = 1\n", 999, &error), error,
                   "limit of 1000");
    assert_ok(parse_many(D1Q3_SCALAR SCALAR_HEAD, set, 11, &error), error);
    assert_refused(parse_many(D1Q3_SCALAR SCALAR_HEAD, set, 12, &error), error, "limit of 12");
    assert_refused(parse_many("", wide, 5, &error), error,
                   "135 velocities in all, and the limit is 128");
}

TEST(a_problem_sets_only_what_the_scheme_has) {
    lbeig_problem problem = shipped_problem("d2q13", LBEIG_SQUARE, 6);
    lbeig_error error;
    assert_string_equal(lbeig_scheme_parameter(problem.scheme, 0), "rho");
    assert_string_equal(lbeig_scheme_parameter(problem.scheme, 4), "s");
    assert_null(lbeig_scheme_parameter(problem.scheme, 5));
    lbeig_problem unknown = problem, varying = problem, twice = problem;
    SET(unknown, {"tau", 1});
    assert_refused(lbeig_problem_check(&unknown, &error), error, "it has rho, qx, qy, theta, s");
    SET(varying, {"u2", 1});
    assert_refused(lbeig_problem_check(&varying, &error), error, "only a constant can be set");
    SET(twice, {"s", 1}, {"S", 1});
    assert_refused(lbeig_problem_check(&twice, &error), error, "needs one finite value");

    lbeig_problem scalar = shipped_problem("d2q5", LBEIG_SQUARE, 6);
    lbeig_modes *modes = NULL;
    assert_refused(lbeig_stokes(&scalar, NULL, 1, &modes, &error), error, "is one fluid");
    assert_refused(lbeig_acoustic(&scalar, NULL, 1, &modes, &error), error, "is one fluid");
    scalar.force[0] = 1e-6;
    assert_refused(lbeig_problem_check(&scalar, &error), error, "whose first set is a fluid");
    problem.domain.kind = LBEIG_CUBE;
    assert_refused(lbeig_problem_check(&problem, &error), error, "D2Q13 is 2D");
    problem_release(&scalar);
    problem_release(&problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_fault_has_its_line_and_its_cause),
        cmocka_unit_test(a_scheme_is_read_as_people_type_it),
        cmocka_unit_test(it_works_up_to_its_limits_and_refuses_past_them),
        cmocka_unit_test(a_problem_sets_only_what_the_scheme_has),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
