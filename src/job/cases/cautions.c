/* Warnings about what users define, and about parts of a scheme that a problem does not feel. */
#include "boundary/closure.h"
#include "input/rest.h"
#include "job/cases/definitions.h"
#include "job/settings/flow_settings.h"
#include "job/settings/point.h"

enum {
    RATE_SAMPLES = 7 /* each evaluates the formulas at a thousand xi */
};

/* Coefficients may depend on the rates, so points from all over the sweep are tried. A fallback
 * gets a warning of its own. */
static void check_rest(const struct settings *settings, const lbeig_closure *closure,
                       struct place place) {
    const size_t samples = settings->points < RATE_SAMPLES ? settings->points : RATE_SAMPLES;
    for (size_t i = 0; i < samples; i++) {
        struct point point;
        struct rest_defect defect;
        point_at(settings, i ? i * (settings->points - 1) / (samples - 1) : 0, &point);
        if (!closure_keeps_rest(closure, &point.problem.collision, &defect) &&
            defect.closure == closure) {
            host_say(settings->host,
                     "warning: %s:%d: the closure '%.60s' does not keep a fluid at rest: at "
                     "xi = %g its coefficients sum to %.12g, not 1",
                     place.name, place.line, closure->name, defect.xi, defect.sum);
            return;
        }
    }
}

static void check_closures(const struct settings *settings) {
    const struct definitions *definitions = &settings->definitions;
    const struct setting *wall = settings_find(settings, OPT(wall));
    const bool overridden = wall && wall->source == FROM_FLAG;
    bool any_used = false;
    for (size_t i = 0; i < settings->definitions.closures->count; i++) {
        const lbeig_closure *closure = settings->definitions.closures->closures[i];
        const struct place place = definitions->sections.sections[i].place;
        const bool in_case = definitions->case_file && place.name == definitions->case_file->name;
        if (definitions_use(settings, closure)) {
            any_used = true;
            if (!definitions->scheme) { /* whose closures need not be of bounce-back's kind */
                check_rest(settings, closure, place);
            }
        } else if (in_case && !overridden) {
            host_say(settings->host,
                     "warning: %s:%d: the closure '%.60s' is not used, since 'wall' does not "
                     "name it",
                     place.name, place.line, closure->name);
        }
    }
    const lbeig_scheme *formulas = NULL;
    for (size_t i = 0; (formulas = closure_set_formulas(definitions->closures, i)); i++) {
        const bool is_used = definitions_use_formulas(settings, formulas);
        any_used = any_used || is_used;
        if (is_used && formula_is_given(formulas->rate) && !(formulas->rate->depends & ON_RATES)) {
            host_say(settings->host,
                     "warning: %s:%d: this rate reads none of s_nu, tau and nu, so Re and a "
                     "permeability, which come from those, do not describe it",
                     formulas->file, formulas->rate->line);
        }
    }
    if (definitions->file_count > 0 && !any_used) {
        host_say(settings->host, "warning: no closure of %.200s is used; name one in --wall%s",
                 settings_text(settings, OPT(closures)),
                 closure_set_formulas(definitions->closures, 0)
                     ? ", a rule at a side, or a collision in --collision"
                     : "");
    }
}

/* These are not refused as idle, because the answer does hold for the scheme that has them. */
static void check_nonlinear_terms(const struct settings *settings) {
    if (flow_is_posed(settings)) {
        return;
    }
    if (settings_find(settings, OPT(smagorinsky))) {
        host_say(settings->host,
                 "warning: Smagorinsky's viscosity vanishes with the strain, so it leaves the "
                 "spectrum of a uniform flow as it is; it acts in a sheared one, as with --flow");
    }
    const struct setting *equilibrium = settings_find(settings, OPT(equilibrium));
    const bool moves =
        settings_find_any(settings, OPTION_LIST(OPT(speed), OPT(ux), OPT(uy), OPT(uz)));
    if (equilibrium && equilibrium->option == OPT(equilibrium) && !moves) {
        host_say(settings->host, "warning: all equilibria agree to first order in the velocity, so "
                                 "--equilibrium leaves the spectrum of a fluid at rest as it is");
    }
}

void definitions_warn(const struct settings *settings) {
    const struct mask *mask = settings->definitions.mask;
    check_closures(settings);
    check_nonlinear_terms(settings);
    if (mask && mask->caution[0]) {
        host_say(settings->host, "warning: %s: %s", settings->definitions.mask_path, mask->caution);
    }
}
