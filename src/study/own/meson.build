library_sources += files(
  'callback.c',
  'compare.c',
  'findings.c',
  'inspect.c',
  'residual.c',
)
