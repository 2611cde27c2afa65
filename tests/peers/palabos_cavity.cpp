/* palabos-cavity < BEFORE > AFTER
 *
 * Takes one step of a cavity in Palabos, with BGK and its finite-difference walls. The lattice is
 * D2Q9 if NZ is 1, and otherwise D3Q19. The lid moves at (UX, 0, UZ), but its rim is at rest.
 * The input starts with "NX NY NZ TAU UX UZ". Each further line "X Y Z CX CY CZ F" sets a
 * population, and the output has their values after the step, in the same order.
 */
#include <palabos2D.h>
#include <palabos3D.h>

/* Not all of palabos3D.hh compiles. */
#include <atomicBlock/headers3D.hh>
#include <boundaryCondition/headers3D.hh>
#include <core/headers3D.hh>
#include <dataProcessors/headers3D.hh>
#include <multiBlock/headers3D.hh>
#include <palabos2D.hh>
#include <parallelism/headers3D.hh>

#include <algorithm>
#include <iomanip>
#include <iostream>
#include <memory>
#include <vector>

using namespace plb;
using descriptors::D2Q9Descriptor;
using descriptors::D3Q19Descriptor;
using Lattice2D = BlockLattice2D<double, D2Q9Descriptor>;
using Lattice3D = BlockLattice3D<double, D3Q19Descriptor>;

static Cell<double, D2Q9Descriptor> &cell_at(Lattice2D &lattice, const int x[3]) {
    return lattice.get(x[0], x[1]);
}

static Cell<double, D3Q19Descriptor> &cell_at(Lattice3D &lattice, const int x[3]) {
    return lattice.get(x[0], x[1], x[2]);
}

/* Palabos has an order of its own, and stores each population less its weight. */
template <class Descriptor, class Lattice> static void step(Lattice &lattice) {
    std::vector<std::pair<double *, double>> stored;
    int x[3], c[3];
    for (double f; std::cin >> x[0] >> x[1] >> x[2] >> c[0] >> c[1] >> c[2] >> f;) {
        for (int i = 0; i < Descriptor::q; i++) {
            if (std::equal(c, c + Descriptor::d, Descriptor::c[i])) {
                cell_at(lattice, x)[i] = f - Descriptor::t[i];
                stored.emplace_back(&cell_at(lattice, x)[i], Descriptor::t[i]);
            }
        }
    }
    lattice.collideAndStream();
    for (const auto &[place, weight] : stored) {
        std::cout << std::setprecision(17) << *place + weight << '\n';
    }
}

int main() {
    plint nx, ny, nz;
    double tau, ux, uz;
    if (!(std::cin >> nx >> ny >> nz >> tau >> ux >> uz)) {
        std::cerr << "palabos-cavity: the input must start with NX NY NZ TAU UX UZ\n";
        return 2;
    }
    const double rate = 1 / tau;
    if (nz == 1) {
        Lattice2D lattice(nx, ny, new BGKdynamics<double, D2Q9Descriptor>(rate));
        const std::unique_ptr<OnLatticeBoundaryCondition2D<double, D2Q9Descriptor>> walls(
            createInterpBoundaryCondition2D<double, D2Q9Descriptor>());
        walls->setVelocityConditionOnBlockBoundaries(lattice);
        setBoundaryVelocity(lattice, lattice.getBoundingBox(), Array<double, 2>(0, 0));
        setBoundaryVelocity(lattice, Box2D(1, nx - 2, ny - 1, ny - 1), Array<double, 2>(ux, 0));
        step<D2Q9Descriptor<double>>(lattice);
    } else {
        Lattice3D lattice(nx, ny, nz, new BGKdynamics<double, D3Q19Descriptor>(rate));
        const std::unique_ptr<OnLatticeBoundaryCondition3D<double, D3Q19Descriptor>> walls(
            createInterpBoundaryCondition3D<double, D3Q19Descriptor>());
        walls->setVelocityConditionOnBlockBoundaries(lattice);
        setBoundaryVelocity(lattice, lattice.getBoundingBox(), Array<double, 3>(0, 0, 0));
        setBoundaryVelocity(lattice, Box3D(1, nx - 2, ny - 1, ny - 1, 1, nz - 2),
                            Array<double, 3>(ux, 0, uz));
        step<D3Q19Descriptor<double>>(lattice);
    }
}
