library_sources += files('collision.c', 'equilibrium.c', 'lattice.c', 'methods.c', 'regularised.c')
