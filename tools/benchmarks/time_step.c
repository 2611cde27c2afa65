/* time-step LATTICE N THREADS STEPS [RE]
 *
 * Prints the seconds that a step of a whole bfl2 box takes while marching, those of a single step
 * from and to the exported order of unknowns, those of a memcpy of one state, and the kernel.
 * With RE, the box is a BGK bounce-back cavity at that Reynolds number, whose lid moves at 0.1. */
#include "base/memory.h"
#include "base/vector.h"
#include "operator/kernel.h"
#include "operator/step.h"
#include "study/steady/steady.h"

#include <lbeig/solver.h>
#include <omp.h>
#include <stdio.h>
#include <string.h>

static double time_march(const struct linop *step, int steps, const double *x, double *y) {
    const struct polynomial power = {
        .step = 1, .first = steps, .count = 1, .weights = (double[]){1}};
    const double start = omp_get_wtime();
    linop_polynomial(step, &power, x, y, NULL);
    return omp_get_wtime() - start;
}

static double time_copies(size_t count, int copies, double *x, double *y) {
    const double start = omp_get_wtime();
#pragma omp parallel
    {
        const size_t share = count / (size_t)omp_get_num_threads();
        const size_t first = share * (size_t)omp_get_thread_num();
        for (int i = 0; i < copies; i++) {
            memcpy((i % 2 ? x : y) + first, (i % 2 ? y : x) + first, share * sizeof *x);
        }
    }
    return omp_get_wtime() - start;
}

static lbeig_status measure(const struct linop *step, int steps, lbeig_error *error) {
    double *x = allocate(2 * step->order, sizeof *x);
    if (!x) {
        return OUT_OF_MEMORY(error);
    }
    double *y = x + step->order;
    uint64_t seed = 1;
    random_fill(&seed, step->order, x);
    time_march(step, 2, x, y); /* touches every page */
    const double single = time_march(step, 1, x, y);
    const double marching = (time_march(step, 1 + steps, x, y) - single) / steps;
    const double copy = time_copies(step->order, steps, x, y) / steps;
    printf("%g %g %g %s\n", marching, single, copy, instruction_set(0)->name);
    free(x);
    return LBEIG_OK;
}

static lbeig_status run(const lbeig_problem *problem, int steps, lbeig_error *error) {
    struct model *model = NULL;
    struct sector sector = {0};
    struct linop step = {0};
    TRY(model_create_steady(problem, NULL, &model, error));
    lbeig_status status = sector_init(&sector, model, NULL, error);
    if (status == LBEIG_OK) {
        status = step_create(&sector, NULL, &step, error);
    }
    if (status == LBEIG_OK) {
        status = measure(&step, steps, error);
    }
    linop_release(&step);
    sector_release(&sector);
    model_destroy(model);
    return status;
}

int main(int count, char **arguments) {
    if (count != 5 && count != 6) {
        fputs("usage: time-step LATTICE N THREADS STEPS [RE]\n", stderr);
        return 2;
    }
    lbeig_problem problem = lbeig_problem_defaults();
    problem.lattice = arguments[1];
    problem.wall = lbeig_closure_find("bfl2");
    problem.domain.kind = strcmp(arguments[1], "D2Q9") == 0 ? LBEIG_SQUARE : LBEIG_CUBE;
    problem.domain.n = (int)strtol(arguments[2], NULL, 10);
    problem.domain.xi = 0.7;
    if (count == 6) {
        const double speed = 0.1;
        problem.wall = lbeig_closure_find("bb");
        problem.domain.xi = 0.5;
        problem.collision.kind = LBEIG_BGK;
        problem.side_flow[LBEIG_SIDE_TOP].velocity[0] = speed;
        problem.collision.s_nu =
            1 / (0.5 + 3 * speed * problem.domain.n / strtod(arguments[5], NULL));
    }
    lbeig_set_threads((int)strtol(arguments[3], NULL, 10));
    lbeig_error error;
    if (run(&problem, (int)strtol(arguments[4], NULL, 10), &error) != LBEIG_OK) {
        fprintf(stderr, "time-step: %s\n", error.message);
        return 1;
    }
    return 0;
}
