#include "input/user_closure.h"

#include "base/memory.h"
#include "boundary/closure.h"
#include "input/formula.h"
#include "input/ini_file.h"
#include "input/text.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

/* In the order in which evaluate() sets them. */
static const char *const given_names[] = {
    "xi",      "s_nu",    "s_q",       "s_e", "s_eps", "sigma_nu",
    "sigma_q", "sigma_e", "sigma_eps", "tau", "nu",    "magic",
};

/* What each of those is found from. The viscosity takes c_s^2 = 1/3. */
static const unsigned given_reads[] = {
    0,         READS_S_NU, READS_S_Q,   READS_S_E,  READS_S_EPS, READS_S_NU,
    READS_S_Q, READS_S_E,  READS_S_EPS, READS_S_NU, READS_FLUID, READS_S_NU | READS_S_Q,
};

enum {
    GIVEN_NAMES = sizeof given_names / sizeof *given_names,
    MAX_LETS = 50
};

struct user_closure {
    lbeig_closure closure;
    struct program *terms[TERM_COUNT]; /* NULL where the coefficient is 0 */
    size_t let_count;
    struct program *lets[MAX_LETS];
    char let_names[MAX_LETS][FORMULA_MAX_NAME + 1];
    bool is_set[MAX_LETS]; /* its value stands in `values`, and its formula is passed over */
    const char *variables[GIVEN_NAMES + MAX_LETS];
    /* The last evaluation, since every link of a flat wall asks for the same. */
    pthread_mutex_t lock;
    lbeig_collision rates;
    double values[GIVEN_NAMES + MAX_LETS];
    double coefficients[TERM_COUNT];
    char name[];
};

static bool is_current(const struct user_closure *user, double xi, const lbeig_collision *s) {
    const lbeig_collision *last = &user->rates;
    return user->values[0] == xi && last->s_nu == s->s_nu && last->s_q == s->s_q &&
           last->s_e == s->s_e && last->s_eps == s->s_eps;
}

static void evaluate(struct user_closure *user, double xi, const lbeig_collision *s) {
    const double sigma_nu = sigma_of(s->s_nu);
    const double sigma_q = sigma_of(s->s_q);
    const double given[GIVEN_NAMES] = {xi,          s->s_nu,          s->s_q,
                                       s->s_e,      s->s_eps,         sigma_nu,
                                       sigma_q,     sigma_of(s->s_e), sigma_of(s->s_eps),
                                       1 / s->s_nu, sigma_nu / 3,     sigma_nu * sigma_q};
    memcpy(user->values, given, sizeof given);
    user->rates = *s;
    for (size_t i = 0; i < user->let_count; i++) {
        if (!user->is_set[i]) {
            user->values[GIVEN_NAMES + i] = program_value(user->lets[i], user->values);
        }
    }
    for (int term = 0; term < TERM_COUNT; term++) {
        if (user->terms[term]) {
            user->coefficients[term] = program_value(user->terms[term], user->values);
        }
    }
}

static void user_coefficients(const struct cut_link *link, double coefficient[TERM_COUNT]) {
    struct user_closure *user = link->closure->context;
    pthread_mutex_lock(&user->lock);
    if (!is_current(user, link->xi, link->rates)) {
        evaluate(user, link->xi, link->rates);
    }
    memcpy(coefficient, user->coefficients, sizeof user->coefficients);
    pthread_mutex_unlock(&user->lock);
}

lbeig_status user_closure_begin(const char *name, lbeig_closure **closure, lbeig_error *error) {
    *closure = NULL;
    if (!name || *text_skip_blanks(name) == '\0') {
        return REFUSE(error, NULL, "a closure needs a name");
    }
    struct user_closure *user = allocate(1, sizeof *user + strlen(name) + 1);
    TRY_ALLOCATED(user, error);
    memcpy(user->name, name, strlen(name) + 1);
    user->closure = (lbeig_closure){user->name, user_coefficients, .context = user};
    user->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    memcpy((void *)user->variables, (const void *)given_names, sizeof given_names);
    *closure = &user->closure;
    return LBEIG_OK;
}

static lbeig_status compile(struct user_closure *user, lbeig_term term, struct program **formula,
                            lbeig_error *error) {
    const size_t count = GIVEN_NAMES + user->let_count;
    const lbeig_status status = formula_read(term.formula, user->variables, count, formula, error);
    if (status != LBEIG_OK && error) {
        return FAIL(error, status, "%.60s: %s", term.name, error->message);
    }
    for (size_t i = 0; status == LBEIG_OK && i < GIVEN_NAMES; i++) {
        user->closure.reads |= program_uses(*formula, (int)i) ? given_reads[i] : 0;
    }
    return status;
}

/* The term of that name, or TERM_COUNT. */
static int find_term(const char *name) {
    int term = 0;
    while (term < TERM_COUNT && !text_same_name(closure_terms[term].name, name)) {
        term++;
    }
    return term;
}

static lbeig_status add_let(struct user_closure *user, const char *typed, lbeig_term term,
                            lbeig_error *error) {
    if (user->let_count == MAX_LETS) {
        return REFUSE(error, NULL, "more values named by 'let' than the limit of %d", MAX_LETS);
    }
    if (!formula_is_name(typed, FORMULA_MAX_NAME)) {
        return REFUSE(error, NULL,
                      "'%.60s' must be a letter, then letters, digits or _, "
                      "%d in all at most",
                      typed, FORMULA_MAX_NAME);
    }
    char *name = user->let_names[user->let_count];
    text_copy_lower(typed, name, sizeof *user->let_names);
    const size_t index = GIVEN_NAMES + user->let_count;
    bool is_taken = formula_reserves(name) || find_term(name) < TERM_COUNT;
    for (size_t i = 0; i < index; i++) {
        is_taken = is_taken || text_same_name(user->variables[i], name);
    }
    if (is_taken) {
        return REFUSE(error, NULL, "the name '%s' is taken; choose another", typed);
    }
    TRY(compile(user, term, &user->lets[user->let_count], error));
    user->variables[index] = name;
    user->let_count++;
    return LBEIG_OK;
}

static lbeig_status refuse_term(const char *name, lbeig_error *error) {
    char known[sizeof error->message] = "";
    for (int term = 0; term < TERM_COUNT; term++) {
        text_list(known, sizeof known, closure_terms[term].name);
    }
    return REFUSE(error, NULL,
                  "unknown term '%.40s'; a closure has %s, a fallback, "
                  "and 'let NAME' for values of your own",
                  name, known);
}

lbeig_status user_closure_add(lbeig_closure *closure, lbeig_term term, lbeig_error *error) {
    struct user_closure *user = closure->context;
    if (!term.name || !term.formula) {
        return REFUSE(error, NULL, "a term needs a name and a formula");
    }
    const char *let = key_after(term.name, "let");
    if (let && *let) {
        return add_let(user, let, term, error);
    }
    const int index = find_term(term.name);
    if (index == TERM_COUNT) {
        return refuse_term(term.name, error);
    }
    if (user->terms[index]) {
        return REFUSE(error, NULL, "the term '%s' is repeated", term.name);
    }
    return compile(user, term, &user->terms[index], error);
}

lbeig_status user_closure_finish(const lbeig_closure *closure, lbeig_error *error) {
    const struct user_closure *user = closure->context;
    for (int term = 0; term < TERM_COUNT; term++) {
        if (user->terms[term]) {
            return LBEIG_OK;
        }
    }
    return REFUSE(error, NULL, "the closure '%.60s' has no term; bounce-back would be out0 = 1",
                  closure->name);
}

lbeig_status user_closure_set_fallback(lbeig_closure *closure, const lbeig_closure *fallback,
                                       lbeig_error *error) {
    if (fallback && fallback->check) {
        return REFUSE(error, NULL,
                      "'%s' does not suit every wall and cannot be a fallback; try cli",
                      fallback->name);
    }
    for (const lbeig_closure *next = fallback; next; next = next->fallback) {
        if (next == closure) {
            return REFUSE(error, NULL, "the fallback '%.60s' leads back to '%.60s' in a cycle",
                          fallback->name, closure->name);
        }
    }
    closure->fallback = fallback;
    return LBEIG_OK;
}

static bool is_constant(const struct user_closure *user, size_t let) {
    for (size_t i = 0; i < GIVEN_NAMES + let; i++) {
        if (program_uses(user->lets[let], (int)i)) {
            return false;
        }
    }
    return true;
}

const char *user_closure_constant(const lbeig_closure *closure, size_t index, double *value) {
    const struct user_closure *user = closure->context;
    for (size_t i = 0; i < user->let_count; i++) {
        if (is_constant(user, i) && index-- == 0) {
            *value = program_value(user->lets[i], user->values);
            return user->let_names[i];
        }
    }
    return NULL;
}

void user_closure_set_constants(lbeig_closure *closure, const lbeig_parameter *constants,
                                int count) {
    struct user_closure *user = closure->context;
    pthread_mutex_lock(&user->lock);
    for (size_t let = 0; let < user->let_count; let++) {
        user->is_set[let] = false;
        for (int i = 0; i < count; i++) {
            if (text_same_name(user->let_names[let], constants[i].name) && is_constant(user, let)) {
                user->is_set[let] = true;
                user->values[GIVEN_NAMES + let] = constants[i].value;
            }
        }
    }
    user->values[0] = NAN; /* No link has this xi, so the next one evaluates the formulas anew. */
    pthread_mutex_unlock(&user->lock);
}

static lbeig_status define(lbeig_closure *closure, const lbeig_term *terms, int count,
                           const lbeig_closure *fallback, lbeig_error *error) {
    for (int i = 0; terms && i < count; i++) {
        TRY(user_closure_add(closure, terms[i], error));
    }
    TRY(user_closure_finish(closure, error));
    return user_closure_set_fallback(closure, fallback, error);
}

lbeig_status lbeig_closure_create(const char *name, const lbeig_term *terms, int count,
                                  const lbeig_closure *fallback, lbeig_closure **closure,
                                  lbeig_error *error) {
    TRY(user_closure_begin(name, closure, error));
    TRY_OR_UNDO(define(*closure, terms, count, fallback, error),
                (lbeig_closure_destroy(*closure), *closure = NULL));
    return LBEIG_OK;
}

void lbeig_closure_destroy(lbeig_closure *closure) {
    if (!closure || closure->coefficients != user_coefficients) {
        return;
    }
    struct user_closure *user = closure->context;
    for (int term = 0; term < TERM_COUNT; term++) {
        free(user->terms[term]);
    }
    for (size_t i = 0; i < user->let_count; i++) {
        free(user->lets[i]);
    }
    pthread_mutex_destroy(&user->lock);
    free(user);
}
