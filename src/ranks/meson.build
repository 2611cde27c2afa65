mpi = dependency('mpi', language: 'c', include_type: 'system', required: get_option('mpi'))
parpack = dependency('parpack', include_type: 'system', required: false)
parpack_version = parpack.version()
if not parpack.found()
  # Ubuntu 22.04 has the library without its .pc file. It is released together with ARPACK.
  parpack = cc.find_library('parpack', required: get_option('mpi'))
  parpack_version = dependency('arpack').version()
endif
has_mpi = mpi.found() and parpack.found()

ranks = declare_dependency(
  link_with: static_library('lbeig-ranks', 'launcher.c', has_mpi ? 'mpi_team.c' : 'serial.c',
    c_args: strict_warnings,
    include_directories: includes,
    dependencies: [library_dependencies, has_mpi ? [mpi, parpack] : []],
  ),
)
