foreach name : ['arguments', 'boundary', 'collision', 'domain', 'limits', 'resolvent', 'routes', 'search', 'step', 'stokes']
  test('core-' + name,
    executable('test_' + name, 'test_' + name + '.c',
      dependencies: [test_support, failing_allocator],
    ),
    suite: 'core',
    timeout: 600,
  )
endforeach
