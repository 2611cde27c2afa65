executable('time-step', 'time_step.c', c_args: strict_warnings, dependencies: internals)
