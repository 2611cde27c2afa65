/* Prints the man page or a shell's completion script. */
#include "describe.h"

#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    file_writer write;
} formats[] = {
    {"man", manual_write},
    {"bash", completion_bash},
    {"zsh", completion_zsh},
    {"fish", completion_fish},
};

int main(int count, char **arguments) {
    lbeig_error error = {.message = "usage: describe man|bash|zsh|fish"};
    for (size_t i = 0; count == 2 && i < sizeof formats / sizeof *formats; i++) {
        if (strcmp(arguments[1], formats[i].name) == 0 &&
            file_write(NULL, formats[i].write, NULL, &error) == LBEIG_OK) {
            return EXIT_SUCCESS;
        }
    }
    fprintf(stderr, "%s\n", error.message);
    return EXIT_FAILURE;
}
