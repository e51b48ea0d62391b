/* A card's life, its open files, and which of them is the master. */
#include "kernel/drm/private.h"

struct drm_card *drm_card_create(struct display *display)
{
	struct drm_card *card = port_alloc(sizeof(*card));

	if (!card)
		return NULL;
	card->display = display;
	list_init(&card->files);
	card->lock = port_lock_create();
	if (!card->lock) {
		port_free(card);
		return NULL;
	}
	return card;
}

void drm_card_destroy(struct drm_card *card)
{
	port_lock_destroy(card->lock);
	port_free(card);
}

struct display *drm_display(const struct drm_card *card)
{
	return card->display;
}

bool drm_is_enabled(const struct drm_card *card)
{
	return !card->kms || card->kms->on_console ||
	       card->kms->state.values[DRM_CRTC][PROP_MODE_ID];
}

bool drm_is_active(const struct drm_card *card)
{
	return !card->kms || drm_state_is_active(&card->kms->state);
}

static int start_kms(struct drm_card *card)
{
	struct drm_kms *kms = port_alloc(sizeof(*kms));

	if (!kms)
		return -ENOMEM;
	list_init(&kms->objects);
	list_init(&kms->vblank_events);
	kms->flip_sequence = NEVER;
	kms->client = display_client_create(card->display, drm_handle_display_event, kms);
	if (!kms->client) {
		port_free(kms);
		return -ENOMEM;
	}
	card->kms = kms;
	drm_restore_console(card);
	return 0;
}

static void stop_kms_if_unused(struct drm_card *card)
{
	struct drm_kms *kms = card->kms;

	if (!kms || !list_empty(&card->files))
		return;
	card->kms = NULL;
	display_client_destroy(kms->client);
	memset(&kms->state, 0, sizeof(kms->state));
	drm_free_unused(kms);
	port_free(kms);
}

static int add_file(struct drm_card *card, struct drm_file *file)
{
	int error = card->kms ? 0 : start_kms(card);

	if (!error)
		error = drm_probe(card);
	if (error) {
		stop_kms_if_unused(card);
		return error;
	}
	file->card = card;
	file->kms = card->kms;
	list_init(&file->handles);
	list_init(&file->events);
	list_append(&card->files, &file->link);
	if (!card->master)
		card->master = file;
	return 0;
}

int drm_open(struct drm_card *card, drm_wake_function *wake, void *context, struct drm_file **file)
{
	struct drm_file *opened = port_alloc(sizeof(*opened));
	int error = opened ? port_lock_killable(card->lock) : -ENOMEM;

	if (!error) {
		opened->wake = wake;
		opened->context = context;
		error = add_file(card, opened);
		port_unlock(card->lock);
	}
	if (error)
		port_free(opened);
	else
		*file = opened;
	return error;
}

void drm_close(struct drm_file *file)
{
	struct drm_card *card = file->card;
	struct drm_kms *kms = file->kms;

	port_lock(card->lock);
	drm_cancel_events(file);
	if (card->master == file)
		card->master = NULL;
	if (kms->committer == file)
		drm_restore_console(card);
	drm_hide_framebuffers(file, 0);
	list_for_each(object, &kms->objects, struct drm_object, link)
		if (object->owner == file)
			object->owner = NULL;
	drm_free_unused(kms);
	drm_close_handles(file);
	list_remove(&file->link);
	stop_kms_if_unused(card);
	port_unlock(card->lock);
	port_free(file);
}

/* A file that becomes the master again gets its planes back, unless another has set its own. */
int drm_set_master(struct drm_file *file, void *argument)
{
	struct drm_card *card = file->card;
	int error = 0;

	if (card->master)
		return card->master == file ? 0 : -EBUSY;
	card->master = file;
	if (file->kms->committer == file && !file->kms->on_console) {
		drm_begin(file->kms);
		error = drm_commit(file, DRM_COMMIT_NOW, 0);
	}
	if (error)
		drm_restore_console(card);
	return 0;
}

/* The display forgets the planes, so that one with the console on it does not block a resize. */
int drm_drop_master(struct drm_file *file, void *argument)
{
	if (file->card->master != file)
		return -EINVAL;
	file->card->master = NULL;
	display_client_reset(file->kms->client);
	return 0;
}

/* Every program may use every ioctl here, so authentication only has to give Linux's answers. */
int drm_get_magic(struct drm_file *file, void *argument)
{
	struct drm_auth *auth = argument;

	while (!file->magic)
		file->magic = ++file->card->last_magic;
	auth->magic = file->magic;
	return 0;
}

int drm_auth_magic(struct drm_file *file, void *argument)
{
	const struct drm_auth *auth = argument;

	list_for_each(other, &file->card->files, struct drm_file, link) {
		if (auth->magic && other->magic == auth->magic && !other->magic_used) {
			other->magic_used = true;
			return 0;
		}
	}
	return -EINVAL;
}
