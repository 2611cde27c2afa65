project('lbeig', 'c',
  version: '0.3.0',
  meson_version: '>= 0.61',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=3'],
)

cc = meson.get_compiler('c')
# POSIX with its XSI part, and the BSD extensions such as MAP_ANONYMOUS, which _XOPEN_SOURCE hides
# unless each C library is asked for them in its own way.
add_project_arguments('-D_XOPEN_SOURCE=700', '-D_DEFAULT_SOURCE', '-D_DARWIN_C_SOURCE',
  language: 'c',
)

# Invariants are asserted only where the tests are asked for: the library itself never aborts.
if not get_option('tests').enabled()
  add_project_arguments('-DNDEBUG', language: 'c')
endif

# For the product alone; tests are compiled with the plain warning level.
strict_warnings = cc.get_supported_arguments(
  '-Wconversion', '-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wformat=2',
  '-Wundef', '-Wwrite-strings',
)

includes = include_directories('include', 'src')
library_dependencies = [
  # OpenBLAS comes first, so that its cblas.h and its routines win over the system's default BLAS.
  dependency('openblas', include_type: 'system'),
  dependency('arpack', include_type: 'system'),
  dependency('lapacke', include_type: 'system'),
  dependency('openmp'),
  dependency('threads'),
  cc.find_library('m'),
]

subdir('src')
subdir('tools/benchmarks')
is_wheel = get_option('wheel')
subdir('tools/packaging')
if meson.can_run_host_binaries()
  subdir('src/python/lbeig')
endif

# Here rather than in src/cli, so that the program lands at the top of the build folder.
program = executable('lbeig', program_main,
  c_args: strict_warnings,
  dependencies: program_internals,
  install: true,
)

if not get_option('tests').disabled()
  subdir('tests')
endif
