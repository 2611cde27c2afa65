# A folder includes only from those listed before it.
library_sources = []
library_parts = []
subdir('base')
subdir('scheme')
subdir('domain')
subdir('boundary')
subdir('operator')
subdir('eigen')
subdir('study')
subdir('input')
# Only the program links this one, so that the library needs no MPI.
subdir('ranks')
subdir('report')
subdir('job')

# The program and the tests link this archive, and so reach internal functions too.
archive = static_library('lbeig-internals', library_sources,
  c_args: strict_warnings,
  include_directories: includes,
  dependencies: library_dependencies,
  link_whole: library_parts,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)
internals = declare_dependency(
  include_directories: includes,
  link_with: archive,
  dependencies: library_dependencies,
)

subdir('cli')
