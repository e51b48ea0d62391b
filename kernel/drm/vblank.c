/* The ioctls that read the counter of vertical blanks, wait for one, or ask for an event at one. */
#include "kernel/drm/private.h"

#define WAIT_FLAGS (_DRM_VBLANK_RELATIVE | _DRM_VBLANK_EVENT | _DRM_VBLANK_NEXTONMISS)
#define LONGEST_WAIT (3 * FB_REFRESH_HZ) /* Linux gives up after three seconds */

int drm_sleep_until_vblank(struct drm_card *card)
{
	uint64_t deadline_ns = display_vblank_time_ns(display_last_vblank().sequence + 1);
	int error;

	port_unlock(card->lock);
	error = port_sleep_until(deadline_ns);
	port_lock(card->lock);
	drm_send_due_events(card->kms);
	return error;
}

static int wait_for(struct drm_card *card, uint64_t sequence)
{
	uint64_t limit = display_last_vblank().sequence + LONGEST_WAIT;

	while (display_last_vblank().sequence < sequence && drm_is_active(card)) {
		if (display_last_vblank().sequence >= limit)
			return -EBUSY;
		if (drm_sleep_until_vblank(card))
			return -EINTR;
	}
	return 0;
}

static int request_event(struct drm_file *file, uint32_t type, uint64_t sequence,
			 uint64_t user_data)
{
	struct drm_pending_event *event = drm_create_event(file, type, user_data);

	if (!event)
		return -ENOMEM;
	drm_queue_event(event, sequence);
	return 0;
}

/* A sequence that has passed becomes the current one, or the next if the program asks for that. */
static uint64_t target_of(uint64_t last, int64_t distance, bool next_on_miss)
{
	return distance > 0 ? last + (uint64_t)distance : last + next_on_miss;
}

int drm_wait_vblank(struct drm_file *file, void *argument)
{
	union drm_wait_vblank *wait = argument;
	uint32_t type = wait->request.type, asked = wait->request.sequence;
	struct display_vblank last = display_last_vblank();
	int64_t distance = (int32_t)(asked - (uint32_t)last.sequence);
	uint64_t sequence;
	int error;

	/* The other bits ask for a signal, or select a CRTC other than the first. */
	if ((type & ~(uint32_t)WAIT_FLAGS) || !drm_is_active(file->card))
		return -EINVAL;
	sequence = target_of(last.sequence, type & _DRM_VBLANK_RELATIVE ? asked : distance,
			     type & _DRM_VBLANK_NEXTONMISS);

	/* The request becomes absolute, so that a program can repeat it after a signal. */
	wait->request.type = type & _DRM_VBLANK_EVENT;
	wait->request.sequence = (uint32_t)sequence;
	if (type & _DRM_VBLANK_EVENT)
		return request_event(file, DRM_EVENT_VBLANK, sequence, wait->request.signal);
	error = wait_for(file->card, sequence);
	if (error == -EINTR)
		return error;
	last = display_last_vblank();
	wait->reply.sequence = (uint32_t)last.sequence;
	wait->reply.tval_sec = (long)(last.time_ns / NS_PER_S);
	wait->reply.tval_usec = (long)(last.time_ns % NS_PER_S / NS_PER_US);
	return error;
}

int drm_get_sequence(struct drm_file *file, void *argument)
{
	struct drm_crtc_get_sequence *reply = argument;
	struct display_vblank last = display_last_vblank();

	if (reply->crtc_id != DRM_ID_CRTC)
		return -ENOENT;
	if (!drm_is_active(file->card))
		return -EINVAL;
	reply->active = true;
	reply->sequence = last.sequence;
	reply->sequence_ns = (int64_t)last.time_ns;
	return 0;
}

int drm_queue_sequence(struct drm_file *file, void *argument)
{
	struct drm_crtc_queue_sequence *request = argument;
	uint64_t last = display_last_vblank().sequence;
	uint64_t base = request->flags & DRM_CRTC_SEQUENCE_RELATIVE ? 0 : last;

	if (request->crtc_id != DRM_ID_CRTC)
		return -ENOENT;
	if ((request->flags &
	     ~(uint32_t)(DRM_CRTC_SEQUENCE_RELATIVE | DRM_CRTC_SEQUENCE_NEXT_ON_MISS)) ||
	    !drm_is_active(file->card))
		return -EINVAL;
	request->sequence = target_of(last, (int64_t)(request->sequence - base),
				      request->flags & DRM_CRTC_SEQUENCE_NEXT_ON_MISS);
	return request_event(file, DRM_EVENT_CRTC_SEQUENCE, request->sequence, request->user_data);
}
