library_sources += files('domain.c', 'plan.c')
