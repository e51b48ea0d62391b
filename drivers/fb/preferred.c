/* Chooses the size of mode 0 from a display's EDID. */
#include "drivers/driver.h"

struct fb_size fb_size_from_edid(struct fb_dev *dev, struct fb_size fallback)
{
	static uint8_t edid[FB_EDID_LIMIT]; /* off the stack; devices are probed one at a time */
	ssize_t bytes = dev->ops->read_edid(dev, edid, sizeof(edid));
	struct edid_info info;

	if (bytes > 0 && edid_parse(edid, bytes, &info) &&
	    info.horizontal.active <= FB_SIZE_LIMIT && info.vertical.active <= FB_SIZE_LIMIT)
		return (struct fb_size){ info.horizontal.active, info.vertical.active };
	port_log("%s: %s EDID, falling back to %ux%u", dev->name, bytes > 0 ? "unusable" : "no",
		 fallback.width, fallback.height);
	return fallback;
}
