test('system-quota', executable('test_quota', 'test_quota.c', dependencies: test_support),
  suite: 'system',
)

test('system-launchers',
  executable('test_launchers', 'test_launchers.c', dependencies: [ranks, test_support]),
  suite: 'system',
)

test('system-pthread-blas',
  executable('test_pthread_blas', 'test_pthread_blas.c',
    link_args: ['-Wl,--wrap=openblas_get_parallel', '-Wl,--wrap=openblas_get_num_threads',
                '-Wl,--wrap=openblas_set_num_threads'],
    dependencies: test_support,
  ),
  suite: 'system',
)

# The sanitizers map terabytes, so they cannot run under a limit on mappings.
if host_machine.system() == 'linux' and get_option('b_sanitize') == 'none'
  test('system-ulimit', find_program('ulimit.sh'), args: program, suite: 'system', timeout: 120)
  test('system-host-limit',
    executable('test_host_limit', 'test_host_limit.c', dependencies: test_support),
    env: {'OMP_NUM_THREADS': '1', 'OPENBLAS_NUM_THREADS': '1'},
    suite: 'system',
  )
endif
