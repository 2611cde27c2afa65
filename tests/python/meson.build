# Another Python may come first on the path, without the modules of Debian's.
python = disabler()
foreach name : ['python3', '/usr/bin/python3']
  candidate = find_program(name, required: false)
  probe = ['-c', 'import numpy, pandas, pytest, scipy, sympy']
  if candidate.found() and run_command(candidate, probe, check: false).returncode() == 0
    python = candidate
    break
  endif
endforeach

# A library that is built with sanitizers cannot be loaded by a Python that is not.
if is_disabler(python)
  message('No Python has NumPy, SciPy, pandas, SymPy and pytest, so the package is not tested')
elif get_option('b_sanitize') == 'none'
  test('python', python,
    args: ['-m', 'pytest', '-v', '-p', 'no:cacheprovider', meson.current_source_dir()],
    env: {'PYTHONPATH': python_path, 'PYTHONDONTWRITEBYTECODE': '1', 'LBEIG': program.full_path()},
    depends: [python_package, program],
    priority: 1,
    timeout: 300,
  )
endif
