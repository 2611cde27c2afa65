foreach name : ['channel', 'closure', 'comma', 'faults', 'flow_state', 'formula', 'ini_file',
                'mask', 'number', 'stokes']
  test('input-' + name,
    executable('test_' + name, 'test_' + name + '.c',
      c_args: '-DCLOSURE_CASES="@0@"'.format(meson.project_source_root() / 'cases/closures'),
      dependencies: [test_support, name == 'faults' ? failing_allocator : []],
    ),
    suite: 'input',
  )
endforeach
