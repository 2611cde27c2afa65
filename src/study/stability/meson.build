library_sources += files(
  'assess.c',
  'callback.c',
  'growth.c',
  'listing.c',
  'physical.c',
  'threshold.c',
  'verdict.c',
)
