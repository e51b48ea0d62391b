/* FBIOGETCMAP and FBIOPUTCMAP. In every format, the map has 256 entries of 8 bits a channel. */
#include "kernel/fbdev/private.h"

#define CHANNELS 4	    /* red, green, blue and transparency, which is always 0 */
#define BYTE_TO_LEVEL 0x101 /* widens 8 bits to 16 */

static const uint8_t channel_shifts[] = { 16, 8, 0 };

static uint16_t __user *channel_of(const struct fb_cmap *cmap, size_t channel)
{
	uint16_t *const pointers[CHANNELS] = { cmap->red, cmap->green, cmap->blue, cmap->transp };

	return (uint16_t __force __user *)pointers[channel];
}

static size_t channel_count(const struct fb_cmap *cmap)
{
	return cmap->transp ? CHANNELS : ARRAY_SIZE(channel_shifts);
}

/* As on Linux, a range that runs past the end gets the entries that exist. */
int fbdev_get_cmap(struct fbdev_file *file, union argument *argument)
{
	const struct fb_cmap *cmap = &argument->cmap;
	uint32_t colours[PIXEL_PALETTE_SIZE];
	size_t count;

	if (cmap->start >= PIXEL_PALETTE_SIZE || !cmap->len)
		return -EINVAL;
	count = MIN(cmap->len, PIXEL_PALETTE_SIZE - cmap->start);
	/* Take a snapshot, because the palette may change while copy_to_user() sleeps. */
	memcpy(colours, fbdev_state(file->fbdev)->output.palette + cmap->start,
	       count * sizeof(*colours));
	for (size_t channel = 0; channel < channel_count(cmap); channel++) {
		uint16_t levels[PIXEL_PALETTE_SIZE] = { 0 };

		for (size_t i = 0; i < count && channel < ARRAY_SIZE(channel_shifts); i++)
			levels[i] =
				(uint8_t)(colours[i] >> channel_shifts[channel]) * BYTE_TO_LEVEL;
		if (copy_to_user(channel_of(cmap, channel), levels, count * sizeof(levels[0])))
			return -EFAULT;
	}
	return 0;
}

static int read_cmap(const struct fb_cmap *cmap, uint32_t *colours)
{
	for (size_t channel = 0; channel < channel_count(cmap); channel++) {
		uint16_t levels[PIXEL_PALETTE_SIZE];

		if (copy_from_user(levels, channel_of(cmap, channel),
				   cmap->len * sizeof(levels[0])))
			return -EFAULT;
		for (size_t i = 0; i < cmap->len && channel < ARRAY_SIZE(channel_shifts); i++) {
			colours[i] &= ~((uint32_t)UINT8_MAX << channel_shifts[channel]);
			colours[i] |= (uint32_t)(levels[i] >> 8) << channel_shifts[channel];
		}
	}
	return 0;
}

/* A true-colour format ignores the map, but accepts one, as many programs always load it. */
static bool is_writable(struct fbdev *fbdev)
{
	struct fb_fix_screeninfo fix;

	fbdev_get_fix(fbdev, &fix);
	return fix.visual != FB_VISUAL_STATIC_PSEUDOCOLOR && fix.visual != FB_VISUAL_MONO01 &&
	       fix.visual != FB_VISUAL_MONO10;
}

int fbdev_put_cmap(struct fbdev_file *file, union argument *argument)
{
	const struct fb_cmap *cmap = &argument->cmap;

	if (!range_fits(cmap->start, cmap->len, PIXEL_PALETTE_SIZE) || !is_writable(file->fbdev))
		return -EINVAL;
	return read_cmap(cmap,
			 display_pending_state(file->fbdev->display)->output.palette + cmap->start);
}
