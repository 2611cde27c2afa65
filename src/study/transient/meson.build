library_sources += files(
  'class_gain.c',
  'growth.c',
  'pseudospectrum.c',
)
