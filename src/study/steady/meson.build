library_sources += files(
  'branch.c',
  'continuation.c',
  'darcy.c',
  'direct.c',
  'equations.c',
  'guess.c',
  'krylov.c',
  'newton.c',
  'openings.c',
  'pockets.c',
  'solution.c',
  'totals.c',
)
