library_sources += files(
  'direction.c',
  'dispersion.c',
  'matrix_series.c',
  'radius.c',
  'resonance.c',
  'rounds.c',
  'search.c',
  'series.c',
  'simplex.c',
)

# Square roots and choices are vectorised only if they need not set errno or raise exceptions.
lane_flags = ['-fopenmp-simd', '-fno-math-errno', '-fno-trapping-math', '-ffp-contract=fast']
# Sanitizers stop vectorisation too, and make a scan fifty times slower. So they check the portable
# build alone, which a test calls directly.
foreach name, flags : instruction_sets
  if name != 'avx512'
    library_parts += static_library('small-eigen-' + name, 'small_eigen.c',
      c_args: [strict_warnings, flags, lane_flags, '-DSOLVER_NAME=small_eigen_' + name,
        name == 'portable' ? [] : ['-fno-sanitize=all'],
      ],
      override_options: ['optimization=3'],
      include_directories: includes,
      gnu_symbol_visibility: 'hidden',
      pic: true,
    )
  endif
endforeach
