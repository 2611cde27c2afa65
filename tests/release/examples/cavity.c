/* The slowest Stokes modes of a square cavity, beside those of the continuum. */
#include <lbeig/lbeig.h>
#include <stdio.h>

int main(void) {
    lbeig_problem problem = lbeig_problem_defaults();
    problem.domain.n = 41;
    problem.domain.xi = 0.3;
    problem.wall = lbeig_closure_find("bfl2");

    lbeig_modes *modes = NULL;
    lbeig_error error;
    if (lbeig_stokes(&problem, NULL, 4, &modes, &error) != LBEIG_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    for (int i = 0; i < lbeig_modes_count(modes); i++) {
        const lbeig_mode *mode = lbeig_modes_get(modes, i);
        printf("gamma %8.4f, continuum %8.4f%s\n", mode->gamma, mode->reference,
               mode->converged ? "" : " (not converged)");
    }
    lbeig_modes_destroy(modes);
    return 0;
}
