library_sources += files(
  'acoustic.c',
  'class_search.c',
  'continuum.c',
  'eigenvector.c',
  'export.c',
  'fields.c',
  'kind.c',
  'mode_list.c',
  'reciprocity.c',
  'stokes.c',
  'symmetry.c',
)
subdir('flow')
subdir('stability')
subdir('waves')
