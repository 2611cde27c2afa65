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
