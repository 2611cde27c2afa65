library_sources += files(
  'channel.c',
  'fluxes.c',
)
