library_sources += files(
  'assess.c',
  'callback.c',
  'growth.c',
  'leading.c',
  'listing.c',
  'probe.c',
  'threshold.c',
  'verdict.c',
)
