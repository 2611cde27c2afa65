# Programs written against release 0.1.0 see the public headers and the shared library alone.
released_programs = {}
foreach name : ['api', 'cavity', 'own_step']
  released_programs += {name: executable('released_' + name, name + '.c',
    include_directories: include_directories('../../include'),
    link_with: shared,
    dependencies: cc.find_library('m'),
  )}
endforeach

test('release-api', released_programs['api'], suite: 'release')

test('release-commands', find_program('guard.py'),
  args: [program, released_programs['cavity'], released_programs['own_step']],
  env: {'PYTHONDONTWRITEBYTECODE': '1'},
  protocol: 'tap',
  suite: 'release',
  priority: 1,
  timeout: 300,
)
