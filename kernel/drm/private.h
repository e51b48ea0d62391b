/*
 * What the files of kernel/drm share. Every ioctl runs with the card's lock held, which is taken
 * before the device's. Only the lists of events change without it, and never across a sleep.
 */
#pragma once

#include "kernel/display/default_client.h"
#include "kernel/drm/drm.h"
#include "kernel/drm/state.h"
#include "kernel/mm/user.h"

/* The limits, which docs/drm.md states. */
#define DRM_OBJECT_LIMIT 4096	       /* framebuffers and blobs together, for a card */
#define DRM_BLOB_BYTES_LIMIT (4 * MIB) /* in all the blobs of a card */
#define DRM_HANDLE_LIMIT 4096	       /* for a file */
#define DRM_EVENT_LIMIT 128	       /* asked for and not yet read, for a file */

#define DRM_DAMAGE_LIMIT 64 /* a commit with more rectangles damages whole framebuffers */

/*
 * A framebuffer or a blob. It lives while it has an owner or the card's state names it, so it needs
 * no reference count.
 */
struct drm_object {
	struct list link; /* in the card's list, which is sorted by id */
	uint32_t id, type;
	struct drm_file *owner;
};

struct drm_blob {
	struct drm_object object;
	size_t bytes;
	uint64_t data[];
};

struct drm_framebuffer {
	struct drm_object object;
	uint32_t fourcc; /* 0 for a console framebuffer in a format that DRM has no code for */
	struct display_framebuffer image;
};

/* What a card needs only while it is open. */
struct drm_kms {
	struct display_client *client;
	struct drm_state state, pending;

	/* The state shows just what the display's default client does, which has the output. */
	bool on_console;
	struct drm_framebuffer console; /* describes /dev/fbN, and holds no reference */
	struct drm_file *committer;	/* the file that last changed the state, or NULL */
	int32_t cursor_x, cursor_y;	/* for the legacy cursor, also while it is hidden */

	/* About the pending state. */
	unsigned int touched; /* BIT() of each object that has had a property set */
	struct display_damage damage[DRM_DAMAGE_LIMIT + DRM_PLANE_COUNT];
	size_t damage_count;

	struct list objects;
	size_t object_count, blob_bytes;

	struct list vblank_events; /* those that wait for a vertical blank */
	uint64_t flip_sequence;	   /* when the non-blocking commit in progress is due, or NEVER */
	struct drm_pending_event *flip_event; /* its event, or NULL */
};

struct drm_card {
	struct display *display;
	struct port_lock *lock;
	struct list files;
	struct drm_file *master;
	uint32_t last_magic;
	struct drm_kms *kms; /* NULL while no file is open */
};

struct drm_file {
	struct drm_card *card;
	struct drm_kms *kms;
	struct list link;
	drm_wake_function *wake;
	void *context;

	bool universal_planes, atomic, aspect_ratio; /* its client capabilities */
	bool has_bus_id;			     /* it has asked for interface 1.1 or later */
	uint32_t magic;
	bool magic_used;

	struct list handles; /* sorted by number */
	size_t handle_count;

	struct list events; /* ready to be read */
	size_t event_count; /* including those that are not ready yet */
};

static inline void __user *drm_user_pointer(uint64_t address)
{
	return (void __user *)(uintptr_t)address;
}

/* Reads or writes item `index` of a program's array, whose items have the size of `*item`. */
#define drm_get_item(item, array, index) \
	copy_from_user(item, drm_user_pointer((array) + (index) * sizeof(*(item))), sizeof(*(item)))
#define drm_put_item(array, index, item) \
	copy_to_user(drm_user_pointer((array) + (index) * sizeof(*(item))), item, sizeof(*(item)))

/* A handler gets a copy of the ioctl's argument, which is copied back afterwards. */
typedef int drm_handler(struct drm_file *file, void *argument);

/* card.c */

drm_handler drm_set_master, drm_drop_master, drm_get_magic, drm_auth_magic;

/* version.c */

drm_handler drm_get_version, drm_get_unique, drm_set_version, drm_get_client, drm_get_stats;
drm_handler drm_get_cap, drm_set_client_cap;

/* compat.c: the arguments that a 32-bit program lays out differently. */

struct drm_version32 {
	int32_t version[3];
	uint32_t name_len, name, date_len, date, desc_len, desc;
};

struct drm_unique32 {
	uint32_t unique_len, unique;
};

struct drm_wait_vblank32 {
	uint32_t type, sequence, signal_or_sec, usec;
};

drm_handler drm_get_version32, drm_get_unique32, drm_wait_vblank32;

/* object.c */

/* Returns the type of any object, or DRM_MODE_OBJECT_ANY if there is none with this id. */
uint32_t drm_object_type(struct drm_kms *kms, uint64_t id);

/* Finds a framebuffer or a blob, or returns NULL. */
struct drm_object *drm_find_object(struct drm_kms *kms, uint64_t id, uint32_t type);
struct drm_blob *drm_find_blob(struct drm_kms *kms, uint64_t id);

/* Allocates an object of this size, with the lowest free id and no owner. NULL on failure. */
void *drm_create_object(struct drm_kms *kms, uint32_t type, size_t bytes);
struct drm_blob *drm_create_blob(struct drm_kms *kms, size_t bytes);

/* Makes *id name a blob with these contents, or 0 if there are none. It may be the same blob. */
int drm_replace_blob(struct drm_kms *kms, uint64_t *id, const void *data, size_t bytes);

/* Frees the objects that have no owner and that the state does not name. */
void drm_free_unused(struct drm_kms *kms);

drm_handler drm_get_blob, drm_add_blob, drm_destroy_blob;

/* gem.c */

/* Returns the buffer that a handle stands for, or NULL. */
struct display_buffer *drm_find_buffer(struct drm_file *file, uint32_t handle);

/* The handle takes a reference of its own. */
int drm_create_handle(struct drm_file *file, struct display_buffer *buffer, uint32_t *handle);
int drm_close_handle(struct drm_file *file, uint32_t handle);
void drm_close_handles(struct drm_file *file);

drm_handler drm_create_dumb, drm_map_dumb, drm_gem_close, drm_gem_flink, drm_gem_open;
drm_handler drm_handle_to_fd, drm_fd_to_handle;

/* format.c */

#define DRM_FOURCC_XRGB8888 PIXEL_FOURCC('X', 'R', '2', '4')
#define DRM_FOURCC_ARGB8888 PIXEL_FOURCC('A', 'R', '2', '4')

struct drm_format {
	uint32_t fourcc;
	struct pixel_format pixels;
	uint8_t depth; /* as ADDFB names it; 0 if only ADDFB2 can */
};

/* These return NULL if there is no such format. */
const struct drm_format *drm_format_of_fourcc(uint32_t fourcc);
const struct drm_format *drm_format_of_depth(uint32_t bits, uint32_t depth);
const struct drm_format *drm_format_of_pixels(const struct pixel_format *pixels);

bool drm_plane_has_format(const struct drm_card *card, size_t plane, uint32_t fourcc);

/* Fills in a plane's format codes, and returns their number. */
#define DRM_FORMAT_LIMIT 80
uint32_t drm_plane_formats(const struct drm_card *card, size_t plane,
			   uint32_t fourccs[DRM_FORMAT_LIMIT]);

/* Brings a plane's IN_FORMATS up to date. */
int drm_update_formats(struct drm_card *card, size_t plane);

/* framebuffer.c */

struct drm_framebuffer *drm_find_framebuffer(struct drm_card *card, uint64_t id);

/* Makes a framebuffer that has no owner, and sets the request's fb_id. */
int drm_create_framebuffer(struct drm_file *file, struct drm_mode_fb_cmd2 *request);

/* Takes a file's framebuffer, or all of them if `id` is 0, off their planes. It cannot fail. */
void drm_hide_framebuffers(struct drm_file *file, uint32_t id);

drm_handler drm_add_fb, drm_add_fb2, drm_get_fb, drm_get_fb2, drm_remove_fb, drm_close_fb;

/* connector.c */

/* Returns the geometry of the emulated panel, or NULL if there is none. */
const struct display_geometry *drm_panel(const struct drm_card *card);

void drm_describe_mode(const struct drm_card *card, struct fb_size size,
		       struct drm_mode_modeinfo *mode);
int drm_check_mode(const struct drm_mode_modeinfo *mode);

drm_handler drm_get_connector;

/* console.c */

/* Describes /dev/fbN as it is now. */
struct drm_framebuffer *drm_console_framebuffer(struct drm_card *card);

/* Whether the pending state shows the console framebuffer as the default client does. */
bool drm_shows_only_console(struct drm_card *card);

/* Gives the output back to the default client, and resets the state. It cannot fail. */
void drm_restore_console(struct drm_card *card);

/* Updates the parts of the state that describe the monitor, the panel and the console. */
int drm_probe(struct drm_card *card);

/* property.c */

void drm_reset_properties(struct drm_state *state);
bool drm_state_names(const struct drm_state *state, uint32_t id);
bool drm_has_property(size_t object, uint64_t property_id);

/* Checks a program's value for a property that the object has, and puts it in the pending state. */
int drm_set_property(struct drm_card *card, size_t object, enum drm_property property,
		     uint64_t value);

/* Copies out an object's properties and their values, as far as *count has room. */
int drm_list_properties(struct drm_file *file, size_t object, uint64_t ids, uint64_t values,
			uint32_t *count);

drm_handler drm_get_property, drm_get_properties;

/* resources.c */

drm_handler drm_get_resources, drm_get_crtc, drm_get_encoder, drm_get_planes, drm_get_plane;

/* check.c */

/* Returns the mode of a state, or NULL if it has none. */
const struct drm_mode_modeinfo *drm_mode_of(struct drm_kms *kms, const struct drm_state *state);

/* Applies DRM's rules to the pending state. The flags are those of an atomic commit. */
int drm_check(struct drm_card *card, uint32_t flags);

/* translate.c */

/* Marks a part of the framebuffer on one of the pending state's planes as changed. */
void drm_add_damage(struct drm_kms *kms, size_t plane, struct drm_mode_rect clip);

/* Fills in the display's state from the pending one, which has passed the check. */
void drm_translate(struct drm_card *card, struct display_state *to);

/* commit.c */

/* Flags for drm_commit(), beside those of an atomic commit. Neither waits for a vertical blank. */
#define DRM_COMMIT_NOW 0x10000	 /* shows the state before it returns, as DIRTYFB does */
#define DRM_COMMIT_LATER 0x20000 /* leaves that to the next refresh, as the legacy cursor does */

/* Starts a pending state as a copy of the current one. Nothing is needed to abandon it. */
struct drm_state *drm_begin(struct drm_kms *kms);

/*
 * Checks the pending state and makes it current. A failure changes nothing. A blocking commit drops
 * the card's lock while it waits, so the caller must not use any object after it.
 */
int drm_commit(struct drm_file *file, uint32_t flags, uint64_t user_data);

/* atomic.c */

drm_handler drm_atomic, drm_set_object_property, drm_set_connector_property;

/* legacy.c */

drm_handler drm_set_crtc, drm_set_plane, drm_page_flip, drm_cursor, drm_dirty_fb;

/* gamma.c */

/* Fills in the display's colour matrix and gamma from the pending state. */
void drm_translate_colour(struct drm_kms *kms, struct display_colour *colour);

drm_handler drm_get_gamma, drm_set_gamma;

/* event.c */

/* Allocates an event for a file, or returns NULL. It is then queued, sent or freed. */
struct drm_pending_event *drm_create_event(struct drm_file *file, uint32_t type,
					   uint64_t user_data);
void drm_free_event(struct drm_pending_event *event); /* accepts NULL */

/* Sends the event at this vertical blank, or at once if that has passed. */
void drm_queue_event(struct drm_pending_event *event, uint64_t sequence);

/* Sends the events that are due. If the CRTC is off, all of them are. */
void drm_send_due_events(struct drm_kms *kms);

/* Frees all the events of a file. */
void drm_cancel_events(struct drm_file *file);

display_event_handler drm_handle_display_event;

/* vblank.c */

/* Sleeps without the card's lock until the next vertical blank. */
int drm_sleep_until_vblank(struct drm_card *card);

drm_handler drm_wait_vblank, drm_get_sequence, drm_queue_sequence;
