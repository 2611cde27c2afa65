# What `meson install` gives besides the program. All of it goes under the prefix. A wheel has the
# Python package in its place.
top = meson.project_source_root()
data_folder = get_option('datadir')
doc_folder = data_folder / 'doc/lbeig'

# The header is read as text, since Meson would cache a macro across versions.
version_parts = meson.project_version().split('.')
foreach suffix, value : {
  '_MAJOR': version_parts[0],
  '_MINOR': version_parts[1],
  '_PATCH': version_parts[2],
  '': '"@0@"'.format(meson.project_version()),
}
  assert(import('fs').read(top / 'include/lbeig/lbeig.h').contains(
    '#define LBEIG_VERSION@0@ @1@\n'.format(suffix, value)),
    'include/lbeig/lbeig.h and meson.build give different versions')
endforeach

library_linking = {
  'link_whole': archive,
  'dependencies': library_dependencies,
  'link_args': cc.get_supported_link_arguments(
    '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map',
  ),
  'link_depends': files('exports.map'),
}

if meson.can_run_host_binaries()
  describe = executable('describe', 'describe.c', 'completion.c', 'manual.c', 'python.c',
    c_args: strict_warnings + [
      '-DDATA_FOLDER="@0@"'.format(get_option('prefix') / data_folder),
    ],
    dependencies: program_internals,
  )
endif

if is_wheel
  subdir_done()
endif

# Raise `soversion` with any change to the layout of a public struct.
shared = shared_library('lbeig', kwargs: library_linking, soversion: '2', install: true)
import('pkgconfig').generate(shared,
  description: 'Eigenvalue and stability analysis of lattice Boltzmann schemes with their walls',
)

install_subdir(top / 'include/lbeig', install_dir: get_option('includedir'))
install_subdir(top / 'cases', install_dir: data_folder / 'lbeig')
install_subdir(top / 'docs', install_dir: doc_folder)
# The examples are also beside the manual, where users' scripts look for them.
install_subdir(top / 'docs/examples', install_dir: doc_folder)
install_data(top / 'README.md', install_dir: doc_folder)

if meson.can_run_host_binaries()
  foreach format, place : {
    'man': ['lbeig.1', get_option('mandir') / 'man1'],
    'bash': ['lbeig', data_folder / 'bash-completion/completions'],
    'zsh': ['_lbeig', data_folder / 'zsh/site-functions'],
    'fish': ['lbeig.fish', data_folder / 'fish/vendor_completions.d'],
  }
    custom_target('describe-' + format,
      command: [describe, format],
      capture: true,
      output: place[0],
      install: true,
      install_dir: place[1],
    )
  endforeach
endif
