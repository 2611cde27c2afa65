library_sources += files(
  'blow_up.c',
  'lyapunov.c',
  'march.c',
  'monitor.c',
  'orbit.c',
  'signals.c',
  'start.c',
)
