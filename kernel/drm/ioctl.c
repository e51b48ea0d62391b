/* The table of the ioctls of /dev/dri/cardN, and the copying of their arguments. */
#include "kernel/drm/private.h"

#define CMD_IN 0x40000000U
#define CMD_OUT 0x80000000U
#define CMD_BYTES(cmd) ((size_t)((cmd) >> 16 & 0x3fff))
#define CMD_TYPE(cmd) ((cmd) >> 8 & 0xff)
#define CMD_INDEX(cmd) ((cmd)&0xff)

/* Sync objects and leases have these indexes, and GETFB2 is among them. */
#define FIRST_UNSUPPORTED 0xbf
#define LAST_UNSUPPORTED 0xcf

enum {
	MASTER = 1, /* only the master may use it */
	PROBES = 2, /* it reports on the monitor or the console, which may have changed */
};

static const struct ioctl {
	uint32_t cmd, flags;
	drm_handler *handler;
} ioctls[] = {
	/* The search is linear, so the ioctls of each frame come first. */
	{ DRM_IOCTL_MODE_ATOMIC, MASTER, drm_atomic },
	{ DRM_IOCTL_MODE_PAGE_FLIP, MASTER, drm_page_flip },
	{ DRM_IOCTL_MODE_DIRTYFB, MASTER, drm_dirty_fb },
	{ DRM_IOCTL_MODE_CURSOR, MASTER, drm_cursor },
	{ DRM_IOCTL_MODE_CURSOR2, MASTER, drm_cursor },
	{ DRM_IOCTL_MODE_SETPLANE, MASTER, drm_set_plane },
	{ DRM_IOCTL_WAIT_VBLANK, 0, drm_wait_vblank },
	{ DRM_IOCTL_CRTC_GET_SEQUENCE, 0, drm_get_sequence },
	{ DRM_IOCTL_CRTC_QUEUE_SEQUENCE, 0, drm_queue_sequence },

	{ DRM_IOCTL_VERSION, 0, drm_get_version },
	{ DRM_IOCTL_GET_UNIQUE, 0, drm_get_unique },
	{ DRM_IOCTL_SET_VERSION, MASTER, drm_set_version },
	{ DRM_IOCTL_GET_CLIENT, 0, drm_get_client },
	{ DRM_IOCTL_GET_STATS, 0, drm_get_stats },
	{ DRM_IOCTL_GET_CAP, 0, drm_get_cap },
	{ DRM_IOCTL_SET_CLIENT_CAP, 0, drm_set_client_cap },
	{ DRM_IOCTL_GET_MAGIC, 0, drm_get_magic },
	{ DRM_IOCTL_AUTH_MAGIC, MASTER, drm_auth_magic },
	{ DRM_IOCTL_SET_MASTER, 0, drm_set_master },
	{ DRM_IOCTL_DROP_MASTER, 0, drm_drop_master },

	{ DRM_IOCTL_MODE_CREATE_DUMB, 0, drm_create_dumb },
	{ DRM_IOCTL_MODE_MAP_DUMB, 0, drm_map_dumb },
	{ DRM_IOCTL_MODE_DESTROY_DUMB, 0, drm_gem_close },
	{ DRM_IOCTL_GEM_CLOSE, 0, drm_gem_close },
	{ DRM_IOCTL_GEM_FLINK, 0, drm_gem_flink },
	{ DRM_IOCTL_GEM_OPEN, 0, drm_gem_open },
	{ DRM_IOCTL_PRIME_HANDLE_TO_FD, 0, drm_handle_to_fd },
	{ DRM_IOCTL_PRIME_FD_TO_HANDLE, 0, drm_fd_to_handle },

	{ DRM_IOCTL_MODE_ADDFB, 0, drm_add_fb },
	{ DRM_IOCTL_MODE_ADDFB2, 0, drm_add_fb2 },
	{ DRM_IOCTL_MODE_GETFB, 0, drm_get_fb },
	{ DRM_IOCTL_MODE_GETFB2, 0, drm_get_fb2 },
	{ DRM_IOCTL_MODE_RMFB, 0, drm_remove_fb },
	{ DRM_IOCTL_MODE_CLOSEFB, 0, drm_close_fb },

	{ DRM_IOCTL_MODE_GETRESOURCES, 0, drm_get_resources },
	{ DRM_IOCTL_MODE_GETCONNECTOR, PROBES, drm_get_connector },
	{ DRM_IOCTL_MODE_GETENCODER, PROBES, drm_get_encoder },
	{ DRM_IOCTL_MODE_GETCRTC, PROBES, drm_get_crtc },
	{ DRM_IOCTL_MODE_GETPLANERESOURCES, 0, drm_get_planes },
	{ DRM_IOCTL_MODE_GETPLANE, PROBES, drm_get_plane },
	{ DRM_IOCTL_MODE_SETCRTC, MASTER, drm_set_crtc },
	{ DRM_IOCTL_MODE_GETGAMMA, 0, drm_get_gamma },
	{ DRM_IOCTL_MODE_SETGAMMA, MASTER, drm_set_gamma },

	{ DRM_IOCTL_MODE_GETPROPERTY, 0, drm_get_property },
	{ DRM_IOCTL_MODE_OBJ_GETPROPERTIES, PROBES, drm_get_properties },
	{ DRM_IOCTL_MODE_OBJ_SETPROPERTY, MASTER, drm_set_object_property },
	{ DRM_IOCTL_MODE_SETPROPERTY, MASTER, drm_set_connector_property },
	{ DRM_IOCTL_MODE_GETPROPBLOB, 0, drm_get_blob },
	{ DRM_IOCTL_MODE_CREATEPROPBLOB, 0, drm_add_blob },
	{ DRM_IOCTL_MODE_DESTROYPROPBLOB, 0, drm_destroy_blob },

	/* The size in the number tells these from a 64-bit program's. */
	{ DRM_IOWR(CMD_INDEX(DRM_IOCTL_VERSION), struct drm_version32), 0, drm_get_version32 },
	{ DRM_IOWR(CMD_INDEX(DRM_IOCTL_GET_UNIQUE), struct drm_unique32), 0, drm_get_unique32 },
	{ DRM_IOWR(CMD_INDEX(DRM_IOCTL_WAIT_VBLANK), struct drm_wait_vblank32), 0,
	  drm_wait_vblank32 },
};

/*
 * As on Linux, the index alone selects the ioctl, so that a structure can grow: what a program's
 * version of it lacks is zero.
 */
static const struct ioctl *find_ioctl(uint32_t cmd)
{
	const struct ioctl *similar = NULL;

	for (const struct ioctl *ioctl = ioctls; ioctl < ioctls + ARRAY_SIZE(ioctls); ioctl++) {
		if (ioctl->cmd == cmd)
			return ioctl;
		if (!similar && CMD_INDEX(ioctl->cmd) == CMD_INDEX(cmd))
			similar = ioctl;
	}
	return similar;
}

static int call(struct drm_file *file, const struct ioctl *ioctl, void *argument)
{
	struct drm_card *card = file->card;
	int error = port_lock_killable(card->lock);

	if (error)
		return error;
	if ((ioctl->flags & MASTER) && card->master != file)
		error = -EACCES;
	else if ((ioctl->flags & PROBES) || ((ioctl->flags & MASTER) && file->kms->on_console))
		error = drm_probe(card);
	if (!error)
		error = ioctl->handler(file, argument);
	drm_free_unused(file->kms);
	port_unlock(card->lock);
	return error;
}

int drm_ioctl(struct drm_file *file, uint32_t cmd, void __user *argument)
{
	const struct ioctl *ioctl = find_ioctl(cmd);
	union {
		struct drm_mode_crtc crtc;
		struct drm_mode_fb_cmd2 framebuffer;
	} copy; /* the largest arguments, apart from the unused end of struct drm_stats */
	size_t bytes = MIN(CMD_BYTES(cmd), sizeof(copy));
	uint32_t direction;
	int error;

	if (CMD_TYPE(cmd) != DRM_IOCTL_BASE)
		return -ENOTTY;
	if (!ioctl)
		return CMD_INDEX(cmd) >= FIRST_UNSUPPORTED && CMD_INDEX(cmd) <= LAST_UNSUPPORTED
			       ? -EOPNOTSUPP
			       : -EINVAL;
	direction = cmd & ioctl->cmd;
	memset(&copy, 0, sizeof(copy));
	if ((direction & CMD_IN) && copy_from_user(&copy, argument, bytes))
		return -EFAULT;

	/* An ioctl must not take effect and then fail because its argument is read-only. */
	if ((direction & CMD_OUT) && copy_to_user(argument, &copy, bytes))
		return -EFAULT;
	error = call(file, ioctl, &copy);
	return (direction & CMD_OUT) && copy_to_user(argument, &copy, bytes) ? -EFAULT : error;
}
