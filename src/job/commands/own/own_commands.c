#include "job/commands/own/own_commands.h"

#include "input/text.h"
#include "job/commands/march/march.h"
#include "study/mode_list.h"

extern const struct command stability_command, modes_command, growth_command, steady_command,
    march_command, inspect_command, compare_command;

static bool poses_problem(enum option_group group) {
    static const enum option_group posing[] = {
        WALL_OPTIONS,      DOMAIN_OPTIONS, COLLISION_OPTIONS,    EQUILIBRIUM_OPTIONS,
        SCHEME_OPTIONS,    FLOW_OPTIONS,   UNIFORM_FLOW_OPTIONS, SIDE_OPTIONS,
        DIRECTION_OPTIONS, WAVE_OPTIONS,   SCALED_WAVE_OPTIONS,  ORBIT_OPTIONS};
    bool poses = false;
    for (size_t i = 0; i < sizeof posing / sizeof *posing; i++) {
        poses |= posing[i] == group;
    }
    return poses;
}

static lbeig_status refuse_changes(struct settings *settings, lbeig_error *error) {
    const struct setting *changing = settings_find_any(
        settings, OPTION_LIST(OPT(critical), OPT(range), OPT(advice), OPT(verify), OPT(initial),
                              OPT(initial_density), OPT(ramp), OPT(resume)));
    return changing ? REFUSE(error, changing->option->name,
                             "needs a problem that lbeig poses, and not a step of your own")
                    : LBEIG_OK;
}

static void take_problem_out(const struct command *whole, struct command *command) {
    *command = *whole;
    memset(command->groups, 0, sizeof command->groups);
    for (size_t i = 0, kept = 0; i < MAX_GROUPS; i++) {
        command->groups[kept] = poses_problem(whole->groups[i]) ? NO_OPTIONS : whole->groups[i];
        kept += command->groups[kept] != NO_OPTIONS;
    }
    command->domains = 0;
    command->prepare = refuse_changes;
}

lbeig_status own_command_find(const char *name, struct command *command, lbeig_error *error) {
    static const struct command *const commands[] = {
        &stability_command, &modes_command,   &growth_command,  &steady_command,
        &march_command,     &inspect_command, &compare_command, NULL};
    struct names known = {.typed = name};
    const struct command *const *found = commands;
    for (; *found && !text_same_name(name, (*found)->name); found++) {
        names_add(&known, (*found)->name, true);
    }
    if (!*found) {
        return names_refuse(&known, NULL, "command for a step", error);
    }
    *command = **found;
    if (*found != &compare_command) {
        take_problem_out(*found, command);
    }
    return LBEIG_OK;
}

/* ---- A verdict ---- */

static void explain_mode(struct results *results, const char *subject, const lbeig_mode *mode,
                         const char *verb, double steps) {
    if (mode->place[0]) {
        results_note(results, "%s (%s) lives %s, and %s every %.4g steps.", subject,
                     lbeig_kind_name(mode->kind), mode->place, verb, steps);
    } else {
        results_note(results, "%s %s every %.4g steps.", subject, verb, steps);
    }
}

static void explain_method(struct results *results, const struct own_step *own) {
    if (own->given.axes && !own->is_local) {
        results_note(results,
                     "The step reads further than %d nodes, so it was analysed without a matrix. "
                     "If it should be local, see that axes is in the array's order.",
                     MOST_OWN_REACH);
    }
    if (own->is_local && fabs(results->stability.mass_drift) > own_step_band(own)) {
        results_note(results, "The step leaks mass, by a share of %+.3g a step.",
                     results->stability.mass_drift);
    }
    if (own->is_single) {
        results_note(results, "The step rounds as floats do, which hides growth below %.0e a step.",
                     own_step_band(own));
    }
}

void own_verdict_explain(struct results *results) {
    static const char *const of_origin[] = {
        [LBEIG_PHYSICAL] = "The flow itself is unstable.",
        [LBEIG_NUMERICAL] =
            "Unless the step has physics that explains this, such as a second phase, the "
            "scheme or the code is at fault. An inspection tells which.",
        [LBEIG_UNRESOLVED] = "This grid cannot tell whether the flow itself is unstable."};
    const lbeig_stability *stability = &results->stability;
    if (stability->verdict == LBEIG_UNSTABLE) {
        explain_mode(results, "Unstable: the leading mode", &stability->leading, "doubles",
                     stability->doubling_time);
        if (stability->leading.origin != LBEIG_ORIGIN_NONE) {
            results_note(results, "%s", of_origin[stability->leading.origin]);
        }
    } else if (stability->verdict == LBEIG_STABLE) {
        results_note(results, "Stable.%s%s%s",
                     stability->neutral[0] ? " Neutral modes, which do not grow: " : "",
                     stability->neutral, stability->neutral[0] ? "." : "");
        if (!isnan(stability->slowest.gamma_r)) {
            explain_mode(results, "The slowest mode that decays", &stability->slowest, "halves",
                         M_LN2 / stability->slowest.gamma_r);
        }
    }
    if (results->modes) {
        explain_method(results, results->modes->model->own);
    }
}

lbeig_status own_verdict_from_march(const struct point *point, const lbeig_error *cause,
                                    struct results *results, lbeig_error *error) {
    const lbeig_run run = {OWN_STEP_RUN, .explains = true, .keeps_state = true};
    char message[2 * sizeof cause->message] = "";
    text_append(message, sizeof message, "%s", cause->message);
    host_show_status(point->settings->host, "marching the step");
    lbeig_marched_destroy(results->marched);
    TRY(lbeig_march_run(&point->problem, &point->solver, &run, &results->marched, error));
    const lbeig_marched *marched = results->marched;
    const bool blew_up = marched->outcome == LBEIG_BLOWS_UP;
    table_release(&results->history);
    march_history_fill(&results->history, point, marched);
    march_explain(point, marched, results);
    text_append(message, sizeof message,
                blew_up ? ". Its run blows up at step %zu" : ". Its run survived %zu steps",
                marched->steps);
    struct table *rows = &results->rows;
    const size_t row = rows_add(rows, point);
    const lbeig_disturbance *grown = &marched->cause.disturbance;
    table_set_text(rows, row, "verdict", lbeig_verdict_name(LBEIG_UNKNOWN));
    table_set(rows, row, "blows_up_at", blew_up ? (double)marched->steps : NAN);
    table_set_text(rows, row, "kind", lbeig_kind_name(grown->kind));
    table_set_text(rows, row, "place", grown->place);
    rows_mark(rows, row, "not converged", message);
    return table_check(&results->history, error);
}
