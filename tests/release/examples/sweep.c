/* Two wall closures on three grids, as `lbeig stokes --wall bb,bfl2 --N 16,32,64 --xi 0.3`. */
#include <lbeig/job.h>
#include <stdio.h>

int main(void) {
    lbeig_job *job = NULL;
    lbeig_error error;
    if (lbeig_job_create("stokes", &job, &error) || lbeig_job_set(job, "wall", "bb,bfl2", &error) ||
        lbeig_job_set(job, "N", "16,32,64", &error) || lbeig_job_set(job, "xi", "0.3", &error) ||
        lbeig_job_run(job, NULL, &error)) {
        fprintf(stderr, "%s\n", error.message);
        lbeig_job_destroy(job);
        return 1;
    }
    const lbeig_table *table = lbeig_job_table(job);
    for (size_t row = 0; row < lbeig_table_row_count(table); row++) {
        printf("%-4s N = %2.0f, gamma %.4f\n", lbeig_table_text(table, row, "wall"),
               lbeig_table_number(table, row, "N"), lbeig_table_number(table, row, "gamma"));
    }
    for (size_t i = 0; lbeig_job_message(job, i); i++) {
        fprintf(stderr, "%s\n", lbeig_job_message(job, i));
    }
    lbeig_job_destroy(job);
    return 0;
}
