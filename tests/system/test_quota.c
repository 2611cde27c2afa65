/* The limits of control groups, read from mock /proc and /sys trees. */
#include "base/quota.h"
#include "support/testing.h"

#include <ftw.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define VERSION_2 "30 22 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw\n"
#define NO_LIMIT_IN_VERSION_1 "9223372036854771712\n"

static char root[64];

static int make_root(void **state) {
    (void)state;
    snprintf(root, sizeof root, "quota-XXXXXX");
    return !mkdtemp(root);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

static int remove_root(void **state) {
    (void)state;
    return nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static void put(const char *name, const char *text) {
    char path[256];
    snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0700);
        *slash = '/';
    }
    FILE *file = fopen(path, "w");
    assert_true(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

TEST(the_least_limit_above_the_process_counts) {
    put("proc/self/mountinfo", "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n" VERSION_2);
    put("proc/self/cgroup", "0::/jobs/job 7/step:0\n");
    put("sys/fs/cgroup/jobs/job 7/step:0/memory.max", "max\n");
    put("sys/fs/cgroup/jobs/job 8/memory.max", "1000\n");
    assert_true(isinf(quota_of_control_groups(root)));
    put("sys/fs/cgroup/jobs/memory.max", "8000000000\n");
    assert_near(quota_of_control_groups(root), 8e9, 0);
    put("sys/fs/cgroup/jobs/job 7/memory.max", "9000000000\n");
    assert_near(quota_of_control_groups(root), 8e9, 0);
    put("sys/fs/cgroup/jobs/job 7/step:0/memory.max", "2000000000\n");
    assert_near(quota_of_control_groups(root), 2e9, 0);
}

TEST(a_container_sees_its_own_group_at_the_top) {
    put("proc/self/mountinfo", VERSION_2);
    put("proc/self/cgroup", "0::/\n");
    put("sys/fs/cgroup/memory.max", "3000000000\n");
    assert_near(quota_of_control_groups(root), 3e9, 0);
}

TEST(version_1_follows_the_memory_controller) {
    put("proc/self/mountinfo", "31 30 0:27 / /groups/cpu rw - cgroup cgroup rw,cpu\n"
                               "32 30 0:28 / /groups/both rw - cgroup cgroup rw,blkio,memory\n"
                               "33 30 0:29 / /groups/unified rw - cgroup2 cgroup2 rw\n");
    put("proc/self/cgroup", "4:blkio,memory:/slurm/job\n3:cpu:/memory\n0::/memory\n");
    put("groups/both/memory.limit_in_bytes", NO_LIMIT_IN_VERSION_1);
    put("groups/both/memory/memory.limit_in_bytes", "1000\n");
    put("groups/both/slurm/memory.limit_in_bytes", "4000000000\n");
    put("groups/both/slurm/job/memory.limit_in_bytes", NO_LIMIT_IN_VERSION_1);
    assert_near(quota_of_control_groups(root), 4e9, 0);
}

TEST(a_mount_may_show_only_part_of_the_hierarchy) {
    put("proc/self/mountinfo",
        "32 30 0:28 /docker/ab /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n");
    put("proc/self/cgroup", "4:memory:/docker/ab/inner\n");
    put("sys/fs/cgroup/memory/memory.limit_in_bytes", "6000000000\n");
    put("sys/fs/cgroup/memory/inner/memory.limit_in_bytes", "5000000000\n");
    assert_near(quota_of_control_groups(root), 5e9, 0);
    put("proc/self/cgroup", "4:memory:/elsewhere\n");
    assert_near(quota_of_control_groups(root), 6e9, 0);
}

TEST(missing_or_garbled_files_mean_no_limit) {
    assert_true(isinf(quota_of_control_groups(root)));
    put("proc/self/mountinfo", " - cgroup2 \n" VERSION_2);
    assert_true(isinf(quota_of_control_groups(root)));
    put("proc/self/cgroup", "nothing\n:\n0::\n");
    put("sys/fs/cgroup/memory.max", "");
    assert_true(isinf(quota_of_control_groups(root)));
}

TEST(what_other_processes_hold_is_not_free) {
    assert_true(quota_of_machine(root) > 1e8 && quota_held(root) == 0);
    put("proc/meminfo", "MemTotal:  90000 kB\nMemFree:  1000 kB\nMemAvailable:   30000 kB\n");
    assert_near(quota_of_machine(root), 30000 * 1024, 0);
    put("proc/self/status", "VmRSS:\t  2500 kB\nRssAnon:\t  2000 kB\n");
    assert_near(quota_held(root), 2000 * 1024, 0);
    assert_near(quota_of_machine(root), 32000 * 1024, 0);
}

#define IN_A_MOCK_ROOT(test) cmocka_unit_test_setup_teardown(test, make_root, remove_root)

int main(void) {
    const struct CMUnitTest tests[] = {
        IN_A_MOCK_ROOT(what_other_processes_hold_is_not_free),
        IN_A_MOCK_ROOT(the_least_limit_above_the_process_counts),
        IN_A_MOCK_ROOT(a_container_sees_its_own_group_at_the_top),
        IN_A_MOCK_ROOT(version_1_follows_the_memory_controller),
        IN_A_MOCK_ROOT(a_mount_may_show_only_part_of_the_hierarchy),
        IN_A_MOCK_ROOT(missing_or_garbled_files_mean_no_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
