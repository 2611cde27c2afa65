/* palabos-plane FLOW NX NY SPEED TAU COLLISION RULE CORNERS STEPS
 *
 * Runs one of the set-ups of outcomes.py in Palabos, and prints the step at which it blows up, or
 * 0. CORNERS is "own" for Palabos's rule in the corners of a cavity, or "copied" for that of lbeig.
 */
#include <palabos2D.h>
#include <palabos2D.hh>

#include <cmath>
#include <memory>
#include <string>

using namespace plb;
#define DESCRIPTOR descriptors::D2Q9Descriptor
using Lattice = BlockLattice2D<double, DESCRIPTOR>;
using Rule = OnLatticeBoundaryCondition2D<double, DESCRIPTOR>;
using Vector = Array<double, 2>;

static Dynamics<double, DESCRIPTOR> *collision_named(const std::string &name, double rate) {
    if (name == "regularised") {
        return new RegularizedBGKdynamics<double, DESCRIPTOR>(rate);
    }
    return new BGKdynamics<double, DESCRIPTOR>(rate);
}

/* Nodes lie at the centres of the cells of a unit square. */
static Vector shear_layer(double x, double y, double speed) {
    return {speed * std::tanh(80 * (0.25 - std::fabs(y - 0.5))),
            0.05 * speed * std::sin(2 * M_PI * (x + 0.25))};
}

static void start(Lattice &lattice, const std::string &flow, double speed) {
    const plint nx = lattice.getNx(), ny = lattice.getNy();
    for (plint x = 0; x < nx; x++) {
        for (plint y = 0; y < ny; y++) {
            const bool is_solid =
                flow == "obstacle" && std::hypot(x + 0.5 - nx / 2., y + 0.5 - ny / 2.) <= nx / 8.;
            const Vector stream =
                flow == "obstacle" && !is_solid ? Vector(speed, speed / 4) : Vector(0, 0);
            iniCellAtEquilibrium(lattice.get(x, y), 1.,
                                 flow == "shear-layer"
                                     ? shear_layer((x + 0.5) / nx, (y + 0.5) / ny, speed)
                                     : stream);
            if (is_solid || (flow == "channel" && (y == 0 || y == ny - 1))) {
                defineDynamics(lattice, x, y, new BounceBack<double, DESCRIPTOR>(1));
            }
        }
    }
}

static void close_cavity(Lattice &lattice, Rule &rule, bool has_own_corners) {
    const plint n = lattice.getNx();
    if (has_own_corners) {
        rule.setVelocityConditionOnBlockBoundaries(lattice);
        return;
    }
    rule.addVelocityBoundary0N(Box2D(0, 0, 1, n - 2), lattice);
    rule.addVelocityBoundary0P(Box2D(n - 1, n - 1, 1, n - 2), lattice);
    rule.addVelocityBoundary1N(Box2D(1, n - 2, 0, 0), lattice);
    rule.addVelocityBoundary1P(Box2D(1, n - 2, n - 1, n - 1), lattice);
}

/* A corner at rest gets the density of its diagonal neighbour, and its part out of equilibrium. */
static void copy_corners(Lattice &lattice) {
    const plint last = lattice.getNx() - 1;
    for (const plint x : {plint(0), last}) {
        for (const plint y : {plint(0), last}) {
            const Cell<double, DESCRIPTOR> &inner = lattice.get(x ? x - 1 : 1, y ? y - 1 : 1);
            double excess = 0;
            Vector j;
            inner.getDynamics().computeRhoBarJ(inner, excess, j);
            for (plint i = 0; i < DESCRIPTOR<double>::q; i++) {
                lattice.get(x, y)[i] = inner[i] -
                                       inner.computeEquilibrium(i, excess, j, normSqr(j)) +
                                       inner.computeEquilibrium(i, excess, Vector(0, 0), 0);
            }
        }
    }
}

static void drive(Lattice &lattice, const std::string &flow, double speed) {
    const plint nx = lattice.getNx(), ny = lattice.getNy();
    for (plint x = 1; flow == "cavity" && x < nx - 1; x++) {
        lattice.get(x, ny - 1).defineVelocity(Vector(speed, 0));
    }
    for (plint y = 1; flow == "channel" && y < ny - 1; y++) {
        const double height = (y - 0.5) / (ny - 2);
        lattice.get(0, y).defineVelocity(Vector(4 * speed * height * (1 - height), 0));
        lattice.get(nx - 1, y).defineDensity(1);
    }
}

static bool is_sound(const Lattice &lattice) {
    for (plint x = 0; x < lattice.getNx(); x++) {
        for (plint y = 0; y < lattice.getNy(); y++) {
            const double density = lattice.get(x, y).computeDensity();
            if (!(density > 0 && std::isfinite(density))) {
                return false;
            }
        }
    }
    return true;
}

int main(int count, char **arguments) {
    if (count != 10) {
        std::cerr << "usage: palabos-plane FLOW NX NY SPEED TAU COLLISION RULE CORNERS STEPS\n";
        return 2;
    }
    plbInit(&count, &arguments);
    const std::string flow = arguments[1], rule_name = arguments[7], corners = arguments[8];
    const plint nx = std::stol(arguments[2]),
                ny = std::stol(arguments[3]) + 2 * (flow == "channel");
    const double speed = std::stod(arguments[4]);
    Lattice lattice(nx, ny, collision_named(arguments[6], 1 / std::stod(arguments[5])));
    const std::unique_ptr<Rule> rule(rule_name == "zou-he"
                                         ? createZouHeBoundaryCondition2D<double, DESCRIPTOR>()
                                         : createLocalBoundaryCondition2D<double, DESCRIPTOR>());
    if (flow == "cavity") {
        close_cavity(lattice, *rule, corners == "own");
    } else if (flow == "channel") {
        rule->addVelocityBoundary0N(Box2D(0, 0, 1, ny - 2), lattice);
        rule->addPressureBoundary0P(Box2D(nx - 1, nx - 1, 1, ny - 2), lattice);
    }
    start(lattice, flow, speed);
    /* lbeig's rules first act after a step, and those of Palabos before it. */
    long step = 0;
    for (const long last = std::stol(arguments[9]); step < last && is_sound(lattice); step++) {
        lattice.collideAndStream();
        if (step == 0) {
            drive(lattice, flow, speed);
        }
        if (flow == "cavity" && corners == "copied") {
            copy_corners(lattice);
        }
    }
    std::cout << (is_sound(lattice) ? 0 : step) << '\n';
}
