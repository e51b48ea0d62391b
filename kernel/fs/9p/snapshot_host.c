/*
 * Reads a directory into a snapshot, from a host that may be changing the directory meanwhile.
 *
 * A directory takes several Treaddir requests, and the host's changes can disturb them in two ways:
 *
 * - QEMU calls lstat on each entry of a reply, and fails the whole request with ENOENT if one has
 *   just been removed. The request is then repeated for fewer entries, which is likelier to pass.
 *
 * - On some file systems, such as tmpfs in older versions of Linux, an offset counts entries.
 *   Removing a file then moves the later ones, so continuing at the last offset would skip one.
 *   Each request therefore starts a few entries early. If its reply shares no name with the
 *   previous one, names may lie between the two, and reading starts again from the beginning.
 */
#include "kernel/fs/9p/snapshot.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"

#define OVERLAP_ENTRIES 16
/* A full reply of this size has two entries: one to overlap with and one to make progress. */
#define MIN_REPLY_BYTES (2 * P9_DIRENT_MAX_BYTES)
#define MAX_SETBACKS 2000      /* retries and restarts since the last new name */
#define MAX_REPLIES (1U << 18) /* ends a listing whose offsets go round in a circle */

/* What one reply contained. */
struct reply {
	struct snapshot *snapshot;
	uint32_t number;
	bool overlaps; /* it shares a name with the previous reply */
	size_t count;
	uint64_t offsets[OVERLAP_ENTRIES + 1]; /* a ring of the offsets after its last entries */
};

/* The host's "." and ".." are not listed, but are kept because two replies may overlap in them. */
static uint32_t type_of(const struct p9_dirent *dirent)
{
	if (!strcmp(dirent->name, ".") || !strcmp(dirent->name, ".."))
		return SNAPSHOT_TYPE_HIDDEN;
	return dirent->type ? dirent->type : SNAPSHOT_TYPE_UNKNOWN;
}

static int add_dirent(void *context, const struct p9_dirent *dirent)
{
	struct reply *reply = context;
	struct snapshot_entry *entry =
		snapshot_add(reply->snapshot, dirent->name, type_of(dirent), dirent->ino);

	if (!entry)
		return -ENOMEM;
	reply->overlaps |= entry->reply && entry->reply == reply->number - 1;
	entry->reply = reply->number;
	reply->offsets[reply->count++ % ARRAY_SIZE(reply->offsets)] = dirent->next_offset;
	return 0;
}

/* Returns the offset from which the reply's last `overlap` entries would be read again. */
static uint64_t resume_offset(const struct reply *reply, size_t overlap)
{
	return reply->offsets[(reply->count - 1 - overlap) % ARRAY_SIZE(reply->offsets)];
}

int snapshot_read_host(struct snapshot *snapshot, struct p9_fid *fid)
{
	uint64_t offset = 0;
	size_t request_bytes = P9_READDIR_MAX_BYTES, overlap = 0;
	unsigned setbacks = 0;

	for (uint32_t number = 1; number < MAX_REPLIES && setbacks < MAX_SETBACKS;) {
		struct reply reply = { .snapshot = snapshot, .number = number };
		uint32_t known = snapshot->count;
		ssize_t bytes = p9_readdir(fid, offset, request_bytes, add_dirent, &reply);

		if (bytes == -ENOENT) {
			request_bytes = MAX(request_bytes / 4, MIN_REPLY_BYTES);
			setbacks++;
			continue;
		}
		if (bytes < 0)
			return (int)bytes;
		number++;
		if (overlap && !reply.overlaps) {
			offset = overlap = 0;
			setbacks++;
			continue;
		}
		if (!reply.count)
			return 0;

		/* QEMU leaves room for another entry only at the end, where none can be skipped. */
		bool full = (size_t)bytes + P9_DIRENT_MAX_BYTES > request_bytes;

		overlap = full ? MIN(reply.count / 2, OVERLAP_ENTRIES) : 0;
		offset = resume_offset(&reply, overlap);
		request_bytes = MIN(2 * request_bytes, P9_READDIR_MAX_BYTES);
		if (snapshot->count > known)
			setbacks = 0;
	}
	return setbacks < MAX_SETBACKS ? -EOVERFLOW : -ESTALE;
}
