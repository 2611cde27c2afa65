library_sources += files('collide.c', 'equilibrium.c', 'lattice.c', 'methods.c', 'regularised.c')
