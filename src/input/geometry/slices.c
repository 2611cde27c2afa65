#include "input/geometry/slices.h"

#include "base/memory.h"
#include "input/source.h"
#include "input/text.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <limits.h>
#include <sys/stat.h>

enum {
    MOST_DIGITS = 18 /* that an unsigned long long is sure to hold */
};

struct slice {
    unsigned long long number;
    char *path;
};

static bool is_folder(const char *path) {
    struct stat facts;
    return stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
}

bool slices_are_meant(const char *path) {
    struct stat facts;
    return is_folder(path) || (strpbrk(path_name(path), "*?") && stat(path, &facts) != 0);
}

static bool is_picture(const char *name) {
    static const char *const extensions[] = {"png",  "tif", "tiff", "bmp", "jpg",
                                             "jpeg", "pbm", "pgm",  "ppm"};
    for (size_t i = 0; i < sizeof extensions / sizeof *extensions; i++) {
        if (path_has_extension(name, extensions[i])) {
            return true;
        }
    }
    return false;
}

/* `folder` is empty or ends in a slash. Without a pattern it takes the pictures. */
static lbeig_status collect(DIR *entries, const char *folder, const char *pattern, char ***paths,
                            size_t *count, lbeig_error *error) {
    size_t capacity = 0;
    for (const struct dirent *entry = readdir(entries); entry; entry = readdir(entries)) {
        const char *name = entry->d_name;
        if (name[0] == '.' || !(pattern ? fnmatch(pattern, name, 0) == 0 : is_picture(name))) {
            continue;
        }
        const size_t size = strlen(folder) + strlen(name) + 1;
        char *path = allocate(size, 1);
        if (!path || !reserve((void *)paths, &capacity, *count + 1, sizeof **paths)) {
            free(path);
            return OUT_OF_MEMORY(error);
        }
        snprintf(path, size, "%s%s", folder, name);
        (*paths)[(*count)++] = path;
    }
    if (*count == 0) {
        return REFUSE(error, NULL, "%s",
                      pattern ? "no file matches this pattern"
                              : "this folder has no pictures; name slices of another format by a "
                                "pattern, such as 'slice*.txt'");
    }
    return LBEIG_OK;
}

static lbeig_status find_files(const char *path, char ***paths, size_t *count, lbeig_error *error) {
    const char *pattern = is_folder(path) ? NULL : path_name(path);
    char folder[PATH_MAX + 1];
    snprintf(folder, sizeof folder, "%.*s%s",
             (int)(pattern ? (size_t)(pattern - path) : strlen(path)), path,
             !pattern && *path_name(path) ? "/" : "");
    DIR *entries = opendir(folder[0] ? folder : ".");
    if (!entries) {
        char reason[128] = "";
        (void)strerror_r(errno, reason, sizeof reason);
        return REFUSE(error, NULL, "cannot read the folder: %s", reason);
    }
    const lbeig_status status = collect(entries, folder, pattern, paths, count, error);
    closedir(entries);
    return status;
}

/* Where the first number in which two paths differ starts. */
static size_t number_start(const char *first, const char *second) {
    size_t start = 0;
    while (first[start] && first[start] == second[start]) {
        start++;
    }
    while (start > 0 && text_is_digit(first[start - 1])) {
        start--;
    }
    return start;
}

static lbeig_status read_numbers(char **paths, size_t count, struct slice *slices,
                                 lbeig_error *error) {
    const char *first = paths[0];
    const size_t start = number_start(first, paths[1]);
    const char *tail = first + start + strspn(first + start, TEXT_DIGITS);
    for (size_t i = 0; i < count; i++) {
        const char *number = strncmp(paths[i], first, start) == 0 ? paths[i] + start : "";
        const size_t digits = strspn(number, TEXT_DIGITS);
        if (digits == 0 || digits > MOST_DIGITS || strcmp(number + digits, tail) != 0) {
            return REFUSE(error, NULL,
                          "'%.80s' and '%.80s' differ in more than one number, so they are not "
                          "slices of one sample; pick those by a pattern, such as 'slice*.png'",
                          path_name(first), path_name(paths[i ? i : 1]));
        }
        slices[i] = (struct slice){strtoull(number, NULL, 10), paths[i]};
    }
    return LBEIG_OK;
}

static int compare_paths(const void *left, const void *right) {
    return strcmp(*(char *const *)left, *(char *const *)right);
}

static int compare_numbers(const void *left, const void *right) {
    const struct slice *first = left, *second = right;
    return (first->number > second->number) - (first->number < second->number);
}

static lbeig_status put_in_order(char **paths, size_t count, struct slice *slices,
                                 lbeig_error *error) {
    qsort((void *)paths, count, sizeof *paths, compare_paths); /* so that errors are repeatable */
    TRY(read_numbers(paths, count, slices, error));
    qsort(slices, count, sizeof *slices, compare_numbers);
    for (size_t i = 1; i < count; i++) {
        const char *before = path_name(slices[i - 1].path), *after = path_name(slices[i].path);
        if (slices[i].number == slices[i - 1].number) {
            return REFUSE(error, NULL, "'%.80s' and '%.80s' have the same number", before, after);
        }
        if (slices[i].number > slices[i - 1].number + 1) {
            return REFUSE(error, NULL, "slice %llu is missing between '%.80s' and '%.80s'",
                          slices[i - 1].number + 1, before, after);
        }
    }
    for (size_t i = 0; i < count; i++) {
        paths[i] = slices[i].path;
    }
    return LBEIG_OK;
}

lbeig_status slices_list(const char *path, char ***paths, size_t *count, lbeig_error *error) {
    TRY(find_files(path, paths, count, error));
    if (*count == 1) {
        return LBEIG_OK;
    }
    SCOPED(free_at) struct slice *slices = allocate(*count, sizeof *slices);
    return slices ? put_in_order(*paths, *count, slices, error) : OUT_OF_MEMORY(error);
}

void slices_release(char **paths, size_t count) {
    for (size_t i = 0; i < count; i++) {
        free(paths[i]);
    }
    free((void *)paths);
}
