/* Raising and passing on errors. */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include <lbeig/error.h>
#include <stdlib.h>

/* If `call` fails, runs `undo` and returns from the calling function. With it constructors keep
 * their contract: one that fails has released what it took, and leaves its object zeroed or NULL,
 * which is safe to release. */
#define TRY_OR_UNDO(call, undo)                                                                    \
    do {                                                                                           \
        const lbeig_status try_status = (call);                                                    \
        if (try_status != LBEIG_OK) {                                                              \
            undo;                                                                                  \
            return try_status;                                                                     \
        }                                                                                          \
    } while (0)

/* The same, for functions with nothing to clean up. */
#define TRY(call) TRY_OR_UNDO(call, (void)0)

/* Declares a variable that is released when its scope ends, however that happens. */
#define SCOPED(release) __attribute__((cleanup(release)))

/* The `release` of a pointer from the allocator. */
static inline void free_at(void *pointer) {
    free(*(void **)pointer);
}

/* Fills in `error`, which may be NULL. Numbers are formatted in the C locale. */
void error_record(lbeig_error *error, lbeig_status status, const char *setting, const char *format,
                  ...) __attribute__((format(printf, 4, 5)));

/* `return FAIL(...)`: macros, so that static analysis sees which status comes back. */
#define FAIL(error, status, ...)                                                                   \
    (error_record(error, status, NULL, __VA_ARGS__), (lbeig_status)(status))
#define REFUSE(error, setting, ...)                                                                \
    (error_record(error, LBEIG_BAD_INPUT, setting, __VA_ARGS__), (lbeig_status)LBEIG_BAD_INPUT)
#define OUT_OF_MEMORY(error) FAIL(error, LBEIG_NO_MEMORY, "out of memory")
#define TRY_ALLOCATED(pointer, error) TRY((pointer) ? LBEIG_OK : OUT_OF_MEMORY(error))

/* Returns from a public function that was given NULL for `argument`. */
#define REQUIRE(error, argument)                                                                   \
    TRY((argument) ? LBEIG_OK : REFUSE(error, NULL, "the argument '%s' is NULL", #argument))

#endif
