/* Helper threads, which take a share of a long computation, called a job. They never touch Python.
 *
 * Starting a thread takes as long as a short job does, and a long expansion has thousands of jobs. So a
 * helper waits a millisecond after each, and watches its mailbox, a pointer through which it is given
 * the next one. It ends if none comes.
 *
 * A job must get done even if its helpers come late, or not at all.
 */

#include <stdatomic.h>

#include "system.h"

/* The first field of each struct that describes work for helper threads. That struct is from malloc. */
typedef struct Job {
    void (*help)(struct Job *); /* what a helper runs; it returns when no work is left */
    atomic_int users;           /* the threads that hold the job; the last to leave frees it */
} Job;

/* Says that the calling thread is done with the job, and frees the job if no other thread holds it. */
static void leave(Job *job) {
    if (atomic_fetch_sub(&job->users, 1) == 1) free(job);
}

#define MOST_HELPERS 63
#define LINGER_NANOSECONDS 1000000 /* how long an idle helper waits for another job */

/* One mailbox for each possible helper thread. It holds NULL if the thread does not exist, IDLE while
 * it waits for work, and otherwise the job that it has been given. */
static _Atomic(Job *) mailboxes[MOST_HELPERS];
static Job idle;
#define IDLE (&idle)

/* Marks every helper thread as gone. It runs in a forked child, which inherits none of them. */
static void empty_mailboxes(void) {
    for (int i = 0; i < MOST_HELPERS; i++) mailboxes[i] = NULL;
}

/* Makes a helper thread wait briefly for a job in its mailbox, and returns that job. If none comes, it
 * marks the mailbox as having no thread, and returns NULL. */
static Job *next_job(_Atomic(Job *) *mailbox) {
    Job *job = IDLE;
    atomic_store(mailbox, IDLE);
    int64_t deadline = nanoseconds() + LINGER_NANOSECONDS;
    while (atomic_load(mailbox) == IDLE && nanoseconds() < deadline) give_way();
    return atomic_compare_exchange_strong(mailbox, &job, NULL) ? NULL : job;
}

/* The main function of a helper thread: it works on each job that comes into its mailbox. */
static THREAD_FUNCTION serve(void *mailbox) {
    for (Job *job = atomic_load((_Atomic(Job *) *)mailbox); job; job = next_job(mailbox)) {
        job->help(job);
        leave(job);
    }
    return 0;
}

/* Gives the job to the helper thread of this mailbox, if that is idle. If there is no such thread and
 * `may_start` is set, it starts one. Returns whether a thread has got the job. */
static int offer(Job *job, _Atomic(Job *) *mailbox, int may_start) {
    Job *found = IDLE;
    if (atomic_compare_exchange_strong(mailbox, &found, job)) return 1;
    if (found || !may_start) return 0;
    if (!atomic_compare_exchange_strong(mailbox, &found, job)) return 0;
    if (start_thread(serve, (void *)mailbox)) return 1;
    atomic_store(mailbox, NULL);
    return 0;
}

/* Offers the job to `threads` - 1 helper threads, the caller being the other. Idle helpers take it, and
 * new ones are started only if `may_start` is set. */
static void share(Job *job, size_t threads, int may_start) {
    for (size_t i = 0; i + 1 < threads && i < MOST_HELPERS; i++) {
        atomic_fetch_add(&job->users, 1);
        if (!offer(job, &mailboxes[i], may_start)) atomic_fetch_sub(&job->users, 1);
    }
}
