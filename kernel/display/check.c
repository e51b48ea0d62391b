/*
 * The check, the first step of a commit. It decides everything about how a state is shown. It
 * allocates nothing, and the only driver method that it calls is describe_custom.
 */
#include "kernel/display/private.h"

/* What the decisions below are made from. */
struct check {
	const struct transaction *transaction;
	const struct display_client *client;
	const struct fb *fb;
	const struct display_output *output;
	const struct display_plane *primary; /* may be NULL */
	const struct config *previous;	     /* NULL if the output's mode is new */
	struct config *config;
	const struct fb_mode_info *mode; /* once it is chosen */
};

static bool same_output_mode(const struct fb *fb, const struct display_output *a,
			     const struct display_output *b)
{
	return fb_size_equal(a->size, b->size) && display_same_pixels(&a->format, &b->format) &&
	       a->text == b->text && a->has_mode == b->has_mode &&
	       (!a->has_mode || fb_same_mode(fb, &a->mode, &b->mode));
}

/* A mode outlasts the mapping that pinned it, while the scanout buffer has what was drawn there. */
static bool can_keep_mode(const struct config *config, const struct config *previous)
{
	const struct mode_criteria *new = &config->criteria, *old = &previous->criteria;

	return fb_size_equal(new->size, old->size) && new->own_format == old->own_format &&
	       (new->pinned == old->pinned || (old->pinned && config->keeps_scanout));
}

static void keep_previous_mode(const struct check *check)
{
	check->config->mode = check->previous->mode;
	check->config->origin_x = check->previous->origin_x;
	check->config->origin_y = check->previous->origin_y;
}

static int decide_mode(const struct check *check)
{
	const struct config *previous = check->previous;
	struct config *config = check->config;
	int error;

	config->criteria = display_mode_criteria(check->client, check->primary);
	if (previous && can_keep_mode(config, previous)) {
		config->criteria = previous->criteria;
		keep_previous_mode(check);
		return 0;
	}
	error = display_choose_mode(check->client, config);
	if (!error || !previous || !fb_size_equal(previous->criteria.size, config->criteria.size))
		return error;

	/* No better mode is to be had, and the previous one still holds the output. */
	keep_previous_mode(check);
	return 0;
}

/* A mode with a palette gets the output's palette if it shows one indexed plane and no more. */
static bool shares_palette(const struct check *check)
{
	const struct display_plane *primary = check->primary;
	unsigned int planes = fb_mode_planes(check->mode);

	if (fb_mode_has_grey_planes(check->mode) && !check->fb->dev->ops->set_palette)
		return false;
	return primary && primary->framebuffer.format.model == PIXEL_INDEXED &&
	       fb_mode_has_palette(check->mode) &&
	       (planes ? planes : 8) >= primary->framebuffer.format.bits &&
	       display_can_use_palette(check->fb, check->output);
}

/* The size that the primary buffer has after this commit. */
static size_t primary_bytes(const struct check *check)
{
	const struct display_buffer *buffer = check->config->primary;
	size_t resize_bytes = check->transaction->commit->resize_bytes;

	return resize_bytes && buffer == check->client->resizable ? resize_bytes
								  : buffer->storage.bytes;
}

/* Whether the primary plane's bytes are what the device has to scan out. */
static bool needs_no_conversion(const struct check *check)
{
	const struct display_plane *primary = check->primary;

	return primary && check->output->rotation == PIXEL_UPRIGHT &&
	       !check->output->manual_refresh &&
	       (primary->framebuffer.format.model != PIXEL_INDEXED ||
		check->config->shares_palette) &&
	       display_mode_can_show(check->fb, check->mode, check->output, &primary->framebuffer);
}

/* The pan that would show the primary plane if its buffer were in video memory. */
static struct fb_pan pan_of_primary(const struct check *check)
{
	const struct display_format_plane *first = &check->primary->framebuffer.planes[0];
	struct fb_rect source = check->primary->source;

	return (struct fb_pan){ source.x, source.y + (uint32_t)(first->offset / first->pitch_bytes),
				first->pitch_bytes };
}

/* Whether the primary buffer has exactly the layout of the driver's buffer. */
static bool primary_equals_mode(const struct check *check)
{
	const struct display_plane *primary = check->primary;
	const struct display_format_plane *first = &primary->framebuffer.planes[0];

	return !first->offset && !primary->source.x && !primary->source.y &&
	       first->pitch_bytes == check->mode->layer_infos[0].pitch &&
	       primary_bytes(check) == check->mode->buffer_size;
}

static bool may_offload(const struct check *check, enum offload offload)
{
	const struct fb_mode_info *mode = check->mode;
	bool packed = mode->layer_count == 1 && !fb_mode_planes(mode) && !fb_mode_is_text(mode);

	return packed && !check->primary->wraps && !(check->config->refused & offload);
}

/* How much video memory there is to pan in. For a mode that is not set yet, this is a guess. */
static size_t pan_area_bytes(const struct check *check, struct fb_pan pan)
{
	const struct fb *fb = check->fb;

	/* A device that scans out RAM loads as much as is needed, but pans only up and down. */
	if (fb->dev->ops->load_room)
		return !pan.x && pan.pitch_bytes == check->mode->layer_infos[0].pitch
			       ? PORT_REGION_MAX_BYTES
			       : 0;
	return fb_same_mode(fb, &check->config->mode, &fb->mode) ? fb->room_bytes
								 : fb->most_room_bytes;
}

static bool can_pan(const struct check *check)
{
	const struct display_format_plane *first = &check->primary->framebuffer.planes[0];
	size_t bytes = primary_bytes(check);

	return check->fb->dev->ops->pan && may_offload(check, OFFLOAD_PAN) &&
	       first->offset % first->pitch_bytes == 0 && bytes >= check->mode->buffer_size &&
	       bytes <= pan_area_bytes(check, pan_of_primary(check));
}

/*
 * Video memory holds one buffer at a time. To migrate at every page flip would cost more than to
 * compose, so a client that flips gets no more migrations in this mode.
 */
static bool can_migrate(const struct check *check)
{
	const struct display_buffer *buffer = check->config->primary;
	bool may_move = buffer_keeps_ram(buffer)
				? buffer->display && !buffer->pinned && !check->config->flips
				: buffer == check->client->resizable;

	return may_move && (primary_equals_mode(check) || can_pan(check));
}

static size_t first_pixel_offset(const struct check *check)
{
	const struct display_format_plane *first = &check->primary->framebuffer.planes[0];
	struct fb_rect source = check->primary->source;

	return first->offset + (size_t)source.y * first->pitch_bytes +
	       (size_t)(source.x * check->mode->layer_infos[0].stride);
}

static bool can_attach(const struct check *check)
{
	return check->fb->dev->ops->set_scanout && may_offload(check, OFFLOAD_ATTACH) &&
	       buffer_keeps_ram(check->config->primary) &&
	       check->primary->framebuffer.planes[0].pitch_bytes ==
		       check->mode->layer_infos[0].pitch &&
	       range_fits(first_pixel_offset(check), check->mode->buffer_size,
			  primary_bytes(check));
}

static void decide_method(const struct check *check)
{
	const struct transaction *transaction = check->transaction;
	struct config *config = check->config;
	bool hidden = !transaction->on_device ||
		      (transaction_shows_black(transaction) && !config->device_blanks);
	bool needs_scanout = config->keeps_scanout ||
			     transaction_has_flag(transaction, DISPLAY_COMMIT_READ_SCANOUT);
	bool direct = needs_no_conversion(check);

	config->pan = fb_no_pan(check->mode);
	if (direct && config->primary == check->client->resizable && primary_equals_mode(check)) {
		config->method = hidden ? METHOD_HIDDEN : METHOD_MIGRATED;
		config->scanout = SCANOUT_ALIASED;
		config->keeps_scanout = false;
	} else if (hidden) {
		config->method = METHOD_HIDDEN;
		config->scanout = needs_scanout ? SCANOUT_IN_RAM : SCANOUT_NOWHERE;
	} else if (direct && !needs_scanout && can_attach(check)) {
		config->method = METHOD_ATTACHED;
		config->attach_offset = first_pixel_offset(check);
	} else if (direct && !needs_scanout && can_migrate(check)) {
		config->method = METHOD_MIGRATED;
		config->pan = pan_of_primary(check);
	} else {
		config->method = METHOD_COMPOSED;
		config->scanout = SCANOUT_IN_DEVICE;
	}
}

/* A pan area in RAM is kept while the mode stays, because loading a new one makes a flicker. */
static size_t pan_area_to_load(const struct check *check)
{
	const struct config *previous = check->previous, *config = check->config;

	if (!check->fb->dev->ops->load_room)
		return 0;
	if (config->method == METHOD_MIGRATED && primary_bytes(check) > check->mode->buffer_size)
		return ROUND_UP(primary_bytes(check), PAGE_BYTES);
	return previous && fb_same_mode(check->fb, &previous->mode, &config->mode)
		       ? previous->mode.room_bytes
		       : 0;
}

static size_t scratch_bytes(const struct display_state *state)
{
	size_t bytes = sizeof(struct scratch);

	for (size_t i = 0; i < DISPLAY_PLANE_LIMIT; i++)
		if (state->planes[i].enabled)
			bytes += source_scratch_bytes(&state->planes[i], state->output.size);
	return bytes;
}

/* Fills in what the configuration takes from the state and from earlier commits. */
static void start_config(const struct check *check)
{
	const struct config *previous = check->previous;
	struct config *config = check->config;

	*config = (struct config){
		.primary = check->primary ? check->primary->framebuffer.planes[0].buffer : NULL,
		.keeps_scanout = check->output->keeps_scanout || check->client->scanout->mapped,
		.refused = check->transaction->refused | (previous ? previous->refused : 0),
		.scratch_bytes = check->primary ? 0 : scratch_bytes(&check->client->pending->state),
	};
	config->flips = previous && (previous->flips || (previous->primary && config->primary &&
							 previous->primary != config->primary));
	config->device_blanks = transaction_shows_black(check->transaction) &&
				check->fb->dev->ops->blank && !(config->refused & OFFLOAD_BLANK);
}

int display_check(const struct transaction *transaction)
{
	const struct display_client *client = transaction->client;
	struct checked_state *pending = client->pending;
	struct check check = { .transaction = transaction,
			       .client = client,
			       .fb = client->display->fb,
			       .output = &pending->state.output,
			       .config = &pending->config };
	int error = display_validate(transaction);

	if (error)
		return error;
	check.primary = display_primary_plane(&pending->state);
	if (!transaction->commit->resize_bytes &&
	    same_output_mode(check.fb, check.output, &client->current->state.output))
		check.previous = &client->current->config;
	start_config(&check);
	error = decide_mode(&check);
	if (error)
		return error;
	check.mode = fb_info_of(check.fb, &check.config->mode);
	check.config->shares_palette = shares_palette(&check);
	decide_method(&check);
	check.config->mode.room_bytes = pan_area_to_load(&check);
	return 0;
}

void config_hide(struct config *config)
{
	config->method = METHOD_HIDDEN;
	config->mode.room_bytes = 0;
	if (config->scanout != SCANOUT_ALIASED)
		config->scanout = config->keeps_scanout ? SCANOUT_IN_RAM : SCANOUT_NOWHERE;
}
