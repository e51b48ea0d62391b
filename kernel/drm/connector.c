/* The connector: its modes, its EDID and its physical size. */
#include "kernel/drm/private.h"
#include "kernel/fb/edid.h"

#define CONNECTED 1
#define HZ_PER_KHZ 1000

/* For a device that has nothing but text modes. No commit can succeed on it. */
static const struct fb_size fallback_size = { 640, 480 };

const struct display_geometry *drm_panel(const struct drm_card *card)
{
	const struct display_geometry *geometry = &display_default_state(card->display)->geometry;

	return geometry->fixed ? geometry : NULL;
}

/* The monitor's EDID would contradict an emulated panel. */
size_t drm_edid(const struct drm_card *card, const uint8_t **edid)
{
	const struct fb *fb = display_device(card->display);

	*edid = fb->edid;
	return drm_panel(card) ? 0 : fb->edid_bytes;
}

static struct edid_info parse_edid(const struct drm_card *card)
{
	struct edid_info info = { 0 };
	const uint8_t *edid;
	size_t bytes = drm_edid(card, &edid);

	edid_parse(edid, bytes, &info);
	return info;
}

/* Orders sizes by area and then by width. It is 0 only for an empty size. */
static uint64_t rank(struct fb_size size)
{
	return (uint64_t)size.width * size.height * (FB_SIZE_LIMIT + 1) + size.width;
}

/* The largest of the driver's sizes that is smaller than `above`, apart from `except`. */
static struct fb_size next_size(const struct fb *fb, uint64_t above, struct fb_size except)
{
	struct fb_size best = { 0 };

	for (size_t i = 0; i <= fb->mode_count; i++) {
		const struct fb_mode_info *mode = fb_mode_info(fb, i);
		struct fb_size size = mode && !fb_mode_is_text(mode) ? fb_mode_size(mode) : best;

		if (rank(size) > rank(best) && rank(size) < above && !fb_size_equal(size, except))
			best = size;
	}
	return best;
}

/* The console's size is the one that the user or the monitor asked for. */
static struct fb_size preferred_size(const struct drm_card *card)
{
	const struct display_geometry *console = &display_default_state(card->display)->geometry;
	struct fb_size size = console->size;

	if (console->text)
		size = next_size(display_device(card->display), UINT64_MAX, (struct fb_size){ 0 });
	return size.width ? size : fallback_size;
}

/* The preferred size comes first, and then the others from the largest down. */
bool drm_mode_size(const struct drm_card *card, size_t index, struct fb_size *size)
{
	struct fb_size preferred = preferred_size(card);

	*size = preferred;
	if (drm_panel(card))
		return !index;
	for (size_t i = 0; i < index && size->width; i++)
		*size = next_size(display_device(card->display), i ? rank(*size) : UINT64_MAX,
				  preferred);
	return size->width;
}

/* The clock is chosen so that the refresh rate is that of the vertical blanks. */
void drm_describe_mode(const struct drm_card *card, struct fb_size size,
		       struct drm_mode_modeinfo *mode)
{
	struct edid_info edid = parse_edid(card);
	struct edid_axis across, down;

	edid_timing(&edid, size.width, size.height, &across, &down);
	*mode = (struct drm_mode_modeinfo){
		.hdisplay = (uint16_t)across.active,
		.hsync_start = (uint16_t)(across.active + across.front_porch),
		.hsync_end = (uint16_t)(across.active + across.front_porch + across.sync),
		.htotal = (uint16_t)edid_total(across),
		.vdisplay = (uint16_t)down.active,
		.vsync_start = (uint16_t)(down.active + down.front_porch),
		.vsync_end = (uint16_t)(down.active + down.front_porch + down.sync),
		.vtotal = (uint16_t)edid_total(down),
		.clock = (uint32_t)DIV_ROUND_UP(
			edid_total(across) * edid_total(down) * FB_REFRESH_HZ, HZ_PER_KHZ),
		.vrefresh = FB_REFRESH_HZ,
		.flags = DRM_MODE_FLAG_PHSYNC | DRM_MODE_FLAG_NVSYNC,
		.type = DRM_MODE_TYPE_DRIVER,
	};
	if (fb_size_equal(size, preferred_size(card)))
		mode->type |= DRM_MODE_TYPE_PREFERRED;
	snprintf(mode->name, sizeof(mode->name), "%ux%u", size.width, size.height);
}

static bool is_valid_axis(uint16_t active, uint16_t sync_start, uint16_t sync_end, uint16_t total)
{
	return active && active <= sync_start && sync_start <= sync_end && sync_end <= total;
}

/* Only the size has any effect, but the rest has to make sense, as on Linux. */
int drm_check_mode(const struct drm_mode_modeinfo *mode)
{
	if (mode->clock > INT32_MAX || mode->vrefresh > INT32_MAX)
		return -ERANGE;
	if ((mode->flags & ~(uint32_t)(DRM_MODE_FLAG_ALL | DRM_MODE_FLAG_PIC_AR_MASK)) ||
	    (mode->flags & DRM_MODE_FLAG_PIC_AR_MASK) > DRM_MODE_FLAG_PIC_AR_256_135 ||
	    (mode->flags & DRM_MODE_FLAG_3D_MASK) > DRM_MODE_FLAG_3D_SIDE_BY_SIDE_HALF)
		return -EINVAL;
	if (!mode->clock ||
	    !is_valid_axis(mode->hdisplay, mode->hsync_start, mode->hsync_end, mode->htotal) ||
	    !is_valid_axis(mode->vdisplay, mode->vsync_start, mode->vsync_end, mode->vtotal))
		return -EINVAL;
	return 0;
}

/* As on Linux, the modes are copied only if all of them fit. */
static int list_modes(const struct drm_card *card, struct drm_mode_get_connector *reply)
{
	uint32_t room = reply->count_modes;
	struct drm_mode_modeinfo mode;
	struct fb_size size;

	reply->count_modes = 0;
	while (drm_mode_size(card, reply->count_modes, &size))
		reply->count_modes++;
	for (size_t i = 0; i < reply->count_modes && reply->count_modes <= room; i++) {
		drm_mode_size(card, i, &size);
		drm_describe_mode(card, size, &mode);
		if (drm_put_item(reply->modes_ptr, i, &mode))
			return -EFAULT;
	}
	return 0;
}

/* As in fbdev, the size follows the preferred mode, so that pixels keep their shape. */
static void describe_size(const struct drm_card *card, struct drm_mode_get_connector *reply)
{
	const struct display_geometry *panel = drm_panel(card);
	struct edid_info edid = parse_edid(card);
	struct fb_size size = preferred_size(card);

	reply->mm_width = panel ? panel->width_mm : edid_millimetres(&edid, false, size.width);
	reply->mm_height = panel ? panel->height_mm : edid_millimetres(&edid, true, size.height);
}

int drm_get_connector(struct drm_file *file, void *argument)
{
	struct drm_mode_get_connector *reply = argument;
	const uint32_t encoder = DRM_ID_ENCODER;

	if (reply->connector_id != DRM_ID_CONNECTOR)
		return -ENOENT;
	if (reply->count_encoders && drm_put_item(reply->encoders_ptr, 0, &encoder))
		return -EFAULT;
	reply->count_encoders = 1;
	reply->encoder_id = file->kms->state.values[DRM_CONNECTOR][PROP_CRTC_ID] ? encoder : 0;
	reply->connector_type = DRM_MODE_CONNECTOR_VIRTUAL;
	reply->connector_type_id = display_device(file->card->display)->number + 1;
	reply->connection = CONNECTED;
	reply->subpixel = 0;
	describe_size(file->card, reply);
	if (list_modes(file->card, reply))
		return -EFAULT;
	return drm_list_properties(file, DRM_CONNECTOR, reply->props_ptr, reply->prop_values_ptr,
				   &reply->count_props);
}
