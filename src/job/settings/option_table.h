/* Every option of every command, as OPTION(id, group, name, placeholder, help, ...), where the rest
 * are members of struct option. The row gives the flag, the key of a case file, the keyword in
 * Python, the help, the validation and the column; AT() gives its place in lbeig_problem.
 *
 * option.h includes this file for the ids, and option.c for the rows. A command that means
 * something of its own by a name has a row of its own, which OPT() of any row with that name finds.
 * The options of the three axes, and of the sides, stand in their order. */

/* ---- The problem ---- */

OPTION(wall, WALL, "wall", "NAMES", "the closure, or boundary condition, of the walls", "bb",
       .type = OPTION_WALL, .arity = ARITY_SWEPT, .needs = HAS_WALLS, .heading = "Problem")
OPTION(closures, WALL, "closures", "FILES",
       "case files whose [closure NAME], [rule NAME] and [collision NAME] may be named",
       .type = OPTION_FILE, .incidental = true)

OPTION(domain, DOMAIN, "domain", "NAME", "the shape of the fluid", "square",
       CHOICES({"bulk", DOMAIN_BULK}, {"periodic", DOMAIN_PERIODIC}, {"tube", DOMAIN_TUBE},
               {"channel", DOMAIN_CHANNEL}, {"square", DOMAIN_SQUARE},
               {"rectangle", DOMAIN_RECTANGLE}, {"disk", DOMAIN_DISK}, {"disc", DOMAIN_DISK},
               {"circle", DOMAIN_DISK}, {"lshape", DOMAIN_LSHAPE}, {"l-shape", DOMAIN_LSHAPE},
               {"cube", DOMAIN_CUBE}, {"box", DOMAIN_BOX}, {"ball", DOMAIN_BALL},
               {"sphere", DOMAIN_BALL}, {"duct", DOMAIN_DUCT}, {"shape", DOMAIN_SHAPE},
               {"mask", DOMAIN_MASK}, {"pipe", DOMAIN_PIPE}, {"half-space", DOMAIN_HALF_SPACE}),
       .heading = "Problem")
OPTION(side, DOMAIN, "side", "NAME",
       "the side of a half-space (that whose rule is given, or else the bottom)",
       CHOICES({"left", LBEIG_SIDE_LEFT}, {"right", LBEIG_SIDE_RIGHT},
               {"bottom", LBEIG_SIDE_BOTTOM}, {"top", LBEIG_SIDE_TOP}, {"back", LBEIG_SIDE_BACK},
               {"front", LBEIG_SIDE_FRONT}),
       .needs = HAS_ONE_SIDE)
OPTION(shape, DOMAIN, "shape", "FORMULA",
       "the fluid is where this formula in x, y and z is negative, in a box from x = -1 to 1",
       .type = OPTION_TEXT, .quantity = "the domain", .needs = HAS_SHAPE)
OPTION(mask, DOMAIN, "mask", "FILE",
       "the fluid as a picture, a stack, a folder of slices, a .npy, raw voxels or a text grid",
       .type = OPTION_FILE, .quantity = "the domain", .needs = HAS_MASK)
OPTION(
    fluid, DOMAIN, "fluid", "VALUES",
    "the mask's values that are fluid, as in 0 or 1,2 or 128:255 (white, or the number 0, if not "
    "given)",
    OF_MASK)
OPTION(size, DOMAIN, "size", "NXxNYxNZ",
       "the size of a mask of raw voxels or of a flat list of numbers", OF_MASK)
OPTION(dtype, DOMAIN, "dtype", "TYPE",
       "the type of raw voxels, such as uint16, int16be or float32 (uint8 if not given)", OF_MASK)
OPTION(order, DOMAIN, "order", "AXES",
       "the axes of a mask's file, or of a .npy for --base, the fastest first, such as zyx (xyz, "
       "or x-yz for a picture or a text grid, if not given)",
       OF_MASK, .column = "axis_order")
OPTION(crop, DOMAIN, "crop", "RANGES",
       "the cells of the mask to keep, such as 0:63,0:63,0:63, or :,:,10 for a slice", OF_MASK)
OPTION(voxels, DOMAIN, "voxels", "NAME",
       "read the mask's cells as cubes, though its file states unequal spacings",
       CHOICES({"cubic", 0}), .needs = HAS_MASK)
OPTION(lattice, DOMAIN, "lattice", "NAMES",
       "the velocities (D1Q3, D2Q9 or D3Q19 by the domain, if not given)", .arity = ARITY_SWEPT,
       CHOICES({"D1Q3", 103}, {"D2Q9", 209}, {"D3Q15", 315}, {"D3Q19", 319}, {"D3Q27", 327}))
OPTION(N, DOMAIN, "N", "COUNTS", "nodes between two walls, which are N - 1 + 2 xi links apart",
       "32", NODES, .needs = HAS_N, AT(domain.n))
OPTION(Nx, DOMAIN, "Nx", "COUNTS", "nodes along x, in place of N", NODES, .needs = HAS_SIZES,
       AT(domain.size[0]))
OPTION(Ny, DOMAIN, "Ny", "COUNTS", "nodes along y", NODES, .needs = HAS_SIZES | HAS_Y,
       AT(domain.size[1]))
OPTION(Nz, DOMAIN, "Nz", "COUNTS", "nodes along z", NODES, .needs = HAS_SIZES | HAS_Z,
       AT(domain.size[2]))
OPTION(radius, DOMAIN, "radius", "VALUES", "radius of a disk or a ball, in links", "16", ABOVE(0),
       .needs = HAS_ROUND, AT(domain.radius))
OPTION(offset_x, DOMAIN, "offset-x", "VALUES",
       "offset of the centre of a disk or a ball from a node, along x", .arity = ARITY_SWEPT,
       .needs = HAS_ROUND, AT(domain.offset[0]))
OPTION(offset_y, DOMAIN, "offset-y", "VALUES", "offset of that centre along y",
       .arity = ARITY_SWEPT, .needs = HAS_ROUND, AT(domain.offset[1]))
OPTION(offset_z, DOMAIN, "offset-z", "VALUES", "offset of that centre along z",
       .arity = ARITY_SWEPT, .needs = HAS_ROUND | HAS_Z, AT(domain.offset[2]))
OPTION(xi, DOMAIN, "xi", "VALUES", "distance from the last node to a flat wall, in links", "0.5",
       FRACTION, .needs = HAS_FLAT, AT(domain.xi))
OPTION(xi_left, DOMAIN, "xi-left", "VALUES", "xi of the wall at low x", FRACTION,
       .needs = HAS_SIDES_X, AT(domain.side_xi[0][0]))
OPTION(xi_right, DOMAIN, "xi-right", "VALUES", "xi of the wall at high x", FRACTION,
       .needs = HAS_SIDES_X, AT(domain.side_xi[0][1]))
OPTION(xi_bottom, DOMAIN, "xi-bottom", "VALUES", "xi of the wall at low y", FRACTION,
       .needs = HAS_SIDES_Y, AT(domain.side_xi[1][0]))
OPTION(xi_top, DOMAIN, "xi-top", "VALUES", "xi of the wall at high y", FRACTION,
       .needs = HAS_SIDES_Y, AT(domain.side_xi[1][1]))
OPTION(xi_back, DOMAIN, "xi-back", "VALUES", "xi of the wall at low z", FRACTION,
       .needs = HAS_SIDES_Z | HAS_Z, AT(domain.side_xi[2][0]))
OPTION(xi_front, DOMAIN, "xi-front", "VALUES", "xi of the wall at high z", FRACTION,
       .needs = HAS_SIDES_Z | HAS_Z, AT(domain.side_xi[2][1]))
OPTION(periodic, DOMAIN, "periodic", "AXES", "axes that wrap around instead of ending at walls",
       .arity = ARITY_LIST, CHOICES({"x", 0}, {"y", 1}, {"z", 2}), .needs = HAS_BOX)

OPTION(collision, COLLISION, "collision", "NAMES",
       "the collision; mrt with none of its rates has the published ones", "trt",
       .arity = ARITY_SWEPT,
       CHOICES({"bgk", LBEIG_BGK}, {"srt", LBEIG_BGK}, {"trt", LBEIG_TRT}, {"mrt", LBEIG_MRT},
               {"regularised", LBEIG_REGULARISED}, {"regularized", LBEIG_REGULARISED},
               {"projected", LBEIG_REGULARISED}, {"recursive", LBEIG_RECURSIVE},
               {"rr", LBEIG_RECURSIVE}, {"central", LBEIG_CENTRAL}, {"cascaded", LBEIG_CENTRAL},
               {"cumulant", LBEIG_CUMULANT}, {"hrr", LBEIG_HRR}, {"kbc", LBEIG_KBC},
               {"entropic", LBEIG_KBC}),
       .heading = "Collision", AT(collision.kind))
OPTION(s_nu, COLLISION, "s-nu", "VALUES", "relaxation rate of the shear stress", RATE,
       .quantity = "the viscosity", AT(collision.s_nu))
OPTION(tau, COLLISION, "tau", "VALUES", "the relaxation time 1/s_nu, in place of --s-nu",
       ABOVE(0.5), .quantity = "the viscosity")
OPTION(nu, COLLISION, "nu", "VALUES", "the viscosity (tau - 1/2)/3, in place of --s-nu", ABOVE(0),
       .quantity = "the viscosity")
OPTION(s_q, COLLISION, "s-q", "VALUES", "relaxation rate of the odd moments", RATE,
       .quantity = "the odd rate", .needs = HAS_ODD_RATE | HAS_Y, AT(collision.s_q))
OPTION(magic, COLLISION, "magic", "VALUES",
       "the product (1/s_nu - 1/2)(1/s_q - 1/2), in place of --s-q", ABOVE(0),
       .quantity = "the odd rate", .needs = HAS_ODD_RATE | HAS_Y)
OPTION(s_e, COLLISION, "s-e", "VALUES",
       "rate of the energy (implies mrt; s_nu if not given, but 1 for central and cumulant)", RATE,
       .needs = HAS_EVEN_RATES | HAS_Y, AT(collision.s_e))
OPTION(s_eps, COLLISION, "s-eps", "VALUES",
       "rate of the other even moments, with the defaults of --s-e", RATE,
       .needs = HAS_EVEN_RATES | HAS_Y, AT(collision.s_eps))
OPTION(s_pi, COLLISION, "s-pi", "VALUES",
       "rate of the moments pi of D3Q19 mrt (s_eps if not given)", RATE,
       .needs = HAS_M_RATE | HAS_PI_RATE, AT(collision.s_pi))
OPTION(s_m, COLLISION, "s-m", "VALUES",
       "rate of the moments m of D3Q15 and D3Q19 mrt (s_q if not given)", RATE, .needs = HAS_M_RATE,
       AT(collision.s_m))
OPTION(omega3, COLLISION, "omega3", "VALUES",
       "rate of xy^2 + xz^2 in central, cumulant and D3Q27 mrt (s_q, or 1, if not given)", RATE,
       .needs = HAS_OMEGAS | HAS_Y, AT(collision.omega[3]))
OPTION(omega4, COLLISION, "omega4", "VALUES", "rate of xy^2 - xz^2, with the default of --omega3",
       RATE, .needs = HAS_OMEGAS | HAS_Z, AT(collision.omega[4]))
OPTION(omega5, COLLISION, "omega5", "VALUES", "rate of xyz, with the default of --omega3", RATE,
       .needs = HAS_OMEGAS | HAS_Z, AT(collision.omega[5]))
OPTION(omega6, COLLISION, "omega6", "VALUES",
       "rate of x^2y^2 - x^2z^2 in those three (s_eps, or 1, if not given)", RATE,
       .needs = HAS_OMEGAS | HAS_Z, AT(collision.omega[6]))
OPTION(omega7, COLLISION, "omega7", "VALUES",
       "rate of x^2y^2 + x^2z^2 + y^2z^2, with the default of --omega6", RATE,
       .needs = HAS_OMEGAS | HAS_Y, AT(collision.omega[7]))
OPTION(omega8, COLLISION, "omega8", "VALUES", "rate of x^2yz, with the default of --omega6", RATE,
       .needs = HAS_OMEGAS | HAS_Z, AT(collision.omega[8]))
OPTION(omega9, COLLISION, "omega9", "VALUES", "rate of x^2y^2z, with the default of --omega3", RATE,
       .needs = HAS_OMEGAS | HAS_Z, AT(collision.omega[9]))
OPTION(omega10, COLLISION, "omega10", "VALUES", "rate of x^2y^2z^2, with the default of --omega6",
       RATE, .needs = HAS_OMEGAS | HAS_Z, AT(collision.omega[10]))
OPTION(blend, COLLISION, "blend", "VALUES",
       "the share of hrr's stress that is not from finite differences", "0.98",
       .arity = ARITY_SWEPT, .allowed = {"[]", 0, 1}, .needs = HAS_BLEND, AT(collision.blend))
OPTION(w_eps, COLLISION, "w-eps", "VALUES",
       "the weight of rho in the equilibrium of eps in D3Q19 mrt (3 if not given)", WEIGHT,
       AT(collision.w_eps))
OPTION(w_epsj, COLLISION, "w-epsj", "VALUES", "that of j.u there (-11/2 if not given)", WEIGHT,
       AT(collision.w_epsj))
OPTION(w_xx, COLLISION, "w-xx", "VALUES",
       "that of the stress in the equilibrium of pi (-1/2 if not given)", WEIGHT,
       AT(collision.w_xx))
OPTION(smagorinsky, COLLISION, "smagorinsky", "VALUES",
       "the constant C of Smagorinsky's eddy viscosity C^2 |S|", .arity = ARITY_SWEPT,
       .allowed = {"[)", 0, INFINITY}, AT(collision.smagorinsky))

OPTION(equilibrium, EQUILIBRIUM, "equilibrium", "NAMES",
       "the equilibrium of bgk, trt, mrt, regularised and kbc (second-order if not given)",
       .arity = ARITY_SWEPT,
       CHOICES({"second-order", LBEIG_EQUILIBRIUM_SECOND_ORDER},
               {"incompressible", LBEIG_EQUILIBRIUM_INCOMPRESSIBLE},
               {"he-luo", LBEIG_EQUILIBRIUM_INCOMPRESSIBLE}, {"product", LBEIG_EQUILIBRIUM_PRODUCT},
               {"maxwellian", LBEIG_EQUILIBRIUM_MAXWELLIAN},
               {"incompressible-maxwellian", LBEIG_EQUILIBRIUM_INCOMPRESSIBLE_MAXWELLIAN}),
       .heading = "Collision", AT(collision.equilibrium))

OPTION(scheme, SCHEME, "scheme", "FILE", "a scheme file, in place of the lattice and the collision",
       INCIDENTAL_FILE, .heading = "A scheme of your own")
OPTION(set, SCHEME, "set", "NAME=VALUES",
       "a constant of the scheme or of a closure; give one --set for each name",
       .type = OPTION_TEXT)

/* ---- Flows and their disturbances ---- */

OPTION(ux, UNIFORM_FLOW, "ux", "VALUES", "the uniform flow to linearise about, along x", WITHIN_ONE,
       .heading = "Base flow", AT(velocity[0]))
OPTION(uy, UNIFORM_FLOW, "uy", "VALUES", "the uniform flow along y", WITHIN_ONE, .needs = HAS_Y,
       AT(velocity[1]))
OPTION(uz, UNIFORM_FLOW, "uz", "VALUES", "the uniform flow along z", WITHIN_ONE, .needs = HAS_Z,
       AT(velocity[2]))

OPTION(direction, DIRECTION, "direction", "X,Y,Z",
       "direction of a uniform flow of --speed in the bulk (the least stable, if not given)",
       .arity = ARITY_LIST, .quantity = "the direction", .heading = "Base flow")
OPTION(angle, DIRECTION, "angle", "VALUES",
       "angle of that flow from x towards y, in degrees, in place of --direction",
       .arity = ARITY_SWEPT, .quantity = "the direction", .needs = HAS_Y)

OPTION(flow, FLOW, "flow", "NAME",
       "a named flow, which sets up its domain, its sides and any force",
       CHOICES({"cavity", FLOW_CAVITY}, {"poiseuille", FLOW_POISEUILLE}, {"couette", FLOW_COUETTE},
               {"through", FLOW_THROUGH}, {"cylinder", FLOW_CYLINDER}, {"forced", FLOW_FORCED},
               {"shear-layer", FLOW_SHEAR_LAYER}, {"taylor-green", FLOW_TAYLOR_GREEN}),
       .heading = "Flow")
OPTION(inlet, FLOW, "inlet", "NAMES",
       "the rule at the inlet of a half-space, through or cylinder (bb, if not given)",
       .type = OPTION_WALL, .arity = ARITY_SWEPT, .quantity = "the rule of the left side")
OPTION(outlet, FLOW, "outlet", "NAMES",
       "the rule at the outlet of those (anti-bounce-back, if not given)", .type = OPTION_WALL,
       .arity = ARITY_SWEPT, .quantity = "the rule of the right side")
OPTION(diameter, FLOW, "diameter", "COUNTS",
       "diameter of the cylinder, in nodes (16, if not given)", .type = OPTION_INTEGER,
       .arity = ARITY_SWEPT, .allowed = {"[]", 2, 1e6})
OPTION(blockage, FLOW, "blockage", "VALUES",
       "the cylinder's diameter over the channel's height (0.5, if not given)",
       .arity = ARITY_SWEPT, .allowed = {"[)", 0.001, 1})
OPTION(force, FLOW, "force", "VALUES",
       "a body force along x, or a formula with the names of --left-velocity (1e-8 in --flow "
       "forced, if not given)",
       WITHIN_ONE, .takes_formula = true, AT(force[0]))
OPTION(force_y, FLOW, "force-y", "VALUES", "a body force along y", WITHIN_ONE, .needs = HAS_Y,
       .takes_formula = true, AT(force[1]))
OPTION(force_z, FLOW, "force-z", "VALUES", "a body force along z", WITHIN_ONE, .needs = HAS_Z,
       .takes_formula = true, AT(force[2]))
OPTION(forcing, FLOW, "forcing", "NAMES",
       "how a force enters the collision (a scheme's own, or simple, if not given)",
       .arity = ARITY_SWEPT,
       CHOICES({"simple", LBEIG_FORCING_SIMPLE}, {"guo", LBEIG_FORCING_GUO},
               {"edm", LBEIG_FORCING_EDM}, {"shift", LBEIG_FORCING_SHIFT}),
       AT(forcing))
OPTION(ends, FLOW, "ends", "NAME",
       "whether a mask in --flow forced repeats or is mirrored (if not given, ends that do not "
       "join are mirrored)",
       CHOICES({"auto", ENDS_AUTO}, {"periodic", ENDS_PERIODIC}, {"mirror", ENDS_MIRROR}),
       .needs = HAS_MASK)
OPTION(length, FLOW, "length", "FORMULA",
       "the length L that scales Re and lambda: a number, or a formula in the box's lx, ly, lz",
       .type = OPTION_TEXT, .column = "given_length")
OPTION(speed, FLOW, "speed", "VALUES",
       "the speed U (0.1 for cavity and otherwise 0.05, if not given)", .arity = ARITY_SWEPT,
       .allowed = {"[)", 0, 1})
OPTION(Re, FLOW, "Re", "VALUES", "the Reynolds number U L / nu, which sets the viscosity", ABOVE(0),
       .quantity = "the viscosity")
OPTION(base, FLOW, "base", "FILE",
       "start from a saved state, or a velocity field as CSV, VTK or .npy", .type = OPTION_FILE)

SIDE_OPTION(left, "the left side", "at low x, in place of --wall",
            ", as 'UX, UY, UZ' in x, y, z, ymax and zmax (scaled as for --shape), speed and t")
SIDE_OPTION(right, "the right side", "at high x", "")
SIDE_OPTION(bottom, "the bottom side", "at low y", "")
SIDE_OPTION(top, "the top side", "at high y", "")
SIDE_OPTION(back, "the back side", "at low z", "")
SIDE_OPTION(front, "the front side", "at high z", "")
SIDE_OPTION(body, "the body", "of the body, which is every wall but the sides of the box", "")

OPTION(convective_speed, SIDE, "convective-speed", "VALUES",
       "the speed at which the rule convective carries populations out (c_s if not given)",
       FRACTION, AT(convective_speed))
OPTION(characteristic_rate, SIDE, "characteristic-rate", "VALUES",
       "how fast characteristic restores its density (c_s over 4 lengths; 0 in a half-space)",
       .arity = ARITY_SWEPT, .allowed = {"(]", 0, 2}, AT(characteristic_rate))

OPTION(physical, PHYSICAL, "physical", NULL, "count only the physical modes of the flow",
       .type = OPTION_SWITCH, .heading = "Disturbances of a flow")

OPTION(beta, SCALED_WAVE, "beta", "VALUES",
       "the wave number along z, times L; it makes a 2D flow 3D", .arity = ARITY_SWEPT,
       .quantity = "the wave number along z", .heading = "Disturbances of a flow")
OPTION(alpha, SCALED_WAVE, "alpha", "VALUES", "the wave number along x, times L",
       .arity = ARITY_SWEPT, .quantity = "the wave number along x")

OPTION(kx, WAVE, "kx", "VALUES", "the wave number along x, in the bulk, a channel or a duct",
       .arity = ARITY_SWEPT, .quantity = "the wave number along x", .heading = "Wave vector")
OPTION(ky, WAVE, "ky", "VALUES", "the wave number along y", .arity = ARITY_SWEPT, .needs = HAS_Y)
OPTION(kz, WAVE, "kz", "VALUES", "the wave number along z", .arity = ARITY_SWEPT, .needs = HAS_Z,
       .quantity = "the wave number along z")

/* ---- Solvers and output ---- */

OPTION(modes, COUNT, "modes", "K", "how many modes to find", "1", NODES, .heading = "Solver")

OPTION(solver, SOLVER, "solver", "NAME", "how to find eigenvalues", "auto",
       CHOICES({"auto", LBEIG_AUTO}, {"arnoldi", LBEIG_ARNOLDI},
               {"shift-invert", LBEIG_SHIFT_INVERT}, {"dense", LBEIG_DENSE}),
       .heading = "Solver")
OPTION(tol, SOLVER, "tol", "VALUES", "the largest residual |Av - zv|/|v| that counts as converged",
       "1e-10", TOLERANCE)

OPTION(threads, THREAD, "threads", "COUNT", "cores to use (OMP_NUM_THREADS, or all, if not given)",
       .type = OPTION_INTEGER, .allowed = {"[]", 1, MAX_THREADS}, .incidental = true,
       .heading = "Solver")

OPTION(format, OUTPUT, "format", "NAME", "the format of standard output", "table",
       CHOICES({"table", LBEIG_SCREEN}, {"csv", LBEIG_CSV}, {"json", LBEIG_JSON}),
       .incidental = true, .heading = "Output")
OPTION(output, OUTPUT, "output", "FILE", "write the results to a .csv, .json or .txt file",
       .letter = 'o', INCIDENTAL_FILE)
OPTION(resume, OUTPUT, "resume", NULL, "continue the interrupted sweep that was writing to -o FILE",
       .type = OPTION_SWITCH, .incidental = true)

OPTION(summary, SUMMARY, "summary", NULL, "give the worst case over xi instead of every row",
       .type = OPTION_SWITCH, .incidental = true, .heading = "Output")

OPTION(plot, PLOT, "plot", "FILE", "draw the results in a .png, .svg or .pdf file", INCIDENTAL_FILE,
       .heading = "Output")

OPTION(fields, FIELD, "fields", "FILE",
       "write a mode's density, velocity and vorticity to a .csv or .vtk file", INCIDENTAL_FILE,
       .heading = "Output")
OPTION(mode, FIELD, "mode", "I", "the mode to draw or write (the first, if not given)",
       .type = OPTION_INTEGER, .allowed = {"[]", 1, 1e9}, .incidental = true)

OPTION(save_case, CASE, "save-case", "FILE",
       "write the case file that repeats this command, for 'lbeig run'", INCIDENTAL_FILE,
       .heading = "Case files")

/* ---- couette and poiseuille ---- */

OPTION(channel_force, CHANNEL_FORCE, "force", "VALUES", "the body force, along x", "1e-5",
       WITHIN_ONE, .heading = "Flow")

OPTION(u_bottom, CHANNEL, "u-bottom", "VALUES", "speed of the lower wall, along x", WITHIN_ONE,
       .heading = "Flow")
OPTION(u_top, CHANNEL, "u-top", "VALUES", "speed of the upper wall, along x", WITHIN_ONE)
OPTION(channel_ux, CHANNEL, "ux", "VALUES", "a speed added to both walls", WITHIN_ONE)
OPTION(channel_equilibrium, CHANNEL, "equilibrium", "NAMES",
       "the equilibrium's dependence on the velocity", "linear", .arity = ARITY_SWEPT,
       CHOICES({"linear", LBEIG_EQUILIBRIUM_DEFAULT},
               {"nonlinear", LBEIG_EQUILIBRIUM_INCOMPRESSIBLE},
               {"incompressible", LBEIG_EQUILIBRIUM_INCOMPRESSIBLE}),
       AT(collision.equilibrium))
OPTION(eps_j2, CHANNEL, "eps-j2", "VALUES",
       "coefficient of |j|^2 in the nonlinear moment eps (-3 if not given)", .arity = ARITY_SWEPT,
       .allowed = {"[]", -100, 100})

OPTION(profile, PROFILE, "profile", NULL, "give the flow at every node instead of its fit",
       .type = OPTION_SWITCH, .incidental = true, .heading = "Output")

/* ---- fluxes ---- */

OPTION(state, FLUX, "state", "NAMES", "the disturbance to start from", "pulse",
       .arity = ARITY_SWEPT, CHOICES({"pulse", STATE_PULSE}, {"random", STATE_RANDOM}),
       .heading = "March")
OPTION(steps, FLUX, "steps", "NUMBERS", "the steps to report, in increasing order", "10",
       .type = OPTION_INTEGER, .arity = ARITY_LIST, .allowed = {"[]", 1, 1e9}, .picks_rows = true)

OPTION(per, FLUX_OUTPUT, "per", "NAME", "what each row describes", "domain",
       CHOICES({"domain", PER_DOMAIN}, {"node", PER_NODE}, {"link", PER_LINK}), .incidental = true,
       .heading = "Output")

/* ---- steady ---- */

OPTION(newton_solver, NEWTON, "solver", "NAME",
       "how to solve the linear systems of Newton's method", "auto",
       CHOICES({"auto", LBEIG_AUTO}, {"direct", LBEIG_SHIFT_INVERT}, {"krylov", LBEIG_ARNOLDI}),
       .heading = "Solver")
OPTION(
    newton_tol, NEWTON, "tol", "VALUES",
    "the residual at which krylov stops, relative to that of the fluid at rest; direct goes on to "
    "rounding",
    "1e-10", TOLERANCE)

OPTION(steady_fields, STATE, "fields", "FILE",
       "write the density, velocity and vorticity to a .csv or .vtk file", INCIDENTAL_FILE,
       .heading = "Output")
OPTION(save_state, STATE, "save-state", "FILE", "store the state with its populations, for --base",
       INCIDENTAL_FILE)

/* ---- march ---- */

OPTION(run_steps, MARCH, "steps", "COUNTS", "the most steps to take", .type = OPTION_INTEGER,
       .arity = ARITY_SWEPT, .allowed = {"[]", 1, 1e12}, .quantity = "the length of the run",
       .heading = "Run")
OPTION(run_time, MARCH, "time", "VALUES",
       "the same in L/U, or in steps if there is no speed (1000 L/U, or down to 100 on a large "
       "grid, if not given)",
       ABOVE(0), .quantity = "the length of the run")
OPTION(ramp, MARCH, "ramp", "STEPS", "raise the sides and the force from 0 over so many steps", "0",
       .type = OPTION_INTEGER, .arity = ARITY_SWEPT, .allowed = {"[]", 0, 1e12})
OPTION(initial, MARCH, "initial", "FORMULAS",
       "the velocity to start from, as 'UX, UY, UZ' with the names of --left-velocity",
       .type = OPTION_TEXT)
OPTION(initial_density, MARCH, "initial-density", "FORMULA", "the density to start from",
       .type = OPTION_TEXT)
OPTION(run_tol, MARCH, "tol", "VALUES",
       "the change, as a share of the largest speed, below which a run is steady", "1e-6",
       TOLERANCE)
OPTION(explain, MARCH, "explain", "NAME",
       "what to find after a blow-up (the cause, and for one problem a cure too, if not given)",
       CHOICES({"none", EXPLAIN_NONE}, {"cause", EXPLAIN_CAUSE}, {"cure", EXPLAIN_CURE}),
       .picks_rows = true)
OPTION(lyapunov, MARCH, "lyapunov", NULL, "find the leading growth rates along the run", PICKS_ROWS)
OPTION(rates, MARCH, "modes", "K", "how many of those (1, if not given)", .type = OPTION_INTEGER,
       .allowed = {"[]", 1, LBEIG_MAX_RATES})
OPTION(run_critical, MARCH, "critical", "OPTION",
       "find where runs start to blow up over that option's range, LOW:HIGH", .type = OPTION_TEXT,
       .column = "parameter")
OPTION(run_range, MARCH, "range", "LOW:HIGH", "another way to give that range", .type = OPTION_TEXT)

OPTION(history, MARCH_OUTPUT, "history", "FILE",
       "write the speed, the energy and the forces over time as CSV", INCIDENTAL_FILE,
       .heading = "Output")

OPTION(period, ORBIT, "period", "STEPS",
       "of the formulas in t; z is then a Floquet multiplier of their orbit", NODES, AT(period),
       .heading = "Disturbances of a flow")

/* ---- stability ---- */

OPTION(critical, VERDICT, "critical", "OPTION",
       "find where the verdict changes over that option's range, LOW:HIGH", .type = OPTION_TEXT,
       .column = "parameter", .heading = "Stability")
OPTION(range, VERDICT, "range", "LOW:HIGH", "another way to give that range", .type = OPTION_TEXT)
OPTION(verify, VERDICT, "verify", NULL,
       "march a random state too, and give its measured growth per step", PICKS_ROWS)
OPTION(numerical, VERDICT, "numerical", NULL,
       "pass over the physical modes of a flow that grow, and judge the rest",
       .type = OPTION_SWITCH)
OPTION(time_limit, VERDICT, "time-limit", "SECONDS",
       "end a verdict after this time, with the growth_bound that it has by then", ABOVE(0))
OPTION(advice, VERDICT, "advice", NULL,
       "if unstable, give the growth rate's derivative and a stable value of each setting",
       PICKS_ROWS)

OPTION(verdict_fields, VERDICT_OUTPUT, "fields", "FILE",
       "write the leading mode, or if all is stable the slowest, to .csv or .vtk", INCIDENTAL_FILE,
       .heading = "Output")

/* ---- modes ---- */

OPTION(listed_modes, SELECTION, "modes", "K",
       "how many to list, largest |z| first (all, or 10 with --near, if not given)", NODES,
       .heading = "Modes")
OPTION(near, SELECTION, "near", "Z", "list those nearest to a point, such as -1 or 0.9+0.2i",
       .type = OPTION_TEXT)

OPTION(adjoint, NONNORMAL, "adjoint", NULL,
       "find left eigenvectors too, and draw where a mode is most sensitive", PICKS_ROWS,
       .heading = "Sensitivity")
OPTION(pseudospectrum, NONNORMAL, "pseudospectrum", NULL,
       "find how small a change of the step puts an eigenvalue nearby", PICKS_ROWS)

/* ---- growth ---- */

OPTION(time, GAIN, "time", "VALUES",
       "in units of L/U about a flow, or else in steps (the peak, if not given)",
       .arity = ARITY_LIST, .allowed = {"()", 0, INFINITY}, .picks_rows = true, .heading = "Growth")
OPTION(gain_tol, GAIN, "tol", "VALUES",
       "the largest residual, relative to the gain, that counts as converged", "1e-6", TOLERANCE)

OPTION(gain_fields, GAIN_OUTPUT, "fields", "FILE",
       "write the optimal disturbance and its response to a .csv or .vtk file", INCIDENTAL_FILE,
       .heading = "Output")

/* ---- dispersion ---- */

OPTION(echo_inlet, ECHO, "inlet", "NAMES", "the rule of a left side that holds the velocity",
       .type = OPTION_WALL, .arity = ARITY_SWEPT, .quantity = "the rule of the left side",
       .heading = "Sound")
OPTION(echo_outlet, ECHO, "outlet", "NAMES", "or of a right side that holds the density, if it can",
       .type = OPTION_WALL, .arity = ARITY_SWEPT, .quantity = "the rule of the right side")
OPTION(echo_convective_speed, ECHO, "convective-speed", "VALUES",
       "the speed at which the rule convective carries populations out (c_s if not given)",
       FRACTION, AT(convective_speed))
OPTION(echo_characteristic_rate, ECHO, "characteristic-rate", "VALUES",
       "how fast the rule characteristic restores its density (not at all, if not given)",
       .arity = ARITY_SWEPT, .allowed = {"(]", 0, 2}, AT(characteristic_rate))
OPTION(echo_speed, ECHO, "speed", "VALUES",
       "of a uniform flow along x: through those, or along a wall", .arity = ARITY_SWEPT,
       .allowed = {"[)", 0, 1})
OPTION(echo_angle, ECHO, "angle", "VALUES",
       "of the sound from the normal, in degrees, if the fluid were at rest", "0",
       .arity = ARITY_SWEPT, .allowed = {"()", -90, 90}, .needs = HAS_Y)
OPTION(frequency, ECHO, "frequency", "VALUES", "of the sound, in radians a step", "0.02:0.5:0.02",
       .arity = ARITY_LIST, .allowed = {"()", 0, M_PI}, .picks_rows = true)

OPTION(k, PLANE_WAVE, "k", "VALUES", "the wave numbers", "0.05:3.1:0.05", .arity = ARITY_LIST,
       .allowed = {"(]", 0, 2 * M_PI}, .picks_rows = true, .heading = "Waves")
OPTION(wave_direction, PLANE_WAVE, "direction", "X,Y,Z", "of the wave vector (x, if not given)",
       .arity = ARITY_LIST, .quantity = "the direction")
OPTION(wave_angle, PLANE_WAVE, "angle", "VALUES", "or its angle from x towards y, in degrees",
       .arity = ARITY_SWEPT, .quantity = "the direction", .needs = HAS_Y)
OPTION(wave_closures, PLANE_WAVE, "closures", "FILES",
       "case files whose [collision NAME] may be named", .type = OPTION_FILE, .incidental = true)
OPTION(kinetic, PLANE_WAVE, "kinetic", NULL, "list the kinetic branches too", PICKS_ROWS)
OPTION(series, PLANE_WAVE, "series", "ORDER",
       "give log z as a series in ik up to this order: the equivalent equation",
       .type = OPTION_INTEGER, .allowed = {"[]", 1, LBEIG_MAX_SERIES_ORDER}, .picks_rows = true)

/* ---- tune ---- */

OPTION(vary, TUNING, "vary", "NAMES", "the settings to vary, each as NAME or NAME=LOW:HIGH",
       .type = OPTION_TEXT, .picks_rows = true, .heading = "Tuning")
OPTION(goal, TUNING, "goal", "NAME",
       "the largest stable speed, the least stable viscosity, the least error or reflection",
       "speed", CHOICES({"speed", 0}, {"viscosity", 1}, {"accuracy", 2}, {"reflection", 3}))
OPTION(tuned_frequency, TUNING, "frequency", "VALUES",
       "those of which the largest reflection counts, in radians a step (0.1, if not given)",
       .arity = ARITY_LIST, .allowed = {"()", 0, M_PI}, .needs = HAS_ONE_SIDE)
OPTION(tuned_critical, TUNING, "critical", "NAME",
       "the setting that stands for the speed or the viscosity, as in a scheme",
       .type = OPTION_TEXT, .picks_rows = true)
OPTION(tuned_range, TUNING, "range", "EASY:HARD",
       "its values, from the safe end (0:0.8 or 0.2:0.00001, if not given)", .type = OPTION_TEXT,
       .picks_rows = true)
OPTION(budget, TUNING, "budget", "VERDICTS", "the most work, in full verdicts", "300",
       .type = OPTION_INTEGER, .allowed = {"[]", LEAST_BUDGET, 1e6})
OPTION(seed, TUNING, "seed", "NUMBERS", "of the random starting points", "1",
       .type = OPTION_INTEGER, .arity = ARITY_SWEPT, .allowed = {"[]", 0, 1e9})

OPTION(save_best, TUNING_OUTPUT, "save-best", "FILE",
       "write the tuned settings as a case file of 'stability'", INCIDENTAL_FILE,
       .heading = "Case files")

/* ---- order, export, reproduce and run ---- */

OPTION(nodes, SERIES, "nodes", "COUNTS",
       "fluid nodes in line with the link; with fewer than 3 a fallback may act",
       .type = OPTION_INTEGER, .arity = ARITY_SWEPT, .allowed = {"[]", 1, LINK_NODES},
       .heading = "Series")
OPTION(terms, SERIES, "terms", NULL, "show every term on the screen; 0 is a condition that is met",
       PICKS_ROWS)

OPTION(matrix_output, MATRIX, "output", "FILE", "write to a .mtx file instead of standard output",
       .letter = 'o', INCIDENTAL_FILE, .heading = "Output")

OPTION(folder, PAPER, "folder", "DIR",
       "the folder to write in, made if need be; it may be given without --folder", INCIDENTAL_FILE,
       .heading = "Output")
OPTION(pictures, PAPER, "pictures", "NAME", "the format of the pictures", "png",
       CHOICES({"png", 0}, {"svg", 1}, {"pdf", 2}), .incidental = true)
OPTION(paper_format, PAPER, "format", "NAME",
       "the format of standard output, where csv and json list every entry", "table",
       CHOICES({"table", LBEIG_SCREEN}, {"csv", LBEIG_CSV}, {"json", LBEIG_JSON}),
       .incidental = true)

OPTION(case, RUN, "case", "FILE", "the case file, which comes first", INCIDENTAL_FILE,
       .heading = "Case files")
