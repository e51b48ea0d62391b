/*
 * The system calls for users, groups and capabilities. Since permissions are not checked, a process
 * may take any ID but one: once it has given up root, it cannot get that back. Daemons check this.
 */
#include "kernel/mm/user.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/proc/process.h"
#include "kernel/syscall/syscall.h"

#define ROOT 0
#define UNCHANGED UINT32_MAX

#define CAPABILITY_VERSION_1 0x19980330 /* one word per set; later versions have two */
#define CAPABILITY_VERSION_2 0x20071026
#define CAPABILITY_VERSION_3 0x20080522
#define CAPABILITIES_ABOVE_31 0x1ff

static struct cred *cred(void)
{
	return &current_process()->cred;
}

static bool holds(const struct ids *ids, uint32_t id)
{
	return id == ids->real || id == ids->effective || id == ids->saved;
}

static bool may_take(const struct ids *ids, uint32_t id)
{
	return id != ROOT || holds(ids, ROOT) || cred()->uid.effective == ROOT;
}

static uint32_t changed(uint32_t old, uint32_t wanted)
{
	return wanted == UNCHANGED ? old : wanted;
}

static int set_three(struct ids *ids, uint32_t real, uint32_t effective, uint32_t saved)
{
	if (!may_take(ids, real) || !may_take(ids, effective) || !may_take(ids, saved))
		return -EPERM;
	ids->real = changed(ids->real, real);
	ids->fs = ids->effective = changed(ids->effective, effective);
	ids->saved = changed(ids->saved, saved);
	return 0;
}

/* The saved ID follows the effective one, unless that is only set back to the real one. */
static int set_two(struct ids *ids, uint32_t real, uint32_t effective)
{
	bool saves = real != UNCHANGED || changed(ids->real, effective) != ids->real;

	return set_three(ids, real, effective,
			 saves ? changed(ids->effective, effective) : UNCHANGED);
}

/* A process other than root that switches between its own IDs changes only the effective one. */
static int set_one(struct ids *ids, uint32_t id)
{
	uint32_t others = cred()->uid.effective != ROOT && holds(ids, id) ? UNCHANGED : id;

	return id == UNCHANGED ? -EINVAL : set_three(ids, others, id, others);
}

/* This never fails, and returns the previous ID. */
static long set_fs(struct ids *ids, uint32_t id)
{
	uint32_t old = ids->fs;

	if (may_take(ids, id))
		ids->fs = changed(old, id);
	return old;
}

static int get_three(struct ids ids, uint32_t __user *real, uint32_t __user *effective,
		     uint32_t __user *saved)
{
	if (copy_to_user(real, &ids.real, sizeof(*real)) ||
	    copy_to_user(effective, &ids.effective, sizeof(*effective)))
		return -EFAULT;
	return copy_to_user(saved, &ids.saved, sizeof(*saved));
}

#define ID_SYSCALLS(kind)                                                        \
	SYSCALL(get##kind, void)                                                 \
	{                                                                        \
		return cred()->kind.real;                                        \
	}                                                                        \
	SYSCALL(gete##kind, void)                                                \
	{                                                                        \
		return cred()->kind.effective;                                   \
	}                                                                        \
	SYSCALL(getres##kind, uint32_t __user *real, uint32_t __user *effective, \
		uint32_t __user *saved)                                          \
	{                                                                        \
		return get_three(cred()->kind, real, effective, saved);          \
	}                                                                        \
	SYSCALL(set##kind, uint32_t id)                                          \
	{                                                                        \
		return set_one(&cred()->kind, id);                               \
	}                                                                        \
	SYSCALL(setre##kind, uint32_t real, uint32_t effective)                  \
	{                                                                        \
		return set_two(&cred()->kind, real, effective);                  \
	}                                                                        \
	SYSCALL(setres##kind, uint32_t real, uint32_t effective, uint32_t saved) \
	{                                                                        \
		return set_three(&cred()->kind, real, effective, saved);         \
	}                                                                        \
	SYSCALL(setfs##kind, uint32_t id)                                        \
	{                                                                        \
		return set_fs(&cred()->kind, id);                                \
	}

ID_SYSCALLS(uid)
ID_SYSCALLS(gid)

SYSCALL(getgroups, int capacity, uint32_t __user *to)
{
	uint32_t count = cred()->group_count;

	if (capacity < 0 || (capacity && (uint32_t)capacity < count))
		return -EINVAL;
	if (capacity && count && copy_to_user(to, cred()->groups, count * sizeof(*to)))
		return -EFAULT;
	return count;
}

SYSCALL(setgroups, unsigned count, const uint32_t __user *from)
{
	uint32_t groups[GROUP_LIMIT];

	if (count > GROUP_LIMIT)
		return -EINVAL;
	if (count && copy_from_user(groups, from, count * sizeof(*from)))
		return -EFAULT;
	memcpy(cred()->groups, groups, count * sizeof(*groups));
	cred()->group_count = count;
	return 0;
}

/* Daemons drop capabilities when they change their user. Nothing checks one, so this is ignored. */
SYSCALL(capset, void)
{
	return 0;
}

/* Only root has capabilities. For an unknown version, this writes back the newest one. */
SYSCALL(capget, uint32_t __user *header, void __user *out)
{
	/* The effective, permitted and inheritable sets. */
	uint32_t effective = cred()->uid.effective == ROOT ? UINT32_MAX : 0;
	uint32_t permitted = holds(&cred()->uid, ROOT) ? UINT32_MAX : 0;
	const uint32_t sets[2][3] = { { effective, permitted, 0 },
				      { effective & CAPABILITIES_ABOVE_31,
					permitted & CAPABILITIES_ABOVE_31, 0 } };
	uint32_t version;

	if (copy_from_user(&version, header, sizeof(version)))
		return -EFAULT;
	if (version == CAPABILITY_VERSION_1)
		return out ? copy_to_user(out, sets, sizeof(sets[0])) : 0;
	if (version == CAPABILITY_VERSION_2 || version == CAPABILITY_VERSION_3)
		return out ? copy_to_user(out, sets, sizeof(sets)) : 0;
	version = CAPABILITY_VERSION_3;
	if (copy_to_user(header, &version, sizeof(version)))
		return -EFAULT;
	return out ? -EINVAL : 0;
}
