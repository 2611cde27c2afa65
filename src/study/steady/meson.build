library_sources += files(
  'continuation.c',
  'guess.c',
  'newton.c',
  'openings.c',
  'pockets.c',
  'steady.c',
)
