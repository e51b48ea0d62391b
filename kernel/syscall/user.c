/* The system calls for users, groups and capabilities. The only user and group is root. */
#include "kernel/mm/user.h"
#include "kernel/lib/errno.h"
#include "kernel/syscall/syscall.h"

#define UNCHANGED UINT32_MAX

#define CAPABILITY_VERSION_1 0x19980330 /* one word per set; later versions have two */
#define CAPABILITY_VERSION_2 0x20071026
#define CAPABILITY_VERSION_3 0x20080522
#define CAPABILITIES_ABOVE_31 0x1ff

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

/* setfsuid and setfsgid never fail. They return the previous ID. */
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

/* Root has all capabilities. For an unknown version, this writes back the newest one. */
SYSCALL(capget, uint32_t __user *header, void __user *out)
{
	/* The effective, permitted and inheritable sets. */
	static const uint32_t sets[2][3] = { { UINT32_MAX, UINT32_MAX, 0 },
					     { CAPABILITIES_ABOVE_31, CAPABILITIES_ABOVE_31, 0 } };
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
