library_sources += files(
  'assess.c',
  'callback.c',
  'growth.c',
  'leading.c',
  'listing.c',
  'threshold.c',
  'verdict.c',
)
