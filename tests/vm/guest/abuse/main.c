/*
 * abuse SEED CALLS [trace]
 *
 * A system call fuzzer. It makes CALLS nearly valid system calls and display ioctls from several
 * processes with several threads each, and kills the processes at random moments. It then prints
 * how often each action was tried and how often it succeeded. Run it in an empty directory.
 *
 * The seed fixes what each thread of each worker does; only their interleaving varies. With
 * `trace`, each system call is printed on the console before it is made.
 */
#include <fcntl.h>
#include <pthread.h>
#include <setjmp.h>

#include "tests/vm/guest/abuse/abuse.h"

#define WORKERS 4
#define THREADS 3
#define ACTION_LIMIT 256
#define THREAD_ACTIONS 1000 /* at most */
#define TICK_US 4000
#define IDLE_TICKS 50 /* after this many, a worker counts as stuck */
#define ERRNO_LIMIT 134
#define FD_REPORT 900

struct worker {
	pid_t id, threads[THREADS];
	long done, kill_at; /* in actions */
	long done_before, idle_ticks;
};

/* Shared by all processes. */
static struct {
	long done;
	long bad_errno;
	long tried[ACTION_LIMIT], succeeded[ACTION_LIMIT];
	struct worker workers[WORKERS];
} * shared;

static const struct action *actions[ACTION_LIMIT];
static size_t action_count;
static long total_weight;
static bool tracing;

bool may_pin_mode;
static struct worker *self;
static uint64_t worker_seed;
static __thread sigjmp_buf after_fault;

#define COUNT(counter) __atomic_add_fetch(&(counter), 1, __ATOMIC_RELAXED)

long call(long number, long a, long b, long c, long d, long e, long f)
{
	if (tracing) {
		char line[160];
		int bytes = snprintf(line, sizeof(line), "%d: %ld(%lx, %lx, %lx, %lx, %lx, %lx)\n",
				     gettid(), number, a, b, c, d, e, f);

		syscall(SYS_write, FD_REPORT, line, bytes);
	}

	COUNT(shared->done);

	long result = syscall(number, a, b, c, d, e, f);

	if (result == -1 && errno >= ERRNO_LIMIT)
		shared->bad_errno = errno;
	return result;
}

void stop_counting(void)
{
	munmap(shared, sizeof(*shared));
}

static void act(void)
{
	long ticket = below(total_weight);
	size_t index = 0;

	while ((ticket -= actions[index]->weight) >= 0)
		index++;
	COUNT(shared->tried[index]);
	COUNT(self->done);
	if (actions[index]->run(actions[index]) != -1)
		COUNT(shared->succeeded[index]);
}

void act_repeatedly(long count)
{
	for (volatile long done = 0; done < count; done++)
		if (!sigsetjmp(after_fault, false))
			act();
}

/* A fault outside the arena means that the kernel has corrupted the worker. */
static void on_fault(int number, siginfo_t *info, void *context)
{
	/* On riscv64, musl 1.2.3 passes the kernel a pointer instead of the handler's mask. */
	sigprocmask(SIG_SETMASK, &((ucontext_t *)context)->uc_sigmask, NULL);
	if ((uintptr_t)info->si_addr - ARENA < (SLOTS + 1) * SLOT_BYTES)
		siglongjmp(after_fault, 1);
	signal(number, SIG_DFL);
}

static void on_tick(int number)
{
}

static void *run_thread(void *index)
{
	self->threads[(long)index] = gettid();
	begin_choices(worker_seed + (long)index);
	act_repeatedly(below(THREAD_ACTIONS));
	return NULL;
}

static void run_worker(void)
{
	pthread_t threads[THREADS];

	setpgid(0, 0);
	for (int fd = 0; fd < FD_COUNT; fd++)
		keep_as(open("/dev/fb0", O_RDWR), fd);
	open_display();
	open_card();
	open_events();
	for (long i = 1; i < THREADS; i++)
		if (pthread_create(&threads[i], NULL, run_thread, (void *)i))
			return;
	run_thread(0);
	self->kill_at = 0;
}

static void start_worker(struct worker *worker)
{
	static long started;

	may_pin_mode = started++ / (2 * WORKERS) % 3 != 0;
	worker_seed = next_random();
	*worker = (struct worker){ .kill_at = below(THREADS * THREAD_ACTIONS) };
	self = worker;
	worker->id = spawn(run_worker);
	setpgid(worker->id, worker->id);
}

/* Status 1 means that the worker had no memory to start a thread. */
static void end_worker(struct worker *worker)
{
	kill(-worker->id, SIGKILL);

	int status = outcome(worker->id);

	if (status > 1 && status != KILLED_BY(SIGKILL))
		FAIL("worker %d ended with status %d", worker->id, status);
}

/* Interrupts the worker's blocked threads, and replaces the worker when it is done or stuck. */
static void supervise(struct worker *worker)
{
	worker->idle_ticks = worker->done == worker->done_before ? worker->idle_ticks + 1 : 0;
	worker->done_before = worker->done;
	if (worker->done >= worker->kill_at || worker->idle_ticks > IDLE_TICKS) {
		end_worker(worker);
		start_worker(worker);
		return;
	}
	kill(-worker->id, SIGUSR1);
	for (int i = 1; i < THREADS; i++)
		syscall(SYS_tgkill, worker->id, worker->threads[i], SIGUSR1);
}

static void add_actions(const struct action *action)
{
	for (; action->name; action++) {
		CHECK(action_count < ACTION_LIMIT);
		actions[action_count++] = action;
		total_weight += action->weight;
	}
}

static void handle_signals(void)
{
	struct sigaction fault = { .sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_NODEFER };
	struct sigaction tick = { .sa_handler = on_tick };

	CHECK(!sigaction(SIGSEGV, &fault, NULL) && !sigaction(SIGBUS, &fault, NULL));
	CHECK_OK(sigaction(SIGUSR1, &tick, NULL));
	signal(SIGALRM, SIG_IGN);
	signal(SIGVTALRM, SIG_IGN);
	signal(SIGPIPE, SIG_IGN);
}

int main(int argc, char **argv)
{
	if (argc < 3 || access("/sys/fbdev/fb0", F_OK))
		FAIL("usage, in Gauley only: abuse SEED CALLS [trace]");

	long wanted = atol(argv[2]);
	int living[2]; /* the write end stays open while any worker or its child lives */
	char byte;

	tracing = argc > 3;
	CHECK_OK(keep_as(open("/dev/console", O_WRONLY), FD_REPORT));
	CHECK_OK(pipe(living));
	keep_as(living[1], FD_REPORT + 1);
	shared = map_anonymous(sizeof(*shared), MAP_SHARED);
	add_actions(system_actions);
	add_actions(event_actions);
	add_actions(display_actions);
	add_actions(drm_actions);
	add_actions(board_actions);
	handle_signals();
	begin_choices(strtoull(argv[1], NULL, 0));

	for (int i = 0; i < WORKERS; i++)
		start_worker(&shared->workers[i]);
	while (shared->done < wanted) {
		usleep(TICK_US);
		for (int i = 0; i < WORKERS; i++)
			supervise(&shared->workers[i]);
	}
	for (int i = 0; i < WORKERS; i++)
		end_worker(&shared->workers[i]);
	close(FD_REPORT + 1);
	CHECK_EQ(read(living[0], &byte, 1), 0);

	CHECK_EQ(shared->bad_errno, 0);
	for (size_t i = 0; i < action_count; i++)
		printf("%s %ld %ld\n", actions[i]->name, shared->tried[i], shared->succeeded[i]);
	return 0;
}
