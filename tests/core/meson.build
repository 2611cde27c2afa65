foreach name : ['arguments', 'boundary', 'collision', 'dissection', 'krylov_schur', 'domain', 'limits', 'methods', 'order', 'resolvent', 'routes', 'search', 'stages', 'step', 'stokes']
  test('core-' + name,
    executable('test_' + name, 'test_' + name + '.c',
      dependencies: [test_support, failing_allocator],
    ),
    suite: 'core-' + name in slow_tests ? 'slow' : 'core',
    timeout: 600,
  )
endforeach

# It makes up rows and collisions of its own, which the linker puts in place of the model's.
umfpack = cc.find_library('umfpack',
  has_headers: 'suitesparse/umfpack.h',
  required: get_option('tests'),
  disabler: true,
)
test('core-sparse-lu',
  executable('test_sparse_lu', 'test_sparse_lu.c',
    dependencies: [test_support, umfpack],
    link_args: '-Wl,--wrap=sector_row,--wrap=model_slopes',
  ),
  suite: 'core',
  timeout: 600,
)

# These two files read the whole table of options, and here they find one with another row.
test('core-additions',
  executable('test_additions', 'test_additions.c',
    '../../src/job/settings/option.c', '../../src/job/settings/command.c',
    include_directories: include_directories('additions'),
    dependencies: test_support,
  ),
  suite: 'core',
)
