library_sources += files(
  'blas_buffers.c',
  'error.c',
  'linop.c',
  'memory.c',
  'quota.c',
  'threads.c',
  'vector.c',
)
