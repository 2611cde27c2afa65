/* ARPACK's real, complex and parallel routines behind one interface, for arnoldi.c. */
#ifndef EIGEN_ARPACK_CALL_H
#define EIGEN_ARPACK_CALL_H

/* The arguments that ARPACK keeps between calls, under the names that its manual gives them.
 * Lengths count real or complex numbers, as the operator is. */
struct arpack_state {
    int ido, info;
    int n, nev, ncv, lworkl;
    double tol;
    int iparam[11], ipntr[14];
    double *resid;  /* [n] */
    double *v;      /* [ncv][n] */
    double *workd;  /* [3][n] */
    double *workl;  /* [lworkl] */
    double *workev; /* [3][ncv] */
    double *rwork;  /* [ncv] doubles */
    double *values; /* [2][ncv] doubles */
    int *select;    /* [ncv] */
};

struct arpack_routines {
    /* Advances to the next product that ARPACK needs. */
    void (*iterate)(struct arpack_state *state);
    /* Leaves the Schur vectors in v, and their eigenvalues in `values`: interleaved if the
     * operator is complex, and otherwise as [re][im]. */
    void (*extract)(struct arpack_state *state);
};

extern const struct arpack_routines arpack_real, arpack_complex;

#endif
