/* The agent itself stays root. Only its children become the user. */
#include "tools/agent/user.h"

#include <errno.h>
#include <grp.h>
#include <string.h>
#include <sys/fsuid.h>
#include <unistd.h>

#include "kernel/proc/cred.h"

static struct user {
	uint32_t uid, gid, groups[GROUP_LIMIT];
} user;
static size_t group_count;

int user_set(const char *payload, size_t bytes)
{
	if (bytes < offsetof(struct user, groups) || bytes > sizeof(user))
		return -EINVAL;
	memcpy(&user, payload, bytes);
	group_count = (bytes - offsetof(struct user, groups)) / sizeof(user.groups[0]);
	setfsgid(user.gid);
	setfsuid(user.uid);
	return 0;
}

int user_become(void)
{
	if (!group_count)
		return 0;
	return setgroups(group_count, user.groups) || setgid(user.gid) || setuid(user.uid) ? -1 : 0;
}
