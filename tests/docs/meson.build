test('docs-commands', find_program('commands.sh'),
  args: [meson.project_source_root(), program, has_mpi ? 'mpi' : 'serial',
         get_option('b_sanitize') == 'none' ? 'plain' : 'sanitized'],
  env: mpi_environment,
  suite: 'docs',
  priority: 1,
  timeout: 300,
)

test('docs-api', find_program('snippet.sh'),
  args: files('../../docs/api.md', '../../docs/examples/sweep.c', '../../docs/examples/cavity.c'),
  suite: 'docs',
)

test('docs-locale', find_program('decimal_comma.sh'),
  args: executable('test_locale', 'test_locale.c', dependencies: test_support),
  suite: 'docs',
)
