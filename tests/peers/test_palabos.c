/* One step of a cavity with finite-difference walls is that of Palabos, but where two sides meet.
 */
#include "base/vector.h"
#include "cli/program.h"
#include "scheme/lattice.h"
#include "support/binary_files.h"

#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static const double tau = 0.62, rounding = 2e-15;

struct cavity {
    const char *lattice, *domain;
    int size[3];
    double ux, uz;
};

static int count_cells(const struct cavity *cavity) {
    return cavity->size[0] * cavity->size[1] * cavity->size[2];
}

/* Returns the number of sides that the cell lies on. */
static int locate(const struct cavity *cavity, int cell, int x[3]) {
    int sides = 0;
    for (int axis = 0; axis < 3; axis++) {
        const int size = cavity->size[axis];
        x[axis] = cell % size;
        cell /= size;
        sides += size > 1 && (x[axis] == 0 || x[axis] == size - 1);
    }
    return sides;
}

/* The same random populations for both programs, so that no term of the step vanishes. */
static void write_starts(const struct cavity *cavity, const struct lattice *lattice) {
    FILE *ours = fopen("before.state", "wb"), *theirs = fopen("before.txt", "w");
    assert_true(ours && theirs);
    fprintf(ours, "lbeig state 1 %d %d %d %d\n", cavity->size[0], cavity->size[1], cavity->size[2],
            lattice->q);
    fprintf(theirs, "%d %d %d %g %g %g\n", cavity->size[0], cavity->size[1], cavity->size[2], tau,
            cavity->ux, cavity->uz);
    for (int i = 0; i < 3 * count_cells(cavity); i++) {
        put_number(ours, "<f8", 0);
    }
    uint64_t seed = 1;
    for (int cell = 0; cell < count_cells(cavity); cell++) {
        int x[3];
        locate(cavity, cell, x);
        for (int j = 0; j < lattice->q; j++) {
            const int *c = lattice->c[j];
            const double f = lattice->w[j] * (1 + 0.3 * random_uniform(&seed));
            put_number(ours, "<f8", f);
            fprintf(theirs, "%d %d %d %d %d %d %.17g\n", x[0], x[1], x[2], c[0], c[1], c[2], f);
        }
    }
    assert_int_equal(fclose(ours), 0);
    assert_int_equal(fclose(theirs), 0);
}

static void step_palabos(void) {
    const char *peer = getenv("PALABOS_CAVITY");
    const pid_t process = fork();
    if (process == 0) {
        if (peer && freopen("before.txt", "r", stdin) && freopen("after.txt", "w", stdout)) {
            execl(peer, peer, NULL);
        }
        _exit(127);
    }
    int ending = 0;
    assert_int_equal(waitpid(process, &ending, 0), process);
    assert_int_equal(ending, 0);
}

static void step_lbeig(const struct cavity *cavity) {
    const int *size = cavity->size;
    char along_z[64] = "";
    if (size[2] > 1) {
        snprintf(along_z, sizeof along_z, ",%g --Nz %d", cavity->uz, size[2]);
    }
    lbeig_csv("march --domain %s --lattice %s --Nx %d --Ny %d --wall finite-difference "
              "--collision bgk --tau %g --top-velocity %g,0.0%s --steps 1 "
              "--base before.state --save-state after.state",
              cavity->domain, cavity->lattice, size[0], size[1], tau, cavity->ux, along_z);
}

static double get_double(FILE *file) {
    unsigned char bytes[8];
    uint64_t bits = 0;
    double value;
    assert_int_equal(fread(bytes, 1, sizeof bytes, file), sizeof bytes);
    for (int i = 0; i < 8; i++) {
        bits |= (uint64_t)bytes[i] << 8 * i;
    }
    memcpy(&value, &bits, sizeof value);
    return value;
}

static void assert_same_step(const struct cavity *cavity) {
    struct lattice lattice;
    assert_true(lattice_init(&lattice, cavity->lattice));
    write_starts(cavity, &lattice);
    step_palabos();
    step_lbeig(cavity);

    FILE *ours = fopen("after.state", "rb");
    const char *theirs = read_file("after.txt");
    char header[64];
    assert_true(ours && theirs && fgets(header, sizeof header, ours));
    for (int i = 0; i < 3 * count_cells(cavity); i++) {
        get_double(ours);
    }
    double largest[4] = {0}; /* by the number of sides */
    for (int cell = 0; cell < count_cells(cavity); cell++) {
        int x[3];
        const int sides = locate(cavity, cell, x);
        for (int j = 0; j < lattice.q; j++) {
            char *end;
            const double difference = fabs(get_double(ours) - strtod(theirs, &end));
            assert_true(end != theirs && isfinite(difference));
            theirs = end;
            largest[sides] = fmax(largest[sides], difference);
        }
    }
    assert_int_equal(fclose(ours), 0);
    print_message("They differ by %.1e inside, %.1e on a side and %.1e where two meet.\n",
                  largest[0], largest[1], largest[2]);
    assert_near(largest[0], 0, rounding);
    assert_near(largest[1], 0, rounding);
}

TEST(a_step_of_a_plane_cavity_is_that_of_palabos) {
    assert_same_step(&(struct cavity){"D2Q9", "rectangle", {11, 8, 1}, 0.1, 0});
}

TEST(a_step_of_a_cavity_in_3d_is_that_of_palabos) {
    assert_same_step(&(struct cavity){"D3Q19", "box", {8, 7, 6}, 0.08, -0.05});
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_step_of_a_plane_cavity_is_that_of_palabos),
        cmocka_unit_test(a_step_of_a_cavity_in_3d_is_that_of_palabos),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
