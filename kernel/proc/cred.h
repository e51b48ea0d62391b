/*
 * A process's user and group IDs. Programs can read and change them, but no permission depends on
 * them. All zero is root.
 */
#pragma once

#include "kernel/lib/base.h"

#define GROUP_LIMIT 64 /* supplementary groups of one process */

struct ids {
	uint32_t real, effective, saved, fs;
};

struct cred {
	struct ids uid, gid;
	uint32_t group_count, groups[GROUP_LIMIT];
};

/* Called by exec. There are no setuid programs, so the effective IDs stay as they are. */
static inline void cred_exec(struct cred *cred)
{
	cred->uid.saved = cred->uid.fs = cred->uid.effective;
	cred->gid.saved = cred->gid.fs = cred->gid.effective;
}
