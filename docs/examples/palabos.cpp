/* The verdict on a cavity in Palabos itself, with BGK and its finite-difference walls.  lbeig's
 * model of those has other corners. The exit status is 0 if the two steps differ nowhere else, and
 * get the same verdict.
 *
 *     mpicxx -std=c++17 -DPLB_MPI_PARALLEL -DPLB_USE_POSIX -I/usr/include/palabos \
 *         -I/usr/include/eigen3 palabos.cpp -lplb -ltinyxml $(pkg-config --cflags --libs lbeig) */
#include <lbeig/callback.h>
#include <palabos2D.h>
#include <palabos2D.hh>

#include <cmath>
#include <cstdio>
#include <cstring>
#include <memory>
#include <vector>

using namespace plb;
using descriptors::D2Q9Descriptor;
using Lattice = BlockLattice2D<double, D2Q9Descriptor>;

constexpr int N = 24, Q = 9;
constexpr double TAU = 0.502, SPEED = 0.1;

/* The function that lbeig calls, on f[x][y][j]. */
static int advance(void *context, const double *before, double *after) {
    Lattice &lattice = *static_cast<Lattice *>(context);
    for (int i = 0; i < N * N * Q; i++) {
        lattice.get(i / Q / N, i / Q % N)[i % Q] = before[i];
    }
    lattice.collideAndStream();
    for (int i = 0; i < N * N * Q; i++) {
        after[i] = lattice.get(i / Q / N, i / Q % N)[i % Q];
    }
    return 0;
}

/* The lid's two corners are at rest. A point's x runs from -1 to 1. */
static void move_lid(void *, const double point[3], double velocity[3], double *) {
    velocity[0] = std::fabs(point[0]) < 1 - 1. / N ? SPEED : 0;
}

static lbeig_verdict judge(const char *name, const lbeig_problem &problem) {
    lbeig_stability found;
    lbeig_error error;
    if (lbeig_assess(&problem, nullptr, &found, nullptr, &error) != LBEIG_OK) {
        std::fprintf(stderr, "%s\n", error.message);
        return LBEIG_UNKNOWN;
    }
    std::printf("%s: %s, radius %.8f, %s\n", name, lbeig_verdict_name(found.verdict), found.radius,
                found.leading.place);
    return found.verdict;
}

static bool differs_only_in_corners(const lbeig_step &step, const lbeig_problem &model) {
    lbeig_inspection *found = nullptr;
    bool is_so = lbeig_step_compare(&step, &model, &found, nullptr) == LBEIG_OK;
    for (size_t i = 0; is_so && i < found->finding_count; i++) {
        is_so = std::strstr(found->findings[i].place, "corner") != nullptr;
    }
    lbeig_inspection_destroy(found);
    return is_so;
}

int main() {
    Lattice lattice(N, N, new BGKdynamics<double, D2Q9Descriptor>(1 / TAU));
    const std::unique_ptr<OnLatticeBoundaryCondition2D<double, D2Q9Descriptor>> walls(
        createInterpBoundaryCondition2D<double, D2Q9Descriptor>());
    walls->setVelocityConditionOnBlockBoundaries(lattice);
    setBoundaryVelocity(lattice, lattice.getBoundingBox(), Array<double, 2>(0, 0));
    setBoundaryVelocity(lattice, Box2D(1, N - 2, N - 1, N - 1), Array<double, 2>(SPEED, 0));

    const std::vector<double> rest(N * N * Q); /* Palabos stores f - w. */
    const lbeig_step step = {rest.size(), advance, &lattice, rest.data(), "xyj", {N, N, Q}};
    lbeig_problem palabos = {};
    palabos.step = &step;

    lbeig_problem model = lbeig_problem_defaults();
    model.collision.kind = LBEIG_BGK;
    model.collision.s_nu = 1 / TAU;
    model.domain.n = N;
    model.wall = lbeig_closure_find("finite-difference");
    model.side_flow[LBEIG_SIDE_TOP].velocity[0] = SPEED;
    model.side_flow[LBEIG_SIDE_TOP].profile = move_lid;

    const lbeig_verdict verdict = judge("Palabos", palabos);
    const bool agree = verdict != LBEIG_UNKNOWN && verdict == judge("lbeig", model);
    return agree && differs_only_in_corners(step, model) ? 0 : 1;
}
