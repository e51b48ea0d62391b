/*
 * The second step of a request: obtains the memory that the draft's plan needs, and what going back
 * would need. The device is not touched.
 *
 * In a move, whatever is worth keeping of the device's contents is first copied to a block of RAM.
 * That one copy is both the way back and, if its part lives on, the draft's source.
 */
#include "kernel/display/private.h"

static bool is_black(const uint8_t *memory, size_t bytes)
{
	const uint64_t *words = (const uint64_t *)memory;

	for (size_t i = 0; i < bytes / sizeof(*words); i++) {
		if (words[i])
			return false;
		if ((i + 1) % (FB_STRIP_BYTES / sizeof(*words)) == 0)
			port_pause();
	}
	for (size_t i = ROUND_DOWN(bytes, sizeof(*words)); i < bytes; i++)
		if (memory[i])
			return false;
	return true;
}

static size_t block_bytes(const struct display_plan *plan, enum display_part part)
{
	return ROUND_UP(plan->bytes[part], PAGE_BYTES) + (part == PICTURE ? plan->shown_offset : 0);
}

static size_t ram_bytes(const struct fb *fb, const struct display_plan *plan)
{
	size_t bytes = fb_ram_bytes(fb, &plan->mode);

	for (enum display_part part = 0; part < PART_COUNT; part++)
		bytes += plan->places[part] == IN_RAM ? block_bytes(plan, part) : 0;
	return bytes;
}

/* Whether what the part holds now is also the draft's. A frame is otherwise drawn again. */
static bool lives_on(const struct display *display, enum display_part part)
{
	const struct display_setup *old = display->current, *new = display->draft;

	if (display_picture_is_new(display))
		return false;
	return part == PICTURE || (old->state.frame_use == FRAME_DRAWN &&
				   plan_composes(&old->plan) && plan_composes(&new->plan) &&
				   fb_same_mode(display->fb, &old->plan.mode, &new->plan.mode));
}

/* Whether the part is in the device, and could be neither cleared nor drawn again to go back. */
static bool needs_copy(const struct display *display, enum display_part part)
{
	const struct display_setup *old = display->current;

	if (display->lost || old->plan.places[part] != IN_DEVICE ||
	    (part == FRAME && old->state.frame_use != FRAME_DRAWN))
		return false;
	return lives_on(display, part) || part == FRAME ||
	       !is_black(display->fb->memory, old->plan.bytes[part]);
}

/* Allocates each block that the plan needs and the setup lacks. */
int display_fill_memory(struct display_setup *setup)
{
	for (enum display_part part = 0; part < PART_COUNT; part++) {
		uint8_t **block = &setup->memory.blocks[part];

		if (setup->plan.places[part] != IN_RAM || *block)
			continue;
		*block = port_alloc_pages(block_bytes(&setup->plan, part));
		if (!*block)
			return -ENOMEM;
	}
	return 0;
}

void display_free_memory(struct display_memory *memory, const struct display_memory *kept)
{
	for (enum display_part part = 0; part < PART_COUNT; part++)
		if (memory->blocks[part] != kept->blocks[part])
			port_free_pages(memory->blocks[part]);
	if (memory->scratch != kept->scratch)
		port_free(memory->scratch);
	*memory = (struct display_memory){ 0 };
}

/* With room for the old and the new side by side. */
static int provide_both(struct display *display)
{
	struct display_setup *old = display->current, *new = display->draft;
	struct fb *fb = display->fb;
	size_t old_driver_bytes = fb->loaded ? fb_ram_bytes(fb, &fb->mode) : 0;
	size_t bytes = MAX(fb_ram_bytes(fb, &new->plan.mode), old_driver_bytes) - old_driver_bytes;
	bool copies[PART_COUNT];

	for (enum display_part part = 0; part < PART_COUNT; part++) {
		copies[part] = needs_copy(display, part);
		if (copies[part])
			bytes += block_bytes(&old->plan, part);
		if (new->plan.places[part] == IN_RAM && !lives_on(display, part))
			bytes += block_bytes(&new->plan, part);
	}
	if (!port_reserve(bytes))
		return -ENOMEM;
	for (enum display_part part = 0; part < PART_COUNT; part++) {
		if (copies[part]) {
			old->memory.blocks[part] = port_alloc_pages(old->plan.bytes[part]);
			if (!old->memory.blocks[part])
				return -ENOMEM;
			fb_copy(old->memory.blocks[part], fb->memory, old->plan.bytes[part]);
		}
		if (lives_on(display, part))
			new->memory.blocks[part] = old->memory.blocks[part];
	}
	old->memory.frame_drawn = old->memory.blocks[FRAME];
	new->memory.frame_drawn = new->memory.blocks[FRAME];
	return display_fill_memory(new);
}

/*
 * A new picture that needs no more memory than the old one can take that one's, and only a failure
 * of the device then loses anything. If the driver may decline a blank or a pan, the picture must
 * also fit in RAM, where software would need it.
 */
static bool can_replace(const struct display *display)
{
	const struct display_plan *old = &display->current->plan, *new = &display->draft->plan;
	struct fb_pan no_pan = fb_no_pan(fb_info_of(display->fb, &new->mode));
	size_t bytes = ram_bytes(display->fb, new);

	if (new->device_blanks || memcmp(&new->pan, &no_pan, sizeof(no_pan)) != 0)
		bytes += new->places[PICTURE] == IN_DEVICE ? block_bytes(new, PICTURE) : 0;
	return display_picture_is_new(display) && bytes <= ram_bytes(display->fb, old);
}

/* The draft gets its blocks from display_apply(), once the driver has freed its old buffer. */
static void provide_instead(struct display *display)
{
	struct display_setup *setups[] = { display->current, display->draft };

	port_reserve(0);
	for (size_t i = 0; i < ARRAY_SIZE(setups); i++) {
		for (enum display_part part = 0; part < PART_COUNT; part++) {
			port_free_pages(setups[i]->memory.blocks[part]);
			setups[i]->memory.blocks[part] = NULL;
		}
		setups[i]->memory.frame_drawn = false;
	}
}

static int provide_scratch(struct display *display)
{
	struct display_memory *old = &display->current->memory, *new = &display->draft->memory;
	size_t bytes = display->draft->plan.scratch_bytes;
	bool reused = bytes <= old->scratch_bytes;

	if (!bytes)
		return 0;
	new->scratch = reused ? old->scratch : port_alloc(bytes);
	new->scratch_bytes = reused ? old->scratch_bytes : bytes;
	return new->scratch ? 0 : -ENOMEM;
}

int display_provide(struct display *display)
{
	struct display_memory *old = &display->current->memory, *new = &display->draft->memory;
	int error = provide_scratch(display);

	if (error)
		return error;
	if (!display->moving) {
		memcpy(new->blocks, old->blocks, sizeof(new->blocks));
		return 0;
	}
	error = provide_both(display);
	/* Without memory for room to pan in, a picture that is in RAM already can stay there. */
	if (error && !display_picture_is_new(display) && display->draft->plan.mode.room_bytes)
		display->draft->declined |= DECLINED_PAN;
	if (!error || !can_replace(display))
		return error;
	provide_instead(display);
	return 0;
}
