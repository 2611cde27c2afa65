# The C examples of the released manual see the public headers and the shared library alone.
foreach name : ['cavity', 'own_step', 'sweep']
  test('release-' + name,
    executable('released_' + name, 'examples' / name + '.c',
      include_directories: include_directories('../../include'),
      link_with: shared,
      dependencies: cc.find_library('m'),
    ),
    suite: 'release',
    workdir: meson.current_build_dir(),
  )
endforeach

foreach name, suite : {'values': 'release', 'manual': 'slow'}
  test('release-' + name, find_program('check.py'),
    args: [program, files(name + '.txt')],
    protocol: 'tap',
    suite: suite,
    timeout: 300,
  )
endforeach
