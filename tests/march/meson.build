foreach name : ['native', 'stepper']
  test('march-' + name,
    executable('test_' + name, 'test_' + name + '.c',
      c_args: '-DSCHEME_CASES="@0@"'.format(meson.project_source_root() / 'cases/schemes'),
      dependencies: [test_support, name == 'faults' ? failing_allocator : []],
    ),
    suite: 'march',
    timeout: 300,
  )
endforeach
