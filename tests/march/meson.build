foreach name : ['native', 'run', 'stepper']
  test('march-' + name,
    executable('test_' + name, 'test_' + name + '.c',
      c_args: '-DSCHEME_CASES="@0@"'.format(meson.project_source_root() / 'cases/schemes'),
      dependencies: [test_support, name == 'run' ? failing_allocator : []],
    ),
    suite: 'march',
    timeout: 300,
  )
endforeach
