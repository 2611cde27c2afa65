# A host sees the public headers and the shared library alone.
host_support = declare_dependency(
  include_directories: include_directories('..', '../../include'),
  sources: files('../cli/program.c'),
  link_with: shared,
  dependencies: [cmocka, dependency('openmp'), dependency('threads'), cc.find_library('m')],
)

# One thread each, so that the last digits do not depend on how the work is shared out.
host_environment = {'LBEIG': program.full_path(), 'OMP_NUM_THREADS': '1'}

foreach name : ['results', 'hosting']
  test('job-' + name, executable('test_' + name, 'test_' + name + '.c', dependencies: host_support),
    env: host_environment,
    depends: program,
    timeout: 300,
  )
endforeach

test('job-locale', find_program('../docs/decimal_comma.sh'),
  args: executable('test_locale', 'test_locale.c', dependencies: host_support),
  env: host_environment,
  timeout: 300,
)

# The linker can redirect the allocations of the archive only.
test('job-faults',
  executable('test_faults', 'test_faults.c',
    link_with: program_test_support,
    dependencies: [test_support, failing_allocator],
  ),
  suite: 'slow',
  env: host_environment,
  timeout: 300,
)
