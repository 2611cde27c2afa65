test('peers-palabos', find_program('with_palabos.sh'),
  args: [
    files('palabos_cavity.cpp'),
    meson.current_build_dir() / 'palabos-cavity',
    executable('test_palabos', 'test_palabos.c',
      link_with: program_test_support,
      dependencies: test_support,
    ),
  ],
  env: {'LBEIG': program.full_path()},
  depends: program,
  suite: 'slow',
  timeout: 300,
)

# A library that is built with sanitizers cannot be linked into a program that is not.
if get_option('b_sanitize') == 'none'
  example = meson.current_build_dir() / 'palabos-example'
  test('peers-palabos_example', find_program('with_palabos.sh'),
    args: [files('../../docs/examples/palabos.cpp'), example, example,
      '-I' + meson.project_source_root() / 'include', shared],
    suite: 'slow',
    timeout: 300,
  )
endif
