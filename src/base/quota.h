/* The limits that the system sets on a process's memory, in bytes. INFINITY means none. */
#ifndef BASE_QUOTA_H
#define BASE_QUOTA_H

/* The lesser of `ulimit -v` and `ulimit -d`. These count what is mapped, even if it is unused. */
double quota_of_mappings(void);

/* The least limit on this process's control group and on the groups above it, in version 1 or 2.
 * `root` is put before every path: "" for this system. */
double quota_of_control_groups(const char *root);

#endif
