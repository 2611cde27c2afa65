/* palabos-cube N RE STEPS
 *
 * The peer of `lbeig march` in 3D: Palabos's BGK on D3Q19, in a cube whose lid moves at 0.1. Its
 * walls bounce back and its lid is at equilibrium, which are its fastest rules, and its statistics
 * are off. It prints the seconds that its steps took, without its set-up, and the mean kinetic
 * energy. */
#include <palabos3D.h>

/* One of the other files of templates does not compile. */
#include <atomicBlock/headers3D.hh>
#include <basicDynamics/headers3D.hh>
#include <boundaryCondition/headers3D.hh>
#include <coProcessors/headers3D.hh>
#include <core/headers3D.hh>
#include <dataProcessors/headers3D.hh>
#include <latticeBoltzmann/headers3D.hh>
#include <multiBlock/headers3D.hh>
#include <parallelism/headers3D.hh>

#include <cstdlib>
#include <memory>

using namespace plb;
#define DESCRIPTOR descriptors::D3Q19Descriptor

int main(int count, char **arguments) {
    plbInit(&count, &arguments);
    if (count != 4) {
        pcerr << "usage: palabos-cube N RE STEPS\n";
        return 2;
    }
    const plint n = std::atol(arguments[1]);
    const Array<double, 3> rest(0, 0, 0), lid(0.1, 0, 0);
    const double rate = 1 / (0.5 + 3 * lid[0] * n / std::atof(arguments[2]));
    MultiBlockLattice3D<double, DESCRIPTOR> lattice(n, n, n,
                                                    new BGKdynamics<double, DESCRIPTOR>(rate));
    const Box3D walls[] = {{0, 0, 0, n - 1, 0, n - 1},
                           {n - 1, n - 1, 0, n - 1, 0, n - 1},
                           {0, n - 1, 0, 0, 0, n - 1},
                           {0, n - 1, 0, n - 1, 0, 0},
                           {0, n - 1, 0, n - 1, n - 1, n - 1}};
    initializeAtEquilibrium(lattice, lattice.getBoundingBox(), 1., rest);
    for (const Box3D &wall : walls) {
        defineDynamics(lattice, wall, new BounceBack<double, DESCRIPTOR>(1));
    }
    const Box3D top(1, n - 2, n - 1, n - 1, 1, n - 2);
    const std::unique_ptr<OnLatticeBoundaryCondition3D<double, DESCRIPTOR>> rule(
        createEquilibriumBoundaryCondition3D<double, DESCRIPTOR>());
    rule->addVelocityBoundary1P(top, lattice);
    setBoundaryVelocity(lattice, top, lid);
    lattice.toggleInternalStatistics(false);
    lattice.initialize();
    global::timer("steps").start();
    for (long step = std::atol(arguments[3]); step > 0; step--) {
        lattice.collideAndStream();
    }
    const double seconds = global::timer("steps").stop();
    pcout << seconds << ' ' << computeAverageEnergy(lattice) << std::endl;
}
