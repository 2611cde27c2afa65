flow_tests = ['equilibria', 'faults', 'fluxes', 'krylov', 'marching', 'newton', 'references', 'sides', 'steady']
foreach name : flow_tests
  test('flow-' + name,
    executable('test_' + name, 'test_' + name + '.c',
      dependencies: [test_support, name in ['faults', 'krylov'] ? failing_allocator : []],
    ),
    suite: 'flow-' + name in slow_tests ? 'slow' : 'flow',
  )
endforeach
