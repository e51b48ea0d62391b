/* POSIX timers, setitimer and alarm. */
#include "kernel/lib/errno.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/clocks.h"
#include "kernel/syscall/syscall.h"
#include "kernel/syscall/time.h"
#include "kernel/time/time.h"

#define MIN_INTERVAL_NS (100 * NS_PER_US)
/* A CPU clock may stand still, so it is polled at most this often. */
#define CPU_CLOCK_STEP_NS NS_PER_MS
#define ITIMER_REAL 0

enum {
	SIGEV_SIGNAL = 0,
	SIGEV_NONE = 1,
	SIGEV_THREAD = 2, /* implemented by the C library; the kernel treats it as SIGEV_SIGNAL */
	SIGEV_THREAD_ID = 4,
};

/* The first fields of struct sigevent. */
struct sigevent {
	uint64_t sigev_value;
	int32_t sigev_signo, sigev_notify, sigev_notify_thread_id;
};

struct compat_sigevent {
	uint32_t sigev_value;
	int32_t sigev_signo, sigev_notify, sigev_notify_thread_id;
};

COMPAT_LAYOUT(sigevent_layout, sigevent, compat_sigevent, FIELD(sigev_value), FIELD(sigev_signo),
	      FIELD(sigev_notify), FIELD(sigev_notify_thread_id))

static struct list running = LIST_INIT(running);
static size_t timer_count;

static void init(struct timer *timer, struct process *process, int clock, int signal)
{
	*timer = (struct timer){ .process = process, .clock = clock, .signal = signal };
	list_init(&timer->link);
	list_init(&timer->running_link);
	list_init(&timer->queued.link);
}

void timers_init(struct process *process)
{
	struct timer *timers = process->interval_timers;

	list_init(&process->timers);
	init(&timers[0], process, CLOCK_MONOTONIC, SIGALRM);
	init(&timers[1], process, process_clock(process->pid), SIGVTALRM);
	init(&timers[2], process, process_clock(process->pid), SIGPROF);
}

static void destroy(struct timer *timer)
{
	if (!list_empty(&timer->queued.link))
		pending_withdraw(timer->process, &timer->queued);
	list_remove(&timer->running_link);
	list_remove(&timer->link);
	kfree(timer);
	timer_count--;
}

void timers_delete(struct process *process)
{
	list_for_each_safe(timer, &process->timers, struct timer, link)
		destroy(timer);
}

void timers_end(struct process *process)
{
	timers_delete(process);
	for (size_t i = 0; i < INTERVAL_TIMERS; i++)
		list_remove(&process->interval_timers[i].running_link);
}

static void send(struct timer *timer, uint64_t expiries)
{
	struct thread *thread = timer->thread_id ? thread_find(timer->thread_id) : NULL;

	if (list_empty(&timer->link)) {
		signal_process(timer->process, timer->signal);
	} else if (!list_empty(&timer->queued.link)) {
		timer->missed = (uint32_t)MIN(timer->missed + expiries, INT32_MAX);
	} else if (!timer->thread_id || (thread && thread->process == timer->process)) {
		timer->missed = (uint32_t)MIN(expiries - 1, INT32_MAX);
		signal_queue(timer->process,
			     (struct queued_signal){
				     .thread = thread,
				     .signal = timer->signal,
				     .cause = { SI_TIMER, (uint64_t)timer->id, timer->value },
				     .timer = timer });
	}
}

/* A periodic timer keeps its phase, however late this runs. */
static void expire(struct timer *timer, uint64_t now_ns)
{
	uint64_t late_ns = now_ns - timer->next_ns, interval_ns = timer->interval_ns;

	if (!interval_ns ||
	    add_overflows(now_ns - late_ns % interval_ns, interval_ns, &timer->next_ns))
		list_remove(&timer->running_link);
	if (timer->signal)
		send(timer, 1 + (interval_ns ? late_ns / interval_ns : 0));
}

/* Expires the timer if it is due. Returns its remaining time, or 0 if it is disarmed. */
static uint64_t update(struct timer *timer, uint64_t now_ns)
{
	if (timer->is_dated)
		now_ns += time_boot_date_ns();
	if (clock_is_cpu(timer->clock) && cpu_clock_read(timer->clock, &now_ns))
		list_remove(&timer->running_link);
	if (!list_empty(&timer->running_link) && timer->next_ns <= now_ns)
		expire(timer, now_ns);
	return list_empty(&timer->running_link) ? 0 : timer->next_ns - now_ns;
}

static uint64_t next_check_ns(struct timer *timer, uint64_t now_ns)
{
	uint64_t left_ns = update(timer, now_ns), next_ns;

	if (left_ns && clock_is_cpu(timer->clock))
		left_ns = MAX(left_ns, CPU_CLOCK_STEP_NS);
	return !left_ns || add_overflows(now_ns, left_ns, &next_ns) ? NEVER : next_ns;
}

uint64_t timers_tick(uint64_t now_ns)
{
	uint64_t first_ns = NEVER;

	list_for_each_safe(timer, &running, struct timer, running_link) {
		uint64_t next_ns = next_check_ns(timer, now_ns);

		first_ns = MIN(first_ns, next_ns);
	}
	return first_ns;
}

static struct timer_setting get(struct timer *timer)
{
	sched_account();
	return (struct timer_setting){ timer->interval_ns, update(timer, time_now_ns()) };
}

/* Returns the previous setting. */
static struct timer_setting set(struct timer *timer, struct timer_setting setting, bool absolute)
{
	struct timer_setting old = get(timer);
	uint64_t now_ns = time_now_ns(), start_ns = now_ns;

	list_remove(&timer->running_link);
	timer->interval_ns = setting.interval_ns && setting.value_ns
				     ? MAX(setting.interval_ns, MIN_INTERVAL_NS)
				     : 0;
	if (!setting.value_ns)
		return old;
	if (clock_is_cpu(timer->clock))
		cpu_clock_read(timer->clock, &start_ns);
	timer->is_dated = absolute && clock_is_wall(timer->clock);
	if (absolute)
		timer->next_ns = setting.value_ns;
	else if (add_overflows(start_ns, setting.value_ns, &timer->next_ns))
		timer->next_ns = NEVER;
	list_append(&running, &timer->running_link);
	time_tick_by(next_check_ns(timer, now_ns));
	return old;
}

static struct timer *find(int id)
{
	list_for_each(timer, &current->process->timers, struct timer, link)
		if (timer->id == id)
			return timer;
	return NULL;
}

static bool is_valid(const struct sigevent *event)
{
	const struct thread *thread = thread_find(event->sigev_notify_thread_id);

	if (event->sigev_notify == SIGEV_NONE)
		return true;
	if (event->sigev_signo < 1 || event->sigev_signo > SIGNAL_MAX)
		return false;
	if (event->sigev_notify == SIGEV_THREAD_ID)
		return thread && thread->process == current->process;
	return event->sigev_notify == SIGEV_SIGNAL || event->sigev_notify == SIGEV_THREAD;
}

SYSCALL(timer_create, int clock, const struct sigevent __user *from, int __user *id_out)
{
	struct process *process = current->process;
	int id = process->next_timer_id;
	struct sigevent event = { .sigev_value = (uint64_t)id, .sigev_signo = SIGALRM };
	struct timer *timer;

	process->next_timer_id = id == INT32_MAX ? 0 : id + 1;
	if ((from && struct_from_user(&event, from, sigevent_layout())) ||
	    copy_to_user(id_out, &id, sizeof(id)))
		return -EFAULT;
	if (clock_resolve(&clock) || !is_valid(&event))
		return -EINVAL;
	timer = timer_count < TIMER_LIMIT && !find(id) ? kmalloc(sizeof(*timer)) : NULL;
	if (!timer)
		return -EAGAIN;
	init(timer, process, clock, event.sigev_notify == SIGEV_NONE ? 0 : event.sigev_signo);
	timer->id = id;
	timer->thread_id = event.sigev_notify == SIGEV_THREAD_ID ? event.sigev_notify_thread_id : 0;
	timer->value = event.sigev_value;
	list_append(&process->timers, &timer->link);
	timer_count++;
	return 0;
}

SYSCALL(timer_delete, int id)
{
	struct timer *timer = find(id);

	if (!timer)
		return -EINVAL;
	destroy(timer);
	return 0;
}

SYSCALL(timer_settime, int id, int flags, const void __user *wanted, void __user *old_out)
{
	struct timer_setting setting;
	struct timer *timer;
	int error = wanted ? itimerspec_from_user(wanted, &setting) : -EINVAL;

	if (error)
		return error;
	timer = find(id);
	if (!timer)
		return -EINVAL;
	setting = set(timer, setting, flags & TIMER_ABSTIME);
	return old_out ? itimerspec_to_user(old_out, setting) : 0;
}

SYSCALL(timer_gettime, int id, void __user *out)
{
	struct timer *timer;

	time_note_reading();
	timer = find(id);
	return timer ? itimerspec_to_user(out, get(timer)) : -EINVAL;
}

SYSCALL(timer_getoverrun, int id)
{
	const struct timer *timer = find(id);

	return timer ? (long)timer->overruns : -EINVAL;
}

SYSCALL(getitimer, unsigned which, void __user *out)
{
	if (which >= INTERVAL_TIMERS)
		return -EINVAL;
	time_note_reading();
	return itimerval_to_user(out, get(&current->process->interval_timers[which]));
}

SYSCALL(setitimer, unsigned which, const void __user *wanted, void __user *old_out)
{
	struct timer_setting setting = { 0 };
	int error = which < INTERVAL_TIMERS ? 0 : -EINVAL;

	if (!error && wanted)
		error = itimerval_from_user(wanted, &setting);
	if (error)
		return error;
	setting = set(&current->process->interval_timers[which], setting, false);
	return old_out ? itimerval_to_user(old_out, setting) : 0;
}

SYSCALL(alarm, unsigned seconds)
{
	struct timer_setting old = set(&current->process->interval_timers[ITIMER_REAL],
				       (struct timer_setting){ 0, seconds * NS_PER_S }, false);

	return (long)(old.value_ns / NS_PER_S + (old.value_ns % NS_PER_S > 0));
}
