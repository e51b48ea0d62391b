/*
 * Advisory file locks: POSIX record locks, open file description (OFD) locks and flock.
 *
 * All three are stored as ranges of an inode's bytes, and differ in their owner. A POSIX lock
 * belongs to a process. An OFD lock or a flock belongs to an open file. A flock conflicts only with
 * other flocks.
 */
#include "kernel/fs/lock.h"

#include "kernel/fs/context.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/heap.h"
#include "kernel/proc/process.h"
#include "kernel/syscall/compat.h"
#include "kernel/syscall/syscall.h"

#define LOCK_LIMIT 1024 /* ranges, on all files together */
#define NO_PID (-1)

#define LOCK_SH 1
#define LOCK_EX 2
#define LOCK_NB 4
#define LOCK_UN 8

enum {
	F_RDLCK,
	F_WRLCK,
	F_UNLCK,
};

struct flock {
	int16_t l_type, l_whence;
	int64_t l_start, l_len; /* a length of 0 means to the end, however the file grows */
	int32_t l_pid;
};

struct compat_flock {
	int16_t l_type, l_whence;
	int32_t l_start, l_len, l_pid;
};

struct compat_flock64 {
	int16_t l_type, l_whence;
	int64_t l_start, l_len;
	int32_t l_pid;
};

#define FIELDS_OF_FLOCK \
	FIELD(l_type), FIELD(l_whence), CHECKED_FIELD(l_start), CHECKED_FIELD(l_len), FIELD(l_pid)

COMPAT_LAYOUT(flock32_layout, flock, compat_flock, FIELDS_OF_FLOCK)
COMPAT_LAYOUT(flock64_layout, flock, compat_flock64, FIELDS_OF_FLOCK)

/* A lock needs no reference to its inode, because its owner has the inode open. */
struct lock {
	const struct inode *inode;
	const void *owner;
	int pid; /* NO_PID if an open file owns it */
	bool is_flock;
	int type;
	uint64_t first, last;
	struct list link; /* in `held` or `waiting` */
};

static struct list held = LIST_INIT(held), waiting = LIST_INIT(waiting);
static size_t held_count;
static struct wait_queue changed;

/*
 * Whether two locks of the same kind on one inode overlap. A `margin` of 1 includes adjacent ones.
 */
static bool overlap(const struct lock *a, const struct lock *b, unsigned margin)
{
	return a->inode == b->inode && a->is_flock == b->is_flock && a->first <= b->last + margin &&
	       b->first <= a->last + margin;
}

static const struct lock *find_conflict(const struct lock *wanted)
{
	list_for_each(lock, &held, struct lock, link)
		if (wanted->type != F_UNLCK && lock->owner != wanted->owner &&
		    overlap(lock, wanted, 0) && (lock->type == F_WRLCK || wanted->type == F_WRLCK))
			return lock;
	return NULL;
}

static void drop(struct lock *lock)
{
	list_remove(&lock->link);
	kfree(lock);
	held_count--;
	wake_all(&changed);
}

static struct lock *add(struct lock wanted)
{
	struct lock *lock = held_count < LOCK_LIMIT ? kmalloc(sizeof(*lock)) : NULL;

	if (lock) {
		*lock = wanted;
		list_append(&held, &lock->link);
		held_count++;
	}
	return lock;
}

/*
 * Splits a lock in two if `range` lies strictly inside it. Returns false if no lock can be added.
 */
static bool split_around(const struct lock *range)
{
	list_for_each(lock, &held, struct lock, link) {
		if (lock->owner != range->owner || !overlap(lock, range, 0) ||
		    lock->type == range->type || lock->first >= range->first ||
		    lock->last <= range->last)
			continue;

		struct lock *upper = add(*lock);

		if (upper) {
			upper->first = range->last + 1;
			lock->last = range->last;
		}
		return upper;
	}
	return true;
}

/* Locks or unlocks the range, and merges it with the owner's adjacent locks of the same type. */
static int apply(struct lock range)
{
	struct lock *added = range.type == F_UNLCK ? NULL : add(range);

	if (range.type != F_UNLCK && !added)
		return -ENOLCK;
	if (!split_around(&range)) {
		if (added)
			drop(added);
		return -ENOLCK;
	}
	list_for_each_safe(lock, &held, struct lock, link) {
		bool joins = added && lock->type == range.type;

		if (lock == added || lock->owner != range.owner || !overlap(lock, &range, joins))
			continue;
		if (joins) {
			added->first = MIN(added->first, lock->first);
			added->last = MAX(added->last, lock->last);
			drop(lock);
		} else if (lock->first < range.first) {
			lock->last = range.first - 1;
		} else if (lock->last > range.last) {
			lock->first = range.last + 1;
		} else {
			drop(lock);
		}
	}
	wake_all(&changed);
	return 0;
}

void lock_drop_all(const struct inode *inode, const void *owner)
{
	list_for_each_safe(lock, &held, struct lock, link)
		if (lock->inode == inode && lock->owner == owner)
			drop(lock);
}

static const struct lock *find_conflict_of(const void *owner)
{
	list_for_each(wanted, &waiting, struct lock, link)
		if (wanted->owner == owner)
			return find_conflict(wanted);
	return NULL;
}

/* Follows the chain of owners that wait for each other. As on Linux, only POSIX locks count. */
static bool would_deadlock(const struct lock *wanted)
{
	const struct lock *conflict = wanted->pid == NO_PID ? NULL : find_conflict(wanted);

	for (int steps = 0; conflict && conflict->pid != NO_PID && steps < THREAD_LIMIT; steps++) {
		if (conflict->owner == wanted->owner)
			return true;
		conflict = find_conflict_of(conflict->owner);
	}
	return false;
}

static int wait_until_free(struct lock *wanted, bool may_wait)
{
	int error = 0;

	while (!error && find_conflict(wanted)) {
		if (!may_wait)
			return -EAGAIN;
		if (would_deadlock(wanted))
			return -EDEADLK;
		list_append(&waiting, &wanted->link);
		error = wait_on(&changed, NEVER);
		list_remove(&wanted->link);
	}
	return error;
}

/* As on Linux, changing between shared and exclusive releases the old lock first. */
static int flock(struct file *file, int type, bool may_wait)
{
	struct lock wanted = { .inode = file->inode,
			       .owner = file,
			       .pid = NO_PID,
			       .is_flock = true,
			       .type = F_UNLCK };
	int error = apply(wanted);

	wanted.type = type;
	if (!error)
		error = wait_until_free(&wanted, may_wait);
	return error ? error : apply(wanted);
}

SYSCALL(flock, int fd, unsigned operation)
{
	unsigned kind = operation & ~LOCK_NB;
	int type = kind == LOCK_SH ? F_RDLCK : kind == LOCK_EX ? F_WRLCK : F_UNLCK;

	if (type == F_UNLCK && kind != LOCK_UN)
		return -EINVAL;

	struct file *file = fd_get(fd);

	if (!file)
		return -EBADF;

	int error = file->flags & O_PATH ? -EBADF : flock(file, type, !(operation & LOCK_NB));

	file_put(file);
	return error;
}

static int find_range(struct file *file, const struct flock *asked, struct lock *lock)
{
	int64_t first, last = INT64_MAX;
	int error = file_seek_position(file, asked->l_start, asked->l_whence, &first);

	if (error)
		return error;
	if (asked->l_len > 0 && add_overflows(first, asked->l_len - 1, &last))
		return -EOVERFLOW;
	if (asked->l_len < 0) {
		last = first - 1;
		first += asked->l_len;
	}
	lock->first = (uint64_t)first;
	lock->last = (uint64_t)last;
	return first < 0 ? -EINVAL : 0;
}

static void describe_conflict(const struct lock *wanted, struct flock *answer)
{
	const struct lock *lock = find_conflict(wanted);

	answer->l_type = (int16_t)(lock ? lock->type : F_UNLCK);
	if (lock) {
		answer->l_whence = 0;
		answer->l_start = (int64_t)lock->first;
		answer->l_len =
			lock->last == INT64_MAX ? 0 : (int64_t)(lock->last - lock->first + 1);
		answer->l_pid = lock->pid;
	}
}

static int control(struct file *file, int fd, int command, void __user *argument)
{
	bool by_file = command >= F_OFD_GETLK;
	const struct compat_layout *layout =
		command <= F_SETLKW ? flock32_layout() : flock64_layout();
	struct flock asked;

	if (struct_from_user(&asked, argument, layout))
		return -EFAULT;

	struct lock wanted = { .inode = file->inode,
			       .owner = by_file ? (void *)file : (void *)current_fs(),
			       .pid = by_file ? NO_PID : current_process()->pid,
			       .type = asked.l_type };
	int error = find_range(file, &asked, &wanted);

	if (error)
		return error;
	if (asked.l_type < F_RDLCK || asked.l_type > F_UNLCK || (by_file && asked.l_pid))
		return -EINVAL;
	if (command == F_GETLK || command == F_GETLK64 || command == F_OFD_GETLK) {
		if (asked.l_type == F_UNLCK)
			return -EINVAL;
		describe_conflict(&wanted, &asked);
		return struct_to_user(argument, &asked, layout);
	}
	if ((asked.l_type == F_RDLCK && !file_may_read(file)) ||
	    (asked.l_type == F_WRLCK && !file_may_write(file)))
		return -EBADF;
	error = wait_until_free(&wanted, command == F_SETLKW || command == F_SETLKW64 ||
						 command == F_OFD_SETLKW);
	if (error)
		return error;
	/* If another thread has closed the descriptor, nothing would ever drop the lock. */
	return by_file || fd_peek(current_fs(), fd) == file ? apply(wanted) : -EBADF;
}

int lock_control(int fd, int command, void __user *argument)
{
	if (command >= F_GETLK64 && command <= F_SETLKW64 && !in_compat_syscall())
		return -EINVAL;

	struct file *file = fd_get(fd);
	int error = file->flags & O_PATH ? -EBADF : control(file, fd, command, argument);

	file_put(file);
	return error;
}
