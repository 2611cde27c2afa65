/* The public interface of release 0.1.0. This file compiles and links only while every function,
 * constant and field keeps its name and type. Fields keep their order too, for initialisers. */
#include <lbeig/callback.h>
#include <lbeig/closure.h>
#include <lbeig/dispersion.h>
#include <lbeig/error.h>
#include <lbeig/flow.h>
#include <lbeig/fluxes.h>
#include <lbeig/lbeig.h>
#include <lbeig/modes.h>
#include <lbeig/problem.h>
#include <lbeig/solver.h>
#include <lbeig/stability.h>
#include <stddef.h>

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and names of fields. */
#define SAME_TYPE(value, ...) _Static_assert(_Generic(value, __VA_ARGS__ : 1, default : 0), #value)
#define FIRST(type, field, pointer)                                                                \
    SAME_TYPE(&((type *)0)->field, pointer);                                                       \
    _Static_assert(offsetof(type, field) == 0, #field)
#define NEXT(type, previous, field, pointer)                                                       \
    SAME_TYPE(&((type *)0)->field, pointer);                                                       \
    _Static_assert(offsetof(type, field) > offsetof(type, previous), #field)
#define VALUE(name, value) _Static_assert(name == value, #name)
/* NOLINTEND(bugprone-macro-parentheses) */

_Static_assert(LBEIG_VERSION_MAJOR + LBEIG_VERSION_MINOR + LBEIG_VERSION_PATCH > 0, "version");
_Static_assert(LBEIG_MAX_Q >= 27, "LBEIG_MAX_Q");

VALUE(LBEIG_OK, 0);
VALUE(LBEIG_BAD_INPUT, 1);
VALUE(LBEIG_NO_MEMORY, 2);
VALUE(LBEIG_NOT_CONVERGED, 3);
VALUE(LBEIG_IO_ERROR, 4);
VALUE(LBEIG_STOPPED, 5);

VALUE(LBEIG_KIND_NONE, 0);
VALUE(LBEIG_KIND_CONSERVED, 1);
VALUE(LBEIG_KIND_ACOUSTIC, 2);
VALUE(LBEIG_KIND_SHEAR, 3);
VALUE(LBEIG_KIND_STAGGERED, 4);
VALUE(LBEIG_KIND_KINETIC, 5);
VALUE(LBEIG_KIND_WALL, 6);
VALUE(LBEIG_KIND_CORNER, 7);

VALUE(LBEIG_BGK, 0);
VALUE(LBEIG_TRT, 1);
VALUE(LBEIG_MRT, 2);
VALUE(LBEIG_REGULARISED, 3);
VALUE(LBEIG_RECURSIVE, 4);

VALUE(LBEIG_BULK, 0);
VALUE(LBEIG_TUBE, 1);
VALUE(LBEIG_CHANNEL, 2);
VALUE(LBEIG_SQUARE, 3);
VALUE(LBEIG_RECTANGLE, 4);
VALUE(LBEIG_DISK, 5);
VALUE(LBEIG_LSHAPE, 6);
VALUE(LBEIG_CUBE, 7);
VALUE(LBEIG_BOX, 8);
VALUE(LBEIG_BALL, 9);
VALUE(LBEIG_DUCT, 10);
VALUE(LBEIG_SHAPE, 11);
VALUE(LBEIG_MASK, 12);

VALUE(LBEIG_AUTO, 0);
VALUE(LBEIG_ARNOLDI, 1);
VALUE(LBEIG_SHIFT_INVERT, 2);
VALUE(LBEIG_DENSE, 3);

VALUE(LBEIG_UNKNOWN, 0);
VALUE(LBEIG_STABLE, 1);
VALUE(LBEIG_UNSTABLE, 2);

FIRST(lbeig_step, size, size_t *);
NEXT(lbeig_step, size, function, lbeig_step_function *);
NEXT(lbeig_step, function, context, void **);
NEXT(lbeig_step, context, state, const double **);

FIRST(lbeig_term, name, const char **);
NEXT(lbeig_term, name, formula, const char **);

FIRST(lbeig_wave, k, double *);
NEXT(lbeig_wave, k, kind, lbeig_kind *);
NEXT(lbeig_wave, kind, z_re, double *);
NEXT(lbeig_wave, z_re, z_im, double *);
NEXT(lbeig_wave, z_im, residual, double *);
NEXT(lbeig_wave, residual, speed, double *);
NEXT(lbeig_wave, speed, attenuation, double *);
NEXT(lbeig_wave, attenuation, reference_speed, double *);
NEXT(lbeig_wave, reference_speed, reference_attenuation, double *);

FIRST(lbeig_branches, count, int *);
NEXT(lbeig_branches, count, waves, lbeig_wave (*)[LBEIG_MAX_Q]);

FIRST(lbeig_error, status, lbeig_status *);
NEXT(lbeig_error, status, setting, const char **);
NEXT(lbeig_error, setting, message, char (*)[512]);

FIRST(lbeig_drive, force, double *);
NEXT(lbeig_drive, force, wall_speed, double (*)[2]);
NEXT(lbeig_drive, wall_speed, nonlinear, bool *);
NEXT(lbeig_drive, nonlinear, eps_j2, double *);

FIRST(lbeig_flow, lattice, const char **);
NEXT(lbeig_flow, lattice, nodes, int *);
NEXT(lbeig_flow, nodes, length, double *);
NEXT(lbeig_flow, length, y, double **);
NEXT(lbeig_flow, y, velocity, double **);
NEXT(lbeig_flow, velocity, exact, double **);
NEXT(lbeig_flow, exact, density, double **);
NEXT(lbeig_flow, density, wall_offset, double *);
NEXT(lbeig_flow, wall_offset, u_max, double *);
NEXT(lbeig_flow, u_max, u_max_rel, double *);
NEXT(lbeig_flow, u_max_rel, profile_error, double *);
NEXT(lbeig_flow, profile_error, mass_drift, double *);
NEXT(lbeig_flow, mass_drift, residual, double *);
NEXT(lbeig_flow, residual, fallback_links, size_t *);

FIRST(lbeig_flux_link, c, int (*)[3]);
NEXT(lbeig_flux_link, c, weight, double *);
NEXT(lbeig_flux_link, weight, xi, double *);
NEXT(lbeig_flux_link, xi, edge, double *);
NEXT(lbeig_flux_link, edge, psi, double *);
NEXT(lbeig_flux_link, psi, zeta, double (*)[3]);

FIRST(lbeig_flux_family, volume, double *);
NEXT(lbeig_flux_family, volume, wall, double *);
NEXT(lbeig_flux_family, wall, density, double *);
NEXT(lbeig_flux_family, density, momentum, double (*)[3]);

FIRST(lbeig_flux_node, position, double (*)[3]);
NEXT(lbeig_flux_node, position, parallel, lbeig_flux_family *);
NEXT(lbeig_flux_node, parallel, cross, lbeig_flux_family *);
NEXT(lbeig_flux_node, cross, delta_rho, double *);
NEXT(lbeig_flux_node, delta_rho, delta_q, double (*)[3]);
NEXT(lbeig_flux_node, delta_q, links, lbeig_flux_link (*)[LBEIG_MAX_Q]);

FIRST(lbeig_mass, total, double *);
NEXT(lbeig_mass, total, change, double *);
NEXT(lbeig_mass, change, leak, double *);

FIRST(lbeig_balance, lattice, const char **);
NEXT(lbeig_balance, lattice, dimension, int *);
NEXT(lbeig_balance, dimension, q, int *);
NEXT(lbeig_balance, q, nodes, size_t *);
NEXT(lbeig_balance, nodes, wall_links, size_t *);
NEXT(lbeig_balance, wall_links, fallback_links, size_t *);
NEXT(lbeig_balance, fallback_links, plain, lbeig_mass *);
NEXT(lbeig_balance, plain, weighted, lbeig_mass *);
NEXT(lbeig_balance, weighted, split, lbeig_mass *);

FIRST(lbeig_mode, z_re, double *);
NEXT(lbeig_mode, z_re, z_im, double *);
NEXT(lbeig_mode, z_im, gamma_r, double *);
NEXT(lbeig_mode, gamma_r, gamma_i, double *);
NEXT(lbeig_mode, gamma_i, residual, double *);
NEXT(lbeig_mode, residual, converged, bool *);
NEXT(lbeig_mode, converged, kind, lbeig_kind *);
NEXT(lbeig_mode, kind, symmetry, char (*)[4]);
NEXT(lbeig_mode, symmetry, k, double *);
NEXT(lbeig_mode, k, c_rel, double *);
NEXT(lbeig_mode, c_rel, a_rel, double *);
NEXT(lbeig_mode, a_rel, gamma, double *);
NEXT(lbeig_mode, gamma, reference, double *);

FIRST(lbeig_summary, lattice, const char **);
NEXT(lbeig_summary, lattice, route, lbeig_route *);
NEXT(lbeig_summary, route, nodes, size_t *);
NEXT(lbeig_summary, nodes, wall_links, size_t *);
NEXT(lbeig_summary, wall_links, fallback_links, size_t *);
NEXT(lbeig_summary, fallback_links, pockets, size_t *);
NEXT(lbeig_summary, pockets, length, double *);
NEXT(lbeig_summary, length, shift_re, double *);
NEXT(lbeig_summary, shift_re, shift_im, double *);
NEXT(lbeig_summary, shift_im, filter_samples, int *);
NEXT(lbeig_summary, filter_samples, filter_stride, int *);
NEXT(lbeig_summary, filter_stride, applications, size_t *);

FIRST(lbeig_field_part, density, double **);
NEXT(lbeig_field_part, density, velocity, double *(*)[3]);
NEXT(lbeig_field_part, velocity, vorticity, double *(*)[3]);
NEXT(lbeig_field_part, vorticity, stream, double **);

FIRST(lbeig_fields, dimension, int *);
NEXT(lbeig_fields, dimension, size, int (*)[3]);
NEXT(lbeig_fields, size, cells, size_t *);
NEXT(lbeig_fields, cells, origin, double (*)[3]);
NEXT(lbeig_fields, origin, fluid, unsigned char **);
NEXT(lbeig_fields, fluid, amplitude, double **);
NEXT(lbeig_fields, amplitude, is_complex, bool *);
NEXT(lbeig_fields, is_complex, re, lbeig_field_part *);
NEXT(lbeig_fields, re, im, lbeig_field_part *);

FIRST(lbeig_collision, kind, lbeig_collision_kind *);
NEXT(lbeig_collision, kind, s_nu, double *);
NEXT(lbeig_collision, s_nu, s_q, double *);
NEXT(lbeig_collision, s_q, s_e, double *);
NEXT(lbeig_collision, s_e, s_eps, double *);

FIRST(lbeig_domain, kind, lbeig_domain_kind *);
NEXT(lbeig_domain, kind, n, int *);
NEXT(lbeig_domain, n, size, int (*)[3]);
NEXT(lbeig_domain, size, xi, double *);
NEXT(lbeig_domain, xi, side_xi, double (*)[3][2]);
NEXT(lbeig_domain, side_xi, periodic, bool (*)[3]);
NEXT(lbeig_domain, periodic, radius, double *);
NEXT(lbeig_domain, radius, offset, double (*)[3]);
NEXT(lbeig_domain, offset, level, lbeig_level_function *);
NEXT(lbeig_domain, level, level_context, void **);
NEXT(lbeig_domain, level_context, mask, const unsigned char **);

FIRST(lbeig_problem, lattice, const char **);
NEXT(lbeig_problem, lattice, collision, lbeig_collision *);
NEXT(lbeig_problem, collision, velocity, double (*)[3]);
NEXT(lbeig_problem, velocity, wall, const lbeig_closure **);
NEXT(lbeig_problem, wall, domain, lbeig_domain *);

FIRST(lbeig_solver, route, lbeig_route *);
NEXT(lbeig_solver, route, tolerance, double *);
NEXT(lbeig_solver, tolerance, progress, lbeig_progress_function *);
NEXT(lbeig_solver, progress, progress_context, void **);

FIRST(lbeig_stability, verdict, lbeig_verdict *);
NEXT(lbeig_stability, verdict, radius, double *);
NEXT(lbeig_stability, radius, doubling_time, double *);
NEXT(lbeig_stability, doubling_time, leading, lbeig_mode *);
NEXT(lbeig_stability, leading, slowest, lbeig_mode *);
NEXT(lbeig_stability, slowest, wave, double (*)[3]);
NEXT(lbeig_stability, wave, wave_vectors, size_t *);
NEXT(lbeig_stability, wave_vectors, neutral, char (*)[128]);
NEXT(lbeig_stability, neutral, reason, char (*)[256]);

FIRST(lbeig_selection, count, int *);
NEXT(lbeig_selection, count, is_near, bool *);
NEXT(lbeig_selection, is_near, near_re, double *);
NEXT(lbeig_selection, near_re, near_im, double *);
NEXT(lbeig_selection, near_im, wave, double (*)[3]);

FIRST(lbeig_threshold, stable, double *);
NEXT(lbeig_threshold, stable, unstable, double *);
NEXT(lbeig_threshold, unstable, onset, lbeig_stability *);

SAME_TYPE((lbeig_step_function)0, int (*)(void *, const double *, double *));
SAME_TYPE((lbeig_level_function)0, double (*)(void *, const double *));
SAME_TYPE((lbeig_progress_function)0, int (*)(void *, double));
SAME_TYPE((lbeig_family_function)0,
          lbeig_status (*)(void *, double, lbeig_problem *, lbeig_error *));

SAME_TYPE(&lbeig_step_modes, lbeig_status (*)(const lbeig_step *, const lbeig_solver *, int,
                                              lbeig_mode *, double *, lbeig_error *));
SAME_TYPE(&lbeig_step_assess, lbeig_status (*)(const lbeig_step *, const lbeig_solver *,
                                               lbeig_stability *, double *, lbeig_error *));
SAME_TYPE(&lbeig_closure_create,
          lbeig_status (*)(const char *, const lbeig_term *, int, const lbeig_closure *,
                           lbeig_closure **, lbeig_error *));
SAME_TYPE(&lbeig_closure_destroy, void (*)(lbeig_closure *));
SAME_TYPE(&lbeig_dispersion, lbeig_status (*)(const lbeig_problem *, const double *, const double *,
                                              int, lbeig_branches *, lbeig_error *));
SAME_TYPE(&lbeig_drive_defaults, lbeig_drive (*)(void));
SAME_TYPE(&lbeig_channel_flow_check,
          lbeig_status (*)(const lbeig_problem *, const lbeig_drive *, lbeig_error *));
SAME_TYPE(&lbeig_channel_flow, lbeig_status (*)(const lbeig_problem *, const lbeig_drive *,
                                                lbeig_flow **, lbeig_error *));
SAME_TYPE(&lbeig_flow_destroy, void (*)(lbeig_flow *));
SAME_TYPE(&lbeig_fluxes_create,
          lbeig_status (*)(const lbeig_problem *, lbeig_fluxes **, lbeig_error *));
SAME_TYPE(&lbeig_fluxes_step, lbeig_status (*)(lbeig_fluxes *, double *, lbeig_error *));
SAME_TYPE(&lbeig_fluxes_balance, const lbeig_balance *(*)(const lbeig_fluxes *));
SAME_TYPE(&lbeig_fluxes_node, bool (*)(const lbeig_fluxes *, size_t, lbeig_flux_node *));
SAME_TYPE(&lbeig_fluxes_destroy, void (*)(lbeig_fluxes *));
SAME_TYPE(&lbeig_kind_name, const char *(*)(lbeig_kind));
SAME_TYPE(&lbeig_acoustic, lbeig_status (*)(const lbeig_problem *, const lbeig_solver *, int,
                                            lbeig_modes **, lbeig_error *));
SAME_TYPE(&lbeig_stokes, lbeig_status (*)(const lbeig_problem *, const lbeig_solver *, int,
                                          lbeig_modes **, lbeig_error *));
SAME_TYPE(&lbeig_modes_count, int (*)(const lbeig_modes *));
SAME_TYPE(&lbeig_modes_get, const lbeig_mode *(*)(const lbeig_modes *, int));
SAME_TYPE(&lbeig_modes_summary, const lbeig_summary *(*)(const lbeig_modes *));
SAME_TYPE(&lbeig_modes_destroy, void (*)(lbeig_modes *));
SAME_TYPE(&lbeig_modes_fields,
          lbeig_status (*)(const lbeig_modes *, int, lbeig_fields **, lbeig_error *));
SAME_TYPE(&lbeig_fields_destroy, void (*)(lbeig_fields *));
SAME_TYPE(&lbeig_problem_defaults, lbeig_problem (*)(void));
SAME_TYPE(&lbeig_problem_check, lbeig_status (*)(const lbeig_problem *, lbeig_error *));
SAME_TYPE(&lbeig_closure_find, const lbeig_closure *(*)(const char *));
SAME_TYPE(&lbeig_closure_name, const char *(*)(const lbeig_closure *));
SAME_TYPE(&lbeig_solver_defaults, lbeig_solver (*)(void));
SAME_TYPE(&lbeig_set_threads, void (*)(int));
SAME_TYPE(&lbeig_verdict_name, const char *(*)(lbeig_verdict));
SAME_TYPE(&lbeig_assess, lbeig_status (*)(const lbeig_problem *, const lbeig_solver *,
                                          lbeig_stability *, lbeig_modes **, lbeig_error *));
SAME_TYPE(&lbeig_measure_growth, lbeig_status (*)(const lbeig_problem *, const lbeig_solver *,
                                                  const double *, double *, lbeig_error *));
SAME_TYPE(&lbeig_spectrum,
          lbeig_status (*)(const lbeig_problem *, const lbeig_solver *, const lbeig_selection *,
                           lbeig_modes **, lbeig_error *));
SAME_TYPE(&lbeig_bisect, lbeig_status (*)(lbeig_family_function, void *, const lbeig_solver *,
                                          double, lbeig_threshold *, lbeig_error *));

typedef void (*function)(void);

/* Volatile, so that the linker must find each. */
static const volatile function functions[] = {
    (function)lbeig_step_modes,
    (function)lbeig_step_assess,
    (function)lbeig_closure_create,
    (function)lbeig_closure_destroy,
    (function)lbeig_dispersion,
    (function)lbeig_drive_defaults,
    (function)lbeig_channel_flow_check,
    (function)lbeig_channel_flow,
    (function)lbeig_flow_destroy,
    (function)lbeig_fluxes_create,
    (function)lbeig_fluxes_step,
    (function)lbeig_fluxes_balance,
    (function)lbeig_fluxes_node,
    (function)lbeig_fluxes_destroy,
    (function)lbeig_kind_name,
    (function)lbeig_acoustic,
    (function)lbeig_stokes,
    (function)lbeig_modes_count,
    (function)lbeig_modes_get,
    (function)lbeig_modes_summary,
    (function)lbeig_modes_destroy,
    (function)lbeig_modes_fields,
    (function)lbeig_fields_destroy,
    (function)lbeig_problem_defaults,
    (function)lbeig_problem_check,
    (function)lbeig_closure_find,
    (function)lbeig_closure_name,
    (function)lbeig_solver_defaults,
    (function)lbeig_set_threads,
    (function)lbeig_verdict_name,
    (function)lbeig_assess,
    (function)lbeig_measure_growth,
    (function)lbeig_spectrum,
    (function)lbeig_bisect,
};

int main(void) {
    for (size_t i = 0; i < sizeof functions / sizeof *functions; i++) {
        if (!functions[i]) {
            return 1;
        }
    }
    return 0;
}
