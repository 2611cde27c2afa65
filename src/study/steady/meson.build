library_sources += files(
  'continuation.c',
  'guess.c',
  'newton.c',
  'openings.c',
  'steady.c',
)
