# The Python package. It is put together in the build folder, where the tests import it, and no
# Python is needed for that. Only a wheel installs it.
package_folder = ''
if is_wheel
  package_folder = import('python').find_installation().get_install_dir(pure: false) / 'lbeig'
  install_subdir(meson.project_source_root() / 'cases', install_dir: package_folder)
endif
placed = is_wheel ? {'install': true, 'install_dir': package_folder} : {'build_by_default': true}

python_package = [
  shared_module('lbeig', kwargs: library_linking + placed, name_suffix: 'so'),
  custom_target('commands.py', command: [describe, 'python'], capture: true, output: 'commands.py',
    kwargs: placed,
  ),
]

foreach name : ['__init__.py', '_background.py', '_copying.py', '_draft.py',
                '_from_assignments.py', '_from_lbmpy.py', '_from_pylbm.py', '_job.py',
                '_library.py', '_own_callback.py', '_populations.py', '_printing.py',
                '_running.py', '_settings.py',
                'errors.py', 'hints.py', 'own_step.py', 'py.typed', 'result.py', 'schemes.py',
                'table.py']
  python_package += custom_target(name, command: ['cp', '@INPUT@', '@OUTPUT@'], input: name,
    output: name,
    kwargs: placed,
  )
endforeach
python_package += custom_target('cases', output: 'cases', build_by_default: true,
  command: ['ln', '-sfn', meson.project_source_root() / 'cases', '@OUTPUT@'],
)
python_path = meson.current_build_dir() / '..'
alias_target('python-package', python_package)
