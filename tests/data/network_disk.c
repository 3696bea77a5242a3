/* Makes any disk behave like a network file system, for a program that loads this with LD_PRELOAD.
 *
 * There are no locks and no files without a name. If the variable FAIL is "sync" or "close", that call
 * reports a full quota for each file whose path holds the text in the variable FAIL_PATH. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static int fail(int cause) {
    errno = cause;
    return -1;
}

static int should_fail(const char *call, int descriptor) {
    const char *chosen = getenv("FAIL");
    char link[64], path[4096] = {0};
    if (!chosen || strcmp(chosen, call) != 0) return 0;
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    return readlink(link, path, sizeof path - 1) > 0 && strstr(path, getenv("FAIL_PATH"));
}

int flock(int descriptor, int operation) { return fail(ENOLCK); }

int open64(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    int mode = flags & O_CREAT ? va_arg(rest, int) : 0;
    va_end(rest);
    if ((flags & O_TMPFILE) == O_TMPFILE) return fail(EOPNOTSUPP);
    return syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}

int fdatasync(int descriptor) {
    return should_fail("sync", descriptor) ? fail(EDQUOT) : syscall(SYS_fdatasync, descriptor);
}

int close(int descriptor) {
    int fails = should_fail("close", descriptor);
    int status = syscall(SYS_close, descriptor);
    return fails ? fail(EDQUOT) : status;
}
