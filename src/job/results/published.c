#include "job/results/published.h"

#include <string.h>

/* Tables 1-2 have the first row of sizes, and Tables 3-4 the second. */
static const int sizes[2][3] = {{100, 200, 300}, {11, 21, 31}};

static const struct {
    int table;
    const char *wall;
    const char *entries[3];
} rows[] = {
    {1, "bb", {"9.97231e-3", "4.99309e-3", "3.33025e-3"}},
    {1, "bfl1", {"2.797e-5", "6.94e-6", "3.09e-6"}},
    {1, "bfl2", {"3.645e-5", "8.02e-6", "3.41e-6"}},
    {1, "dl", {"2.803e-5", "6.95e-6", "3.09e-6"}},
    {2, "bb", {"2.009999e-2", "1.002496e-2", "6.67772e-3"}},
    {2, "bfl1", {"0.77150864", "0.38796054", "0.25910648"}},
    {2, "bfl2", {"1.10138e-3", "1.3972e-4", "4.157e-5"}},
    {2, "dl", {"9.57e-6", "1.17e-6", "3.1e-7"}},
    {3, "cli", {"2.75397e-2", "8.1936e-3", "3.8728e-3"}},
    {3, "bfl1", {"2.5873e-2", "7.6978e-3", "3.6384e-3"}},
    {3, "bfl2", {"7.9811e-3", "2.1898e-3", "1.0049e-3"}},
    {3, "mr1", {"0", "0", "0"}},
    {3, "dl", {"0", "0", "0"}},
    {4, "cli", {"8.31958e-2", "4.51576e-2", "3.10122e-2"}},
    {4, "bfl1", {"7.81277e-2", "4.24195e-2", "2.91337e-2"}},
    {4, "bfl2", {"2.19920e-2", "1.15029e-2", "7.79e-3"}},
    {4, "mr1", {"0", "0", "0"}},
    {4, "dl", {"0", "0", "0"}},
};

const char *published_entry(int table, const char *wall, double n) {
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        for (int column = 0; column < 3; column++) {
            if (rows[i].table == table && strcmp(rows[i].wall, wall) == 0 &&
                sizes[table > 2][column] == n) {
                return rows[i].entries[column];
            }
        }
    }
    return NULL;
}

bool published_xi_grid(const struct settings *settings) {
    const struct setting *xi = settings_find(settings, OPT(xi));
    bool same = xi && xi->values.count == 100;
    for (size_t i = 0; same && i < xi->values.count; i++) {
        same = xi->values.items[i] == (double)(i + 1) / 100;
    }
    for (size_t i = 0; same && i < settings->count; i++) {
        same = strncmp(settings->items[i].option->name, "xi-", 3) != 0;
    }
    return same;
}
