/* Scheme files, down to the step of a small box with their walls, which must be finite. */
#include "fuzz.h"
#include "operator/model.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void build(const lbeig_scheme *scheme, lbeig_domain_kind kind) {
    lbeig_problem problem = lbeig_problem_defaults();
    problem.scheme = scheme;
    problem.domain.kind = kind;
    problem.domain.n = 3;
    lbeig_error error = {0};
    struct model *model = NULL;
    if (is_accepted(model_create(NULL, &problem, &model, &error), &error)) {
        for (int i = 0; i < scheme->q * scheme->q; i++) {
            assert(isfinite(model->collision.matrix[i]));
        }
    }
    model_destroy(model);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static const lbeig_domain_kind boxes[] = {LBEIG_TUBE, LBEIG_SQUARE, LBEIG_CUBE};
    char *text = calloc(size + 1, 1);
    assert(text);
    memcpy(text, bytes, size);
    lbeig_error error = {0};
    lbeig_scheme *scheme = NULL;
    if (is_accepted(lbeig_scheme_parse("sample.ini", text, &scheme, &error), &error)) {
        build(scheme, LBEIG_BULK);
        build(scheme, boxes[scheme->dimension - 1]);
    }
    lbeig_scheme_destroy(scheme);
    free(text);
    return 0;
}
