/* The one path by which every ioctl changes the card's state, and its timing. */
#include "kernel/drm/private.h"

#define UNPACED (DRM_COMMIT_NOW | DRM_COMMIT_LATER | DRM_MODE_ATOMIC_TEST_ONLY)

struct drm_state *drm_begin(struct drm_kms *kms)
{
	kms->pending = kms->state;
	kms->touched = 0;
	kms->damage_count = 0;
	for (size_t i = 0; i < DRM_PLANE_COUNT; i++)
		kms->pending.values[i][PROP_FB_DAMAGE_CLIPS] = 0;
	return &kms->pending;
}

/* A non-blocking commit is in progress until its vertical blank, even if the timer runs late. */
static int wait_for_previous(struct drm_card *card, uint32_t flags)
{
	struct fb *fb = display_device(card->display);
	uint64_t due_ns = display_vblank_time_ns(card->kms->flip_sequence);
	int error = 0;

	if (due_ns == NEVER)
		return 0;
	if (port_now_ns() < due_ns)
		error = flags & DRM_MODE_ATOMIC_NONBLOCK ? -EBUSY : port_sleep_until(due_ns);
	if (!error)
		error = fb_lock_killable(fb);
	if (error)
		return error;
	display_finish_frame(card->kms->client);
	fb_unlock(fb);
	return 0;
}

static unsigned int display_flags(const struct drm_file *file, uint32_t flags)
{
	unsigned int result = file == file->card->master ? DISPLAY_COMMIT_TAKE_OUTPUT : 0;

	if (flags & DRM_MODE_ATOMIC_TEST_ONLY)
		return result | DISPLAY_COMMIT_TEST_ONLY;
	if (flags & DRM_MODE_ATOMIC_NONBLOCK)
		return result | DISPLAY_COMMIT_NONBLOCK | DISPLAY_COMMIT_EVENT;
	return flags & DRM_COMMIT_LATER ? result | DISPLAY_COMMIT_NONBLOCK : result;
}

/* A non-blocking commit takes over the event, and sets *event to NULL. */
static int commit_to_display(struct drm_file *file, uint32_t flags,
			     struct drm_pending_event **event)
{
	struct drm_kms *kms = file->kms;
	struct fb *fb = display_device(file->card->display);
	struct display_commit commit = { .flags = display_flags(file, flags),
					 .damage = kms->damage };
	int error;

	/* A killed program commits too, to take its framebuffers off the master's planes. */
	fb_lock(fb);
	drm_translate(file->card, display_duplicate_state(kms->client));
	commit.damage_count = kms->damage_count;
	error = display_commit(kms->client, &commit);
	if (!error && (commit.flags & DISPLAY_COMMIT_EVENT)) {
		kms->flip_sequence = display_last_vblank().sequence + 1;
		kms->flip_event = *event;
		*event = NULL;
	}
	fb_unlock(fb);
	return error;
}

static void make_current(struct drm_file *file, bool on_console)
{
	struct drm_kms *kms = file->kms;
	bool active = drm_state_is_active(&kms->pending);

	kms->state = kms->pending;
	kms->state.values[DRM_CONNECTOR][PROP_DPMS] = active ? DRM_MODE_DPMS_ON : DRM_MODE_DPMS_OFF;
	kms->on_console = on_console;
	if (file == file->card->master)
		kms->committer = file;
	if (!active)
		drm_send_due_events(kms);
}

static int apply(struct drm_file *file, uint32_t flags, struct drm_pending_event **event)
{
	bool on_console = drm_shows_only_console(file->card);
	int error = flags & UNPACED ? 0 : wait_for_previous(file->card, flags);

	if (!error && !on_console)
		error = commit_to_display(file, flags, event);
	if (error || (flags & DRM_MODE_ATOMIC_TEST_ONLY))
		return error;
	if (on_console)
		display_client_reset(file->kms->client);
	make_current(file, on_console);
	return 0;
}

int drm_commit(struct drm_file *file, uint32_t flags, uint64_t user_data)
{
	struct drm_pending_event *event = NULL;
	int error = drm_check(file->card, flags);

	if (error)
		return error;
	if (flags & DRM_MODE_PAGE_FLIP_EVENT) {
		event = drm_create_event(file, DRM_EVENT_FLIP_COMPLETE, user_data);
		if (!event)
			return -ENOMEM;
	}

	/* A CRTC that is off has no vertical blank to leave the work to. */
	if (!drm_state_is_active(&file->kms->pending) && file->kms->flip_sequence == NEVER)
		flags &= ~(uint32_t)DRM_MODE_ATOMIC_NONBLOCK;
	error = apply(file, flags, &event);
	if (error) {
		drm_free_event(event);
		return error;
	}
	if (event)
		drm_queue_event(event, display_last_vblank().sequence + 1);

	/* Programs pace themselves by blocking commits. A signal only cuts the wait short. */
	if (!(flags & (UNPACED | DRM_MODE_ATOMIC_NONBLOCK)) && drm_is_active(file->card))
		drm_sleep_until_vblank(file->card);
	return 0;
}
