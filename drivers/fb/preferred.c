/* Chooses the size of mode 0 from a display's EDID. */
#include "drivers/driver.h"

struct fb_size fb_size_from_edid(struct fb_dev *dev, struct fb_size fallback)
{
	uint8_t *edid = port_alloc(FB_EDID_LIMIT); /* too large for a small kernel stack */
	ssize_t bytes = edid ? dev->ops->read_edid(dev, edid, FB_EDID_LIMIT) : 0;
	struct edid_info info;
	bool parsed = bytes > 0 && edid_parse(edid, bytes, &info);

	port_free(edid);
	if (parsed && info.horizontal.active <= FB_SIZE_LIMIT &&
	    info.vertical.active <= FB_SIZE_LIMIT)
		return (struct fb_size){ info.horizontal.active, info.vertical.active };
	port_log("%s: %s EDID, falling back to %ux%u", dev->name, bytes > 0 ? "unusable" : "no",
		 fallback.width, fallback.height);
	return fallback;
}
