library_sources += files(
  'boundary.c',
  'checks.c',
  'closure.c',
  'link_series.c',
  'node_rules.c',
  'quartic.c',
  'sites.c',
)
