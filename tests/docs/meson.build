no_bytecode = {'PYTHONDONTWRITEBYTECODE': '1'}
manual_options = has_mpi ? ['--mpi'] : []
manual_options += get_option('b_sanitize') == 'none' ? [] : ['--sanitized']
test('docs-commands', find_program('check_manual.py'),
  args: [program, manual_options],
  env: mpi_environment + no_bytecode,
  suite: 'slow',
  priority: 1,
  timeout: 300,
)

test('docs-faults', find_program('test_check_manual.py'),
  args: program,
  env: no_bytecode,
  suite: 'docs',
)

test('docs-api', find_program('snippet.sh'),
  args: files('../../docs/api.md', '../../docs/examples/sweep.c', '../../docs/examples/cavity.c'),
  suite: 'docs',
)

test('docs-locale', find_program('decimal_comma.sh'),
  args: executable('test_locale', 'test_locale.c', dependencies: test_support),
  suite: 'docs',
)
