/* The table of options, with one more row. */
#include "../../../../../src/job/settings/option_table.h"

OPTION(drift, UNIFORM_FLOW, "drift", "VALUES", "a uniform flow along x", WITHIN_ONE,
       AT(velocity[0]))
