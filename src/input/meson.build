library_sources += files(
  'closure_set.c',
  'comma.c',
  'decode.c',
  'formula.c',
  'formula_constants.c',
  'formula_syntax.c',
  'ini_file.c',
  'mask.c',
  'mask_grid.c',
  'mask_netpbm.c',
  'mask_png.c',
  'number.c',
  'rest.c',
  'shape.c',
  'source.c',
  'text.c',
  'user_closure.c',
)
library_dependencies += [
  dependency('muparser', include_type: 'system'),
  dependency('libpng', include_type: 'system'),
]
