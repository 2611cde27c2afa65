library_sources += files(
    'box_sides.c',
  'count.c',
  'reflection.c',
  'response.c',
  'side_modes.c',
  'side_search.c',
  'strip.c',
)
