library_sources += files(
  'dispersion.c', 'radius.c', 'resonance.c', 'search.c', 'simplex.c', 'small_radius.c',
)
