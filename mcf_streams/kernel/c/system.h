/* What the helper threads need of the operating system, on Windows and on the others:
 *
 *   give_way        for a thread that is waiting: lets another have the core, if one wants it
 *   nanoseconds     a clock that never goes back
 *   start_thread    starts a THREAD_FUNCTION that nobody will wait for; returns whether it could
 *   after_a_fork    has a function called in each forked child; returns whether it could
 *   process_id      a number that changes in a forked child
 */

#if defined(_WIN32)

#define WIN32_LEAN_AND_MEAN
#define NOGDI
#include <process.h>
#include <windows.h>

#define THREAD_FUNCTION unsigned

static void give_way(void) { SwitchToThread(); }

static int64_t nanoseconds(void) {
    LARGE_INTEGER ticks, per_second;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&per_second);
    int64_t seconds = ticks.QuadPart / per_second.QuadPart, rest = ticks.QuadPart % per_second.QuadPart;
    return seconds * 1000000000 + rest * 1000000000 / per_second.QuadPart;
}

static int start_thread(THREAD_FUNCTION (*function)(void *), void *argument) {
    uintptr_t thread = _beginthreadex(NULL, 0, function, argument, 0, NULL);
    if (thread) CloseHandle((HANDLE)thread);
    return thread != 0;
}

/* Windows cannot fork a process, so these two functions have nothing to do there. */
static int after_a_fork(void (*function)(void)) { return (void)function, 1; }
static inline int64_t process_id(void) { return 0; }

#else

#include <pthread.h>
#include <sched.h>
#include <time.h>
#include <unistd.h>

#define THREAD_FUNCTION void *

static void give_way(void) { sched_yield(); }

static int64_t nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static int start_thread(THREAD_FUNCTION (*function)(void *), void *argument) {
    pthread_t thread;
    if (pthread_create(&thread, NULL, function, argument) != 0) return 0;
    pthread_detach(thread);
    return 1;
}

static int after_a_fork(void (*function)(void)) { return pthread_atfork(NULL, NULL, function) == 0; }
static inline int64_t process_id(void) { return getpid(); }

#endif
