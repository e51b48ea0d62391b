/* Events: each waits for a vertical blank or a flip, and then in its file until that is read. */
#include "kernel/drm/private.h"

struct drm_pending_event {
	struct list link;
	struct drm_file *file;
	uint64_t sequence; /* at which it is due */
	union {
		struct drm_event_vblank vblank;
		struct drm_event_crtc_sequence crtc; /* starts with the same two fields */
	} data;
};

struct drm_pending_event *drm_create_event(struct drm_file *file, uint32_t type, uint64_t user_data)
{
	struct drm_pending_event *event =
		file->event_count < DRM_EVENT_LIMIT ? port_alloc(sizeof(*event)) : NULL;

	if (!event)
		return NULL;
	list_init(&event->link);
	event->file = file;
	event->data.vblank.base = (struct drm_event){ type, sizeof(event->data) };
	event->data.vblank.user_data = user_data;
	file->event_count++;
	return event;
}

void drm_free_event(struct drm_pending_event *event)
{
	if (!event)
		return;
	list_remove(&event->link);
	event->file->event_count--;
	port_free(event);
}

static void send(struct drm_pending_event *event, struct display_vblank vblank)
{
	struct drm_file *file = event->file;

	if (event->data.vblank.base.type == DRM_EVENT_CRTC_SEQUENCE) {
		event->data.crtc.time_ns = (int64_t)vblank.time_ns;
		event->data.crtc.sequence = vblank.sequence;
	} else {
		event->data.vblank.tv_sec = (uint32_t)(vblank.time_ns / NS_PER_S);
		event->data.vblank.tv_usec = (uint32_t)(vblank.time_ns % NS_PER_S / NS_PER_US);
		event->data.vblank.sequence = (uint32_t)vblank.sequence;
		event->data.vblank.crtc_id = DRM_ID_CRTC;
	}
	list_remove(&event->link);
	list_append(&file->events, &event->link);
	file->wake(file->context);
}

/* An event has the vertical blank that it waited for, however late the timer has run. */
void drm_send_due_events(struct drm_kms *kms)
{
	struct display_vblank last = display_last_vblank();

	list_for_each_safe(event, &kms->vblank_events, struct drm_pending_event, link) {
		if (event->sequence <= last.sequence) {
			send(event,
			     (struct display_vblank){ event->sequence,
						      display_vblank_time_ns(event->sequence) });
		} else if (!drm_state_is_active(&kms->state)) {
			send(event, last);
		} else {
			display_request_vblank(kms->client, event->sequence);
			return;
		}
	}
}

/* The list is kept in the order in which the events are due. */
void drm_queue_event(struct drm_pending_event *event, uint64_t sequence)
{
	struct drm_kms *kms = event->file->kms;
	struct list *before = &kms->vblank_events;
	uint64_t last = display_last_vblank().sequence;

	event->sequence = MAX(sequence, last);
	list_for_each(other, &kms->vblank_events, struct drm_pending_event, link) {
		if (other->sequence > event->sequence) {
			before = &other->link;
			break;
		}
	}
	list_append(before, &event->link);
	drm_send_due_events(kms);
}

void drm_handle_display_event(void *context, const struct display_client_event *event)
{
	struct drm_kms *kms = context;

	if (event->type == DISPLAY_EVENT_VBLANK)
		drm_send_due_events(kms);
	if (event->type != DISPLAY_EVENT_SHOWN)
		return;
	if (kms->flip_event)
		send(kms->flip_event, event->vblank);
	kms->flip_event = NULL;
	kms->flip_sequence = NEVER;
}

void drm_cancel_events(struct drm_file *file)
{
	struct drm_kms *kms = file->kms;

	if (kms->flip_event && kms->flip_event->file == file) {
		drm_free_event(kms->flip_event);
		kms->flip_event = NULL;
	}
	list_for_each_safe(event, &kms->vblank_events, struct drm_pending_event, link)
		if (event->file == file)
			drm_free_event(event);
	list_for_each_safe(event, &file->events, struct drm_pending_event, link)
		drm_free_event(event);
}

bool drm_has_event(const struct drm_file *file)
{
	return !list_empty(&file->events);
}

/* An event is off the list while it is copied, which may sleep, so no two threads both get it. */
ssize_t drm_read(struct drm_file *file, void __user *to, size_t bytes)
{
	struct drm_pending_event *event = list_first(&file->events, struct drm_pending_event, link);
	size_t done = 0;

	if (!event)
		return -EAGAIN;
	while (event && bytes - done >= sizeof(event->data)) {
		list_remove(&event->link);
		if (copy_to_user((char __user *)to + done, &event->data, sizeof(event->data))) {
			list_append(file->events.next, &event->link);
			file->wake(file->context);
			return done ? (ssize_t)done : -EFAULT;
		}
		done += sizeof(event->data);
		drm_free_event(event);
		event = list_first(&file->events, struct drm_pending_event, link);
	}
	return (ssize_t)done;
}
