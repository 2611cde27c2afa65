#include "report/paths.h"

#include "input/text.h"
#include "report/file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

const char *path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool path_follow(const char *holder, const char *path, char result[PATH_MAX]) {
    const bool has_folder = holder && path[0] != '/' && !file_is_stream(holder);
    const int length = has_folder ? (int)(path_name(holder) - holder) : 0;
    return snprintf(result, PATH_MAX, "%.*s%s", length, has_folder ? holder : "", path) < PATH_MAX;
}

/* The folder of `path`, from the root, without links, and with a final slash. */
static bool find_folder(const char *path, char folder[PATH_MAX]) {
    char typed[PATH_MAX];
    if (!path_follow(path, ".", typed) || !realpath(typed, folder)) {
        return false;
    }
    text_append(folder, PATH_MAX, "%s", folder[1] ? "/" : "");
    return true;
}

bool path_relate(const char *holder, const char *path, char result[PATH_MAX]) {
    char from[PATH_MAX], to[PATH_MAX];
    if (path[0] == '/') {
        return path_follow(NULL, path, result);
    }
    if (!find_folder(holder, from) || !find_folder(path, to)) {
        return false;
    }
    size_t shared = 0;
    for (size_t i = 0; from[i] && from[i] == to[i]; i++) {
        shared = from[i] == '/' ? i + 1 : shared;
    }
    result[0] = '\0';
    for (const char *at = from + shared; *at; at++) {
        text_append(result, PATH_MAX, "%s", *at == '/' ? "../" : "");
    }
    text_append(result, PATH_MAX, "%s%s", to + shared, path_name(path));
    return true;
}

bool path_is_same(const char *first, const char *second) {
    struct stat a, b;
    char first_folder[PATH_MAX], second_folder[PATH_MAX];
    if (file_is_stream(first) || file_is_stream(second)) {
        return false;
    }
    if (stat(first, &a) == 0 && stat(second, &b) == 0) {
        return a.st_dev == b.st_dev && a.st_ino == b.st_ino;
    }
    return strcmp(path_name(first), path_name(second)) == 0 && find_folder(first, first_folder) &&
           find_folder(second, second_folder) && strcmp(first_folder, second_folder) == 0;
}
