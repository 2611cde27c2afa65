#include "base/quota.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static double resource_limit(int resource) {
    struct rlimit limit;
    const bool is_set = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return is_set ? (double)limit.rlim_cur : INFINITY;
}

double quota_of_mappings(void) {
    return fmin(resource_limit(RLIMIT_AS), resource_limit(RLIMIT_DATA));
}

static FILE *open_in(const char *folder, const char *name) {
    char path[PATH_MAX];
    const int length = snprintf(path, sizeof path, "%s/%s", folder, name);
    return length < PATH_MAX ? fopen(path, "r") : NULL;
}

/* The size on the line "name: number kB" of a file, in bytes; NAN if there is none. */
static double read_size(const char *root, const char *path, const char *name) {
    FILE *file = open_in(root, path);
    if (!file) {
        return NAN;
    }
    double bytes = NAN;
    for (char line[256]; isnan(bytes) && fgets(line, sizeof line, file);) {
        if (strncmp(line, name, strlen(name)) == 0) {
            bytes = 1024 * (double)strtoull(line + strlen(name), NULL, 10);
        }
    }
    (void)fclose(file);
    return bytes;
}

double quota_held(const char *root) {
    return fmax(read_size(root, "proc/self/status", "RssAnon:"), 0);
}

double quota_of_machine(const char *root) {
    const double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    return fmin(physical, read_size(root, "proc/meminfo", "MemAvailable:") + quota_held(root));
}

/* A group without a limit has no such file, or "max" in it. */
static double read_limit(const char *folder, const char *name) {
    FILE *file = open_in(folder, name);
    if (!file) {
        return INFINITY;
    }
    char line[32] = "";
    const unsigned long long bytes = fgets(line, sizeof line, file) ? strtoull(line, NULL, 10) : 0;
    (void)fclose(file);
    return bytes ? (double)bytes : INFINITY;
}

/* Finds the group on the line "number:controllers:group". Version 2 names no controller. */
static void find_group(const char *root, const char *controller, char group[PATH_MAX]) {
    FILE *file = open_in(root, "proc/self/cgroup");
    if (!file) {
        return;
    }
    for (char line[PATH_MAX]; fgets(line, sizeof line, file);) {
        char *first = strchr(line, ':');
        char *second = first ? strchr(first + 1, ':') : NULL;
        if (second) {
            *second = '\0';
            if (controller ? strstr(first, controller) != NULL : second == first + 1) {
                (void)sscanf(second + 1, "%1023[^\n]", group);
            }
        }
    }
    (void)fclose(file);
}

/* A line of mountinfo gives the group that is mounted, which in a container need not be the
 * topmost, and where. This climbs from the process's own group to that one. */
static double limit_in_mount(const char *root, const char *line, const char *controller,
                             const char *name) {
    char top[PATH_MAX], mount[PATH_MAX], group[PATH_MAX] = "", folder[3 * PATH_MAX];
    if (sscanf(line, "%*s %*s %*s %1023s %1023s", top, mount) != 2) {
        return INFINITY;
    }
    find_group(root, controller, group);
    const size_t hidden = strcmp(top, "/") == 0 ? 0 : strlen(top);
    const char *below = strncmp(group, top, hidden) == 0 ? group + hidden : "";
    (void)snprintf(folder, sizeof folder, "%s%s%s/", root, mount, below);
    double limit = INFINITY;
    for (char *slash = NULL; (slash = strrchr(folder + strlen(root) + strlen(mount), '/'));) {
        *slash = '\0';
        limit = fmin(limit, read_limit(folder, name));
    }
    return limit;
}

double quota_of_control_groups(const char *root) {
    FILE *mounts = open_in(root, "proc/self/mountinfo");
    if (!mounts) {
        return INFINITY;
    }
    double limit = INFINITY;
    for (char line[PATH_MAX]; fgets(line, sizeof line, mounts);) {
        if (strstr(line, " - cgroup2 ")) {
            limit = fmin(limit, limit_in_mount(root, line, NULL, "memory.max"));
        } else if (strstr(line, " - cgroup ") && strstr(line, "memory")) {
            limit = fmin(limit, limit_in_mount(root, line, "memory", "memory.limit_in_bytes"));
        }
    }
    (void)fclose(mounts);
    return limit;
}
