library_sources += files('boundary.c', 'closure.c', 'flux_balance.c', 'row.c')
