/* The limits that the system sets on a process's memory, in bytes. INFINITY means none. */
#ifndef BASE_QUOTA_H
#define BASE_QUOTA_H

/* The lesser of `ulimit -v` and `ulimit -d`. These count what is mapped, even if it is unused. */
double quota_of_mappings(void);

/* What this process holds already. Here and below, `root` is put before every path: "" for this
 * system. */
double quota_held(const char *root);

/* That, and what no other process holds. The cache of files counts as free, and swap does not. */
double quota_of_machine(const char *root);

/* The least limit on this process's control group and on the groups above it, version 1 or 2. */
double quota_of_control_groups(const char *root);

#endif
