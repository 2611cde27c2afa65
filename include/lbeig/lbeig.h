/* All of lbeig: eigenvalue and stability analysis of lattice Boltzmann schemes with their walls.
 *
 *     cc program.c $(pkg-config --cflags --libs lbeig) */
#ifndef LBEIG_LBEIG_H
#define LBEIG_LBEIG_H

/* The version of these headers. */
#define LBEIG_VERSION_MAJOR 0
#define LBEIG_VERSION_MINOR 3
#define LBEIG_VERSION_PATCH 0
#define LBEIG_VERSION "0.3.0"

#include <lbeig/callback.h>
#include <lbeig/closure.h>
#include <lbeig/dispersion.h>
#include <lbeig/error.h>
#include <lbeig/flow.h>
#include <lbeig/fluxes.h>
#include <lbeig/growth.h>
#include <lbeig/job.h>
#include <lbeig/march.h>
#include <lbeig/modes.h>
#include <lbeig/problem.h>
#include <lbeig/reflection.h>
#include <lbeig/scheme.h>
#include <lbeig/solver.h>
#include <lbeig/stability.h>
#include <lbeig/steady.h>

#endif
