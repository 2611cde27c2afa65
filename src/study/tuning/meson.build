library_sources += files(
  'assessor.c',
  'family.c',
  'minimise.c',
  'slope.c',
  'smaller.c',
  'tuning.c',
)
library_dependencies += dependency('nlopt', include_type: 'system')
