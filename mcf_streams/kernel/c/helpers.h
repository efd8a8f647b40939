/* Helper threads, which take a share of a job. They never touch Python.
 *
 * Starting one takes as long as a short job does, and a long run has thousands of those, with other
 * work between them. So a helper lingers after a job, looking into its mailbox, and ends only if no
 * other job comes soon.
 *
 * No job may count on its helpers: they may come late, or not at all.
 */

#include <stdatomic.h>

#include "system.h"

/* Each kind of job is a struct that begins with this one, and comes from malloc. */
typedef struct Job {
    void (*help)(struct Job *); /* returns when there is nothing left for a helper to do */
    atomic_int users;           /* a helper may wake after all is over, so the last one frees the job */
} Job;

/* Gives up one thread's share in the job. */
static void leave(Job *job) {
    if (atomic_fetch_sub(&job->users, 1) == 1) free(job);
}

#define MOST_HELPERS 63
#define LINGER_NANOSECONDS 1000000 /* longer than nearly every gap between the jobs of a run */

/* A mailbox holds NULL if it has no helper, IDLE, or the helper's job. */
static _Atomic(Job *) mailboxes[MOST_HELPERS];
static Job idle;
#define IDLE (&idle)

/* A forked child has none of the helpers. */
static void empty_mailboxes(void) {
    for (int i = 0; i < MOST_HELPERS; i++) mailboxes[i] = NULL;
}

/* Returns the next job that comes into the mailbox, or gives the mailbox up and returns NULL. */
static Job *next_job(_Atomic(Job *) *mailbox) {
    Job *job = IDLE;
    atomic_store(mailbox, IDLE);
    int64_t deadline = nanoseconds() + LINGER_NANOSECONDS;
    while (atomic_load(mailbox) == IDLE && nanoseconds() < deadline) give_way();
    return atomic_compare_exchange_strong(mailbox, &job, NULL) ? NULL : job;
}

/* What a helper thread runs. */
static THREAD_FUNCTION serve(void *mailbox) {
    for (Job *job = atomic_load((_Atomic(Job *) *)mailbox); job; job = next_job(mailbox)) {
        job->help(job);
        leave(job);
    }
    return 0;
}

/* Gives the job to the helper of a mailbox, or starts one if it may. Returns 0 if neither. */
static int offer(Job *job, _Atomic(Job *) *mailbox, int may_start) {
    Job *found = IDLE;
    if (atomic_compare_exchange_strong(mailbox, &found, job)) return 1;
    if (found || !may_start) return 0;
    if (!atomic_compare_exchange_strong(mailbox, &found, job)) return 0;
    if (start_thread(serve, (void *)mailbox)) return 1;
    atomic_store(mailbox, NULL);
    return 0;
}

/* Offers the job to helpers, so that up to `threads` work on it, with the caller. Only those that
 * are lingering are asked, unless it `may_start` others. */
static void share(Job *job, size_t threads, int may_start) {
    for (size_t i = 0; i + 1 < threads && i < MOST_HELPERS; i++) {
        atomic_fetch_add(&job->users, 1);
        if (!offer(job, &mailboxes[i], may_start)) atomic_fetch_sub(&job->users, 1);
    }
}
