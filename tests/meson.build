cmocka = dependency('cmocka', required: get_option('tests'), disabler: true)
test_support = declare_dependency(
  include_directories: include_directories('.'),
  dependencies: [internals, cmocka],
)

# For tests that include support/faults.h.
failing_allocator = declare_dependency(
  sources: files('support/faults.c'),
  link_args: '-Wl,--wrap=calloc,--wrap=realloc',
)

# tools/test leaves these to `tools/test --slow`.
slow_tests = [
  'core-dissection', 'flow-krylov', 'stability-assess', 'stability-hard_cases',
  'stability-random_sides', 'stability-spectrum', 'cli-branches', 'cli-growth', 'cli-origins',
  'cli-shipped_cases', 'cli-own_formulas', 'cli-two_phases', 'cli-verdicts',
]

# Tests run side by side, where a thread that waits by spinning would take the core of another.
add_test_setup('shared_cores', env: {'OMP_WAIT_POLICY': 'passive'}, is_default: true)

subdir('core')
subdir('input')
subdir('ranks')
subdir('flow')
subdir('march')
subdir('stability')
subdir('scheme')
subdir('cli')
subdir('peers')
subdir('job')
subdir('release')
subdir('system')
subdir('docs')
subdir('python')
subdir('fuzz')
