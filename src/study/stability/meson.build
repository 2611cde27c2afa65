library_sources += files(
  'assess.c',
  'growth.c',
  'listing.c',
  'physical.c',
  'survey.c',
  'threshold.c',
  'verdict.c',
)
