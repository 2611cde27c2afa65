/* The dissection is compiled twice: in double precision, and with ROUGH defined in single. */
#ifndef RESOLVENT_PRECISION_H
#define RESOLVENT_PRECISION_H

#include <complex.h>

#ifdef ROUGH
typedef float real;
typedef float complex real_pair;
#define REAL_ROUTINE(library, name) library##_s##name
#define COMPLEX_ROUTINE(library, name) library##_c##name

/* The second copy has names of its own. */
#define block_apply rough_block_apply
#define block_complement rough_block_complement
#define block_copy rough_block_copy
#define block_copy_adjoint rough_block_copy_adjoint
#define block_multiply rough_block_multiply
#define block_scatter rough_block_scatter
#define block_set_identity rough_block_set_identity
#define dissection_factor rough_dissection_factor
#define dissection_link rough_dissection_link
#define dissection_create rough_dissection_create
#define dissection_solve rough_dissection_solve
#define dissection_subtract_image rough_dissection_subtract_image
#define divisor_apply rough_divisor_apply
#define divisor_divide rough_divisor_divide
#define divisor_prepare rough_divisor_prepare
#else
typedef double real;
typedef double complex real_pair;
#define REAL_ROUTINE(library, name) library##_d##name
#define COMPLEX_ROUTINE(library, name) library##_z##name
#endif

#endif
