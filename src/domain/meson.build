library_sources += files('cuts.c', 'domain.c', 'plan.c')
