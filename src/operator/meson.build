library_sources += files(
  'gather.c',
  'halo.c',
  'isometry.c',
  'kernel_setup.c',
  'linearise.c',
  'matrix.c',
  'model.c',
  'model_plan.c',
  'own/arrays.c',
  'own/bulk.c',
  'own/calls.c',
  'own/layout.c',
  'own/own_model.c',
  'own/probe.c',
  'own/roles.c',
  'own/rows.c',
  'own/sides.c',
  'own/uniform.c',
  'packed_step.c',
  'resolvent/banded.c',
  'resolvent/cosine.c',
  'resolvent/dissection_cut.c',
  'resolvent/dissection_method.c',
  'resolvent/even.c',
  'resolvent/resolvent.c',
  'resolvent/standing.c',
  'schedule.c',
  'sector.c',
  'simulation.c',
  'step.c',
  'stepper.c',
  'stepper_copies.c',
  'stepper_list.c',
  'tangent.c',
  'wavefront.c',
)

dissection_sources = files(
  'resolvent/block.c',
  'resolvent/dissection.c',
  'resolvent/dissection_factor.c',
  'resolvent/dissection_link.c',
  'resolvent/dissection_solve.c',
)
library_sources += dissection_sources
library_parts += static_library('rough-dissection', dissection_sources,
  c_args: [strict_warnings, '-DROUGH'],
  include_directories: includes,
  dependencies: library_dependencies,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)

instruction_sets = {'portable': []}
if host_machine.cpu_family() == 'x86_64'
  instruction_sets += {'avx2': ['-mavx2', '-mfma'], 'avx512': ['-mavx512f', '-mfma']}
endif
foreach name, flags : instruction_sets
  library_parts += static_library('kernel-' + name, 'kernel.c', 'packed_kernel.c',
    c_args: [strict_warnings, flags, '-ffp-contract=fast', '-DKERNEL_NAME=kernel_' + name,
      '-DPACKED_NAME=packed_' + name],
    include_directories: includes,
    gnu_symbol_visibility: 'hidden',
    pic: true,
  )
endforeach
