/* Users and groups. There is one user, root, in one group, and nobody can become another. */
#include "kernel/mm/user.h"
#include "kernel/lib/errno.h"
#include "kernel/syscall/syscall.h"

#define UNCHANGED UINT32_MAX

static long set_ids(uint32_t real, uint32_t effective, uint32_t saved)
{
	bool stays_root = (!real || real == UNCHANGED) && (!effective || effective == UNCHANGED) &&
			  (!saved || saved == UNCHANGED);

	return stays_root ? 0 : -EPERM;
}

static long get_ids(uint32_t __user *real, uint32_t __user *effective, uint32_t __user *saved)
{
	const uint32_t root = 0;

	if (copy_to_user(real, &root, sizeof(root)) || copy_to_user(effective, &root, sizeof(root)))
		return -EFAULT;
	return copy_to_user(saved, &root, sizeof(root));
}

/* setfsuid and setfsgid never fail: they give the id that there was. */
#define ROOT_ONLY(kind)                                                          \
	SYSCALL(get##kind, void)                                                 \
	{                                                                        \
		return 0;                                                        \
	}                                                                        \
	SYSCALL(gete##kind, void)                                                \
	{                                                                        \
		return 0;                                                        \
	}                                                                        \
	SYSCALL(getres##kind, uint32_t __user *real, uint32_t __user *effective, \
		uint32_t __user *saved)                                          \
	{                                                                        \
		return get_ids(real, effective, saved);                          \
	}                                                                        \
	SYSCALL(set##kind, uint32_t id)                                          \
	{                                                                        \
		return id == UNCHANGED ? -EINVAL : set_ids(id, id, id);          \
	}                                                                        \
	SYSCALL(setre##kind, uint32_t real, uint32_t effective)                  \
	{                                                                        \
		return set_ids(real, effective, UNCHANGED);                      \
	}                                                                        \
	SYSCALL(setres##kind, uint32_t real, uint32_t effective, uint32_t saved) \
	{                                                                        \
		return set_ids(real, effective, saved);                          \
	}                                                                        \
	SYSCALL(setfs##kind, void)                                               \
	{                                                                        \
		return 0;                                                        \
	}

ROOT_ONLY(uid)
ROOT_ONLY(gid)

SYSCALL(getgroups, int count)
{
	return count < 0 ? -EINVAL : 0;
}

SYSCALL(setgroups, int count, const uint32_t __user *groups)
{
	uint32_t group = 0;

	if (count < 0)
		return -EINVAL;
	if (count && copy_from_user(&group, groups, sizeof(group)))
		return -EFAULT;
	return count > 1 || group ? -EPERM : 0;
}
