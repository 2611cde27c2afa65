program_tests = [
  'acoustic',
  'advice',
  'branches',
  'case_files',
  'channels',
  'collisions',
  'convergence',
  'flow_references',
  'flows',
  'formats',
  'geometry',
  'geometry_files',
  'growth',
  'listings',
  'mass',
  'options',
  'order',
  'origins',
  'output',
  'permeability',
  'plots',
  'progress',
  'quartic',
  'reproduce',
  'saved_cases',
  'schemes',
  'shipped_cases',
  'stability',
  'stokes',
  'sweep',
  'tune',
]

program_test_support = static_library('program-test-support', 'program.c',
  dependencies: test_support,
)
misprinted = executable('lbeig-misprinted', program_main, 'misprint.c',
  link_args: '-Wl,--wrap=published_entry',
  dependencies: program_internals,
)
foreach name : program_tests
  test('cli-' + name,
    executable('test_' + name, 'test_' + name + '.c',
      link_with: program_test_support,
      link_args: name == 'sweep' ? '-Wl,--wrap=command_find' : [],
      dependencies: [program_internals, test_support],
    ),
    suite: 'cli-' + name in slow_tests ? 'slow' : 'cli',
    env: {
      'LBEIG': program.full_path(),
      'LBEIG_MISPRINTED': misprinted.full_path(),
      'LBEIG_CASES': meson.project_source_root() / 'cases',
    },
    depends: [program, misprinted],
    timeout: 120,
  )
endforeach

if mpirun.found()
  test('cli-ranks',
    executable('test_ranks', 'test_ranks.c', link_with: program_test_support, dependencies: test_support),
    env: mpi_environment + {'LBEIG': mpirun.full_path(), 'LBEIG_PROGRAM': program.full_path()},
    depends: program,
    suite: 'slow',
    is_parallel: false,
    timeout: 120,
  )
endif
