foreach name : ['against_dense', 'assess', 'callback', 'direction', 'faults', 'fullway', 'hard_cases', 'half_space', 'outermost', 'probe', 'random_sides', 'series', 'spectrum', 'transient', 'waves']
  test('stability-' + name,
    executable('test_' + name, 'test_' + name + '.c',
      dependencies: [test_support] + (name in ['faults', 'outermost'] ? [failing_allocator] : []),
    ),
    suite: 'stability-' + name in slow_tests ? 'slow' : 'stability',
    timeout: 120,
  )
endforeach

# The example sees the public headers alone, and fails unless its spectrum is the built-in one.
test('stability-example',
  executable('own_step', '../../docs/examples/own_step.c',
    include_directories: include_directories('../../include'),
    link_with: archive,
    dependencies: library_dependencies,
  ),
  suite: 'stability',
)
