/* The names and numbers of a velocity field, as other programs spell them. */
#include "input/flow_formats.h"
#include "input/number.h"
#include "input/text.h"

#include <math.h>

enum {
    SPELLINGS = 10,
    LONGEST_NAME = 32
};

/* Plainest first. "points0" and "u0" are ParaView's "Points:0" and "U:0". */
static const char *const spellings[FLOW_QUANTITIES][SPELLINGS] = {
    {"x", "points0", "xcoordinate", "coordinatex", "coordx", "posx", "ix", "i"},
    {"y", "points1", "ycoordinate", "coordinatey", "coordy", "posy", "iy", "j"},
    {"z", "points2", "zcoordinate", "coordinatez", "coordz", "posz", "iz", "k"},
    {"ux", "velocityx", "xvelocity", "velocity0", "velx", "vx", "u0", "u"},
    {"uy", "velocityy", "yvelocity", "velocity1", "vely", "vy", "u1", "v"},
    {"uz", "velocityz", "zvelocity", "velocity2", "velz", "vz", "u2", "w"},
    {"density", "rho"},
};

/* Only letters and digits count, up to a unit in brackets. */
int flow_name_rank(const char *name, int quantity) {
    char plain[LONGEST_NAME + 1];
    size_t length = 0;
    for (; *name && !strchr("([", *name) && length < LONGEST_NAME; name++) {
        if (text_is_letter(*name) || text_is_digit(*name)) {
            plain[length++] = text_lower(*name);
        }
    }
    plain[length] = '\0';
    for (int i = 0; i < SPELLINGS && spellings[quantity][i]; i++) {
        if (strcmp(plain, spellings[quantity][i]) == 0) {
            return SPELLINGS - i;
        }
    }
    return 0;
}

bool flow_read_number(const char *text, double *value) {
    /* A leading apostrophe keeps a spreadsheet from taking a sign for a formula. */
    text += *text == '\'';
    const char *magnitude = text + (*text == '-' || *text == '+');
    if (text_same_name(magnitude, "nan") || text_same_name(magnitude, "inf") ||
        text_same_name(magnitude, "infinity")) {
        *value = text_lower(*magnitude) == 'n' ? NAN : INFINITY;
        return true;
    }
    const char *comma = strchr(text, ',');
    const char *exponent = strpbrk(text, "dD"); /* as Fortran writes it */
    char copy[2 * NUMBER_SIZE];
    if ((!comma && !exponent) || strlen(text) >= sizeof copy) {
        return number_parse(text, value);
    }
    snprintf(copy, sizeof copy, "%s", text);
    if (comma) {
        copy[comma - text] = '.';
    }
    if (exponent) {
        copy[exponent - text] = 'e';
    }
    return number_parse(copy, value);
}
