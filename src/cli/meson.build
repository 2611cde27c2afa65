# A run reads settings/, with what cases/ defines, computes a command of commands/ at each point of
# a sweep/, and presents its results/.
program_sources += files(
  'command.c',
  'console.c',
  'execute.c',
  'help.c',
  'option.c',
  'progress.c',
  'cases/case_read.c',
  'cases/case_write.c',
  'cases/cautions.c',
  'cases/definitions.c',
  'cases/paths.c',
  'commands/acoustic.c',
  'commands/export.c',
  'commands/run.c',
  'commands/stokes.c',
  'commands/flow/channel_plots.c',
  'commands/flow/channel_rows.c',
  'commands/flow/couette.c',
  'commands/flow/detail.c',
  'commands/flow/flux_rows.c',
  'commands/flow/fluxes.c',
  'commands/flow/poiseuille.c',
  'commands/paper/paper_figures.c',
  'commands/paper/paper_tables.c',
  'commands/paper/reproduce.c',
  'commands/stability/bulk_picture.c',
  'commands/stability/critical.c',
  'commands/stability/dispersion.c',
  'commands/stability/modes.c',
  'commands/stability/pictures.c',
  'commands/stability/stability.c',
  'commands/stability/verdict_rows.c',
  'results/convergence.c',
  'results/mode_rows.c',
  'results/output.c',
  'results/published.c',
  'results/results.c',
  'results/summary.c',
  'results/summary_plot.c',
  'results/unstable_ranges.c',
  'settings/domains.c',
  'settings/flags.c',
  'settings/implied.c',
  'settings/names.c',
  'settings/point.c',
  'settings/retype.c',
  'settings/settings.c',
  'settings/traits.c',
  'settings/values.c',
  'sweep/checkpoint.c',
  'sweep/ledger.c',
  'sweep/parcel.c',
  'sweep/sweep.c',
  'sweep/workers.c',
)

libraries = []
foreach library : [['ARPACK-NG', 'arpack'], ['OpenBLAS', 'openblas'], ['LAPACKE', 'lapacke'],
                   ['FFTW', 'fftw3']]
  libraries += library[0] + ' ' + dependency(library[1]).version()
endforeach
if has_mpi
  libraries += 'MPI with PARPACK ' + parpack_version
endif

# An archive, so that tests reach everything but main().
program_archive = static_library('lbeig-program', program_sources,
  c_args: strict_warnings + [
    '-DLBEIG_VERSION="@0@"'.format(meson.project_version()),
    '-DLBEIG_LIBRARIES="@0@"'.format(', '.join(libraries)),
  ],
  dependencies: internals,
)
program_internals = declare_dependency(link_with: program_archive, dependencies: [ranks, internals])
program_main = files('main.c')
