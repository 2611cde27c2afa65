library_sources += files(
  'blas_buffers.c', 'error.c', 'linop.c', 'memory.c', 'quota.c', 'random.c', 'threads.c',
  'vector.c',
)
