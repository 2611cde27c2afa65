library_sources += files(
  'count.c',
  'reflection.c',
  'response.c',
  'side_modes.c',
  'side_search.c',
  'strip.c',
)
