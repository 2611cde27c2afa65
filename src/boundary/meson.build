library_sources += files(
  'boundary.c',
  'checks.c',
  'closure.c',
  'flux_balance.c',
  'link_rules.c',
  'link_series.c',
  'matched_rule.c',
  'node_rules.c',
  'quartic.c',
  'sites.c',
)
