library_sources += files(
  'boundary.c',
  'checks.c',
  'closure.c',
  'formula_rule.c',
  'link_series.c',
  'node_rules.c',
  'quartic.c',
  'sites.c',
)
