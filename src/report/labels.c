#include "report/groups.h"

#include <string.h>

const char *plot_label(const char *column) {
    static const char *const labels[][2] = {
        {"xi", "ξ"},
        {"tau", "τ"},
        {"nu", "ν"},
        {"magic", "Λ"},
        {"s_nu", "s_{ν}"},
        {"s_eps", "s_{ε}"},
        {"c_rel", "c_{rel}"},
        {"a_rel", "a_{rel}"},
        {"ux", "u_{x}"},
        {"uy", "u_{y}"},
        {"uz", "u_{z}"},
        {"gamma", "γ_{r} L^{2} / ν"},
        {"gamma_r", "γ_{r}"},
        {"gamma_i", "γ_{i}"},
        {"given_radius", "radius"},
        {"length", "L"},
        {"alpha", "α"},
        {"beta", "β"},
        {"lambda_re", "growth rate Re λ"},
        {"psi_min", "ψ_{min} / (U L)"},
        {"u_max", "u_{max}"},
        {"drag_coefficient", "C_{D}"},
        {"lift_coefficient", "C_{L}"},
        {"strouhal", "Strouhal number"},
        {"lyapunov", "growth per step"},
        {"s_q", "s_{q}"},
        {"s_e", "s_{e}"},
        {"rel_error", "relative error"},
        {"wall_offset", "measured − nominal wall position"},
        {"u_max_rel", "u_{max} / exact u_{max}"},
    };
    for (size_t i = 0; i < sizeof labels / sizeof *labels; i++) {
        if (strcmp(column, labels[i][0]) == 0) {
            return labels[i][1];
        }
    }
    return column;
}
