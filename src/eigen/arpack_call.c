#include "eigen/arpack_call.h"

#include <arpack.h>
#include <complex.h>

static void iterate_real(struct arpack_state *s) {
    dnaupd_c(&s->ido, "I", s->n, "LM", s->nev, s->tol, s->resid, s->ncv, s->v, s->n, s->iparam,
             s->ipntr, s->workd, s->workl, s->lworkl, &s->info);
}

static void extract_real(struct arpack_state *s) {
    double *re = s->values;
    double *im = s->values + s->ncv;
    dneupd_c(1, "P", s->select, re, im, s->v, s->n, 0, 0, s->workev, "I", s->n, "LM", s->nev,
             s->tol, s->resid, s->ncv, s->v, s->n, s->iparam, s->ipntr, s->workd, s->workl,
             s->lworkl, &s->info);
}

static double complex *as_complex(double *interleaved) {
    return (double complex *)interleaved;
}

static void iterate_complex(struct arpack_state *s) {
    znaupd_c(&s->ido, "I", s->n, "LM", s->nev, s->tol, as_complex(s->resid), s->ncv,
             as_complex(s->v), s->n, s->iparam, s->ipntr, as_complex(s->workd),
             as_complex(s->workl), s->lworkl, s->rwork, &s->info);
}

static void extract_complex(struct arpack_state *s) {
    double complex *values = as_complex(s->values);
    zneupd_c(1, "P", s->select, values, as_complex(s->v), s->n, 0, as_complex(s->workev), "I", s->n,
             "LM", s->nev, s->tol, as_complex(s->resid), s->ncv, as_complex(s->v), s->n, s->iparam,
             s->ipntr, as_complex(s->workd), as_complex(s->workl), s->lworkl, s->rwork, &s->info);
}

const struct arpack_routines arpack_real = {iterate_real, extract_real};
const struct arpack_routines arpack_complex = {iterate_complex, extract_complex};
