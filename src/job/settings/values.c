#include "job/settings/values.h"

#include "base/memory.h"
#include "boundary/closure.h"
#include "input/number.h"
#include "input/text.h"
#include "scheme/scheme.h"

#include <math.h>
#include <strings.h>

#define EXACT_POWERS_OF_TEN 22 /* in a double */

/* A range includes its end if it misses that by no more than so many steps, or than rounding. */
#define END_SLACK 1e-9

static const struct choice switch_choices[] = {{"yes", 1}, {"true", 1}, {"on", 1},
                                               {"1", 1},   {"no", 0},   {"false", 0},
                                               {"off", 0}, {"0", 0},    {0}};

static const struct choice *choices_of(const struct option *option) {
    return option->type == OPTION_SWITCH ? switch_choices : option->choices;
}

void values_names(const struct option *option, const struct closure_set *walls,
                  struct names *names) {
    if (option->type != OPTION_WALL) {
        const struct choice *choices = choices_of(option);
        for (int i = 0; choices && choices[i].name; i++) {
            names_add(names, choices[i].name, i == 0 || choices[i].value != choices[i - 1].value);
        }
        for (size_t i = 0; option == OPT(collision) && walls && i < walls->collision_count; i++) {
            names_add(names, walls->collisions[i]->name, true);
        }
        return;
    }
    for (size_t i = 0; closure_set_at(walls, i); i++) {
        names_add(names, closure_set_at(walls, i)->name, true);
    }
    for (size_t i = 0; walls && i < walls->rule_count; i++) {
        names_add(names, walls->rules[i].name, true);
    }
    for (int i = 0; closure_other(i); i++) {
        const bool is_wall = closure_other(i)->hold != HOLDS_NOTHING;
        if (!closure_set_find(walls, closure_other(i)->name)) {
            names_add(names, closure_other(i)->name, is_wall || !option_is(option, OPT(wall)));
        }
    }
    for (int i = 0; closure_builtin(i); i++) {
        if (closure_builtin(i)->alias) {
            names_add(names, closure_builtin(i)->alias, false);
        }
    }
    names_add(names, "all", true);
}

void values_describe(const struct option *option, char *text, size_t size) {
    const struct interval *allowed = &option->allowed;
    if (!allowed->ends) {
        return;
    }
    if (option->type == OPTION_INTEGER) {
        text_append(text, size, "from %.0f to %.0f", allowed->low, allowed->high);
    } else if (isinf(allowed->high)) {
        text_append(text, size, "%s %g", allowed->ends[0] == '(' ? "above" : "at least",
                    allowed->low);
    } else {
        text_append(text, size, "in %c%g, %g%c", allowed->ends[0], allowed->low, allowed->high,
                    allowed->ends[1]);
    }
}

static lbeig_status refuse_number(const struct option *option, const char *text,
                                  lbeig_error *error) {
    char allowed[96] = "";
    values_describe(option, allowed, sizeof allowed);
    return REFUSE(error, option->name, "'%.60s' is not a %snumber%s%s", text,
                  option->type == OPTION_INTEGER ? "whole " : "", allowed[0] ? " " : "", allowed);
}

static lbeig_status refuse_length(const struct option *option, lbeig_error *error) {
    return REFUSE(error, option->name, "too many values; a sweep can have %d points at most",
                  LBEIG_MAX_POINTS);
}

static bool is_allowed(const struct option *option, double value) {
    const struct interval *allowed = &option->allowed;
    if (option->type == OPTION_INTEGER && value != floor(value)) {
        return false;
    }
    return !allowed->ends ||
           ((value > allowed->low || (value == allowed->low && allowed->ends[0] == '[')) &&
            (value < allowed->high || (value == allowed->high && allowed->ends[1] == ']')));
}

static lbeig_status append(const struct option *option, double value, struct values *values,
                           lbeig_error *error) {
    if (!is_allowed(option, value)) {
        char text[32];
        snprintf(text, sizeof text, "%.15g", value);
        return refuse_number(option, text, error);
    }
    if (values->count == LBEIG_MAX_POINTS) {
        return refuse_length(option, error);
    }
    TRY_ALLOCATED(reserve(&values->items, &values->capacity, values->count + 1, sizeof value),
                  error);
    values->items[values->count++] = value;
    return LBEIG_OK;
}

/* The power of ten that makes both numbers whole, or 0. Counting in that unit is exact, and one
 * division then gives the double nearest to the decimal that the user means. */
static double decimal_scale(double first, double step) {
    double scale = 1;
    const double largest = fmax(fabs(first), fabs(step));
    for (int digits = 0; digits <= EXACT_POWERS_OF_TEN && largest * scale < EXACT_INTEGERS;
         digits++) {
        if (round(first * scale) / scale == first && round(step * scale) / scale == step) {
            return scale;
        }
        scale *= 10;
    }
    return 0;
}

static lbeig_status append_range(const struct option *option, double first, double last,
                                 double step, struct values *values, lbeig_error *error) {
    const double steps = (last - first) / step,
                 slack = END_SLACK + fabs(last / step) / EXACT_INTEGERS;
    if (step == 0 || !(steps >= 0)) {
        return REFUSE(error, option->name,
                      "steps of %g do not lead from %g to %g; a range is FIRST:LAST:STEP", step,
                      first, last);
    }
    if (steps + slack >= LBEIG_MAX_POINTS) {
        return refuse_length(option, error);
    }
    const double scale = decimal_scale(first, step);
    for (int i = 0; i <= steps + slack; i++) {
        const double value =
            scale > 0 ? (round(first * scale) + i * round(step * scale)) / scale : first + i * step;
        TRY(append(option, fabs(steps - i) <= slack ? last : value, values, error));
    }
    return LBEIG_OK;
}

static lbeig_status parse_numbers(const struct option *option, char *text, struct values *values,
                                  lbeig_error *error) {
    double parts[3] = {0, 0, 1};
    int count = 0;
    for (; text && count < 3; count++) {
        const char *part = text_split(&text, ':');
        if (!number_parse(part, &parts[count])) {
            return refuse_number(option, part, error);
        }
    }
    if (text || (count == 2 && option->type != OPTION_INTEGER)) {
        return REFUSE(error, option->name, "a range is FIRST:LAST:STEP, such as 0.1:1:0.1");
    }
    return count == 1 ? append(option, parts[0], values, error)
                      : append_range(option, parts[0], parts[1], parts[2], values, error);
}

static lbeig_status parse_name(const struct option *option, const char *name,
                               const struct closure_set *walls, struct values *values,
                               lbeig_error *error) {
    const size_t before = values->count;
    for (size_t i = 0; option == OPT(collision) && walls && i < walls->collision_count; i++) {
        if (text_same_name(name, walls->collisions[i]->name)) {
            return append(option, FIRST_NAMED_COLLISION + (double)i, values, error);
        }
    }
    for (const struct choice *choice = choices_of(option); choice && choice->name; choice++) {
        if (text_same_name(name, choice->name)) {
            return append(option, choice->value, values, error);
        }
    }
    for (size_t i = 0; option->type == OPTION_WALL && closure_set_rule_at(walls, i); i++) {
        const lbeig_closure *wall = closure_set_rule_at(walls, i);
        if (text_same_name(name, wall->name) || wall == closure_set_find(walls, name) ||
            (wall == &regularised_closure && text_same_name(name, "regularized"))) {
            return append(option, (double)i, values, error);
        }
        if (text_same_name(name, "all") && closure_set_at(walls, i)) {
            TRY(append(option, (double)i, values, error));
        }
    }
    if (values->count > before) {
        return LBEIG_OK;
    }
    struct names known = {.typed = name};
    values_names(option, walls, &known);
    return names_refuse(&known, option->name, "name", error);
}

/* Cuts off the next item of a list. A closure's name keeps its own commas. */
static char *next_item(char **text, const struct closure_set *walls) {
    char *item = *text + (text_skip_blanks(*text) - *text);
    size_t length = 0;
    for (size_t i = 0; walls && i < walls->count; i++) {
        const char *name = walls->closures[i]->name;
        const size_t own = strlen(name);
        if (own > length && strncasecmp(item, name, own) == 0 &&
            strchr(",", *text_skip_blanks(item + own))) {
            length = own;
        }
    }
    *text = item + length;
    text_split(text, ',');
    return text_trim(item);
}

static lbeig_status parse_list(const struct option *option, char *text,
                               const struct closure_set *walls, struct values *values,
                               lbeig_error *error) {
    while (text) {
        char *item = next_item(&text, option->type == OPTION_WALL ? walls : NULL);
        if (!item[0]) {
            return REFUSE(error, option->name, "a value is missing");
        }
        TRY(option->type == OPTION_NUMBER || option->type == OPTION_INTEGER
                ? parse_numbers(option, item, values, error)
                : parse_name(option, item, walls, values, error));
    }
    if (option->arity == ARITY_ONE && values->count > 1) {
        return REFUSE(error, option->name, "takes one value, not a list or a range");
    }
    return LBEIG_OK;
}

bool values_are_formula(const struct option *option, const char *text) {
    return option->takes_formula && strpbrk(text, "(*/?xyzXYZ^");
}

lbeig_status values_parse(const struct option *option, const char *text,
                          const struct closure_set *walls, struct values *values,
                          lbeig_error *error) {
    if (option->type == OPTION_TEXT || option->type == OPTION_FILE) {
        return text[0] ? LBEIG_OK : REFUSE(error, option->name, "a value is missing");
    }
    if (values_are_formula(option, text)) {
        return append(&(struct option){0}, NAN, values, error);
    }
    char *copy = text_copy(text);
    TRY_ALLOCATED(copy, error);
    const lbeig_status status = parse_list(option, copy, walls, values, error);
    free(copy);
    if (status != LBEIG_OK) {
        free(values->items);
        *values = (struct values){0};
    }
    if (status == LBEIG_BAD_INPUT && error && option->type == OPTION_NUMBER &&
        strncmp(text, "0,", 2) == 0) {
        text_append(error->message, sizeof error->message,
                    " (a comma separates values; decimals take a point)");
    }
    return status;
}
