foreach name : ['channel', 'closure', 'comma', 'faults', 'flow_state', 'formula', 'ini_file',
                'mask', 'number', 'stokes', 'tiff_handlers']
  test('input-' + name,
    executable('test_' + name, 'test_' + name + '.c',
      c_args: '-DCLOSURE_CASES="@0@"'.format(meson.project_source_root() / 'cases/closures'),
      dependencies: [test_support, name == 'faults' ? failing_allocator : []],
    ),
    suite: 'input',
  )
endforeach

# The way for an older libtiff works with a newer one too.
test('input-tiff_shared_handlers',
  executable('test_tiff_shared_handlers', 'test_tiff_handlers.c', tiff_open_shared,
    dependencies: test_support,
  ),
  suite: 'input',
)
