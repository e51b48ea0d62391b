/*
 * A driver's buffer may end inside a page whose remainder belongs to somebody else. Programs must
 * not see that remainder, so they map a stand-in page, the tail, while the kernel draws in the
 * buffer itself. The two are merged before and after each use.
 */
#include "kernel/display/private.h"

/* A second page holds the result of the last merge, which tells which side has changed a byte. */
void display_merge_tail(struct display *display)
{
	const struct fb *fb = display->fb;
	size_t bytes = fb->room_bytes % PAGE_BYTES;
	uint8_t *real, *tail = display->tail, *merged = tail + PAGE_BYTES;

	if (!display_has_tail(display))
		return;
	real = fb->memory + fb->room_bytes - bytes;
	if (memcmp(tail, merged, bytes) != 0)
		for (size_t i = 0; i < bytes; i++)
			if (tail[i] != merged[i])
				real[i] = tail[i];
	memcpy(merged, real, bytes);
	memcpy(tail, merged, bytes);
}
